"""A line on the terminal that shows how planning is going."""

import contextlib
import sys
from collections.abc import Callable, Iterator
from typing import Any

from recon_planner.cli.formatting import figure


@contextlib.contextmanager
def progress_line() -> Iterator[Callable[[Any], None] | None]:
    """A callback for the planner's progress, or `None` if standard error is no terminal."""
    if not sys.stderr.isatty():
        yield None
        return

    from rich.console import Console
    from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    with Progress(
        SpinnerColumn(),
        TimeElapsedColumn(),
        TextColumn("{task.description}"),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
        refresh_per_second=4,
    ) as display:
        task = display.add_task("Planning", total=None)

        def show(progress: Any) -> None:
            figures = f"value {figure(progress.value)}, bound {figure(progress.bound)}"
            display.update(task, description=f"Planning: {figures} (Ctrl-C keeps the best so far)")

        yield show
