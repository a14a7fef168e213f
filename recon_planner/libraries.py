"""Tell a missing, old or broken library from a fault of ours. This needs none of them to run."""

import contextlib
import importlib
import io
import re
import sys
import traceback
from collections.abc import Iterator

# As in setup.cfg, which an install by colcon does not read: the module to try, and the lower bound.
LIBRARIES = {
    "defusedxml": ("defusedxml", "0.7"),
    "highspy": ("highspy", "1.8"),
    "matplotlib": ("matplotlib.figure", "3.7"),
    "networkx": ("networkx", "2.8"),
    "numba": ("recon_planner.jit", "0.59"),
    "numpy": ("numpy", "1.24"),
    "pillow": ("PIL.Image", "9.2"),
    "pydantic": ("pydantic", "2.11"),
    "pyomo": ("pyomo.environ", "6.11"),
    "pyproj": ("pyproj", "3.6"),
    "pyyaml": ("yaml", "6"),
    "rich": ("rich.progress", "13"),
    "scipy": ("scipy.spatial", "1.11.1"),
    "shapely": ("shapely", "2"),
    "transforms3d": ("transforms3d", "0.4.2"),
    "typer": ("typer", "0.16"),
}


@contextlib.contextmanager
def explaining_faults(remedy: str) -> Iterator[None]:
    """If the block raises and a library is unusable, exit with the reason and this remedy."""
    try:
        yield
    except Exception:
        faults = [fault for name in LIBRARIES if (fault := _fault_of(name))]
        if not faults:
            raise
        lines = [f"error: {sys.executable} cannot use these libraries:"]
        lines += [f"  {fault}" for fault in faults]
        print(*lines, remedy, sep="\n", file=sys.stderr)
        sys.exit(2)


def _fault_of(name: str) -> str | None:
    from importlib import metadata  # It would take a sixth of `--help`.

    module, least = LIBRARIES[name]
    try:
        version = metadata.version(name)
    except metadata.PackageNotFoundError:
        return f"{name} is not installed"
    if _numbers(version) < _numbers(least):
        return f"{_described(name)} is too old: {least} or later is needed"
    try:
        # NumPy 2 prints a page about each module that was built for NumPy 1.
        with contextlib.redirect_stderr(io.StringIO()):
            importlib.import_module(module)
    except Exception as error:
        cause = traceback.format_exception_only(error)[0].strip().splitlines()[0]
        others = metadata.packages_distributions().get(_blamed_module(error), [])
        if others and others[0].lower() != name:
            return f"{name} {version} does not load beside {_described(others[0])}: {cause}"
        return f"{_described(name)} does not load: {cause}"
    return None


def _numbers(version: str) -> list[int]:
    return [int(number) for number in re.findall(r"\d+", version)]


def _described(name: str) -> str:
    from importlib import metadata

    found = metadata.distribution(name)
    return f"{name} {found.version} (in {found.locate_file('')})"


def _blamed_module(error: Exception) -> str:
    """The top-level module that lacks what was asked of it, or else the one that raised."""
    if isinstance(error, ImportError) and error.name:
        name = error.name
    elif isinstance(error, AttributeError) and isinstance(error.obj, type(sys)):
        name = error.obj.__name__
    else:
        *_, (frame, _) = traceback.walk_tb(error.__traceback__)
        name = frame.f_globals.get("__name__", "")
    return name.partition(".")[0]
