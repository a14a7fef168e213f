"""What `make setup` does: prepare .venv with the command line and, where it can work, ROS 2.

Each step leaves a stamp once it is complete, so a second run is quick and an interrupted one
resumes. This runs before anything is installed, so it uses only the standard library.
"""

from __future__ import annotations

import argparse
import fcntl
import hashlib
import os
import platform
import re
import shlex
import shutil
import subprocess
import sys
from collections.abc import Callable, Iterable
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
VENV = ROOT / ".venv"
PYTHON = VENV / "bin" / "python"
STAMPS = VENV / "stamps"
WORKSPACE = VENV / "ros"
ACTIVATE = VENV / "setup.bash"
REQUIREMENTS = ROOT / "requirements"
LOG = VENV / "setup.log"


class SetupError(Exception):
    """A step cannot be done. The message says why, and what to do."""


def say(text: str) -> None:
    print(f"setup: {text}", flush=True)


def run(purpose: str, *command: object) -> None:
    """Run a command into the log, and show the end of the log only if it fails."""
    with LOG.open("w") as log:
        words = [str(word) for word in command]
        failed = subprocess.call(words, cwd=ROOT, stdout=log, stderr=subprocess.STDOUT)
    if failed:
        tail = LOG.read_text(errors="replace").splitlines()[-15:]
        print(*(f"    {line}" for line in tail), sep="\n", file=sys.stderr)
        raise SetupError(f"could not {purpose} (see above)")


def fingerprint(files: Iterable[Path], *facts: object) -> str:
    digest = hashlib.sha256(repr(facts).encode())
    for file in sorted(files):
        digest.update(str(file).encode() + file.read_bytes())
    return digest.hexdigest()


def step(name: str, key: str, announcement: str, action: Callable[[bool], None]) -> None:
    """Do a step unless its stamp holds `key`. The action is told if the last try was cut short."""
    stamp = STAMPS / name
    last = stamp.read_text() if stamp.exists() else None
    if last == key:
        return
    say(announcement)
    stamp.write_text("started")
    try:
        action(last == "started")
    except SetupError:
        stamp.unlink()
        raise
    stamp.write_text(key)


def sourced_ros() -> Path | None:
    """The prefix of the ROS 2 that this shell has sourced, other than our own wheels."""
    for entry in filter(None, os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep)):
        prefix = Path(entry).resolve()
        if prefix != VENV and (prefix / "share/ament_index/resource_index/packages/rclpy").exists():
            return prefix
    return None


def base_python(ros: Path | None) -> str:
    """The interpreter to build on. A sourced rclpy loads only in the one that it was built for."""
    ours = os.path.realpath(sys.executable)
    for candidate in (ours, "/usr/bin/python3") if ros else ():
        probe = [candidate, "-c", "import rclpy.impl.implementation_singleton"]
        if Path(candidate).exists() and not subprocess.run(probe, capture_output=True).returncode:
            return os.path.realpath(candidate)
    return ours


def make_venv(python: str, *choices: object) -> None:
    """It sees none of the system's packages: old ones break our libraries, even if unused by us."""
    stamp = STAMPS / "venv"
    identity = "".join(f"{fact}\n" for fact in (ROOT, python, *choices))
    known = stamp.read_text() if stamp.exists() else None
    if known == identity and PYTHON.exists():
        return
    options = []
    if known is None:
        say("creating .venv")
    else:
        say("the Python, ROS, pins or checkout's path are not the last ones, so .venv is made anew")
        options.append("--clear")
    if subprocess.call([python, "-m", "venv", *options, str(VENV)]):
        raise SetupError("could not create .venv; on Debian or Ubuntu, install python3-venv")
    (VENV / "COLCON_IGNORE").touch()
    STAMPS.mkdir(exist_ok=True)
    stamp.write_text(identity)


def pip_install(interrupted: bool, *what: object) -> None:
    # pip takes a package that was cut short for a whole one.
    again = ["--force-reinstall"] if interrupted else []
    # With -I, it does not count what is on a sourced ROS's PYTHONPATH as installed.
    run("install the packages", PYTHON, "-I", "-m", "pip", "install", *again, *what)


def install_package(interrupted: bool, pins: Path, tools: list[Path]) -> None:
    lists = [word for file in tools for word in ("-r", file)]
    try:
        pip_install(interrupted, "-c", pins, *lists, "-e", ".[dask,elevation,gis,mavlink,scip]")
    except SetupError:
        if pins.stem == "lowest":
            raise
        say("the pinned versions did not install; trying any versions, without the extras")
        pip_install(interrupted, *lists, "-e", ".")
        say("the extras are left out. To try again: rm .venv/stamps/package")


def install_wheels(interrupted: bool, wheels: Path, *pins: Path) -> None:
    pip_install(interrupted, *(word for file in pins for word in ("-c", file)), "-r", wheels)
    point_cmake_at_our_headers(VENV, PYTHON)


def point_cmake_at_our_headers(prefix: Path, python: Path) -> None:
    """The wheels' CMake files name the include folders of the machine that built them."""
    ask = "import numpy, sysconfig; print(sysconfig.get_path('include'), numpy.get_include(), "
    found = subprocess.check_output([python, "-c", ask + "sep=';', end='')"], text=True)
    foreign = re.compile(r'(?<=INTERFACE_INCLUDE_DIRECTORIES ")/opt/python/[^"]*')
    for file in prefix.glob("share/*/cmake/*generator_pyExport.cmake"):
        file.write_text(foreign.sub(lambda _: found, file.read_text()))


def require_build_tools(ros: Path | None) -> None:
    if ros is None and (sys.platform, platform.machine()) != ("linux", "x86_64"):
        raise SetupError("the ROS 2 wheels are for x86-64 Linux only; source a ROS 2 of your own")
    if ros is None and sys.version_info >= (3, 14):
        raise SetupError("the ROS 2 wheels need Python 3.10 to 3.13: make PYTHON=python3.13 setup")
    if missing := [tool for tool in ("cmake", "c++") if not shutil.which(tool)]:
        raise SetupError(
            f"building the messages needs {' and '.join(missing)}; "
            "on Debian or Ubuntu: apt install cmake g++ python3-dev"
        )
    if ros and not shutil.which("colcon"):
        raise SetupError("building the messages needs colcon; on Ubuntu: apt install ros-dev-tools")


def write_activation(with_ros: bool, wheels: bool) -> None:
    """Write the file that puts this environment in a shell."""
    # Spelt out, because colcon's own setup files break on a space in the path.
    paths = [("AMENT_PREFIX_PATH", VENV), ("CMAKE_PREFIX_PATH", VENV)] if wheels else []
    if with_ros:
        built = WORKSPACE / "install" / "recon_planner"
        paths += [("AMENT_PREFIX_PATH", built), ("CMAKE_PREFIX_PATH", built)]
        paths += [("LD_LIBRARY_PATH", built / "lib")]
        paths += [("PYTHONPATH", folder) for folder in built.glob("**/*-packages")]
        # The checkout goes before colcon's copy of it, so that all share one Numba cache.
        paths += [("PYTHONPATH", ROOT)]
    paths += [("PATH", VENV / "bin")]
    lines = [
        f'export {name}={shlex.quote(str(path))}"${{{name}:+:${name}}}"\n' for name, path in paths
    ]
    lines += [f"export RECON_PLANNER_PYTHON={shlex.quote(str(PYTHON))}\n"]
    ACTIVATE.write_text("".join(lines))


def run_activated(purpose: str, *command: object) -> None:
    run(purpose, ROOT / "scripts" / "in-env", *command)


def build_messages(wheels: bool, python: str) -> None:
    """A sourced ROS builds with its own colcon and Python, which have what its generators need."""
    write_activation(with_ros=False, wheels=wheels)
    shutil.rmtree(WORKSPACE, ignore_errors=True)
    run_activated(
        "build the messages",
        *((PYTHON, "-m", "colcon") if wheels else ("colcon",)),
        *("--log-base", WORKSPACE / "log", "build", "--paths", ROOT, "--symlink-install"),
        *("--build-base", WORKSPACE / "build", "--install-base", WORKSPACE / "install"),
        # Humble's generators read the second name.
        *("--cmake-args", f"-DPython3_EXECUTABLE={python}", f"-DPYTHON_EXECUTABLE={python}"),
    )
    write_activation(with_ros=True, wheels=wheels)
    load = "from recon_planner.srv import PlanMission as S; type(S).__import_type_support__()"
    run_activated("load the messages", PYTHON, "-c", f"import rclpy.node; {load}")


def set_up_ros(ros: Path | None, python: str, release: str, pins: Path) -> None:
    require_build_tools(ros)
    lists = [REQUIREMENTS / folder / f"{release}.txt" for folder in ("ros", "pins")] + [pins]
    pinned = fingerprint(lists)
    if ros is None:
        announcement = f"no ROS 2 is sourced, so installing the wheels of {release.title()}"
        step("wheels", pinned, announcement, lambda again: install_wheels(again, *lists))
        python = str(PYTHON)
    interfaces = ("msg/*", "srv/*", "action/*")
    inputs = ("CMakeLists.txt", "package.xml", "scripts/*.in", *interfaces)
    files = [file for pattern in inputs for file in ROOT.glob(pattern)]
    linked = sorted(file for pattern in ("launch/*.py", "config/*") for file in ROOT.glob(pattern))
    key = fingerprint(files, pinned, linked)
    step("messages", key, "building the messages", lambda _: build_messages(ros is None, python))


def compile_kernels(_: bool) -> None:
    run("compile the solvers", PYTHON, "-m", "recon_planner", "compile")


def set_up(release: str, pins: Path) -> None:
    ros = sourced_ros()
    python = base_python(ros)
    make_venv(python, ros or release, pins.stem)
    tools = [REQUIREMENTS / "dev.txt", *([REQUIREMENTS / "ros" / "sourced.txt"] if ros else [])]
    packages = fingerprint([ROOT / "setup.cfg", pins, *tools])
    announcement = "installing recon_planner and its libraries"
    step("package", packages, announcement, lambda again: install_package(again, pins, tools))
    try:
        set_up_ros(ros, python, release, pins)
        with_ros = True
    except SetupError as error:
        say(f"no ROS 2: {error}")
        say("the command line and the Python library work without it")
        (STAMPS / "messages").unlink(missing_ok=True)
        with_ros = False
    write_activation(with_ros, wheels=with_ros and ros is None)
    # Numba's cache goes by the times of the source files.
    times = sorted((file, file.stat().st_mtime_ns) for file in ROOT.glob("recon_planner/**/*.py"))
    announcement = "compiling the solvers (a few minutes the first time)"
    step("kernels", fingerprint([], packages, times), announcement, compile_kernels)
    say("ready: .venv/bin/recon-planner" + (", and the ROS 2 nodes" if with_ros else ""))


def main() -> int:
    if sys.version_info < (3, 10):  # noqa: UP036
        say("Python 3.10 or later is needed; name one, as in: make PYTHON=python3.12 setup")
        return 1
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--wheels", choices=("kilted", "jazzy"), default="kilted")
    parser.add_argument("--pins", choices=("tested", "lowest"), default="tested")
    given = parser.parse_args()
    if given.pins == "lowest" and sys.version_info >= (3, 11):
        say("the lowest versions are for Python 3.10: make PYTHON=python3.10 PINS=lowest setup")
        return 1
    try:
        with Path(__file__).open() as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            set_up(given.wheels, REQUIREMENTS / "pins" / f"{given.pins}.txt")
    except SetupError as error:
        say(str(error))
        return 1
    except KeyboardInterrupt:
        say("interrupted; run it again to go on")
        return 130
    return 0


if __name__ == "__main__":
    sys.exit(main())
