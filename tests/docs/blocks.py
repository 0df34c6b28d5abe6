"""Runs a page's `sh` and `python` blocks in order, as a reader would type them.

Python blocks share their variables, and what a shell block exports holds for later blocks.
"""

import os
import re
import subprocess
import sys
import tempfile
import textwrap
from pathlib import Path

FENCE = re.compile(r"^( *)```(\w*)\n(.*?)^\1```$", re.MULTILINE | re.DOTALL)


def blocks_of(text):
    """The line, language and code of each block to run."""
    return [
        (text.count("\n", 0, found.start()) + 1, found[2], textwrap.dedent(found[3]))
        for found in FENCE.finditer(text)
        if found[2] in ("sh", "python")
    ]


def run_shell(code):
    with tempfile.NamedTemporaryFile() as saved:
        script = f"{code}\nenv -0 > {saved.name}"
        subprocess.run(["bash", "-euo", "pipefail", "-c", script], check=True)
        variables = os.fsdecode(saved.read()).split("\0")[:-1]
    os.environ.clear()
    os.environ.update(variable.split("=", 1) for variable in variables)


def run_page(page):
    variables = {"__name__": "__main__"}
    for line, language, code in blocks_of(page.read_text(encoding="utf-8")):
        print(f"--- {page.name}, line {line}", file=sys.stderr, flush=True)
        if language == "sh":
            run_shell(code)
        else:
            exec(compile("\n" * line + code, page, "exec"), variables)


if __name__ == "__main__":
    run_page(Path(sys.argv[1]))
