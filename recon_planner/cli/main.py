"""The entry point: the commands, and how their failures end the process."""

import atexit
import gc
import io
import logging
import sys
from collections.abc import Sequence
from typing import Annotated

import typer

import recon_planner
from recon_planner.cli.check import check
from recon_planner.cli.compile import compile_solvers
from recon_planner.cli.export import export
from recon_planner.cli.frontier import frontier
from recon_planner.cli.generate import generate
from recon_planner.cli.init import init
from recon_planner.cli.plan import plan
from recon_planner.cli.report import report
from recon_planner.cli.schema import schema
from recon_planner.cli.simulate import simulate
from recon_planner.cli.study import study

# Rich's help pages would double the time that `--help` takes.
app = typer.Typer(
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"]},
)
for _command in (init, plan, check, export, report, frontier, simulate, generate, study, schema):
    app.command()(_command)
app.command("compile")(compile_solvers)


def _show_version(asked: bool) -> None:
    if asked:
        print(f"recon-planner {recon_planner.__version__}")
        raise typer.Exit


@app.callback()
def _root(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Plan survey missions for a fleet of unmanned vehicles. Try: recon-planner plan demo"""


class _Warnings(logging.Handler):
    """Looks `sys.stderr` up each time, because the progress display swaps it while it runs."""

    def emit(self, record: logging.LogRecord) -> None:
        print(f"{record.levelname.lower()}: {record.getMessage()}", file=sys.stderr)


def main(arguments: Sequence[str] | None = None) -> None:
    """Run a command and exit: 0 if done, 1 if there is no valid plan, 2 for bad input."""
    # A last collection of Numba's objects would spend much of the time limit's spare second.
    atexit.register(gc.freeze)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    log, warnings = logging.getLogger("recon_planner"), _Warnings(logging.WARNING)
    log.addHandler(warnings)
    try:
        app(arguments, prog_name="recon-planner")
    except Exception as error:
        from recon_planner.model import InputError, PlannerBug

        if isinstance(error, InputError | OSError):  # The latter: standard output on a full disk.
            print(f"error: {error}", file=sys.stderr)
            sys.exit(2)
        if isinstance(error, PlannerBug):
            print(
                f"bug: {error}\nThis is a fault in recon-planner {recon_planner.__version__}, not "
                "in your input. Please report it with the mission and the command.",
                file=sys.stderr,
            )
            sys.exit(1)
        raise
    finally:
        log.removeHandler(warnings)
