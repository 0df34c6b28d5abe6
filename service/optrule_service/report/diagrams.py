"""A rule as the source of a Mermaid or Graphviz diagram."""

import re
import textwrap
from collections.abc import Iterator

from optrule.wording.outline import Outline, Shown, ShownBranch
from optrule.wording.values import capital

LINE_WIDTH = 44


def as_mermaid(outline: Outline) -> str:
    lines = ["flowchart TD"]
    for node, text in _boxes(outline):
        label = "<br>".join(map(_mermaid_text, text))
        shape = f'["{label}"]' if isinstance(node, ShownBranch) else f'("{label}")'
        lines.append(f"  {_id(node)}{shape}")
    lines += [f"  {start} -->|{answer}| {end}" for start, answer, end in _arrows(outline)]
    return "\n".join(lines)


def as_dot(outline: Outline) -> str:
    lines = ["digraph rule {", "  ordering=out;", '  node [shape=box, fontname="Helvetica"];']
    lines.append('  edge [fontname="Helvetica"];')
    for node, text in _boxes(outline):
        label = "\\n".join(map(_dot_text, text))
        style = (
            "" if isinstance(node, ShownBranch) else ', style="rounded,filled", fillcolor="#eef3f8"'
        )
        lines.append(f'  {_id(node)} [label="{label}"{style}];')
    lines += [f'  {a} -> {b} [label=" {answer}"];' for a, answer, b in _arrows(outline)]
    return "\n".join([*lines, "}"])


def _boxes(outline: Outline) -> Iterator[tuple[Shown, list[str]]]:
    for branch in outline.branches:
        yield branch, _lines(branch.phrase.text, *branch.phrase.notes)
    for leaf in outline.leaves:
        yield leaf, _lines(f"{capital(leaf.action)}:", leaf.lettered.brief, leaf.figures)


def _arrows(outline: Outline) -> Iterator[tuple[str, str, str]]:
    for branch in outline.branches:
        for answer, node in branch.exits:
            yield _id(branch), answer, _id(node)


def _id(node: Shown) -> str:
    return f"question{node.place}" if isinstance(node, ShownBranch) else f"leaf{node.number}"


def _lines(*paragraphs: str) -> list[str]:
    wrapper = textwrap.TextWrapper(LINE_WIDTH, break_long_words=False, break_on_hyphens=False)
    return [line for paragraph in paragraphs for line in wrapper.wrap(paragraph)]


def _mermaid_text(text: str) -> str:
    # Mermaid reads HTML, Markdown and directives even between quotes. It finds $$formulas$$ and
    # fa:fa-icons even in entities, so an invisible character breaks those up.
    text = re.sub(r"\$(?=\$)|:(?=fa-)", "\\g<0>\u2060", text)
    return re.sub(r"""["#$%\u2060&*:;<>\\`{|}~\[\]_]""", lambda found: f"#{ord(found[0])};", text)


def _dot_text(text: str) -> str:
    # Graphviz reads HTML entities even in plain labels.
    return text.replace("\\", "\\\\").replace('"', '\\"').replace("&", "&amp;")
