"""What an operator must know of how a plan keeps its vehicles apart."""

from collections.abc import Iterator

from recon_planner.model import Mission, Plan
from recon_planner.model.flight import cruise_level
from recon_planner.separation.conflicts import conflicts_of
from recon_planner.separation.fleet_routes import FleetRoutes
from recon_planner.separation.proximity import Proximity

_MOST_NAMED = 6


def separation_notes(mission: Mission, free: Plan, plan: Plan) -> Iterator[str]:
    """`free` is the plan that ignored the rule."""
    rule, routes = mission.separation, FleetRoutes(mission, plan.routes)
    assert rule
    layers = []
    for view in routes.views:
        aloft = [s.position[2] for s, down in zip(view.stops, view.stands, strict=True) if not down]
        level = cruise_level(mission, view.vehicle)
        low = any(place and place.position[2] < level for place in view.places)
        if aloft and low and min(aloft) > level + 1e-6:
            layers.append(f"{view.vehicle.id} at z = {min(aloft):.4g}")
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
    if free.bound is not None and plan.value != free.value:
        yield "The bound is that of the mission without `separation`."


def _some(names: list[str]) -> str:
    more = len(names) - _MOST_NAMED
    return "; ".join(names[:_MOST_NAMED]) + f"; and {more} more" * (more > 0)
