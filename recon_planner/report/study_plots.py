"""A study's two plots: reward by vehicle, and the stochastic plan against the deterministic."""

import io
import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from statistics import fmean
from typing import Any, Protocol

from recon_planner.formats.export.colours import route_colour


class StudyRow(Protocol):
    """What the plots need of a row."""

    @property
    def mission(self) -> str: ...
    @property
    def seed(self) -> int: ...
    @property
    def vehicle(self) -> str: ...
    @property
    def availability(self) -> float: ...
    @property
    def stochastic(self) -> float | None: ...
    @property
    def deterministic(self) -> float | None: ...
    @property
    def by_vehicle(self) -> Mapping[str, float]: ...


Panel = dict[float, list[StudyRow]]
"""One mission's rows by availability, highest first."""

MAX_PANELS = 24
_PANELS_ACROSS = 3


def panels(rows: Iterable[StudyRow]) -> dict[str, Panel]:
    """Rows with a plan, by mission. Bars compare only on the seeds that all of them have."""
    grouped: dict[str, Panel] = defaultdict(lambda: defaultdict(list))
    for row in sorted(rows, key=lambda r: (len(r.mission), r.mission, -r.availability)):
        if row.stochastic is not None:
            grouped[row.mission][row.availability].append(row)
    for panel in grouped.values():
        if shared := set.intersection(*({row.seed for row in bar} for bar in panel.values())):
            for bar in panel.values():
                bar[:] = [row for row in bar if row.seed in shared]
    return dict(grouped)


def means(bar: Sequence[StudyRow]) -> tuple[float, float]:
    """The mean expected reward of the stochastic plans, and of the deterministic ones."""
    return fmean(r.stochastic or 0.0 for r in bar), fmean(r.deterministic or 0.0 for r in bar)


def plots(missions: Mapping[str, Panel]) -> Iterator[tuple[str, bytes]]:
    """Each PNG, with the word that ends its file's name. None, if no row has a plan."""
    if missions:
        title = "Expected reward by vehicle, in the stochastic plan"
        yield "vehicles", _figure(title, missions, _vehicle_bars)
        title = "Stochastic against deterministic plan, with the VSS"
        yield "vss", _figure(title, missions, _plan_bars)


def _vehicle_bars(axes: Any, panel: Panel) -> None:
    fleet = dict.fromkeys(name for bar in panel.values() for row in bar for name in row.by_vehicle)
    heights = {
        name: [fmean(row.by_vehicle.get(name, 0.0) for row in bar) for bar in panel.values()]
        for name in fleet
    }
    _bars(axes, heights)


def _plan_bars(axes: Any, panel: Panel) -> None:
    stochastic, deterministic = zip(*map(means, panel.values()), strict=True)
    _bars(axes, {"stochastic": stochastic, "deterministic": deterministic})
    for x, (first, second) in enumerate(zip(stochastic, deterministic, strict=True)):
        label = f"{100 * (first - second) / second:+.1f} %" if second else f"{first:+.4g}"
        top = (x, max(first, second))
        axes.annotate(label, top, xytext=(0, 3), textcoords="offset points", ha="center")


def _bars(axes: Any, heights: Mapping[str, Sequence[float]]) -> None:
    width = 0.8 / len(heights)
    drawn = []
    for k, values in enumerate(heights.values()):
        xs = [x - 0.4 + (k + 0.5) * width for x in range(len(values))]
        drawn.append(axes.bar(xs, values, width, color=route_colour(k)))
    axes.legend(drawn, list(heights), loc="upper center", ncol=min(len(heights), 3), frameon=False)


def _figure(title: str, missions: Mapping[str, Panel], draw: Callable[[Any, Panel], None]) -> bytes:
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    shown = list(missions.items())[:MAX_PANELS]
    if len(shown) < len(missions):
        title += f" (the first {len(shown)} of {len(missions)} missions)"
    across = min(len(shown), _PANELS_ACROSS)
    down = math.ceil(len(shown) / across)
    picture = io.BytesIO()
    with rc_context({"text.parse_math": False}):
        figure = Figure(figsize=(1 + 4.8 * across, 0.4 + 3.8 * down), layout="constrained")
        figure.suptitle(title)
        for k, (name, panel) in enumerate(shown, 1):
            axes = figure.add_subplot(down, across, k)
            draw(axes, panel)
            bar = next(iter(panel.values()))
            axes.set_title(f"{name} (mean of {len(bar)} seeds)" if len(bar) > 1 else name)
            axes.set_xticks(range(len(panel)), [f"{availability:g}" for availability in panel])
            axes.set(xlabel=f"Availability of {bar[0].vehicle}", ylabel="Expected reward")
            axes.margins(y=0.25)
            axes.spines[["top", "right"]].set_visible(False)
        figure.savefig(picture, format="png", dpi=110)
    return picture.getvalue()
