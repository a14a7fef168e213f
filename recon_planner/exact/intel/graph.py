"""The moves of the time-indexed model, and how many periods an optimal walk can need."""

import math
from typing import NamedTuple

import numpy as np

from recon_planner.network.intel.arcs import ArcTables
from recon_planner.network.intel.network import WalkNetwork
from recon_planner.network.network import with_slack


class Move(NamedTuple):
    """What the vehicle travels in one period."""

    origin: int
    target: int
    survival: float
    arcs: tuple[tuple[int, int], ...]
    """Each place after the origin, and the choice of arc that leads there. Empty to stay."""
    uses: ArcTables | None = None
    """Its entries in the tables, if it is a single arc."""


class Graph:
    """Some optimal walk takes no other moves and no more periods."""

    def __init__(self, network: WalkNetwork, v: int) -> None:
        vehicle, paths = network.base.fleet[v], network.paths[v]
        self.v, self.periods = v, _periods(network, v)
        self.by_paths = not _by_arcs(network, v)
        """Whether a move is a whole safest path. Under limits it is one arc, as in the paper."""
        self.reach: list[float] = paths.best_survival()[list(vehicle.starts)].max(axis=0).tolist()
        """By place: no walk gets there with a better chance."""
        self.moves = [Move(end, end, 1.0, ()) for end in vehicle.ends or vehicle.starts]
        if self.by_paths:
            for a, b in np.argwhere(np.isfinite(paths.safest["fuel"])).tolist():
                if a != b:
                    survival = float(paths.safest["survival"][a, b])
                    self.moves.append(Move(a, b, survival, tuple(paths.arcs(a, b))))
        else:
            tables = network.arcs[v].tables
            usable = np.isfinite(tables.fuel + tables.high + tables.low)
            for choice, a, b in np.argwhere(usable).tolist():
                uses = ArcTables(*(table[choice, a, b] for table in tables))
                if a != b:
                    self.moves.append(Move(a, b, math.exp(-uses.risk), ((b, choice),), uses))


def size_of(network: WalkNetwork, v: int) -> float:
    """No fewer than the moves times the periods. Quick, whatever the mission's size."""
    arcs = np.isfinite(network.arcs[v].tables.fuel).sum()
    moves = arcs if _by_arcs(network, v) else len(network.transmit) ** 2
    return float(moves * _periods(network, v))


def _by_arcs(network: WalkNetwork, v: int) -> bool:
    return network.has_limits(v) or not network.paths[v].exact


def _periods(network: WalkNetwork, v: int) -> int:
    """Each POI is gathered and sent, and then the vehicle goes home.

    In between it passes no place twice, which is the argument of the paper's theorem 1.
    """
    paths = 2 * int(network.able[v].sum()) + 1
    if not _by_arcs(network, v):
        return paths
    vehicle, tables = network.base.fleet[v], network.arcs[v].tables
    count = len(network.transmit)
    periods = float(paths * (count - 1))
    if not network.base.service.any() and network.base.equipped[v].sum() == count - 1:
        periods = min(periods, count**2 - 1)  # Its theorem: every place passed is gathered.
    moves = np.isfinite(tables.fuel) & ~np.eye(count, dtype=bool)
    for table, limit in (
        (tables.fuel, vehicle.start_range),
        (tables.unit_seconds, vehicle.max_duration * vehicle.speed),
        (tables.length, vehicle.max_distance),
    ):
        if 0 < (least := table.min(initial=np.inf, where=moves)) < np.inf:
            periods = min(periods, float(with_slack(limit) / least))
    return max(int(periods), 1)
