"""Whether the MILP fits a network, and a first bound. Neither needs Pyomo."""

import numpy as np
from numpy.typing import NDArray

from recon_planner.exact.makespan_bound import least_makespan
from recon_planner.model.outcomes import risk_outcomes
from recon_planner.network.legs import Legs
from recon_planner.network.network import Network
from recon_planner.network.reach import servable
from recon_planner.physics.distance import Floats

_MAX_PAIRS = 100_000
"""Pairs of POIs, summed over the vehicles, beyond which a model takes too much memory."""

_PAIRS_PER_SECOND = 3_000  # Roughly what can be built, and solved once as a linear programme.
_ROWS_PER_CHUNK = 256


def too_large(network: Network, seconds: float) -> str | None:
    """Why the MILP cannot help at this size in this time, or `None` if it may."""
    counts = worth_serving(network).sum(axis=1)
    pairs = int((counts * (counts - 1) // 2).sum())
    size = f"the vehicles have {pairs:,} pairs of POIs to choose from"
    if pairs > _MAX_PAIRS:
        return f"{size}, and the MILP holds at most {_MAX_PAIRS:,}"
    if pairs > _PAIRS_PER_SECOND * seconds:
        needed = pairs / _PAIRS_PER_SECOND
        return f"{size}, so the MILP needs about {needed:.2g} s for its first bound"
    return None


def worth_serving(network: Network) -> NDArray[np.bool_]:
    """By vehicle and place: some optimal plan makes no visit but these."""
    able = servable(network)
    # Otherwise a POI that earns nothing may be a short cut.
    if all(legs.metric for legs in network.legs):
        able &= network.required | (network.maximises & (network.reward > 0))
    return able


def simple_bound(network: Network) -> float | None:
    """A bound that takes each POI on its own. `None` if a required POI cannot be served."""
    able = servable(network)
    if (network.required & ~network.any_sibling(able.any(axis=0))).any():
        return None
    if network.has_makespan:
        return least_makespan(network, able)
    return _most_reward(network, able) if network.maximises else _least_cost(network, able)


def earning_chance(network: Network) -> Floats:
    """By vehicle: a reward on its route adds at most this share of itself to the value."""
    chance = np.array([vehicle.presence * vehicle.survival for vehicle in network.fleet])
    if risk := network.mission.risk:
        # CVaR is at most the mean over its own outcomes, which may be a favourable sample.
        probability, reach, _ = risk_outcomes(network.mission)
        chance = (1 - risk.weight) * chance + risk.weight * (probability @ (reach > 0))
    return chance


def least_opening(network: Network) -> float:
    """The `open_cost` that no plan avoids."""
    starts = [start for vehicle in network.fleet for start in vehicle.starts]
    return float(network.open_cost[starts].min()) if network.required.any() else 0.0


def _most_reward(network: Network, able: NDArray[np.bool_]) -> float:
    chance = earning_chance(network)
    by_target = chance[:, None] * network.reward * able
    for place in np.flatnonzero(network.target != np.arange(len(network.target))):
        first = by_target[:, network.target[place]]
        first[:], by_target[:, place] = np.maximum(first, by_target[:, place]), 0.0
    best_first = -np.sort(-by_target, axis=0)
    return float(best_first[np.arange(len(chance))[:, None] < network.max_visits].sum())


def _least_cost(network: Network, able: NDArray[np.bool_]) -> float:
    """The larger of: a leg into every required POI, and the costliest trip to a single one."""
    required = np.flatnonzero(network.required)
    if not len(required):
        return 0.0
    nearest_by_legs = {legs: _nearest(legs, required) for legs in set(network.legs)}
    entering, alone = np.full((2, len(required)), np.inf)
    for vehicle, legs, serves in zip(network.fleet, network.legs, able[:, required], strict=True):
        nearest, (out, back) = nearest_by_legs[legs], legs.least_fuel
        starts, ends = list(vehicle.starts), list(vehicle.ends or vehicle.starts)
        trip = (out[starts].min(axis=0) + back[ends].min(axis=0))[required]
        idle = vehicle.idle_burn * network.service[required]
        for least, metres in ((entering, nearest + idle), (alone, trip + idle)):
            cost = vehicle.cost_per_metre * metres[serves]
            least[serves] = np.minimum(least[serves], cost)
    # Of alternatives, only the cheapest counts.
    order = np.argsort(network.target[required], kind="stable")
    firsts = np.unique(network.target[required][order], return_index=True)[1]
    entering, alone = (np.minimum.reduceat(least[order], firsts) for least in (entering, alone))
    return float(max(entering.sum(), alone.max()) + least_opening(network))


def _nearest(legs: Legs, places: NDArray[np.intp]) -> Floats:
    nearest = np.empty(len(places))
    for first in range(0, len(places), _ROWS_PER_CHUNK):
        some = places[first : first + _ROWS_PER_CHUNK]
        rows = legs.fuel[0].T[some]
        rows[np.arange(len(some)), some] = np.inf
        nearest[first : first + _ROWS_PER_CHUNK] = rows.min(axis=1)
    return nearest
