"""Which Python the programs that colcon installs run on, and what they say without libraries."""

import os
import shutil
import subprocess
import sys
import venv
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


def fill_in(template, target, **values):
    text = (ROOT / "scripts" / template).read_text()
    for name, value in values.items():
        text = text.replace(f"@{name}@", str(value))
    target.parent.mkdir(parents=True)
    target.write_text(text)
    shutil.copymode(ROOT / "scripts" / template, target)  # All that --symlink-install does.
    return target


@pytest.fixture
def source(tmp_path):
    return tmp_path / "my source"


@pytest.fixture
def run(tmp_path, source):
    """Run `recon-planner`, where the `python3` of the PATH has no libraries."""
    prefix = tmp_path / "my install"
    fill_in("python.in", prefix / "share/recon_planner/python", quoted_source=source)
    values = {"to_prefix": "..", "needed": "", "module": "recon_planner.cli.main"}
    program = fill_in(
        "entry_point.in", prefix / "bin/recon-planner", PROJECT_SOURCE_DIR=source, **values
    )
    venv.create(tmp_path / "system", symlinks=True)
    path = f"{tmp_path / 'system/bin'}:{os.defpath}"

    def run(**variables):
        env = {"PATH": path, "PYTHONPATH": str(ROOT), **variables}
        return subprocess.run([program, "--version"], capture_output=True, text=True, env=env)

    return run


def test_without_an_environment_it_names_what_is_missing_and_the_commands(run, source, tmp_path):
    result = run()
    assert result.returncode == 2
    assert result.stderr.startswith(f"error: {tmp_path / 'system/bin/python3'} cannot use")
    assert "  numba is not installed\n" in result.stderr
    assert f"'{source}/.venv-nodes'/bin/pip install '{source}'" in result.stderr


def test_the_environment_in_the_checkout_goes_before_the_path(run, source):
    venv.create(source / ".venv-nodes", symlinks=True)
    assert run().stderr.startswith(f"error: {source}/.venv-nodes/bin/python cannot use")


def test_the_variable_goes_before_both(run, source):
    venv.create(source / ".venv-nodes", symlinks=True)
    assert run(RECON_PLANNER_PYTHON=sys.executable).stdout.startswith("recon-planner 0.")
