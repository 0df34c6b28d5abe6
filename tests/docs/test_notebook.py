"""The example notebook runs from top to bottom in a real kernel, and shows what it promises."""

import json
from pathlib import Path

import nbformat
from nbclient import NotebookClient

from tests.cli.processes import environment

NOTEBOOK = Path(__file__).parents[2] / "examples" / "signs.ipynb"


def test_the_notebook_runs_and_shows_signs_scores_and_plots(tmp_path):
    notebook = nbformat.read(NOTEBOOK, as_version=4)
    last = "print(scores.gap_closed, len(signs.signs))"
    notebook.cells.append(nbformat.v4.new_code_cell(last))
    sandbox = environment(IPYTHONDIR=tmp_path)
    NotebookClient(notebook, timeout=200).execute(cwd=tmp_path, env=sandbox)
    *outputs, printed = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    shown = [output.get("data", {}) for output in outputs]
    html = "".join(data.get("text/html", "") for data in shown)
    for part in ("A map of the routes", "Decision by", "saving by hour", "Both rules", "Held-out"):
        assert part in html
    assert sum("image/png" in data for data in shown) == 2
    gap_closed, sign_count = map(float, printed.text.split())
    assert gap_closed > 0.25
    assert sign_count >= 2


def test_the_notebook_is_saved_without_outputs():
    """They would go stale, and might hold paths of the machine that made them."""
    assert not any(cell.get("outputs") for cell in json.loads(NOTEBOOK.read_text())["cells"])
