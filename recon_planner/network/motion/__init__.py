"""The legs of vehicles with a `motion`, made from those that the pathfinders give an ideal one.

A multirotor's leg depends on its two places alone. A turn at a place depends on three, so
`headings` gives such vehicles one copy of each POI for each heading, and the search picks one.
"""

from collections import defaultdict
from collections.abc import Sequence

from recon_planner.model import Depot, Mission, Motion, Poi, Vehicle
from recon_planner.model.flight import cruise_level, height_band, takes_off
from recon_planner.network.legs import Legs
from recon_planner.network.motion.heights import as_passed, flattened
from recon_planner.network.motion.stopping import stopping_legs
from recon_planner.network.motion.straight_flight import straight_flight_legs
from recon_planner.network.strips import legs_between, places_of


def legs_without_turns(mission: Mission, places: Sequence[Depot | Poi]) -> tuple[Legs, ...]:
    """By vehicle. Turning at a place is free, so no plan takes less than these say."""
    if not (mission.elevation or any(vehicle.motion for vehicle in mission.vehicles)):
        return legs_between(mission, places)
    alike = defaultdict(list)
    for vehicle in mission.vehicles:
        heights = (height_band if mission.elevation else cruise_level)(mission, vehicle)
        alike[vehicle.is_fixed_wing, heights].append(_with_a_takeoff(mission, vehicle))
    legs: dict[str, Legs] = {}
    made: dict[object, Legs] = {}
    for (fixed_wing, _), vehicles in alike.items():
        flown = flattened(mission) if fixed_wing else as_passed(mission, vehicles[0])
        flown = flown.model_copy(update={"vehicles": tuple(vehicles)})
        for vehicle, ideal in zip(vehicles, legs_between(flown, places_of(flown)), strict=True):
            key = ideal, vehicle.motion, vehicle.speed
            if vehicle.motion and key not in made:
                timed = straight_flight_legs if fixed_wing else stopping_legs
                made[key] = timed(mission, vehicle, places, ideal)
            legs[vehicle.id] = made.get(key, ideal)
    return tuple(legs[vehicle.id] for vehicle in mission.vehicles)


def _with_a_takeoff(mission: Mission, vehicle: Vehicle) -> Vehicle:
    """Over an `elevation`, an ideal aircraft too rises vertically into its band."""
    if takes_off(mission, vehicle) and not vehicle.motion:
        return vehicle.model_copy(update={"motion": Motion(model="multirotor")})
    return vehicle
