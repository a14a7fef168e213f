"""Arcs: the legs that lead straight from one place to the next, with the risk of each."""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from recon_planner.model import Mission, Vehicle
from recon_planner.network.cruise import Cruise
from recon_planner.network.legs import Legs, Paths
from recon_planner.network.network import Network
from recon_planner.network.pathfinding.straight import StraightPaths
from recon_planner.physics.distance import Floats
from recon_planner.physics.exposure import exposure

# exp(−800) is exactly 0. A leg that nobody survives may still be the only one to an end depot,
# so it must not be infinite, which means that there is no leg.
_CERTAIN_LOSS = 800.0


class ArcTables(NamedTuple):
    """Tables by choice, origin and target, as in `Legs`. Where `fuel` is infinite, none counts."""

    risk: Floats
    """Minus the logarithm of the chance of survival, so that it adds up along a walk."""
    fuel: Floats
    unit_seconds: Floats
    length: Floats
    exposure: Floats
    high: Floats
    """The first of `Legs.reserves`. Likewise `low`."""
    low: Floats


@dataclass(frozen=True, eq=False)
class Arcs:
    """A link each, or on open ground the legs of the network."""

    tables: ArcTables
    geometry: Paths


def build_arcs(mission: Mission, network: Network) -> tuple[Arcs, ...]:
    """By vehicle. Vehicles that move alike share one object."""
    heights = np.array([place.position[2] for place in mission.places])
    heights[: len(mission.depots)] = -np.inf
    known: dict[tuple[Legs, bytes], Arcs] = {}
    fleet = []
    for vehicle, legs in zip(mission.vehicles, network.legs, strict=True):
        limited = vehicle.ceiling is not None and mission.links is None
        too_high = heights > (vehicle.ceiling if limited else np.inf)
        if (key := (legs, too_high.tobytes())) not in known:
            known[key] = (
                _over_open_ground(mission, legs, np.flatnonzero(too_high).tolist())
                if mission.links is None
                else _along_links(mission, vehicle)
            )
        fleet.append(known[key])
    return tuple(fleet)


def _over_open_ground(mission: Mission, legs: Legs, barred: list[int]) -> Arcs:
    def without_barred(table: Floats) -> Floats:
        if barred:
            table = table.copy()
            table[:, barred] = table[:, :, barred] = np.inf
        return table

    fuel = without_barred(legs.fuel)
    time = fuel if legs.unit_seconds is legs.fuel else without_barred(legs.unit_seconds)
    risk = _risk(mission, legs.exposure) if mission.threats else legs.exposure
    return Arcs(ArcTables(risk, fuel, time, legs.length, legs.exposure, *legs.reserves), legs.paths)


def _along_links(mission: Mission, vehicle: Vehicle) -> Arcs:
    from recon_planner.network.pathfinding.links import usable_links

    positions = np.array([place.position for place in mission.places], dtype=float)
    obstructed = mission.keep_out or mission.keep_in or (mission.map and vehicle.kind == "ground")
    length = usable_links(mission, positions, vehicle if obstructed else None)[0][None]
    costs = Cruise.of(mission, vehicle).costs(positions[:, None], positions, length)

    index, links = {place.id: i for i, place in enumerate(mission.places)}, mission.links or ()
    u, v = np.array([(index[link.from_], index[link.to]) for link in links], int).reshape(-1, 2).T
    taken = exposure(mission.threats, mission.exposure_rule, positions[u], positions[v])
    with np.errstate(divide="ignore"):
        stated = -np.log([1.0 if link.survival is None else link.survival for link in links])
    risk, exposed = np.zeros(length.shape), np.zeros(length.shape)
    risk[0, u, v] = risk[0, v, u] = np.minimum(stated + _risk(mission, taken), _CERTAIN_LOSS)
    # Under a threat budget, a link right through a threat is not usable at all.
    exposed[0, u, v] = exposed[0, v, u] = np.where(np.isfinite(taken), taken, 0.0)
    tables = ArcTables(risk, costs.fuel, costs.unit_seconds, length, exposed, costs.high, costs.low)
    return Arcs(tables, StraightPaths(positions, costs))


def _risk(mission: Mission, taken: Floats) -> Floats:
    if not mission.threat_scale:
        return np.zeros(taken.shape)
    with np.errstate(over="ignore"):
        return np.asarray(np.minimum(mission.threat_scale * taken, _CERTAIN_LOSS))
