"""Generate the Python stubs from the protos. With --check, fail if the committed ones are stale."""

import shutil
import sys
import tempfile
from importlib.resources import files
from pathlib import Path

from google.rpc import status_pb2
from grpc_tools import protoc

ROOT = Path(__file__).resolve().parents[1]
PROTOS = ROOT / "protos"
GOOGLEAPIS = ROOT / "build" / "googleapis"
STUBS = ROOT / "client" / "optrule" / "v1"
IMPORTED = [
    "api/annotations",
    "api/client",
    "api/field_behavior",
    "api/http",
    "api/launch_stage",
    "longrunning/operations_proto",
    "rpc/status",
]


def copy_googleapis() -> None:
    """Lay out the protos that ours import, so that neither protoc nor buf needs the network."""
    installed = Path(status_pb2.__file__).parents[1]
    for name in IMPORTED:
        # The package ships operations.proto under another name than it is imported by.
        copy = GOOGLEAPIS / "google" / f"{name.removesuffix('_proto')}.proto"
        copy.parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(installed / f"{name}.proto", copy)


def generate() -> dict[str, bytes]:
    includes = [f"-I{path}" for path in (PROTOS, GOOGLEAPIS, files("grpc_tools") / "_proto")]
    sources = sorted(map(str, PROTOS.rglob("*.proto")))
    with tempfile.TemporaryDirectory() as out:
        messages = [f"--python_out={out}", f"--pyi_out={out}", *sources]
        service = [f"--grpc_python_out={out}", "optrule/v1/service.proto"]
        if any(protoc.main(["protoc", *includes, *job]) for job in (messages, service)):
            sys.exit("protoc failed")
        return stubs_in(Path(out, "optrule", "v1"))


def stubs_in(folder: Path) -> dict[str, bytes]:
    return {path.name: path.read_bytes() for path in folder.glob("*_pb2*")}


def main() -> None:
    copy_googleapis()
    fresh, committed = generate(), stubs_in(STUBS)
    stale = sorted(name for name in fresh | committed if fresh.get(name) != committed.get(name))
    if stale and "--check" in sys.argv:
        sys.exit(f"stale stubs: {', '.join(stale)}. Run `make stubs`.")
    for name in stale:
        if name in fresh:
            (STUBS / name).write_bytes(fresh[name])
        else:
            (STUBS / name).unlink()


if __name__ == "__main__":
    main()
