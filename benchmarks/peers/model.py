"""A team orienteering mission in the whole numbers that the peers take."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from recon_planner.network.network import Network
from recon_planner.network.reach import servable

Ints = NDArray[np.int64]


class Whole(NamedTuple):
    """Depots first. Lengths are rounded up and limits down, so that every route stays valid."""

    places: list[int]
    """The network's index of each. POIs that no vehicle can reach are left out."""
    depots: int
    start: int
    end: int
    vehicles: int
    limit: int
    """On a route's length or, if there are windows, on its duration."""
    timed: bool
    length: Ints
    dwell: Ints
    opens: Ints
    closes: Ints
    prize: Ints


class Sighting(NamedTuple):
    """A solution with more reward than any before it."""

    seconds: float
    routes: list[list[int]]
    """The POIs of each route, as indices of `Whole`."""


def in_whole_numbers(network: Network, prize_scale: float) -> Whole:
    """The mean prize is worth `prize_scale` times the limit of one route."""
    carrier, depots = network.fleet[0], len(network.depots)
    places = [*network.depots, *np.flatnonzero(servable(network)[0]).tolist()]
    limit = min(carrier.max_distance, carrier.max_duration)
    scale = 10 ** (6 - math.floor(math.log10(limit)))

    def up(metres: NDArray[np.float64]) -> Ints:
        return np.ceil(metres * scale - 1e-6).astype(np.int64)

    reward, whole_limit = network.reward[0, places], math.floor(limit * scale + 1e-6)
    per_reward = round(prize_scale * whole_limit / reward[depots:].mean())
    return Whole(
        places=places,
        depots=depots,
        start=carrier.starts[0],
        end=(carrier.ends or carrier.starts)[0],
        vehicles=len(network.fleet),
        limit=whole_limit,
        timed=math.isfinite(carrier.max_duration),
        length=up(network.legs[0].length[0][np.ix_(places, places)]),
        dwell=up(network.service[places]),
        opens=up(network.opens[places]),
        closes=up(np.minimum(network.closes[places], limit)),
        prize=np.rint(reward * per_reward).astype(np.int64),
    )
