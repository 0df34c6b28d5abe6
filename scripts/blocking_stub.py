"""Writes the signatures and docstrings of the client's coroutines as those of plain methods.

`Client` makes its methods when it is imported, where editors and the reference cannot see them.
"""

import ast
import subprocess
import sys
from pathlib import Path

HEADER = "# Generated from the coroutines of `Calls` by `make stubs`. Do not edit.\n"


def blocking_stub(folder: Path) -> str:
    imports, methods = ["from optrule.client.calls import Calls"], []
    for path in sorted(folder.glob("*.py")):
        module = ast.parse(path.read_text())
        classes = [node for node in module.body if isinstance(node, ast.ClassDef)]
        calls = [call for one in classes if one.name.endswith("Calls") for call in _calls(one)]
        if calls:
            methods += calls
            found = [n for n in ast.walk(module) if isinstance(n, ast.Import | ast.ImportFrom)]
            imports += [line for line in map(ast.unparse, found) if "__future__" not in line]
    stub = ast.parse("\n".join(imports) + "\nclass BlockingCalls:\n    _calls: Calls")
    stub.body[-1].body += methods
    path = f"--stdin-filename={folder / 'blocking.pyi'}"
    text = _ruff(ast.unparse(stub), "check", "--select=I,F401", "--fix-only", path)
    return HEADER + _ruff(text, "format", path)


def _calls(owner: ast.ClassDef) -> list[ast.FunctionDef]:
    return [
        ast.FunctionDef(**vars(node) | {"body": node.body[:1]})
        for node in owner.body
        if isinstance(node, ast.AsyncFunctionDef) and not node.name.startswith("_")
    ]


def _ruff(text: str, *arguments: str) -> str:
    command = [sys.executable, "-m", "ruff", *arguments]
    return subprocess.run(command, input=text, capture_output=True, text=True, check=True).stdout
