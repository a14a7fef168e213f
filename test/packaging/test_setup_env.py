"""The decisions of `make setup`, on a folder of its own."""

import importlib.util
import subprocess
import sys
from pathlib import Path

import pytest


@pytest.fixture
def setup(tmp_path):
    script = Path(__file__).parents[2] / "scripts" / "setup_env.py"
    spec = importlib.util.spec_from_file_location("setup_env", script)
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    module.ROOT = tmp_path / "Jo's checkout"
    module.VENV = module.STAMPS = module.ROOT / ".venv"
    module.ACTIVATE = module.VENV / "setup.bash"
    module.PYTHON = module.VENV / "bin" / "python"
    module.VENV.mkdir(parents=True)
    return module


def test_a_step_runs_again_only_if_its_inputs_change(setup):
    runs = []
    for key in ("a", "a", "b"):
        setup.step("step", key, "working", runs.append)
    assert runs == [False, False]


def test_a_step_that_was_cut_short_is_told_so(setup):
    def interrupted(_):
        raise KeyboardInterrupt

    runs = []
    with pytest.raises(KeyboardInterrupt):
        setup.step("step", "a", "working", interrupted)
    setup.step("step", "a", "working", runs.append)
    assert runs == [True]


def test_our_own_wheels_are_not_taken_for_a_sourced_ros(setup, tmp_path, monkeypatch):
    for prefix in (setup.VENV, tmp_path / "jazzy"):
        (prefix / "share/ament_index/resource_index/packages/rclpy").mkdir(parents=True)
    monkeypatch.setenv("AMENT_PREFIX_PATH", str(setup.VENV))
    assert setup.sourced_ros() is None
    monkeypatch.setenv("AMENT_PREFIX_PATH", f"{setup.VENV}:{tmp_path}:{tmp_path / 'jazzy'}")
    assert setup.sourced_ros() == tmp_path / "jazzy"


def test_an_environment_that_saw_the_system_is_made_anew_without_it(setup, tmp_path):
    python, ros = sys.executable, tmp_path / "jazzy"
    (setup.STAMPS / "venv").write_text(f"{setup.ROOT}\n{python}\n{ros}\n")
    (setup.VENV / "pyvenv.cfg").write_text("include-system-site-packages = true\n")
    setup.make_venv(python, ros, "tested")
    assert "include-system-site-packages = false" in (setup.VENV / "pyvenv.cfg").read_text()


def test_missing_build_tools_are_named(setup, tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    with pytest.raises(setup.SetupError, match=r"needs cmake and c\+\+"):
        setup.require_build_tools(ros=tmp_path)


def test_the_activation_file_copes_with_an_awkward_path(setup):
    setup.write_activation(with_ros=False, wheels=True)
    show = 'AMENT_PREFIX_PATH=/other; set -e; source "$0"; printf %s "$AMENT_PREFIX_PATH"'
    shown = subprocess.check_output(["bash", "-c", show, setup.ACTIVATE], text=True)
    assert shown == f"{setup.VENV}:/other"
