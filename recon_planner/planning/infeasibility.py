"""Cheap proofs that the required POIs cannot all be served."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from recon_planner.model import Skipped
from recon_planner.network.network import Network, with_slack
from recon_planner.network.reach import needs, servable
from recon_planner.physics.distance import Floats
from recon_planner.planning.incumbent import Incumbent
from recon_planner.planning.reasons import why_skipped

_MOST_COMPARED = 2000


def prove_impossible(network: Network, incumbent: Incumbent[Any]) -> None:
    """Mark the mission infeasible, with the causes, if that is quick to see."""
    if not network.required.any():
        return
    able = servable(network)
    incumbent.obstacles = out_of_reach(network)
    if not incumbent.obstacles:
        incumbent.obstacles = _clashing_pairs(network, able)
        incumbent.notes += _overloads(network, able)
    incumbent.infeasible = bool(incumbent.obstacles or incumbent.notes)


def out_of_reach(network: Network) -> list[Skipped]:
    """The required POIs that no vehicle can serve on this network, each with the reason."""
    lost = network.required & ~network.any_sibling(servable(network).any(axis=0))
    once_each = np.flatnonzero(lost[: len(network.mission.places)]).tolist()
    return why_skipped(network, once_each) if once_each else []


def _clashing_pairs(network: Network, able: NDArray[np.bool_]) -> list[Skipped]:
    """Two required POIs that only one vehicle can serve, and whose windows it cannot both meet."""
    unavoidable = network.required & network.has_no_sibling
    only_one = unavoidable & (able.sum(axis=0) == 1) & np.isfinite(network.closes)
    for v, vehicle in enumerate(network.fleet):
        pois = np.flatnonzero(only_one & able[v])[:_MOST_COMPARED]
        if len(pois) < 2 or not network.legs[v].metric:
            continue
        start = np.maximum(needs(network)[v].arrival, network.opens)[pois]
        quickest = network.legs[v].seconds(vehicle, (slice(None), *np.ix_(pois, pois))).min(axis=0)
        late = (start + network.service[pois])[:, None] + quickest
        late = np.where(late > with_slack(network.closes[pois]), late - network.closes[pois], 0.0)
        late = np.triu(np.minimum(late, late.T), k=1)
        if late.any():
            names = [network.places[pois[k]].id for k in divmod(late.argmax(), len(pois))]
            return [
                Skipped(
                    id=one,
                    reason=f"only {network.mission.vehicles[v].id} can serve it and '{other}', "
                    f"and in either order it misses a window by at least {late.max():.6g} s",
                )
                for one, other in (names, names[::-1])
            ]
    return []


def _overloads(network: Network, able: NDArray[np.bool_]) -> list[str]:
    """The limits of which the required POIs need more than the whole fleet has."""
    pois = np.flatnonzero(network.required & network.has_no_sibling)
    fleet = [c for c, serves in zip(network.fleet, able, strict=True) if serves[pois].any()]
    fuel = np.inf if network.stations else sum(vehicle.start_range for vehicle in fleet)
    metres = sum(vehicle.max_distance for vehicle in fleet)
    seconds = sum(vehicle.max_duration for vehicle in fleet)
    if not fleet or min(fuel, metres, seconds) == np.inf:
        return []
    profiles = set(network.legs)
    travel = _least_total(network, [legs.fuel[0] for legs in profiles], pois)
    length = _least_total(network, [t for legs in profiles for t in legs.length], pois)
    unit_seconds = _least_total(network, [t for legs in profiles for t in legs.unit_seconds], pois)
    time = network.service[pois].sum() + unit_seconds / max(vehicle.speed for vehicle in fleet)
    return [
        f"The required POIs need at least {need:.6g} {unit}, {need - limit:.6g} {unit} more than "
        f"the {name} of all vehicles together."
        for need, limit, unit, name in (
            (travel, fuel, "m", "fuel"),
            (length, metres, "m", "max_distance"),
            (time, seconds, "s", "max_duration"),
        )
        if need > with_slack(limit)
    ]


def _least_total(network: Network, tables: list[Floats], pois: NDArray[np.intp]) -> float:
    """Each POI has a leg in and a leg out, and shares each with at most one other POI."""
    total = 0.0
    for poi in pois:
        row = np.min([side for table in tables for side in (table[poi], table[:, poi])], axis=0)
        row[poi] = np.inf
        to_depot = row[: len(network.depots)].min()
        total += np.partition(np.append(row, to_depot), 1)[:2].sum() / 2
    return total
