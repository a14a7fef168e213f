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
from recon_planner.exact.milp.preprocessing import RouteBounds, Usage
from recon_planner.physics.distance import Floats


class Arc(NamedTuple):
    """One direction of an edge. A depot as `tail` is the route's start, and as `head` its end."""

    edge: Edge
    tail: int
    head: int
    stations: tuple[int, ...]
    choices: tuple[int, ...]
    """Of each leg in turn."""
    usage: Usage
    first_hop: tuple[float, ...]
    """By reserve wind: the fuel to the first station, or to the head if there is none."""
    last_hop: tuple[float, ...]
    """By reserve wind: the fuel from the last station, or from the tail if there is none."""


class _Chain(NamedTuple):
    """Consecutive refuelling stops."""

    stations: tuple[int, ...]
    choices: tuple[int, ...]
    usage: Usage
    charged: frozenset[int]
    """Those of them that cost something to open."""


class ArcBuilder:
    """Expands one vehicle's edges into the arcs that no other arc dominates."""

    def __init__(self, bounds: RouteBounds) -> None:
        self._bounds = bounds
        self._reserves = bounds.legs.reserves[: len(bounds.fuel_bounds)]
        # An option is a chain, with a choice of leg to it and one from it.
        self._chains = chains = _station_chains(bounds)
        counts = (len(chains), len(bounds.choices), len(bounds.choices))
        self._chain, self._choice_in, self._choice_out = np.indices(counts).reshape(3, -1)

        def by_option(rows: list[Any], width: int, dtype: type) -> NDArray[Any]:
            return np.array(rows, dtype=dtype).reshape(len(chains), width)[self._chain]

        ends = [(chain.stations[0], chain.stations[-1]) for chain in chains]
        self._first, self._last = by_option(ends, 2, np.intp).T
        self._usage = by_option([chain.usage for chain in chains], len(Usage._fields), float).T
        visits = [[depot in chain.stations for depot in bounds.network.depots] for chain in chains]
        self._visits = by_option(visits, len(bounds.network.depots), bool)
        self._opens = self._visits[:, bounds.network.open_cost > 0]

    def arcs(self, edge: Edge) -> Iterator[Arc]:
        """The usable arcs of an edge, in both directions."""
        for tail, head in ((edge.low, edge.high), (edge.high, edge.low)):
            if edge.choice is None:
                yield from self._refuelling(edge, tail, head)
            else:
                yield from self._straight(edge, edge.choice, tail, head)

    def _straight(self, edge: Edge, choice: int, tail: int, head: int) -> Iterator[Arc]:
        bounds, move = self._bounds, self._bounds.usage(choice, tail, head)
        hop = tuple(float(table[choice, tail, head]) for table in self._reserves)
        if bounds.allow(tail, head, move) and all(
            bounds.fit_tank(in_wind.burnt[tail] + fuel + in_wind.needed[head])
            for in_wind, fuel in zip(bounds.fuel_bounds, hop, strict=True)
        ):
            yield Arc(edge, tail, head, (), (choice,), Usage(*map(float, move)), hop, hop)

    def _refuelling(self, edge: Edge, tail: int, head: int) -> Iterator[Arc]:
        bounds, pois = self._bounds, self._bounds.network.pois
        into, out = (self._choice_in, tail, self._first), (self._choice_out, self._last, head)
        usage = self._usage + bounds.usage(*into) + bounds.usage(*out)
        first, last = (np.array([table[leg] for table in self._reserves]) for leg in (into, out))
        usable = bounds.allow(tail, head, Usage(*usage))
        for in_wind, to_first, from_last in zip(bounds.fuel_bounds, first, last, strict=True):
            usable &= bounds.fit_tank(in_wind.burnt[tail] + to_first)
            usable &= bounds.fit_tank(from_last + in_wind.needed[head])
        # The route would have ended already, or could as well start there.
        if head not in pois:
            usable &= ~self._visits[:, head]
        if tail not in pois and not bounds.deficit:
            usable &= ~self._visits[:, tail]
        # At the ends of a route, a hop that fits the tank is as good as any shorter one.
        hops = [hop for hop, place in ((first, tail), (last, head)) if place in pois]
        criteria = np.vstack((usage, *hops, self._opens.T))[:, usable].T
        for k in np.flatnonzero(usable)[_undominated(criteria)].tolist():
            chain = self._chains[self._chain[k]]
            choices = (int(self._choice_in[k]), *chain.choices, int(self._choice_out[k]))
            ends = tuple(first[:, k].tolist()), tuple(last[:, k].tolist())
            move = Usage(*usage[:, k].tolist())
            yield Arc(edge, tail, head, chain.stations, choices, move, *ends)


def _undominated(rows: Floats) -> list[int]:
    """The rows that no other dominates. Of equal rows, the first."""
    left, kept = np.lexsort(rows.T[::-1]), []
    while len(left):
        kept.append(int(left[0]))
        left = left[(rows[left] < rows[left[0]]).any(axis=1)]
    return kept


def _station_chains(bounds: RouteBounds) -> list[_Chain]:
    """Between each two stations, the chains that none dominates in what they use and open."""
    network, reserves = bounds.network, bounds.legs.reserves
    nothing = Usage(*[0.0] * len(Usage._fields))

    def extended(chain: _Chain, station: int, choice: tuple[int, ...], hop: Usage) -> _Chain:
        pause = nothing._replace(seconds=network.service[station])
        return _Chain(
            (*chain.stations, station),
            chain.choices + choice,
            Usage(*np.sum([hop, chain.usage, pause], axis=0).tolist()),
            chain.charged | {station} if network.open_cost[station] else chain.charged,
        )

    empty = _Chain((), (), nothing, frozenset())
    queue = [extended(empty, station, (), nothing) for station in bounds.stations]
    kept: dict[tuple[int, int], list[_Chain]] = {}
    for chain in queue:
        here = chain.stations[-1]
        others = kept.setdefault((chain.stations[0], here), [])
        if any(_dominates(other, chain) for other in others):
            continue
        others[:] = [other for other in others if not _dominates(chain, other)] + [chain]
        for station, choice in itertools.product(bounds.stations, bounds.choices):
            hop = bounds.usage(choice, here, station)
            fits = all(bounds.fit_tank(table[choice, here, station]) for table in reserves)
            if fits and np.isfinite(hop).all() and station not in chain.stations:
                queue.append(extended(chain, station, (choice,), hop))
    return [chain for chains in kept.values() for chain in chains]


def _dominates(one: _Chain, other: _Chain) -> bool:
    return one.charged <= other.charged and all(map(float.__le__, one.usage, other.usage))
