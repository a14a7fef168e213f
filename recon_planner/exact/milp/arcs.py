"""The directed moves that the full model chooses from.

Refuelling stops are folded into the move between two POIs. A station is then no node, so it can be
used any number of times without mixing up the fuel, time and order of different visits.
"""

import itertools
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from recon_planner.exact.milp.edges import Edge
from recon_planner.exact.milp.preprocessing import Limits, Spent
from recon_planner.physics.distance import Floats


class Arc(NamedTuple):
    """One way to travel an edge. A depot as `tail` is the route's start, and as `head` its end."""

    edge: Edge
    tail: int
    head: int
    stations: tuple[int, ...]
    choices: tuple[int, ...]
    """Of each leg in turn."""
    length: float
    fuel: float
    seconds: float
    exposure: float
    first_hop: tuple[float, ...]
    """By gauge: the fuel to the first station, or to the head if there is none."""
    last_hop: tuple[float, ...]
    """By gauge: the fuel from the last station, or from the tail if there is none."""

    @property
    def vehicle(self) -> int:
        """Whose arc it is."""
        return self.edge.vehicle


class _Chain(NamedTuple):
    """Consecutive refuelling stops."""

    stations: tuple[int, ...]
    choices: tuple[int, ...]
    spent: tuple[float, ...]
    """The fields of `Spent`."""
    charged: frozenset[int]
    """Those of them that cost something to open."""


class ArcMaker:
    """Unfolds one vehicle's edges into the arcs that no other arc beats."""

    def __init__(self, limits: Limits) -> None:
        self._limits = limits
        self._reserves = limits.legs.reserves[: len(limits.gauges)]
        # A way is a chain, with a choice of leg to it and one from it.
        self._chains = chains = _station_chains(limits)
        counts = (len(chains), len(limits.choices), len(limits.choices))
        self._chain, self._choice_in, self._choice_out = np.indices(counts).reshape(3, -1)

        def by_way(rows: list[Any], width: int, kind: type) -> NDArray[Any]:
            return np.array(rows, dtype=kind).reshape(len(chains), width)[self._chain]

        ends = [(chain.stations[0], chain.stations[-1]) for chain in chains]
        self._first, self._last = by_way(ends, 2, np.intp).T
        self._spent = by_way([chain.spent for chain in chains], len(Spent._fields), float).T
        depots = limits.network.depots
        self._visits = by_way(
            [[d in c.stations for d in depots] for c in chains], len(depots), bool
        )
        self._opens = self._visits[:, limits.network.open_cost > 0]

    def arcs(self, edge: Edge) -> Iterator[Arc]:
        """The usable arcs of an edge, in both directions."""
        for tail, head in ((edge.low, edge.high), (edge.high, edge.low)):
            if edge.choice is None:
                yield from self._refuelling(edge, tail, head)
            else:
                yield from self._straight(edge, edge.choice, tail, head)

    def _straight(self, edge: Edge, choice: int, tail: int, head: int) -> Iterator[Arc]:
        limits, move = self._limits, self._limits.spent(choice, tail, head)
        hop = tuple(float(table[choice, tail, head]) for table in self._reserves)
        if limits.allow(tail, head, move) and all(
            limits.fit_tank(gauge.burnt[tail] + fuel + gauge.reserve[head])
            for gauge, fuel in zip(limits.gauges, hop, strict=True)
        ):
            length, fuel, seconds, exposure = map(float, move)
            yield Arc(edge, tail, head, (), (choice,), length, fuel, seconds, exposure, hop, hop)

    def _refuelling(self, edge: Edge, tail: int, head: int) -> Iterator[Arc]:
        limits, pois = self._limits, self._limits.network.pois
        into, out = (self._choice_in, tail, self._first), (self._choice_out, self._last, head)
        spent = self._spent + limits.spent(*into) + limits.spent(*out)
        first, last = (np.array([table[leg] for table in self._reserves]) for leg in (into, out))
        usable = limits.allow(tail, head, Spent(*spent))
        for gauge, to_first, from_last in zip(limits.gauges, first, last, strict=True):
            usable &= limits.fit_tank(gauge.burnt[tail] + to_first)
            usable &= limits.fit_tank(from_last + gauge.reserve[head])
        # The route would have ended already, or could as well start there.
        if head not in pois:
            usable &= ~self._visits[:, head]
        if tail not in pois and not limits.lacking:
            usable &= ~self._visits[:, tail]
        # At the ends of a route, a hop that fits the tank is as good as any shorter one.
        hops = [hop for hop, place in ((first, tail), (last, head)) if place in pois]
        ways = np.flatnonzero(usable)
        for k in ways[_unbeaten(np.vstack((spent, *hops, self._opens.T))[:, ways].T)].tolist():
            chain = self._chains[self._chain[k]]
            choices = (int(self._choice_in[k]), *chain.choices, int(self._choice_out[k]))
            length, fuel, seconds, exposure = spent[:, k].tolist()
            ends = tuple(first[:, k].tolist()), tuple(last[:, k].tolist())
            yield Arc(
                edge, tail, head, chain.stations, choices, length, fuel, seconds, exposure, *ends
            )


def _unbeaten(rows: Floats) -> list[int]:
    """The rows that no other equals or beats in every column. Of equal rows, the first."""
    left, kept = np.lexsort(rows.T[::-1]), []
    while len(left):
        kept.append(int(left[0]))
        left = left[(rows[left] < rows[left[0]]).any(axis=1)]
    return kept


def _station_chains(limits: Limits) -> list[_Chain]:
    """Between each two stations, the chains that none beats in what they spend and open."""
    network, reserves = limits.network, limits.legs.reserves

    def extended(chain: _Chain, station: int, choice: tuple[int, ...], hop: Floats) -> _Chain:
        pause = (0.0, 0.0, network.service[station], 0.0)
        return _Chain(
            (*chain.stations, station),
            chain.choices + choice,
            tuple((hop + chain.spent + pause).tolist()),
            chain.charged | {station} if network.open_cost[station] else chain.charged,
        )

    nothing = np.zeros(len(Spent._fields))
    empty = _Chain((), (), tuple(nothing), frozenset())
    queue = [extended(empty, station, (), nothing) for station in limits.stations]
    kept: dict[tuple[int, int], list[_Chain]] = {}
    for chain in queue:
        here = chain.stations[-1]
        rivals = kept.setdefault((chain.stations[0], here), [])
        if any(_beats(rival, chain) for rival in rivals):
            continue
        rivals[:] = [rival for rival in rivals if not _beats(chain, rival)] + [chain]
        for station, choice in itertools.product(limits.stations, limits.choices):
            hop = np.array(limits.spent(choice, here, station))
            fits = all(limits.fit_tank(table[choice, here, station]) for table in reserves)
            if fits and np.isfinite(hop).all() and station not in chain.stations:
                queue.append(extended(chain, station, (choice,), hop))
    return [chain for chains in kept.values() for chain in chains]


def _beats(one: _Chain, other: _Chain) -> bool:
    return one.charged <= other.charged and all(map(float.__le__, one.spent, other.spent))
