"""Where lines are cut, so that batteries and vehicles can share them."""

import math

import numpy as np

from recon_planner.model import Area, Mission, Vehicle
from recon_planner.model.flight import ground_turn_radius
from recon_planner.model.sweeping import sweep_heights
from recon_planner.network.sweeps.room import Room
from recon_planner.network.sweeps.slopes import Slopes
from recon_planner.physics.distance import Floats

_IN_A_SORTIE = 4  # Pieces, in what a sortie has left after the way there and back.
_SMALLEST = 1 / 60  # Of a sortie, where almost nothing is left.
_OUT_OF_REACH = 1 / 12  # Of a sortie, for a line of which only a part can be reached.
_FOR_A_VEHICLE = 10  # Pieces, under `makespan`.
_IN_ALL = 60  # Pieces, where a radio or a threat budget may put parts out of reach.
_WITH_TURNS = 1.3  # Times the lines, for a route that flies them all.


def longest_pieces(
    mission: Mission, area: Area, fleet: list[Vehicle], lines: Floats, work: float
) -> Floats:
    """By line, in metres. `work` is the length of the lines of all areas."""
    sorties, spares = zip(*(_sortie(mission, area, v, lines) for v in fleet), strict=True)
    spare, most = np.array(spares), max(sorties)
    best = spare.max(axis=0)
    least = np.maximum(np.where(spare > 0, spare, np.inf).min(axis=0), best / _IN_A_SORTIE)
    longest = np.maximum(least / _IN_A_SORTIE, _SMALLEST * most)
    longest[best <= 0] = _OUT_OF_REACH * most
    if most <= 0 or (spare.min(initial=np.inf) > _WITH_TURNS * work and not mission.pois):
        longest[:] = np.inf
    spacing = min(area.spacing_for(vehicle) or math.inf for vehicle in fleet)
    if mission.objective == "makespan" and len(fleet) > 1:
        longest = np.minimum(longest, max(work / len(fleet) / _FOR_A_VEHICLE, 2 * spacing))
    if not mission.requires(area) and (mission.radio or mission.limits_exposure):
        longest = np.minimum(longest, max(work / _IN_ALL, 2 * spacing))
    return np.asarray(np.maximum(longest, spacing / 4))


def cut(lines: Floats, longest: Floats, room: Room | None, slopes: Slopes | None) -> Floats:
    """Into equal pieces, but only where a fixed wing could turn, and could fly both sides."""
    pieces = [lines[:0]]
    for (a, b), limit in zip(lines, longest.tolist(), strict=True):
        points = np.linspace(a, b, max(math.ceil(math.dist(a, b) / limit), 1) + 1)
        if room and len(points) > 2:
            points = np.vstack([a, points[1:-1][room.may_end(points[1:-1], b - a)], b])
        if slopes and len(points) > 2:
            kept = [a]
            for point in points[1:-1]:
                kept += [point] * bool(
                    slopes.allow(np.array([[kept[-1], point], [point, b]])).all()
                )
            points = np.array([*kept, b])
        pieces.append(np.stack([points[:-1], points[1:]], axis=1))
    return np.concatenate(pieces)


def reach(mission: Mission, vehicle: Vehicle, refuels: bool) -> float:
    """Metres in still air: of the whole route, or if it never `refuels` of one battery."""
    duration, capacity = vehicle.planned_duration, vehicle.capacity
    limits = [vehicle.max_distance, None if duration is None else duration * vehicle.speed]
    if capacity is not None and not refuels:
        share = 1.0 if any(depot.refuel for depot in mission.depots) else vehicle.start_fuel
        limits.append(max(capacity * share - vehicle.fuel_held_back, 0.0))
    return min((limit for limit in limits if limit is not None), default=math.inf)


def _sortie(mission: Mission, area: Area, vehicle: Vehicle, lines: Floats) -> tuple[float, Floats]:
    """About how many metres it can go at a time, and by line how many of them are left for it."""
    metres = reach(mission, vehicle, refuels=False)
    if (motion := vehicle.motion) and motion.flies:
        height = max(sweep_heights(mission, area, vehicle)[0], motion.cruise_height or 0.0)
        climbs = sum(height / rate for rate in (motion.climb_rate, motion.descent_rate) if rate)
        metres -= vehicle.speed * (climbs + motion.takeoff_time + motion.landing_time)
        metres -= math.tau * ground_turn_radius(mission, vehicle) * vehicle.is_fixed_wing
    if mission.wind and vehicle.kind == "air":
        metres *= max(1 - (max(mission.wind.reserve_speeds) / vehicle.speed) ** 2, 0.01)
    own = {*vehicle.start, *(vehicle.end or ())}
    bases = np.array([d.position[:2] for d in mission.depots if d.refuel or d.id in own])
    away = np.linalg.norm(lines[:, :, None] - bases, axis=-1).min(axis=2).max(axis=1)
    return metres, metres - 2 * away
