"""What `price` can do for a mission, told without loading Pyomo or Numba."""

from collections.abc import Iterator

from recon_planner.model import Mission


def refusal(mission: Mission) -> str | None:
    """Why the method cannot honour the mission, or `None` if it can."""
    for field, cause in _obstacles(mission):
        return f"method 'price' cannot honour `{field}`: {cause}; use method 'milp' or 'auto'"
    return None


def _obstacles(mission: Mission) -> Iterator[tuple[str, str]]:
    pays = mission.objective == "cost"
    if mission.risk is not None and mission.risk.weight > 0:
        yield "risk", "it values each route on its own"
    if mission.time_weight:
        yield "time_weight", "it counts either reward or cost"
    for i, depot in enumerate(mission.depots):
        if depot.refuel:
            yield f"depots[{i}].refuel", "its routes make no stop at a station"
        if pays and depot.open_cost > 0:
            yield f"depots[{i}].open_cost", "it values each route on its own"
    waiting_counts = any(
        vehicle.kind == "air" and (pays or vehicle.range is not None)
        for vehicle in mission.vehicles
    )
    for i, poi in enumerate(mission.pois):
        if min(poi.max_visits, len(mission.vehicles)) > 1:
            yield f"pois[{i}].max_visits", "it gives each POI to one route"
        if poi.line or poi.group:
            yield f"pois[{i}].{'line' if poi.line else 'group'}", "it knows no alternatives"
        if waiting_counts and poi.window and poi.window[0] > 0:
            yield f"pois[{i}].window", "it does not count the fuel that a waiting aircraft burns"
