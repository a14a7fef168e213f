"""A walk less one of its refuelling stops."""

import itertools
from collections.abc import Iterator

import numpy as np

from recon_planner.network.intel.network import WalkNetwork
from recon_planner.routing.intel.walks import Walk, WalkStop, normalise_walk
from recon_planner.routing.stations import spare_stations


def without_a_station(network: WalkNetwork, v: int, walk: Walk) -> Iterator[Walk]:
    """For each spare station: the walks that leave its detour out, and then the one that passes."""
    ends, paths = (0, len(walk) - 1), network.paths[v]
    served = [k for k, stop in enumerate(walk) if k in ends or stop.gathers or stop.refuels]
    for i in spare_stations(network.base, v, [walk[k].place for k in served]):
        k = served[i]
        passing = (*walk[:k], walk[k]._replace(refuels=False), *walk[k + 1 :])
        acts = [j for j, stop in enumerate(walk) if j != k and (j in ends or stop.acts)]
        before, after = max(j for j in acts if j < k), min(j for j in acts if j > k)
        origin, target = walk[before].place, walk[after].place
        for choice in np.flatnonzero(np.isfinite(paths.table["fuel"][origin, target])).tolist():
            *passed, (_, last) = paths.arcs(origin, target, choice)
            direct = *itertools.starmap(WalkStop, passed), walk[after]._replace(choice=last)
            yield normalise_walk(network, v, (*walk[: before + 1], *direct, *walk[after + 1 :]))
        yield normalise_walk(network, v, passing)
