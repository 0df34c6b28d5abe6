"""Other people's data, which lies beside the checkout and is never committed."""

import os
from pathlib import Path

import pytest

DATA = Path(os.environ.get("OPTRULE_DATA", Path(__file__).parents[2] / "shared" / "data"))


def data_path(*parts):
    """A file or folder of the shared data. Skips the test where it is absent."""
    path = DATA.joinpath(*parts)
    if not path.exists():
        pytest.skip(f"needs the data set {'/'.join(parts)}; set OPTRULE_DATA to its folder")
    return path
