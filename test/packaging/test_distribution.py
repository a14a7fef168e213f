"""What pip and colcon are given."""

import ast
import configparser
import re
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name
from packaging.version import Version

import recon_planner
from recon_planner.libraries import LIBRARIES

ROOT = Path(__file__).parents[2]
PACKAGE = ROOT / "recon_planner"
PROVIDERS = {"yaml": "pyyaml", "pydantic_core": "pydantic", "distributed": "dask", "PIL": "pillow"}


def requirements(lines):
    return [Requirement(line) for line in lines.splitlines() if line and line[0] != "#"]


def listed(name):
    return requirements((ROOT / "requirements" / f"{name}.txt").read_text())


def version_in(requirement):
    (bound,) = requirement.specifier
    return Version(bound.version)


def declared(extras=True):
    setup = configparser.ConfigParser()
    setup.read(ROOT / "setup.cfg")
    more = setup["options.extras_require"].values() if extras else []
    return requirements("\n".join([setup["options"]["install_requires"], *more]))


def imported():
    for file in PACKAGE.rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                yield from (alias.name.split(".")[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                yield node.module.split(".")[0]


def test_every_import_is_declared_to_pip_or_to_ros():
    for_ros = re.findall(r"depend>(\w+)</", (ROOT / "package.xml").read_text())
    known = {*sys.stdlib_module_names, "recon_planner", *for_ros, *(r.name for r in declared())}
    assert {PROVIDERS.get(name, name) for name in imported()} <= known


def test_ros_and_pip_see_one_version():
    assert f"<version>{recon_planner.__version__}</version>" in (ROOT / "package.xml").read_text()


@pytest.mark.parametrize("release", ["jazzy", "kilted"])
@pytest.mark.parametrize("python", ["3.10", "3.11", "3.12", "3.13"])
def test_each_python_has_one_fitting_pin_for_each_requirement(python, release):
    machine = {"python_full_version": f"{python}.0", "python_version": python}
    pins = listed("pins/tested") + listed(f"pins/{release}")
    pins = [pin for pin in pins if not pin.marker or pin.marker.evaluate(machine)]
    for needed in [*declared(), *listed("dev"), *listed(f"ros/{release}")]:
        (pin,) = [pin for pin in pins if pin.name == canonicalize_name(needed.name)]
        assert version_in(pin) in needed.specifier


def test_the_lowest_pins_are_the_lower_bounds():
    lowest = {pin.name: version_in(pin) for pin in listed("pins/lowest")}
    assert {r.name: version_in(r) for r in declared()}.items() <= lowest.items()


def test_the_check_of_the_libraries_knows_every_lower_bound():
    known = {name: Version(least) for name, (_, least) in LIBRARIES.items()}
    assert known == {r.name: version_in(r) for r in declared(extras=False)}


def test_the_wheel_holds_the_whole_package_and_nothing_else(tmp_path):
    ignored = shutil.ignore_patterns(".*", "__pycache__", "*.egg-info", "build", "install", "out")
    source = shutil.copytree(ROOT, tmp_path / "source", ignore=ignored)
    build = "import sys, setuptools.build_meta as b; b.build_wheel(sys.argv[1])"
    subprocess.run([sys.executable, "-c", build, tmp_path], cwd=source, check=True)
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        shipped = {name for name in wheel.namelist() if ".dist-info/" not in name}
    files = [file for file in (source / "recon_planner").rglob("*") if file.is_file()]
    expected = {str(file.relative_to(source)) for file in files if file.suffix != ".pyc"}
    assert shipped == expected
    assert {"recon_planner/py.typed", "recon_planner/examples/wildfire.yaml"} <= shipped
