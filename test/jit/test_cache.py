"""A cached entry point is compiled again when anything that goes into it has changed."""

import os
import subprocess
import sys

import pytest

IMPORT = "from recon_planner.jit.decorators import entry_point, kernel\n"
SOURCES = {
    "__init__.py": "",
    "constants.py": "OFFSET = 1\n",
    "deep/__init__.py": "",
    "deep/leaf.py": IMPORT + "from sums.constants import OFFSET\n"
    "@kernel\ndef add(x): return x + OFFSET\n",
    "middle.py": IMPORT + "from sums.deep import leaf\n"
    "@kernel\ndef double(x): return 2 * leaf.add(x)\n",
    "top.py": IMPORT + "from sums.middle import double\n"
    "@entry_point\ndef run(x): return double(x)\n",
    "unrelated.py": "NAME = 1\n",
}


def result_and_cache_hits(folder):
    code = "from sums.top import run; print(run(10), len(run.stats.cache_hits))"
    env = os.environ | {"NUMBA_CACHE_DIR": str(folder / "cache")}
    printed = subprocess.check_output([sys.executable, "-B", "-c", code], cwd=folder, env=env)
    return tuple(map(int, printed.split()))


@pytest.mark.parametrize(
    ("file", "old", "new", "expected"),
    [
        ("deep/leaf.py", "x + OFFSET", "x - OFFSET", (18, 0)),
        ("constants.py", "1", "5", (30, 0)),
        ("unrelated.py", "1", "5", (22, 1)),
    ],
)
def test_after_an_edit(tmp_path, file, old, new, expected):
    (tmp_path / "sums" / "deep").mkdir(parents=True)
    for name, text in SOURCES.items():
        (tmp_path / "sums" / name).write_text(text)
    assert result_and_cache_hits(tmp_path) == (22, 0)
    (tmp_path / "sums" / file).write_text(SOURCES[file].replace(old, new))
    assert result_and_cache_hits(tmp_path) == expected
