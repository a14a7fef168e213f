"""Point out what would keep a POI from being served as the user expects."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from recon_planner.formats.height_warnings import height_remarks
from recon_planner.formats.include_warnings import some
from recon_planner.formats.template.draft import Draft
from recon_planner.model import Area, Mission, Poi, Vehicle, quoted
from recon_planner.network.motion import legs_without_turns
from recon_planner.network.strips import places_of
from recon_planner.physics.obstacles import Obstacles

_POIS_PER_TABLE = 50  # Tables of legs grow with the square, and only those to depots are read.
_MAX_DEPOTS = 100  # With more, that takes too long, and `plan` names what is out of reach.


def note_problems(draft: Draft, mission: Mission) -> bool:
    """Say whether any target is known to be out of reach. The first vehicle stands for all."""
    start, vehicle, shut_out = mission.depots[0], mission.vehicles[0], False
    if (mission.depots[1:] or "file" in draft.fields["depots"][0]) and not vehicle.end:
        draft.assume("depots", f"Routes start and end at {quoted(start.id)}.")
    if vehicle.is_fixed_wing and start.heading is None:
        draft.assume("depots", "The plan chooses the runway's direction, unless given a `heading`.")
    if mission.has_zones or mission.map:
        blocker = Obstacles(mission, vehicle).blocker
        if within := blocker(start.position, start.position):
            cause = f"it is on {within}, or within the `clearance` of it"
            draft.assume("depots", f"No route can leave {quoted(start.id)}: {cause}.")
        blocked = [
            poi.id
            for poi in mission.pois
            if any(blocker(*leg) for leg in pairwise((poi.position, *poi.strip)))
        ]
        if blocked:
            draft.assume(
                "pois", f"Zones, obstacles or their clearance shut out {some(blocked, 5)}."
            )
        shut_out = bool(within or blocked)
    for remark in height_remarks(mission, draft.resolved().sources):
        draft.assume("pois" if mission.pois else "areas", remark)
    return _note_reach(draft, mission, vehicle) or shut_out


def _note_reach(draft: Draft, mission: Mission, vehicle: Vehicle) -> bool:
    if len(mission.depots) > _MAX_DEPOTS:
        return False
    usable = (vehicle.capacity or 0.0) - vehicle.fuel_held_back
    targets = [*mission.pois, *(corner for area in mission.areas for corner in _corners(area))]
    trips = sorted(_round_trips(mission, targets, vehicle), key=lambda trip: -trip[1])
    if beyond := list(dict.fromkeys(poi.id for poi, fuel in trips if fuel > usable)):
        needed, given = (fuel / vehicle.speed / 60 for fuel in (trips[0][1], usable))
        draft.assume(
            "vehicles",
            f"Out of reach, and so skipped{' in whole or in part' * bool(mission.areas)}: "
            f"{some(beyond, 5)}. The trip there and back takes at least {needed:.1f} minutes, and "
            f"a battery gives {given:.1f} before its reserve. Start nearer (--home), or add a "
            "depot that refuels.",
        )
    return bool(beyond)


def _corners(area: Area) -> list[Poi]:
    """The furthest in each of eight directions."""
    directions = np.array([(x, y) for x in (-1, 0, 1) for y in (-1, 0, 1) if x or y])
    furthest = (np.array(area.polygon) @ directions.T).argmax(axis=0)
    points = dict.fromkeys(area.polygon[k] for k in furthest)
    return [Poi(id=area.id, position=(*point, area.height or 0.0)) for point in points]


def _round_trips(
    mission: Mission, targets: Sequence[Poi], vehicle: Vehicle
) -> Iterator[tuple[Poi, float]]:
    """The least fuel to serve each between two fills, if nothing were in the way."""
    stations = (mission.depots[0], *(depot for depot in mission.depots[1:] if depot.refuel))
    free: dict[str, object] = dict.fromkeys(("keep_in", "keep_out", "areas", "roads"), ())
    free |= {"map": None, "elevation": None, "vehicles": (vehicle,), "depots": stations}
    count, hovering = len(stations), vehicle.speed * (vehicle.kind == "air")
    for first in range(0, len(targets), _POIS_PER_TABLE):
        pois = targets[first : first + _POIS_PER_TABLE]
        numbered = tuple(poi.model_copy(update={"id": str(k)}) for k, poi in enumerate(pois))
        part = mission.model_copy(update=free | {"pois": numbered})
        places = places_of(part)
        fuel = legs_without_turns(part, places)[0].fuel[0]
        trips = fuel[:count, count:].min(axis=0) + fuel[count:, :count].min(axis=1)
        ids = np.array([int(place.id) for place in places[count:]])
        for k, poi in enumerate(pois):  # A strip is two places.
            yield poi, float(trips[ids == k].min()) + hovering * poi.dwell
