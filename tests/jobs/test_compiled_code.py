"""Compiled code on disk, after an upgrade that changes only another file of the engine."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import optrule_service

LOOP = """
from optrule_service.engine.util.compiled import compiled
from optrule_service.engine.util.sizes import TILE

@compiled
def tile():
    return TILE
"""
SCRIPT = """
from optrule_service.engine.util.loop import tile
print(tile(), sum(tile.stats.cache_hits.values()))
"""


def test_a_changed_constant_is_compiled_anew_and_the_old_code_goes(tmp_path):
    source, junk = Path(optrule_service.__file__).parent, shutil.ignore_patterns("__pycache__")
    util = shutil.copytree(source, tmp_path / source.name, ignore=junk) / "engine" / "util"
    (util / "loop.py").write_text(LOOP)

    def value_and_cache_hits():
        variables = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        command = [sys.executable, "-B", "-c", SCRIPT]
        return subprocess.check_output(command, cwd=tmp_path, env=variables, text=True).split()

    (util / "sizes.py").write_text("TILE = 8")
    assert value_and_cache_hits() == ["8", "0"]
    assert value_and_cache_hits() == ["8", "1"]
    (util / "sizes.py").write_text("TILE = 16")
    assert value_and_cache_hits() == ["16", "0"]
    assert len(list(tmp_path.glob("cache/*/loop.tile-*.nbc"))) == 1
