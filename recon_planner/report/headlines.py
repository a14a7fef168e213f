"""The headline figures of a report: value against bound, coverage, time, exposure and VSS."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from recon_planner.check.separation import approach_warnings
from recon_planner.model import Mission, Plan
from recon_planner.report.areas import AreaCover, covered_in_all
from recon_planner.report.layout import used_routes
from recon_planner.report.markup import (
    Content,
    Html,
    clock,
    covered_percent,
    length,
    number,
    percent,
    surface,
    table,
    tag,
)

MEANINGS = {
    "reward": "Expected reward",
    "cost": "Cost",
    "makespan": "Makespan (s)",
    "intel": "Expected reward delivered",
}
"""By objective: what a plan's value is."""
_NO_PLAN = {
    "infeasible": "No plan can keep every rule.",
    "unknown": "None was found in time, though one may exist.",
}


@dataclass(frozen=True)
class Vss:
    """What planning for absences and failures is worth."""

    stochastic: float
    deterministic: float
    value: float
    percent: float | None
    others: Mapping[str, float] = field(default_factory=dict)
    """More figures, by their names."""
    notes: tuple[str, ...] = ()


def headlines(
    mission: Mission, plan: Plan, covers: Sequence[AreaCover], vss: Vss | str
) -> Iterator[Html]:
    """A card for each figure. `vss` may be the reason why there is none."""
    if not plan.found:
        yield _card("value", "No plan", plan.status, _NO_PLAN[plan.status])
        return
    for warning in approach_warnings(mission, plan.routes):
        yield tag("p.card", warning, id="approach", role="alert")
    yield _value(mission, plan)
    routes = used_routes(plan)
    if covers:
        yield _covered(covers)
    if mission.pois or not covers:
        yield _served(len({poi for route in routes for poi in route.pois}), len(mission.pois))
    end = max((route.stops[-1].arrival for route in routes), default=0.0)
    fleet = f"{len(routes)} of {len(mission.vehicles)} in the fleet"
    if routes and all(route.distance is not None for route in routes):
        fleet += f", {length(sum(route.distance or 0.0 for route in routes))} in all"
    yield _card("duration", "Duration", clock(end), fleet)
    if rule := mission.separation:
        height = (
            None if rule.vertical is None else tag("small", f" or {rule.vertical:g} m in height")
        )
        kept = f"Kept if up to {rule.time:g} s early or late" if rule.time else "Kept if on time"
        yield _card("separation", "Separation", [f"{rule.horizontal:g} m", height], kept)
    if mission.threats and plan.exposure is not None:
        budget = plan.threat_budget(mission)
        against = "No budget" if budget is None else f"Budget {budget:.3g}"
        bar = _bar(plan.exposure, budget)
        yield _card("exposure", "Exposure", f"{plan.exposure:.3g}", against, bar)
    title = "Planning for chance (VSS)"
    if isinstance(vss, str):
        yield _card("vss", title, "–", vss)
    else:
        share = None if vss.percent is None else tag("small", f" {vss.percent:+.1f} %")
        against = f"Against {number(vss.deterministic)} for a plan that ignores chance"
        yield _card("vss", title, [number(vss.value), share], against)


def vss_details(vss: Vss) -> Content:
    """The two plans side by side."""
    best = max(vss.stochastic, vss.deterministic)
    rows: list[list[Content]] = [
        ["This plan", _bar(vss.stochastic, best), number(vss.stochastic)],
        ["A plan that ignores chance", _bar(vss.deterministic, best), number(vss.deterministic)],
        [tag("b", "The difference (VSS)"), "", tag("b", number(vss.value))],
    ]
    rows += ([label, "", number(value)] for label, value in vss.others.items())
    return [
        tag("p.note", "Both plans are scored under the true chances of absence and failure."),
        table("VSS", ["Figure", "Share", ">Expected reward"], rows),
        (tag("p.note", note) for note in vss.notes),
    ]


def _value(mission: Mission, plan: Plan) -> Html:
    meaning = "Risk-weighted reward" if mission.risk else MEANINGS[mission.objective]
    if mission.time_weight or mission.spread_weight:
        meaning += ", less the price of time"
    if plan.value is None or plan.bound is None:
        return _card("value", meaning, number(plan.value), "No bound was proved")
    gap = "proved optimal" if plan.status == "optimal" else f"gap {percent(plan.gap)}"
    bar = _bar(*sorted((plan.value, plan.bound)))
    return _card("value", meaning, number(plan.value), f"Bound {number(plan.bound)}, {gap}", bar)


def _served(served: int, pois: int) -> Html:
    left = f"{pois - served:,} skipped" if served < pois else "None skipped"
    figure = [f"{served:,}", tag("small", f" of {pois:,}")]
    return _card("served", "POIs served", figure, left, _bar(served, pois))


def _covered(covers: Sequence[AreaCover]) -> Html:
    part, whole = covered_in_all(covers)
    figure = [covered_percent(part / (whole or 1)), tag("small", f" of {surface(whole)}")]
    complete = sum(cover.figures.share >= cover.area.min_coverage - 1e-6 for cover in covers)
    remark = f"{complete:,} of {len(covers):,} area{'s' * (len(covers) > 1)} complete"
    if blocked := sum(cover.blocked.area for cover in covers):
        remark += f"; {surface(blocked)} more is blocked"
    return _card("covered", "Area covered", figure, remark, _bar(part, whole))


def _card(name: str, title: str, figure: Content, remark: str, bar: Html | None = None) -> Html:
    parts = (tag("h2", title), tag("p.figure", figure), bar, tag("p.note", remark))
    return tag("div.card", parts, id=name)


def _bar(part: float, whole: float | None) -> Html | None:
    if not whole or whole < 0:
        return None
    width = f"{100 * min(max(part / whole, 0), 1):.2f}%"
    return tag("svg.bar", tag("rect", width=width, height="100%"), aria_hidden="true")
