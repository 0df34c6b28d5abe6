"""MkDocs hooks that let the same Markdown read well in the repository and in the built manual.

The README becomes the manual's first page. A file outside docs/ that a page links to, such as a
proto, is copied into the manual. A link to a file that does not exist stays broken, and so fails
the strict build.
"""

import re
from pathlib import Path

from mkdocs.config.defaults import MkDocsConfig
from mkdocs.structure.files import File, Files

ROOT = Path(__file__).parents[1]
LINK = re.compile(r"(?<=\]\()(?!\w+:)[^)#\s]+")


def on_files(files: Files, config: MkDocsConfig) -> Files:
    files.append(File.generated(config, "index.md", abs_src_path=str(ROOT / "README.md")))
    for page in files.documentation_pages():
        _relink(page, files, config)
    return files


def _relink(page: File, files: Files, config: MkDocsConfig) -> None:
    folder, docs = Path(str(page.abs_src_path)).parent, Path(config.docs_dir)

    def in_manual(link: re.Match[str]) -> str:
        target = (folder / link[0]).resolve()
        if not target.is_file() or not target.is_relative_to(ROOT):
            return link[0]
        if target == ROOT / "README.md":
            return "index.md"
        if target.is_relative_to(docs):
            return target.relative_to(docs).as_posix()
        # As text, which a browser shows, and MkDocs does not take for a page.
        copy = f"source/{target.relative_to(ROOT).as_posix()}.txt"
        if copy not in files.src_uris:
            files.append(File.generated(config, copy, abs_src_path=str(target)))
        return copy

    page.content_string = LINK.sub(in_manual, page.content_string)
