"""What an operator must know of how a plan keeps its vehicles apart."""

import math
from collections.abc import Iterator

from recon_planner.model import Mission, Plan
from recon_planner.separation.conflicts import conflicts_of
from recon_planner.separation.fleet_routes import FleetRoutes
from recon_planner.separation.layers import layer_heights, lowest_layer
from recon_planner.separation.proximity import Proximity

_MOST_NAMED = 6
_EARLY_SHARE = 0.8  # Of `landing_time`. ArduCopter spends it in its last 10 m, of 30 to 50.


def separation_notes(mission: Mission, free: Plan, plan: Plan) -> Iterator[str]:
    """`free` is the plan that ignored the rule."""
    rule, routes = mission.separation, FleetRoutes(mission, plan.routes)
    assert rule
    layers = []
    for view in routes.views:
        aloft = [s.position for s, down in zip(view.stops, view.stands, strict=True) if not down]
        level, stated = lowest_layer(mission, view.vehicle), [p.position for p in view.places if p]
        least = layer_heights(mission, aloft).min(initial=math.inf)
        if (layer_heights(mission, stated) < level).any() and level + 1e-6 < least < math.inf:
            where = f"{least:.4g} m above the ground" if mission.elevation else f"z = {least:.4g}"
            layers.append(f"{view.vehicle.id} at {where}")
    if layers:
        yield f"To keep apart, these cruise above their `cruise_height`: {_some(layers)}."
    if len(routes.views) > 1:
        conflicts = conflicts_of(Proximity.of(routes, rule.horizontal, rule.height), rule.time)
        pairs = {" and ".join(routes.vehicle_of(e).id for e in c.events): 0 for c in conflicts}
        if pairs:
            yield (
                f"Only their times keep these apart, so start each sortie at its time and keep "
                f"within {rule.time:g} s of each other's pace: {_some(list(pairs))}."
            )
    idle = {route.vehicle for route in plan.routes if not route.stops}
    if unused := [route.vehicle for route in free.routes if route.stops and route.vehicle in idle]:
        yield f"These would have had a route but for the `separation`: {_some(unused)}."
    if (seconds := _landing_error(routes)) > rule.time:
        yield (
            f"A real multirotor gets up to {seconds:.0f} s ahead of its planned landing, as it "
            "slows only near the ground. Where aircraft share a pad, give `time` at least that."
        )
    if free.bound is not None and plan.value != free.value:
        yield "The bound is that of the mission without `separation`."


def _landing_error(routes: FleetRoutes) -> float:
    """The most of any multirotor that lands where another aircraft does."""
    seconds: dict[str | None, list[float]] = {}
    for view in routes.views:
        if (motion := view.vehicle.motion) and motion.flies:
            error = _EARLY_SHARE * motion.landing_time * (not view.vehicle.is_fixed_wing)
            for pad in {
                s.id for s, down in zip(view.stops[1:], view.stands[1:], strict=True) if down
            }:
                seconds.setdefault(pad, []).append(error)
    return max((max(each) for each in seconds.values() if len(each) > 1), default=0.0)


def _some(names: list[str]) -> str:
    more = len(names) - _MOST_NAMED
    return "; ".join(names[:_MOST_NAMED]) + f"; and {more} more" * (more > 0)
