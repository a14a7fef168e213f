"""What threats and an uncertain wind do to fixed routes."""

import bisect
import functools
import math
from collections.abc import Callable, Sequence

import numpy as np

from recon_planner.check.intel import stop_events
from recon_planner.check.places import PlaceIndex
from recon_planner.check.route import check_route
from recon_planner.check.threats import leg_exposures
from recon_planner.check.wind import Flight, Sortie
from recon_planner.model import Mission, Plan, Stop, Vehicle
from recon_planner.physics.distance import Floats
from recon_planner.physics.orbit import lap_seconds, orbit_exposure
from recon_planner.routing.route_legs import RouteLegs
from recon_planner.simulation.result import DryRisk, Exposure
from recon_planner.simulation.scoring import sampled_share


def exposure_of(mission: Mission, plan: Plan) -> Exposure | None:
    """`None` if the mission has no threats, or if a route passes right through one.

    A leg counts whole if the vehicle sets out on it, and so do the laps at the stop before it.
    """
    if not mission.threats:
        return None
    fleet = {vehicle.id: vehicle for vehicle in mission.vehicles}
    walks = stop_events(mission, plan) if mission.objective == "intel" else None
    planned = expected = 0.0
    for route in plan.routes:
        vehicle, legs = fleet[route.vehicle], leg_exposures(mission, route.stops)
        legs += [orbit_exposure(mission, vehicle, [stop]) for stop in route.stops[:-1]]
        if math.isinf(planned := planned + float(legs.sum())):
            return None
        if walks is None:
            # A vehicle fails as it arrives at a POI, so it has survived those behind each leg.
            behind = np.cumsum([stop.kind == "poi" for stop in route.stops[:-1]])
            sets_out = (1 - vehicle.failure_per_poi) ** behind
        else:
            leaves = [
                p.arrival_chance * (1.0 if p.transmit_chance is None else p.transmit_chance)
                for p in walks[vehicle.id]
            ]
            sets_out = np.cumprod(leaves[:-1])
        expected += float((mission.presence(vehicle) * sets_out) @ legs)
    return Exposure(planned=planned, expected=expected)


def dry_risks(mission: Mission, plan: Plan, runs: int, seed: int) -> tuple[DryRisk, ...]:
    """Fly every sortie in `runs` draws of the wind's speed. The same seed gives the same winds."""
    wind = mission.wind
    if wind is None or not wind.spread:
        return ()
    # A stream apart from the one that decides absences and failures.
    rng = np.random.default_rng(np.random.SeedSequence(seed).spawn(1)[0])
    speeds = np.sort(rng.normal(wind.speed, wind.spread, runs))
    split = int(np.searchsorted(speeds, wind.speed))
    outwards = speeds[split:], speeds[:split][::-1]
    places, fleet = PlaceIndex(mission), {vehicle.id: vehicle for vehicle in mission.vehicles}
    risks = []
    for route in plan.routes:
        name, vehicle = route.vehicle, fleet[route.vehicle]
        journey = check_route(places, vehicle, route)
        if flight := journey.flight:
            fuel_in = functools.cache(_fuel_by_leg(places, vehicle, route.stops, flight))
            for sortie in journey.sorties:
                dry = sum(_times_dry(fuel_in, sortie, wind.speed, side) for side in outwards)
                planned, drawn = flight.dry_chance(sortie), sampled_share(dry, runs)
                risks.append(DryRisk(vehicle=name, stop=sortie.first, planned=planned, drawn=drawn))
    return tuple(risks)


def _fuel_by_leg(
    places: PlaceIndex, vehicle: Vehicle, stops: Sequence[Stop], flight: Flight
) -> Callable[[float], Floats]:
    """In a wind of any speed. A `motion` is timed as in the simulator, with the planned laps."""
    if vehicle.motion is None:
        return flight.fuel_in
    mission, lengths = places.mission, [length or 0.0 for length in places.leg_lengths(stops)]
    legs = RouteLegs(mission, vehicle, stops, lengths)
    orbiting = np.array([(s.departure - s.arrival) * bool(s.orbit) for s in stops[1:]])

    def fuel_in(wind_speed: float) -> Floats:
        seconds = legs.seconds(wind_speed)
        if orbiting.any():
            slower = lap_seconds(mission, vehicle, 1, wind_speed) / lap_seconds(mission, vehicle, 1)
            seconds += np.where(orbiting > 0, slower, 0.0) * orbiting
        return vehicle.speed * seconds

    return fuel_in


def _times_dry(
    fuel_in: Callable[[float], Floats], sortie: Sortie, mean: float, speeds: Floats
) -> int:
    """`speeds` lead away from the mean. Fuel is convex in them, so the dry ones come last."""
    legs = slice(sortie.first, sortie.last)
    most = sortie.fill - sortie.burnt + fuel_in(mean)[legs].sum()

    def runs_dry(k: int) -> bool:
        return bool(fuel_in(float(speeds[k]))[legs].sum() > most)

    return len(speeds) - bisect.bisect_left(range(len(speeds)), True, key=runs_dry)
