"""Earlier releases, installed from git history."""

import compileall
import io
import shutil
import subprocess
import sysconfig
import tarfile
import tempfile
import venv
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
_LINES = Path(__file__).with_name("releases.txt").read_text().splitlines()
COMMITS = [line for line in _LINES if line and not line.startswith("#")]


class Release:
    """A release's files, and a Python that imports them with this environment's dependencies.

    It is kept in build/, so that its engine is compiled only once.
    """

    def __init__(self, commit):
        self.folder = ROOT / "build" / "releases" / commit
        self.python = self.folder / "env" / "bin" / "python"
        if not self.folder.exists():
            self._install(_archive(commit))
        (packages,) = self.folder.glob("env/lib/python*/site-packages")
        paths = [self.folder / "client", self.folder / "service", sysconfig.get_path("purelib")]
        listing = "".join(f"{path}\n" for path in paths)
        link = packages / "release.pth"
        if not link.exists() or link.read_text() != listing:
            link.write_text(listing)

    def _install(self, archive):
        """In one step, as another process of the same test run may be installing it too."""
        self.folder.parent.mkdir(parents=True, exist_ok=True)
        draft = Path(tempfile.mkdtemp(dir=self.folder.parent))
        with tarfile.open(fileobj=io.BytesIO(archive)) as files:
            files.extractall(draft, filter="data")
        # Python may have been told to keep no bytecode, and the tests start many processes.
        compileall.compile_dir(draft, ddir=self.folder, quiet=1)
        venv.create(draft / "env", symlinks=True)
        try:
            draft.rename(self.folder)
        except OSError:
            shutil.rmtree(draft)


def _archive(commit):
    command = ["git", "archive", commit, "README.md", "docs", "client", "service"]
    if shutil.which("git"):
        archive = subprocess.run(command, cwd=ROOT, capture_output=True)
        if archive.returncode == 0:
            return archive.stdout
    pytest.skip(f"needs git, and a checkout whose history has the release {commit}")
