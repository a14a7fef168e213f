"""The input of every detour method."""

from typing import NamedTuple

import numpy as np

from recon_planner.model import Mission
from recon_planner.network.pathfinding.path_batch import Ints, PathBatch, lengths
from recon_planner.network.pathfinding.roadmap import Roadmap
from recon_planner.network.pathfinding.threats import Threats
from recon_planner.network.pathfinding.walls import Walls
from recon_planner.physics.distance import Floats

_MAX_PAIRS = 21_000  # Every pair of 205 places.
_MAX_THREATS = 100  # With more, fewer pairs get detours.
_DEPOT_RANK = 4


class Environment(NamedTuple):
    """The arrays are by pair that gets detours, those most likely to be travelled first."""

    mission: Mission
    walls: Walls
    threats: Threats
    roadmap: Roadmap
    """Its edges avoid the obstacles."""
    shortest: PathBatch
    origin: Ints
    target: Ints

    @classmethod
    def of(
        cls, mission: Mission, walls: Walls, threats: Threats, roadmap: Roadmap, shortest: PathBatch
    ) -> "Environment":
        """Pick the pairs."""
        lower, higher = (ends[shortest.pair] for ends in np.triu_indices(len(mission.places), 1))
        order = nearest_first(lower, higher, shortest.total(lengths), len(mission.depots))
        apart = (roadmap.nodes[lower, :2] != roadmap.nodes[higher, :2]).any(axis=1)
        order = order[apart[order]]  # A leg straight up has no side to bend to.
        order = order[: _MAX_PAIRS * _MAX_THREATS // max(len(threats), _MAX_THREATS)]
        picked = shortest.take(order)
        return cls(mission, walls, threats, roadmap, picked, lower[order], higher[order])

    @property
    def positions(self) -> Floats:
        """Of the places."""
        return self.roadmap.nodes[: len(self.mission.places)]

    def priced(self, roadmap: Roadmap, exposure: Floats, price: float) -> PathBatch:
        """For each pair, the path of least length plus priced exposure along a roadmap."""
        cost = lengths(*roadmap.ends) + price * exposure
        found = roadmap.cheapest(cost, cost, self.shortest.pair, self.origin, self.target)
        return PathBatch.join(list(found))


def typical_price(length: Floats, exposure: Floats) -> float:
    """The price at which the median one of these parts costs as much in exposure as in length."""
    usable = np.isfinite(exposure) & (exposure > 0)
    return float(np.median(length[usable] / exposure[usable])) if usable.any() else 1.0


def nearest_first(origin: Ints, target: Ints, length: Floats, depots: int) -> Ints:
    """Order pairs by how near one place is among the other's neighbours. Depots count as near."""
    place, both = np.concatenate([origin, target]), np.concatenate([length, length])
    order = np.lexsort((both, place))
    rank = np.empty(len(place), np.int64)
    rank[order] = np.arange(len(place)) - np.searchsorted(place[order], place[order])
    rank = rank.reshape(2, -1).min(axis=0)
    return np.argsort(np.where(origin < depots, np.minimum(rank, _DEPOT_RANK), rank), kind="stable")
