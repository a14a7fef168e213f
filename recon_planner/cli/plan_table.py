"""Print a plan as a table and a summary."""

import itertools
import re
import textwrap
from collections import defaultdict
from collections.abc import Iterator

from rich import box
from rich.console import Console
from rich.table import Table

from recon_planner.check.separation import WARNING_PREFIX
from recon_planner.cli.formatting import count, covered_share, exposure_figure, figure, some_of
from recon_planner.model import Mission, Plan, Route, Skipped, Stop, printable
from recon_planner.model.sweeping import lines_of
from recon_planner.physics.orbit import laps_along

_MAX_STOPS = 40
_MAX_AREAS = 20
_MAX_NAMES = 10
_MAX_REASONS = 8
_MAX_DELIVERIES = 12
_FIGURE = re.compile(r"(?<![\w'.])\d[\d,]*(?:\.\d+)?(?:e[-+]?\d+)?(?![\w'])")
_MEANINGS = {
    "reward": "expected reward",
    "cost": "cost",
    "makespan": "seconds until the last vehicle ends",
    "intel": "expected reward that gets home",
}
_NO_PLAN = {
    "infeasible": "infeasible: no plan can keep every rule",
    "unknown": "unknown: no plan was found in time, though one may exist",
}


def print_plan(mission: Mission, plan: Plan, warn: bool = True) -> None:
    """Print the routes, the value against the bound, and what was left out."""
    console = Console(markup=False, emoji=False, highlight=False)
    size = f"{count(len(mission.pois), 'POI')}, {count(len(mission.vehicles), 'vehicle')}"
    if mission.areas:
        size = f"{count(len(mission.areas), 'area')}, {size.removeprefix('0 POIs, ')}"
    console.print(printable(f"{mission.name}: {size}"), style="bold", soft_wrap=True)
    if used := [route for route in plan.routes if route.stops]:
        console.print(_figures(mission, used))
        wrapper = textwrap.TextWrapper(console.width, "", "    ", break_on_hyphens=False)
        for route in used:
            line = printable(f"{route.vehicle}: {_stop_list(mission, route)}")
            console.print(wrapper.fill(line), soft_wrap=True)
        if mission.objective == "intel":
            console.print("* sends all that it holds; (name) is a place that it only passes")
        console.print()
    if plan.coverage:
        console.print(_coverage(plan))
    for line in (*_result_lines(mission, plan), *_left_out(mission, plan)):
        console.print(printable(line), soft_wrap=True)
    for line in warning_lines(plan) if warn else ():
        console.print(printable(line), style="bold red", soft_wrap=True)


def warning_lines(plan: Plan) -> list[str]:
    """The notes that must not be missed."""
    return [f"Warning: {note}" for note in plan.notes if note.startswith(WARNING_PREFIX)]


def _figures(mission: Mission, routes: list[Route]) -> Table:
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    table.add_column("Vehicle", overflow="fold")
    rewarded, intel = mission.maximises, mission.objective == "intel"
    threats = bool(mission.threats)
    gusty = any(stop.dry_chance is not None for route in routes for stop in route.stops)
    sweeps = bool(mission.areas)
    headings = ["POIs", *["Lines"] * sweeps, *["Reward"] * rewarded, "Metres", "Seconds", "Refuels"]
    headings += ["Exposure"] * threats + ["Dry chance"] * gusty + ["Sends", "Returns"] * intel
    for heading in headings:
        table.add_column(heading, justify="right", no_wrap=True)
    stations = {depot.id for depot in mission.depots if depot.refuel}
    for route in routes:
        table.add_row(
            printable(route.vehicle),
            str(len(route.pois)),
            *[str(len(list(lines_of(route.stops))))] if sweeps else [],
            *[figure(route.reward)] * rewarded,
            "-" if route.distance is None else f"{route.distance:.1f}",
            f"{route.stops[-1].arrival:.1f}",
            str(sum(stop.id in stations for stop in route.stops[1:-1])),
            *[exposure_figure(route.exposure)] * threats,
            *[_dry_chance(route)] * gusty,
            *[str(sum(s.transmit for s in route.stops)), _percent(route.return_chance)] * intel,
        )
    return table


def _coverage(plan: Plan) -> Table:
    """The areas that are least covered, if there are many."""
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    table.add_column("Area", overflow="fold")
    for heading in ("Covered", "Spacing (m)", "Resolution (cm/px)", "Trigger (m)"):
        table.add_column(heading, justify="right", no_wrap=True)
    shown = plan.coverage
    if len(shown) > _MAX_AREAS:
        shown = tuple(sorted(shown, key=lambda area: area.share)[:_MAX_AREAS])
        table.caption = f"The least covered of {len(plan.coverage)} areas"
    for area in shown:
        centimetres = area.ground_resolution and 100 * area.ground_resolution
        figures = (area.spacing, centimetres, area.trigger_distance)
        cells = ("-" if each is None else f"{each:.3g}" for each in figures)
        table.add_row(printable(area.id), covered_share(area.share), *cells)
    return table


def _percent(chance: float | None) -> str:
    """A chance that is not certain is never rounded to look so."""
    if chance is None:
        return "-"
    return f"{100 * (chance if chance in (0, 1) else min(max(chance, 1e-3), 0.999)):.1f} %"


def _dry_chance(route: Route) -> str:
    """Of the route's riskiest sortie."""
    chances = [stop.dry_chance for stop in route.stops if stop.dry_chance is not None]
    return f"{100 * max(chances):.2f} %" if chances else "-"


def _hazards(mission: Mission, plan: Plan) -> Iterator[str]:
    if mission.threats:
        budget = plan.threat_budget(mission)
        against = "(no budget)" if budget is None else f"of a budget of {exposure_figure(budget)}"
        if (share := mission.threat_budget_fraction) is not None:
            whole = exposure_figure(plan.unconstrained_exposure)
            against += f" ({100 * share:g} % of the unconstrained plan's {whole})"
        yield f"Exposure: {exposure_figure(plan.exposure)} {against}"
    if mission.wind and mission.wind.max_dry_chance is not None:
        yield f"Dry chance: at most {100 * mission.wind.max_dry_chance:g} % for each sortie"


def _stop_list(mission: Mission, route: Route) -> str:
    """Nameless waypoints are left out: those of take-offs, corners and arcs."""
    vehicle = next((each for each in mission.vehicles if each.id == route.vehicle), None)
    orbits = laps_along(mission, vehicle, route.stops) if vehicle else ()
    laps = {id(orbit.stop): orbit.whole for orbit in orbits}
    entries: dict[float, str] = {
        k: _stop_name(stop, laps.get(id(stop), 0))
        for k, stop in enumerate(route.stops)
        if stop.id or (stop.via and stop.transmit)
    }
    lines = {legs[0] + 0.5: area for area, legs in lines_of(route.stops)} if mission.areas else {}
    names = []
    for area, keys in itertools.groupby(sorted([*entries, *lines]), lines.get):
        own = list(keys)
        names += [f"{area} ({count(len(own), 'line')})"] if area else [entries[k] for k in own]
    if (hidden := len(names) - _MAX_STOPS) > 1:
        names[_MAX_STOPS - 5 : -5] = [f"({hidden} more)"]
    return " > ".join(names)


def _stop_name(stop: Stop, laps: int) -> str:
    name = {"depot": f"[{stop.id}]", "poi": f"{stop.id}", "waypoint": f"({stop.via})"}[stop.kind]
    return name + "*" * stop.transmit + (f" ({count(laps, 'lap')})" if laps else "")


def _result_lines(mission: Mission, plan: Plan) -> Iterator[str]:
    if not plan.found:
        yield f"Status: {_NO_PLAN[plan.status]}"
    else:
        meaning = "risk-weighted reward" if mission.risk else _MEANINGS[mission.objective]
        if mission.time_weight or mission.spread_weight:
            meaning += " less penalties"
        yield f"Value:  {figure(plan.value)} ({meaning})"
        bound = "none" if plan.gap is None else f"{figure(plan.bound)} (gap {100 * plan.gap:.2f} %)"
        yield f"Bound:  {bound}"
        yield f"Status: {plan.status}"
        yield from _hazards(mission, plan)
        ranked = sorted(plan.deliveries, key=lambda delivery: delivery.chance)
        if chances := [f"{delivery.id} {_percent(delivery.chance)}" for delivery in ranked]:
            yield f"Chance of delivery, lowest first: {some_of(chances, _MAX_DELIVERIES)}"
    if plan.method and plan.seconds is not None:
        yield f"Method: {plan.method}, seed {plan.seed}, {plan.seconds:.1f} s"


def _left_out(mission: Mission, plan: Plan) -> Iterator[str]:
    if idle := [route.vehicle for route in plan.routes if not route.stops]:
        yield f"Unused vehicles: {some_of(idle, _MAX_NAMES)}"
    if plan.unused_depots:
        yield f"Unused depots: {some_of(plan.unused_depots, _MAX_NAMES)}"
    if plan.skipped:
        areas = len({area.id for area in mission.areas} & {each.id for each in plan.skipped})
        kinds = (areas, "area"), (len(plan.skipped) - areas, "POI")
        yield f"Skipped {' and '.join(count(*kind) for kind in kinds if kind[0])}:"
        yield from (f"  {line}" for line in _reasons(plan.skipped))
    yield from (f"Note: {note}" for note in plan.notes if not note.startswith(WARNING_PREFIX))


def _reasons(skipped: tuple[Skipped, ...]) -> Iterator[str]:
    """A line for each reason. If there are many, those that differ only in figures share one."""
    many = len({poi.reason for poi in skipped}) > _MAX_REASONS
    groups: dict[str, list[Skipped]] = defaultdict(list)
    for poi in skipped:
        groups[_FIGURE.sub("", poi.reason) if many else poi.reason].append(poi)
    ranked = sorted(groups.values(), key=len, reverse=True)
    for group in ranked[:_MAX_REASONS]:
        first = group[0]
        alike = all(poi.reason == first.reason for poi in group)
        example = "" if alike else f" (figures for {first.id})"
        yield f"{some_of([poi.id for poi in group], _MAX_NAMES)}: {first.reason}{example}"
    if rest := sum(map(len, ranked[_MAX_REASONS:])):
        yield f"and {rest} more for other reasons, which the plan file gives (-o FILE)"
