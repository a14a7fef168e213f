"""A small `intel` mission on a line of links, and plans for it. Each call gives fresh data to edit.

    base —0.9— a —0.8— b        A transmission gets through with 0.5 at a, and with 0.75 at b.

The walk base, a, b (send), a, base delivers both POIs with 0.9 × 0.8 × 0.75 = 0.54, so it is worth
0.54 × (10 + 20) = 16.2. The vehicle gets back with 0.54 × 0.8 × 0.9 = 0.3888.
"""

from recon_planner import Mission, Plan

POSITIONS = {"base": [0, 0], "a": [10, 0], "b": [20, 0]}


def mission_data():
    return {
        "objective": "intel",
        "depots": [{"id": "base", "position": [0, 0]}],
        "pois": [
            {"id": "a", "position": [10, 0], "reward": 10, "transmit": 0.5},
            {"id": "b", "position": [20, 0], "reward": 20, "transmit": 0.75},
        ],
        "vehicles": [{"id": "one", "start": "base"}, {"id": "two", "start": "base"}],
        "links": [
            {"from": "base", "to": "a", "survival": 0.9},
            {"from": "a", "to": "b", "survival": 0.8},
        ],
    }


def line_mission(**changes):
    return Mission.from_data(mission_data() | changes)


def route_data(vehicle, walk):
    """`walk` is names, 10 s apart. `*` after one sends, and `(` `)` round one pass it."""
    stops = []
    for k, word in enumerate(walk.split()):
        name = word.strip("()*")
        named = {"kind": "depot" if name == "base" else "poi", "id": name}
        stops.append(
            ({"kind": "waypoint", "via": name} if "(" in word else named)
            | {"position": POSITIONS[name], "arrival": 10 * k, "departure": 10 * k}
            | {"transmit": "*" in word}
        )
    return {"vehicle": vehicle, "stops": stops}


def plan_data(value, **walks):
    routes = [route_data(vehicle, walk) for vehicle, walk in walks.items()]
    return {"status": "feasible", "value": value, "routes": routes}


def walk_plan(value, **walks):
    return Plan.from_data(plan_data(value, **walks))


def walk_text(route):
    """The inverse of `route_data`, without the vertices that are at no place."""
    stops = (stop for stop in route.stops if stop.id or stop.via)
    return " ".join((stop.id or f"({stop.via})") + "*" * stop.transmit for stop in stops)
