import re
import subprocess
import sys
from pathlib import Path

import pytest

from optrule_service.cli.demo import save_city
from tests.cli.processes import environment
from tests.docs import blocks

ROOT = Path(__file__).parents[2]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


@pytest.fixture
def run(serve, tmp_path):
    """Runs a page among the demo's files, with a server on its store."""

    def run(text):
        store, page = tmp_path / "store.db", tmp_path / "page.md"
        server = serve(store=str(store), metrics_listen="127.0.0.1:0", http_listen="127.0.0.1:0")
        text = text.replace("127.0.0.1:50051", server.address).replace(
            "127.0.0.1:8080", server.http
        )
        page.write_text(text.replace("127.0.0.1:9464", server.metrics), encoding="utf-8")
        save_city(tmp_path / "work")
        return subprocess.run(
            [sys.executable, "-P", blocks.__file__, page],
            cwd=tmp_path / "work",
            env=environment(OPTRULE_STORE=store),
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
        )

    return run


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if blocks.blocks_of(page.read_text(encoding="utf-8"))],
    ids=lambda page: page.name,
)
def test_the_blocks_run(page, run):
    result = run(page.read_text(encoding="utf-8"))
    assert result.returncode == 0, result.stderr[-3000:]


def test_blocks_share_their_state_and_a_failing_one_fails_the_page(run):
    parts = [
        ("sh", "export WORD=shared"),
        ("python", "import os; word = os.environ['WORD']"),
        ("console", "exit 1"),
        ("python", "print(word)"),
        ("sh", "false | cat\necho unreached"),
    ]
    result = run("".join(f"```{kind}\n{code}\n```\n" for kind, code in parts))
    assert (result.returncode, result.stdout) == (1, "shared\n")


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files(page):
    prose = blocks.FENCE.sub("", page.read_text(encoding="utf-8"))
    targets = re.findall(r"\]\((?!\w+:)([^)#]+)", prose)
    assert [target for target in targets if not (page.parent / target).exists()] == []
