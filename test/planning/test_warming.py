"""A compile is announced before it begins."""

import os
import subprocess
import sys

import pytest

# A file stands where the cache's folder should be, and Numba may try no other place.
NOWHERE = {"NUMBA_CACHE_LOCATOR_CLASSES": "UserProvidedCacheLocator", "NUMBA_CACHE_DIR": "file/x"}


@pytest.mark.parametrize(
    ("settings", "words"),
    [({"NUMBA_CACHE_DIR": "cold"}, "and is cached"), (NOWHERE, "Set NUMBA_CACHE_DIR")],
    ids=["cold", "read-only"],
)
def test_the_command_says_that_it_compiles(tmp_path, settings, words):
    (tmp_path / "file").touch()
    command = [sys.executable, "-m", "recon_planner", "plan", "demo", "--method", "search"]
    with subprocess.Popen(
        command, cwd=tmp_path, env=os.environ | settings, stderr=subprocess.PIPE, text=True
    ) as process:
        said = process.stderr.readline()
        process.kill()
    assert said.startswith("warning: Compiling the solvers")
    assert words in said
