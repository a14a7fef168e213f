"""Whether columns of sorties suit a network. It needs neither Numba nor a solver."""

import numpy as np
from numpy.typing import NDArray

from recon_planner.exact.size import worth_serving
from recon_planner.network.network import Network

_FEW_POIS = 12  # The MILP proves these before the kernels have loaded.
_FEW_TANKS = 1.5  # On a route. The MILP's rows for a single refill are tight.
_MAX_ARCS = 5_000_000
_POIS_PER_SECOND = 40


def may_refuel_often(network: Network) -> bool:
    """Whether the mission is more than tiny, and some route has time for several refills."""
    if not network.stations or len(np.unique(network.target[network.pois])) <= _FEW_POIS:
        return False
    return any(
        min(vehicle.max_distance, vehicle.speed * vehicle.max_duration) > _FEW_TANKS * vehicle.range
        for vehicle in network.fleet
    )


def too_large(network: Network, seconds: float) -> str | None:
    """Why sorties cannot help at this size in this time, or `None` if they may."""
    serves = worth_serving(network)
    pois = int(serves.any(axis=0).sum())
    types = len({type_key(network, v, own) for v, own in enumerate(serves) if own.any()})
    if (arcs := types * pois**2) > _MAX_ARCS:
        return f"the vehicles have {arcs:,} legs to choose from, and it holds at most {_MAX_ARCS:,}"
    if (needed := types * pois / _POIS_PER_SECOND) > seconds:
        return f"it needs about {needed:.2g} s for {pois:,} POIs"
    return None


def type_key(network: Network, v: int, serves: NDArray[np.bool_]) -> object:
    """Equal for vehicles of one type. Where they start matters only under a cap or a window."""
    vehicle = network.fleet[v]
    if min(vehicle.max_duration, vehicle.max_distance, *network.closes[serves]) == np.inf:
        vehicle = vehicle._replace(starts=(), ends=None, start_range=0.0)
    earns = network.reward[v] * network.maximises
    # Under `risk`, two vehicles of equal availability may count for more or less.
    return (
        vehicle,
        network.legs[v],
        serves.tobytes(),
        earns.tobytes(),
        v * bool(network.mission.risk),
    )
