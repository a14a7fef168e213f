"""A library that the system's old packages break or hide is named, with the remedy."""

import os
import subprocess
import sys

import pytest

from recon_planner.libraries import explaining_faults


def run_beside(folder, name, version, source):
    """Run the command line with this package before ours on the path."""
    (folder / f"{name}.py").write_text(source)
    info = folder / f"{name}-{version}.dist-info"
    info.mkdir()
    (info / "METADATA").write_text(f"Name: {name}\nVersion: {version}\n")
    (info / "top_level.txt").write_text(name)
    path = os.pathsep.join([str(folder), *sys.path])
    words = [sys.executable, "-m", "recon_planner", "plan", "demo", "--time-limit", "1"]
    env = os.environ | {"PYTHONPATH": path}
    return subprocess.run(words, capture_output=True, text=True, cwd=folder, env=env)


def plan_beside(*package):
    """What it says as it gives up."""
    result = run_beside(*package)
    assert result.returncode == 2, result.stderr
    assert "Traceback" not in result.stderr
    assert "without --system-site-packages" in result.stderr
    return result.stderr


def test_an_old_library_is_named_with_its_folder(tmp_path):
    said = plan_beside(tmp_path, "pydantic", "1.10.14", "")
    assert f"pydantic 1.10.14 (in {tmp_path}) is too old: 2.11 or later is needed" in said


def test_an_old_coverage_does_no_harm(tmp_path):
    # Numba asks any `coverage` that it finds for names that came late.
    result = run_beside(tmp_path, "coverage", "6.2", "")
    assert result.returncode == 0, result.stderr


def test_a_package_that_breaks_a_library_is_named(tmp_path):
    said = plan_beside(tmp_path, "pydantic_core", "0.1", "")
    assert f"does not load beside pydantic_core 0.1 (in {tmp_path}): ImportError" in said


def test_a_library_built_for_another_numpy_is_named(tmp_path):
    said = plan_beside(tmp_path, "numba", "0.60.0", "raise ImportError('_ARRAY_API not found')")
    assert f"numba 0.60.0 (in {tmp_path}) does not load: ImportError: _ARRAY_API" in said


def test_a_fault_of_our_own_is_left_as_it_is():
    with pytest.raises(ZeroDivisionError), explaining_faults("unused"):
        raise ZeroDivisionError
