"""Whether the routes cover the areas, and what that earns. No stated share is trusted."""

import itertools
from collections import defaultdict
from collections.abc import Iterator

from shapely.geometry.base import BaseGeometry as Geometry

from recon_planner.check.radio_reliance import Clause
from recon_planner.check.verdict import Violation, differs, stop_label
from recon_planner.model import Area, Mission, Plan
from recon_planner.physics.coverable import polygons_of
from recon_planner.physics.coverage import SweptLeg, coverage, covered_by, share_of, swept_legs

_ROUNDING = 1e-6


def coverage_violations(mission: Mission, plan: Plan) -> Iterator[Violation]:
    """Marked legs that do not count, required areas that are not covered, and false figures."""
    stops = {route.vehicle: route.stops for route in plan.routes}
    legs = list(swept_legs(mission, plan.routes))
    for leg in (leg for leg in legs if leg.fault):
        label = stop_label(leg.stop, stops[leg.vehicle.id][leg.stop])
        message = f"{leg.fault}, so the leg from {label} does not sweep '{leg.area.id}'"
        yield Violation("area", message, leg.vehicle.id)
    parts = {area.id: covered_by(mission, area, legs) for area in mission.areas}
    present = [leg for leg in legs if mission.presence(leg.vehicle) > 0]
    for area in filter(mission.requires, mission.areas):
        part = parts[area.id] if len(present) == len(legs) else covered_by(mission, area, present)
        share = share_of(mission, area, part)
        if share < area.min_coverage - _ROUNDING or not share:
            shares = f"{100 * share:.6g} %; its min_coverage is {100 * area.min_coverage:g} %"
            yield Violation("coverage", f"required area '{area.id}' is covered to {shares}")
    actual = {found.id: found for found in coverage(mission, plan.routes, parts)}
    for stated in plan.coverage:
        for name, figure in stated if stated.id in actual else ():
            true = getattr(actual[stated.id], name)
            if isinstance(figure, float) and (true is None or differs(figure, true)):
                message = f"states a {name} of {figure:.9g} for '{stated.id}', but it is {true}"
                yield Violation("figures", f"the plan {message}")
    for skipped in plan.skipped:
        if skipped.id in actual and actual[skipped.id].share:
            yield Violation("skipped", f"'{skipped.id}' is listed as skipped, but is swept")


def swept_rewards(mission: Mission, plan: Plan) -> dict[str, float]:
    """By vehicle: what its own legs earn."""
    rewards: dict[str, float] = defaultdict(float)
    for route in plan.routes:
        legs = list(swept_legs(mission, [route]))
        for area in {leg.area.id: leg.area for leg in legs}.values():
            share = share_of(mission, area, covered_by(mission, area, legs))
            rewards[route.vehicle] += area.reward * share
    return rewards


def rewarded_parts(mission: Mission, plan: Plan) -> Iterator[tuple[Area, float, Clause]]:
    """The reward of each part of an area that the same vehicles sweep, and those vehicles.

    A vehicle fails as it arrives at a POI, so a leg needs only the POIs before it.
    """
    index = {vehicle.id: v for v, vehicle in enumerate(mission.vehicles)}
    served = {
        route.vehicle: list(itertools.accumulate(stop.kind == "poi" for stop in route.stops))
        for route in plan.routes
    }
    groups: dict[str, dict[tuple[int, int], list[SweptLeg]]] = defaultdict(dict)
    for leg in swept_legs(mission, plan.routes):
        before = served[leg.vehicle.id][leg.stop] if leg.vehicle.failure_per_poi else 0
        groups[leg.area.id].setdefault((index[leg.vehicle.id], before), []).append(leg)
    for area in mission.areas:
        parts: list[tuple[Geometry, Clause]] = []
        for sweeper, legs in groups[area.id].items():
            parts = list(_overlaid(parts, covered_by(mission, area, legs), frozenset({sweeper})))
        for part, clause in parts:
            yield area, area.reward * share_of(mission, area, part), clause


def _overlaid(
    parts: list[tuple[Geometry, Clause]], swept: Geometry, by: Clause
) -> Iterator[tuple[Geometry, Clause]]:
    for part, clause in parts:
        if (both := polygons_of(part.intersection(swept))).is_empty:
            yield part, clause
        else:
            yield both, clause | by
            yield polygons_of(part.difference(swept)), clause
            swept = polygons_of(swept.difference(part))
    yield swept, by
