"""A compile can be done ahead. Otherwise it is announced before it begins."""

import os
import subprocess
import sys
from importlib.metadata import version
from pathlib import Path

import pytest

import recon_planner

# A file stands where the cache's folder should be, and Numba may try no other place.
NOWHERE = {"NUMBA_CACHE_LOCATOR_CLASSES": "UserProvidedCacheLocator", "NUMBA_CACHE_DIR": "file/x"}
can_lack_a_cache = pytest.mark.skipif(
    tuple(map(int, version("numba").split(".")[:2])) < (0, 62),
    reason="an older Numba has no setting that forbids its other cache folders",
)


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"NUMBA_CACHE_DIR": "cold"}, "and is cached"),
        pytest.param(NOWHERE, "Set NUMBA_CACHE_DIR", marks=can_lack_a_cache),
    ],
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


def run(*words, **options):
    return subprocess.run(
        [sys.executable, *map(str, words)], text=True, capture_output=True, **options
    )


@can_lack_a_cache
def test_compiling_ahead_needs_a_cache(tmp_path):
    (tmp_path / "file").touch()
    result = run("-m", "recon_planner", "compile", cwd=tmp_path, env=os.environ | NOWHERE)
    assert result.returncode == 2
    assert "set NUMBA_CACHE_DIR" in result.stderr


def test_after_compiling_ahead_no_example_compiles_anything():
    result = run("-m", "recon_planner", "compile")
    assert result.returncode == 0, result.stderr
    assert any(Path(result.stdout.partition("beneath ")[2].strip()).rglob("*.nbi"))
    watched = """
import sys, numba, recon_planner
with numba.core.event.install_recorder("numba:compile") as record:
    for path in sys.argv[1:]:
        assert recon_planner.plan(recon_planner.load_mission(path), iterations=20).found
print({event.data["dispatcher"] for _, event in record.buffer} or "nothing")
"""
    examples = Path(recon_planner.__file__).with_name("examples").glob("*.yaml")
    result = run("-c", watched, *examples)
    assert result.stdout == "nothing\n", result.stderr


def test_a_plain_mission_loads_nothing_for_areas_hills_or_roads():
    code = "import sys, recon_planner as r; r.plan(r.load_mission('demo'), iterations=5)"
    loaded = set(run("-c", code + "; print(*sys.modules)", check=True).stdout.split())
    own = "network.sweeps network.elevation network.pathfinding.roads physics.coverage"
    own += " physics.clearance physics.road_graph check.elevation check.roads"
    assert "recon_planner.check.route" in loaded
    assert not loaded & {"rasterio", "pyproj", *(f"recon_planner.{name}" for name in own.split())}
