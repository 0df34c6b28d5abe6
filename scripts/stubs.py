"""Generate the stubs of the protos and of the blocking client, and the OpenAPI document.

With --check, fail if the committed ones are stale.
"""

import re
import sys
import tempfile
from importlib.resources import files
from pathlib import Path

from grpc_tools import protoc

from blocking_stub import blocking_stub
from openapi import openapi
from protos import PROTOS, copy_googleapis

ROOT = Path(__file__).resolve().parents[1]
GOOGLEAPIS = ROOT / "build" / "googleapis"
SDK = ROOT / "client" / "optrule"
OPENAPI = ROOT / "service" / "optrule_service" / "rpc" / "http" / "openapi.json"
# Stubs would refuse any protobuf or grpcio that is older than their generator, which the SDK's
# users may well have. tests/deploy runs them on the lowest versions that the SDK claims.
VERSION_CHECKS = re.compile(
    r"^from google.protobuf import runtime_version .*?\n"
    r"|^_runtime_version.Validate.*?^\)\n"
    r"|^GRPC_GENERATED_VERSION.*?^    \)\n",
    re.MULTILINE | re.DOTALL,
)


def proto_stubs() -> dict[Path, str]:
    includes = [f"-I{path}" for path in (PROTOS, GOOGLEAPIS, files("grpc_tools") / "_proto")]
    sources = sorted(map(str, PROTOS.rglob("*.proto")))
    with tempfile.TemporaryDirectory() as out:
        messages = [f"--python_out={out}", f"--pyi_out={out}", *sources]
        service = [f"--grpc_python_out={out}", "optrule/v1/service.proto"]
        described = Path(out, "descriptors")
        comments = [f"-o{described}", "--include_imports", "--include_source_info", service[1]]
        if any(protoc.main(["protoc", *includes, *job]) for job in (messages, service, comments)):
            sys.exit("protoc failed")
        made = Path(out, "optrule", "v1").iterdir()
        stubs = {SDK / "v1" / path.name: VERSION_CHECKS.sub("", path.read_text()) for path in made}
        return stubs | {OPENAPI: openapi(described.read_bytes())}


def main() -> None:
    copy_googleapis(GOOGLEAPIS)  # so that neither protoc nor buf needs the network
    fresh = proto_stubs() | {SDK / "client" / "blocking.pyi": blocking_stub(SDK / "client")}
    found = [*SDK.glob("v1/*_pb2*"), *SDK.glob("client/*.pyi"), *OPENAPI.parent.glob("*.json")]
    committed = {path: path.read_text() for path in found}
    stale = sorted(path for path in fresh | committed if fresh.get(path) != committed.get(path))
    if stale and "--check" in sys.argv:
        sys.exit(f"stale stubs: {', '.join(path.name for path in stale)}. Run `make stubs`.")
    for path in stale:
        if path in fresh:
            path.write_text(fresh[path])
        else:
            path.unlink()


if __name__ == "__main__":
    main()
