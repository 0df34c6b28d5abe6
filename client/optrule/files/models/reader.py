"""Model files, told apart by their first words."""

import re
import unicodedata

from optrule.files.limits import Limits
from optrule.files.models.builder import ParseError
from optrule.files.models.lp import read_lp
from optrule.files.models.lp_tokens import OBJECTIVE, without_comments
from optrule.files.models.mps import read_mps
from optrule.files.opening import FilePath, as_text, one_file
from optrule.model.problems.linear_model import LinearModel

_MPS_START = re.compile(r"\*|(NAME|OBJSENSE|OBJNAME|ROWS)\b", re.IGNORECASE)


def read_model(path: FilePath, encoding: str | None, limits: Limits) -> LinearModel:
    """Read an MPS or LP file."""
    file = one_file(path, limits)
    origin = file.origin
    with file.open() as stream:
        text = unicodedata.normalize("NFC", as_text(stream, origin, encoding).read())
    lines = text.rstrip().split("\n")
    start = [(at, line) for at, line in enumerate(without_comments(lines), 1) if line.strip()][:1]
    if not start:
        raise origin.error("the file is empty")
    number, first = start[0]
    if not (OBJECTIVE.match(first) or _MPS_START.match(first)):
        raise origin.error(
            "expected an MPS file, which starts with NAME or ROWS, or an LP file, which starts"
            " with Minimize or Maximize",
            number,
        )
    try:
        builder = read_lp(lines) if OBJECTIVE.match(first) else read_mps(lines)
    except ParseError as fault:
        raise origin.error(str(fault), fault.line) from None
    return builder.build(origin)
