"""Make a folder that stands in for Ubuntu with ROS 2 Jazzy, to test an install without either.

`usr` is a Python with Ubuntu's versions of the Python packages, and colcon. `ros` holds the wheels
of ROS 2, apart from it as /opt/ros is. Sourcing `setup.bash` puts both in a shell.
"""

import argparse
import os
import shlex
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

from setup_env import REQUIREMENTS, point_cmake_at_our_headers

PYTHONS = {"22.04": "3.10", "24.04": "3.12"}


def copy_python(prefix: Path) -> Path:
    """This Python without its packages. A venv would not do: another venv cannot see into one."""
    library, headers = (Path(sysconfig.get_path(name)) for name in ("stdlib", "include"))
    for folder in ("bin", "include", f"lib/{library.name}"):
        (prefix / folder).mkdir(parents=True)
    for entry in library.iterdir():
        if entry.name not in ("site-packages", "EXTERNALLY-MANAGED"):
            (prefix / "lib" / library.name / entry.name).symlink_to(entry)
    for entry in library.parent.glob("libpython*"):
        (prefix / "lib" / entry.name).symlink_to(entry)
    (prefix / "include" / library.name).symlink_to(headers)
    return Path(shutil.copy(os.path.realpath(sys.executable), prefix / "bin" / "python3"))


def install_ubuntu_packages(python: Path, release: str) -> None:
    # Debian's Pythons allow ensurepip only in a venv, so pip comes from one.
    tools = python.parents[2] / "pip"
    subprocess.check_call([sys.executable, "-m", "venv", tools])
    subprocess.check_call([tools / "bin/python", "-m", "pip", "install", "-q", "pip>=22.3"])
    pip = [str(tools / "bin/python"), "-m", "pip", "--python", str(python), "install", "-q"]
    subprocess.check_call([*pip, "--no-compile", "-r", REQUIREMENTS / "ubuntu" / f"{release}.txt"])
    shutil.rmtree(tools)


def install_ros(python: Path, prefix: Path) -> Path:
    """Install ROS's own packages and none that they need. Returns the folder of their modules."""
    pins = (REQUIREMENTS / "pins" / "jazzy.txt").read_text().splitlines()
    wheels = [pin for pin in pins if pin.startswith("ros-") and "bootstrapper" not in pin]
    options = ["-q", "--no-deps", "--no-compile", "--no-warn-script-location", "--prefix", prefix]
    subprocess.check_call([python, "-m", "pip", "install", *map(str, options), *wheels])
    point_cmake_at_our_headers(prefix, python)
    return next(prefix.glob("lib/python3*/site-packages"))


def write_activation(folder: Path, modules: Path) -> None:
    paths = {
        "PATH": [folder / "usr/bin", folder / "usr/local/bin"],
        "AMENT_PREFIX_PATH": [folder / "ros"],
        "CMAKE_PREFIX_PATH": [folder / "ros"],
        "PYTHONPATH": [modules],
        "LD_LIBRARY_PATH": [folder / "ros/lib", *sorted(modules.glob("ros_*.libs"))],
    }
    lines = [
        f'export {name}={shlex.quote(os.pathsep.join(map(str, entries)))}"${{{name}:+:${name}}}"\n'
        for name, entries in paths.items()
    ]
    (folder / "setup.bash").write_text("".join(lines) + "export ROS_DISTRO=jazzy\n")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("release", choices=PYTHONS)
    parser.add_argument("folder", type=Path, help="a new folder, outside the checkout")
    given = parser.parse_args()
    needed, folder = PYTHONS[given.release], given.folder.resolve()
    if sysconfig.get_python_version() != needed:
        parser.error(f"Ubuntu {given.release} has Python {needed}; run this with python{needed}")
    if folder.exists():
        parser.error(f"{folder} exists; remove it, or name another folder")
    python = copy_python(folder / "usr")
    install_ubuntu_packages(python, given.release)
    write_activation(folder, install_ros(python, folder / "ros"))
    print(f"ready: source {folder / 'setup.bash'}")


if __name__ == "__main__":
    main()
