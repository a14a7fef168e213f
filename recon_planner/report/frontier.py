"""The trade-off between exposure and value, as rows, a CSV and a plot."""

import csv
import io
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from recon_planner.formats import save_mission, save_plan
from recon_planner.formats.atomic import write_atomically
from recon_planner.formats.export.colours import route_colour
from recon_planner.model import Mission, Plan
from recon_planner.model.plan import Status
from recon_planner.model.variants import with_threat_budget
from recon_planner.report.areas import area_covers, covered_in_all
from recon_planner.report.headlines import MEANINGS

TABLE, PLOT = "frontier.csv", "frontier.png"


class FrontierRow(NamedTuple):
    """One point. The names are the CSV's columns and the JSON's keys."""

    fraction: float
    budget: float | None
    status: Status
    value: float | None
    bound: float | None
    exposure: float | None
    fuel: float | None
    pois: int | None
    plan: str
    """The name of its file. Likewise `mission`."""
    mission: str
    covered: float | None = None
    """The share of all the areas' ground that is not blocked."""

    def columns(self, mission: Mission) -> dict[str, Any]:
        """By name. Only a mission with areas has `covered`."""
        return {k: v for k, v in self._asdict().items() if mission.areas or k != "covered"}


def save_points(
    mission: Mission, points: Sequence[tuple[float, float, Plan]], folder: Path
) -> list[FrontierRow]:
    """Write each (fraction, budget, plan) with its mission, and then the table and the plot."""
    rows = []
    # If the plan with no budget has no exposure to take fractions of, it is the only point.
    _, _, unconstrained = points[-1]
    for k, (fraction, budget, plan) in enumerate(points, 1):
        stem = f"point-{k:0{len(str(len(points)))}}"
        part, whole = covered_in_all(area_covers(mission, plan))
        row = FrontierRow(
            fraction=round(fraction, 12),
            budget=None if unconstrained.exposure is None else budget,
            status=plan.status,
            value=plan.value,
            bound=plan.bound,
            exposure=plan.exposure,
            fuel=sum(route.fuel_used or 0.0 for route in plan.routes) if plan.found else None,
            pois=len({poi for route in plan.routes for poi in route.pois}) if plan.found else None,
            plan=f"{stem}.plan.json",
            mission=f"{stem}.mission.yaml",
            covered=round(part / whole, 9) if plan.found and whole else None,
        )
        save_plan(plan, folder / row.plan)
        # A plan's bound holds only for its own budget, so `check` needs that mission.
        save_mission(with_threat_budget(mission, row.budget), folder / row.mission)
        rows.append(row)
    table = io.StringIO()
    writer = csv.DictWriter(table, rows[0].columns(mission), lineterminator="\n")
    writer.writeheader()
    writer.writerows(row.columns(mission) for row in rows)
    write_atomically(folder / TABLE, table.getvalue())
    write_atomically(folder / PLOT, _plot(mission, rows))
    return rows


def _plot(mission: Mission, rows: Sequence[FrontierRow]) -> bytes:
    """A PNG of value and fuel against the budget, with bounds and the budgets that have no plan."""
    from matplotlib.figure import Figure

    figure = Figure(figsize=(8, 6.5), dpi=130, layout="constrained")
    axes, below = figure.subplots(2, sharex=True, height_ratios=(2, 1))
    # Between two budgets, only the plan for the smaller one is known to fit.
    style: dict[str, Any] = {"color": route_colour(0), "marker": "o", "drawstyle": "steps-post"}
    if found := [(100 * row.fraction, row.value) for row in rows if row.value is not None]:
        axes.plot(*zip(*found, strict=True), label="best plan found", **style)
    if bounds := [(100 * row.fraction, row.bound) for row in rows if row.bound is not None]:
        axes.plot(*zip(*bounds, strict=True), "_", c=route_colour(1), markersize=16, label="bound")
    along_the_bottom = {"color": "k", "ls": "", "transform": axes.get_xaxis_transform()}
    for status, marker in (("infeasible", "x"), ("unknown", "$?$")):
        if xs := [100 * row.fraction for row in rows if row.status == status]:
            axes.plot(xs, [0.04] * len(xs), marker=marker, label=status, **along_the_bottom)
    if fuel := [(100 * row.fraction, row.fuel) for row in rows if row.fuel is not None]:
        below.plot(*zip(*fuel, strict=True), **style)
    whole = next((f" ({row.budget:.3g})" for row in rows if row.fraction == 1 and row.budget), "")
    axes.set_title(f"{mission.name}: {mission.objective} against exposure", parse_math=False)
    below.set_xlabel(f"Threat budget, in % of the unconstrained plan's exposure{whole}")
    axes.set_ylabel(MEANINGS[mission.objective])
    below.set_ylabel("Fuel used (m)")
    for panel in (axes, below):
        panel.ticklabel_format(useOffset=False)
        panel.margins(y=0.12)
        panel.grid(color="0.93")
    axes.legend(frameon=False)
    picture = io.BytesIO()
    figure.savefig(picture, format="png")
    return picture.getvalue()
