"""Missions with absences that are small enough to work out by hand."""

from recon_planner import Mission, Plan, check
from recon_planner.check.places import PlaceIndex
from recon_planner.model import Route


def gem_and_pebble(availability=0.5, **changes):
    """Each vehicle can reach one of two POIs. `flaky` earns 15 at the gem, where `sure` earns 10.

    Blind to chance, `flaky` takes the gem: 15a + 4. The other way round is worth 10 + 4a.
    """
    data = {
        "name": "gem",
        "depots": [{"id": "base", "position": [0, 0]}],
        "pois": [
            {"id": "gem", "position": [10, 0], "reward": 10, "rewards": {"flaky": 15}},
            {"id": "pebble", "position": [-10, 0], "reward": 4},
        ],
        "vehicles": [
            {"id": "sure", "start": "base", "max_distance": 20},
            {"id": "flaky", "start": "base", "max_distance": 20, "availability": availability},
        ],
    }
    return Mission.from_data(data | changes)


def edited(mission, name, **changes):
    """The mission with one vehicle or POI changed."""
    return mission.replace(
        pois=[p.replace(**changes) if p.id == name else p for p in mission.pois],
        vehicles=[v.replace(**changes) if v.id == name else v for v in mission.vehicles],
    )


def violations_in(mission, played):
    """The checker's, in the stops that `play` gives.

    A plan has one route for each vehicle. So one that ends a route and leaves again is checked as a
    further vehicle, `<id>+`, with the fuel and the distance that were left.
    """
    fleet, routes = [], []
    for vehicle in mission.vehicles:
        stops = played[vehicle.id]
        if vehicle.motion:  # A re-plan keeps the margin only for the time that is left.
            vehicle = vehicle.replace(motion=vehicle.motion.replace(margin=0))
        while k := next((k for k in range(2, len(stops)) if _leaves_again(stops, k)), None):
            end = stops[k - 1].replace(departure=stops[k - 1].arrival)
            fleet.append(vehicle)
            routes.append(Route(vehicle=vehicle.id, stops=(*stops[: k - 1], end)))
            left = {"id": vehicle.id + "+", "start": end.id, "end": vehicle.end or stops[0].id}
            if vehicle.capacity:
                left["start_fuel"] = min(end.fuel / vehicle.capacity, 1)
            if vehicle.max_distance:
                travelled = sum(PlaceIndex(mission).leg_lengths(stops[:k]))
                left["max_distance"] = vehicle.max_distance - travelled
            vehicle, stops = vehicle.replace(**left), stops[k:]
        fleet.append(vehicle)
        routes.append(Route(vehicle=vehicle.id, stops=stops))
    if len(fleet) > len(mission.vehicles):  # A robot leaves again facing the way that it came.
        mission = mission.replace(depots=[depot.replace(heading=None) for depot in mission.depots])
    verdict = check(mission.replace(vehicles=fleet), Plan(status="feasible", routes=routes))
    return [violation for violation in verdict.violations if violation.rule != "value"]


def _leaves_again(stops, k):
    return stops[k].kind == "depot" and stops[k].id == stops[k - 1].id
