"""The real Dockerfile, built and run by Buildah.

No registry is asked. The base is a stand-in: a minimal Debian 12 with its own Python 3.11.
"""

import json
import os
import shutil
import ssl
import subprocess
from contextlib import contextmanager
from pathlib import Path

import pandas as pd
import psutil
import pytest

import optrule as o
from tests.servers import ServerProcess, eventually, has_ended, need
from tests.town import NORTH, TRIP, history

pytestmark = [pytest.mark.install, pytest.mark.timeout(1500)]

ROOT = Path(__file__).parents[2]
BASE, IMAGE = "localhost/stand-in", "localhost/optrule:test"
PACKAGES = "python3,python3-venv,python-is-python3,ca-certificates,tzdata"
USER = 10001


class Image:
    """Built into a storage of its own, with one folder as its volume."""

    def __init__(self, folder):
        self.volume = folder / "volume"
        self.volume.mkdir()
        os.chown(self.volume, USER, USER)
        (folder / "storage.conf").write_text(
            f'[storage]\ndriver="overlay"\ngraphroot="{folder}/graph"\nrunroot="{folder}/run"\n'
        )
        self._env = {
            "PATH": os.environ["PATH"],
            "CONTAINERS_STORAGE_CONF": f"{folder}/storage.conf",
        }
        self._import_base(folder / "base.tar")
        # pip must trust whom this machine trusts, as it may reach its index through a proxy.
        trusted = os.environ.get("PIP_CERT") or ssl.get_default_verify_paths().cafile
        flags = f"--pull-never --volume {trusted}:/etc/ssl/certs/ca-certificates.crt:ro"
        settings = ["ENGINE=buildah", f"BASE={BASE}", f"IMAGE={IMAGE}", f"BUILD_FLAGS={flags}"]
        self.call("make", "image", *settings)
        described = json.loads(self.call("buildah", "inspect", "--type=image", IMAGE))
        config = described["OCIv1"]["config"]
        self.default_command = config["Entrypoint"] + config["Cmd"]
        self.size = sum(layer["size"] for layer in json.loads(described["Manifest"])["layers"])

    def _import_base(self, archive):
        self.call("mmdebstrap", "--variant=apt", f"--include={PACKAGES}", "bookworm", archive)
        container = self.call("buildah", "from", "scratch").strip()
        self.call("buildah", "add", container, archive, "/")
        self.call("buildah", "config", "--env=PATH=/usr/sbin:/usr/bin:/sbin:/bin", container)
        self.call("buildah", "commit", "--rm", container, BASE)

    def call(self, *command):
        done = subprocess.run(command, cwd=ROOT, env=self._env, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout[-2000:] + done.stderr[-2000:]
        return done.stdout

    def runner(self, *flags):
        """The words that run a command in a new container."""
        container = self.call("buildah", "from", "--pull-never", IMAGE).strip()
        volume = f"--volume={self.volume}:/var/lib/optrule"
        return ["buildah", "run", "--isolation=chroot", volume, *flags, container, "--"]

    @contextmanager
    def serving(self):
        """A client of the image's default command, which is then stopped with SIGTERM."""
        loopback = [f"--env=OPTRULE_{name}=127.0.0.1:0" for name in ("LISTEN", "METRICS_LISTEN")]
        command = self.runner(*loopback, "--env=OPTRULE_WORKER_NICENESS=0") + self.default_command
        with ServerProcess("", command=command, popen={"env": self._env}) as buildah:
            server = buildah.process.children(recursive=True)[-1]
            try:
                assert (server.name(), server.uids().effective) == ("optrule", USER)
                with o.Client(buildah.address) as client:
                    yield client
            finally:
                server.terminate()
            assert buildah.process.wait(60) == 0
            eventually(lambda: has_ended(server))
            assert buildah.logged("stopped")


@pytest.fixture
def image(tmp_path):
    tools = all(map(shutil.which, ("buildah", "mmdebstrap", "make")))
    need(os.geteuid() == 0 and tools, "root, Buildah and mmdebstrap")
    (folder := tmp_path / "image").mkdir()
    try:
        yield Image(folder)
    finally:
        mounts = [one.mountpoint for one in psutil.disk_partitions(all=True)]
        for mount in sorted((m for m in mounts if Path(m).is_relative_to(folder)), reverse=True):
            subprocess.run(["umount", mount], check=True)
        shutil.rmtree(folder)


def test_the_image_trains_without_compiling_and_keeps_its_rules(image):
    """One test, as the image takes minutes to build."""
    print(f"The image takes {image.size / 1e6:.0f} MB.")
    with image.serving() as client:
        rule = client.train("town", TRIP, history())
        assert client.route("town", {"n1": 5, "n2": 5}).solution == NORTH
        assert client.train("proven", TRIP, history(), method="mip", depth=1).version == 1
    with image.serving() as client:
        assert client.get_rule("town") == rule
        assert client.route("town", {"n1": 5, "n2": 5}).solution == NORTH

    # What was taken out of the image is not missed by the commands, the readers or the extras.
    inside = image.runner("--workingdir=/var/lib/optrule")
    assert "harbour" in image.call(*inside, "optrule", "demo", "--save", ".")
    pd.read_csv(image.volume / "train.csv").to_parquet(image.volume / "train.parquet")
    trip = ["--edges=edges.csv", "--from=depot", "--to=harbour", "--json"]
    trained = image.call(*inside, "optrule", "train", "trip", "--scenarios=train.parquet", *trip)
    assert json.loads(trained)["version"] == 1
    extras = "import optrule_service.jobs.cluster, optrule_service.store.postgres"
    image.call(*inside, "python", "-c", f"{extras}, osmium, scipy.sparse.csgraph")

    built = image.call(*inside, "find", "/opt/optrule/compiled", "-name", "*.nbc").split()
    used = {path.name for path in image.volume.glob("compiled/*/*.nbc")}
    assert {Path(path).name for path in built} == used != set()
