"""Copy our protos, and those of Google's that they import, into one folder: protos.py FOLDER

Google's come from the package googleapis-common-protos. Those in google/protobuf are left out, as
every protobuf compiler and loader has them.
"""

import shutil
import sys
from pathlib import Path

from google.rpc import status_pb2

PROTOS = Path(__file__).resolve().parents[1] / "protos"
IMPORTED = [
    "api/annotations",
    "api/client",
    "api/field_behavior",
    "api/http",
    "api/launch_stage",
    "longrunning/operations_proto",
    "rpc/error_details",  # in an error's details, and not imported
    "rpc/status",
]


def copy_googleapis(folder: Path) -> None:
    installed = Path(status_pb2.__file__).parents[1]
    for name in IMPORTED:
        # The package ships operations.proto under another name than it is imported by.
        copy = folder / "google" / f"{name.removesuffix('_proto')}.proto"
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(installed / f"{name}.proto", copy)


if __name__ == "__main__":
    copy_googleapis(Path(sys.argv[1]))
    shutil.copytree(PROTOS, sys.argv[1], dirs_exist_ok=True)
