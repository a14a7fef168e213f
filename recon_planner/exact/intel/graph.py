"""The arcs of the time-indexed model, and how many periods an optimal walk can need."""

import math
from typing import NamedTuple

import numpy as np

from recon_planner.network.intel.arcs import ArcTables
from recon_planner.network.intel.network import WalkNetwork
from recon_planner.network.network import with_slack


class Arc(NamedTuple):
    """A move that takes one period."""

    origin: int
    target: int
    survival: float
    steps: tuple[tuple[int, int], ...]
    """Each place after the origin, and the choice of step that leads there. None to stay."""
    uses: ArcTables | None = None
    """Its single figures, if caps apply."""


class Graph(NamedTuple):
    """Some optimal walk takes no other arcs and no more periods."""

    vehicle: int
    arcs: list[Arc]
    periods: int
    by_ways: bool
    """Whether an arc is a whole safest way."""
    reach: list[float]
    """By place: no walk gets there with a better chance."""


def size_of(network: WalkNetwork, vehicle: int) -> float:
    """No fewer than the arcs times the periods. Quick, whatever the mission's size."""
    arcs = np.isfinite(network.steps[vehicle].figures.fuel).sum()
    if not _by_steps(network, vehicle):
        arcs = len(network.transmit) ** 2
    return float(arcs * _periods(network, vehicle))


def build_graph(network: WalkNetwork, vehicle: int) -> Graph:
    """Under caps an arc is a step, as in the paper. Without, it is a whole safest way."""
    carrier, ways = network.base.fleet[vehicle], network.ways[vehicle]
    arcs = [Arc(end, end, 1.0, ()) for end in carrier.ends or carrier.starts]
    if _by_steps(network, vehicle):
        figures = network.steps[vehicle].figures
        for choice, a, b in np.argwhere(
            np.isfinite(figures.fuel) & np.isfinite(figures.high + figures.low)
        ).tolist():
            uses = ArcTables(*(table[choice, a, b] for table in figures))
            if a != b:
                arcs.append(Arc(a, b, math.exp(-uses.risk), ((b, choice),), uses))
    else:
        for a, b in np.argwhere(np.isfinite(ways.table["fuel"][:, :, 0])).tolist():
            if a != b:
                survival = float(ways.table["survival"][a, b, 0])
                arcs.append(Arc(a, b, survival, tuple(ways.steps(a, b, 0))))
    reach = ways.best_survival()[list(carrier.starts)].max(axis=0).tolist()
    return Graph(vehicle, arcs, _periods(network, vehicle), not _by_steps(network, vehicle), reach)


def _by_steps(network: WalkNetwork, vehicle: int) -> bool:
    return network.is_capped(vehicle) or not network.ways[vehicle].exact


def _periods(network: WalkNetwork, vehicle: int) -> int:
    """Each POI is gathered and sent, and then the vehicle goes home.

    In between it passes no place twice, which is the argument of the paper's theorem 1.
    """
    ways = 2 * int(network.able[vehicle].sum()) + 1
    if not _by_steps(network, vehicle):
        return ways
    carrier, figures = network.base.fleet[vehicle], network.steps[vehicle].figures
    count = len(network.transmit)
    periods = float(ways * (count - 1))
    if not network.base.service.any() and network.base.equipped[vehicle].sum() == count - 1:
        periods = min(periods, count**2 - 1)  # Its theorem: every place passed is gathered.
    moves = np.isfinite(figures.fuel) & ~np.eye(count, dtype=bool)
    fuel = min(carrier.start_range, carrier.max_duration * carrier.speed)
    for table, cap in ((figures.fuel, fuel), (figures.length, carrier.max_distance)):
        if 0 < (least := table.min(initial=np.inf, where=moves)) < np.inf:
            periods = min(periods, float(with_slack(cap) / least))
    return max(int(periods), 1)
