"""Point out what would keep a POI from being served as the user expects."""

from collections.abc import Iterator, Sequence

import numpy as np

from recon_planner.formats.template.draft import Draft
from recon_planner.model import Mission, Poi, Vehicle, quoted
from recon_planner.model.flight import cruise_level
from recon_planner.network.motion import legs_without_turns
from recon_planner.network.strips import places_of
from recon_planner.physics.obstacles import Obstacles

_POIS_PER_TABLE = 50  # Tables of legs grow with the square, and only those to depots are read.
_MAX_DEPOTS = 100  # With more, that takes too long, and `plan` names what is out of reach.


def note_problems(draft: Draft, mission: Mission, vehicle: Vehicle) -> bool:
    """Say whether any POI is known to be out of reach. `vehicle` stands for the whole fleet."""
    start, shut_out = mission.depots[0], False
    if mission.depots[1:] or "file" in draft.fields["depots"][0]:
        draft.assume("depots", f"Routes start and end at {quoted(start.id)}.")
    if vehicle.is_fixed_wing and start.heading is None:
        draft.assume("depots", "The plan chooses the runway's direction, unless given a `heading`.")
    if mission.has_zones or mission.map:
        blocker = Obstacles(mission, vehicle).blocker
        if within := blocker(start.position, start.position):
            cause = f"it is on {within}, or within the `clearance` of it"
            draft.assume("depots", f"No route can leave {quoted(start.id)}: {cause}.")
        if blocked := [poi for poi in mission.pois if blocker(poi.position, poi.position)]:
            draft.assume("pois", f"Zones, obstacles or their clearance shut out {_some(blocked)}.")
        shut_out = bool(within or blocked)
    level = cruise_level(mission, vehicle)
    if low := [poi for poi in mission.pois if poi.position[2] < level - 0.5]:
        draft.assume(
            "pois",
            f"It flies no lower than z = {level:g} m, so it observes {_some(low)} from there. To "
            "fly lower, give its `motion` a `cruise_height` (--height).",
        )
    return _note_reach(draft, mission, vehicle) or shut_out


def _some(pois: Sequence[Poi]) -> str:
    return quoted(pois[0].id) + (f" and {len(pois) - 1} more" if pois[1:] else "")


def _note_reach(draft: Draft, mission: Mission, vehicle: Vehicle) -> bool:
    if len(mission.depots) > _MAX_DEPOTS:
        return False
    usable = (vehicle.capacity or 0.0) - vehicle.fuel_held_back
    trips = sorted(_round_trips(mission, vehicle), key=lambda trip: -trip[1])
    if beyond := [poi for poi, fuel in trips if fuel > usable]:
        needed, given = (fuel / vehicle.speed / 60 for fuel in (trips[0][1], usable))
        draft.assume(
            "vehicles",
            f"Out of reach, and so skipped: {_some(beyond)}. The trip there and back takes at "
            f"least {needed:.1f} minutes, and a battery gives {given:.1f} before its reserve. "
            "Start nearer (--home), or add a depot that refuels.",
        )
    return bool(beyond)


def _round_trips(mission: Mission, vehicle: Vehicle) -> Iterator[tuple[Poi, float]]:
    """The least fuel to serve each POI between two fills, if nothing were in the way."""
    stations = (mission.depots[0], *(depot for depot in mission.depots[1:] if depot.refuel))
    free = {"keep_in": (), "keep_out": (), "map": None, "vehicles": (vehicle,)}
    count, hovering = len(stations), vehicle.speed * (vehicle.kind == "air")
    for first in range(0, len(mission.pois), _POIS_PER_TABLE):
        pois = mission.pois[first : first + _POIS_PER_TABLE]
        part = mission.model_copy(update=free | {"depots": stations, "pois": pois})
        places = places_of(part)
        fuel = legs_without_turns(part, places)[0].fuel[0]
        trips = fuel[:count, count:].min(axis=0) + fuel[count:, :count].min(axis=1)
        ids = np.array([place.id for place in places[count:]], dtype=object)
        for poi in pois:  # A strip is two places.
            yield poi, float(trips[ids == poi.id].min()) + hovering * poi.dwell
