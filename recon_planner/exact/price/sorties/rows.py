"""The master's rows. As sums over arcs, they suit any kind of column and any pricing.

A row is stored by node, since one over a large set would have too many arcs to list. It gives both
directions between two POIs the same weight, so a single arc can stand for either.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import Any

import numpy as np

from recon_planner.exact.price.graph import Mask
from recon_planner.exact.price.sorties.graph import Column, Graph, Indices
from recon_planner.physics.distance import Floats


class Measure(IntEnum):
    """What a row counts of each arc within its set of nodes."""

    ARCS = 0
    FUEL = 1
    """In tanks. Also, for each arc across the border: its fuel, and the least between its outer
    end and a fill, less half a tank."""
    SECONDS = 2
    """As a share of the cap. Likewise the next."""
    LENGTH = 3


@dataclass(frozen=True, eq=False)
class Row:
    """An arc of one of `types` weighs `leaving[tail] + entering[head]`, and its `measure`."""

    types: Mask
    leaving: Floats
    entering: Floats
    inside: Mask
    measure: Measure = Measure.ARCS
    lower: float = -np.inf
    upper: float = 0.0
    origins: frozenset[int] = frozenset()
    """Only for those of `origin_rows`, which weigh what a column enters if it begins at these."""
    subset: frozenset[int] = frozenset()
    """Only for those of `subset_rows`, which count whole columns and weigh no arc."""
    remembered: frozenset[int] = frozenset()

    @classmethod
    def over(
        cls, graph: Graph, k: int | None, leaving: Any = 0, entering: Any = 0, **others: Any
    ) -> "Row":
        """For one vehicle type, or with `None` for all. Weights are by node."""
        count, size, _ = graph.shape
        types = np.ones(count, dtype=bool) if k is None else np.arange(count) == k
        others.setdefault("inside", np.zeros(size, dtype=bool))
        return cls(types, np.zeros(size) + leaving, np.zeros(size) + entering, **others)

    @classmethod
    def visits(cls, graph: Graph, k: int | None, pois: Any, **limits: float) -> "Row":
        """How often these POIs are served."""
        half = marked(graph, pois) / 2
        return cls.over(graph, k, half, half, **limits)


def marked(graph: Graph, nodes: Any) -> Floats:
    """By node: 1 for these, and else 0."""
    marks = np.zeros(len(graph.place))
    marks[nodes] = 1.0
    return marks


class Measures:
    """The tables behind `Measure`, by arc."""

    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self.within = np.zeros((len(Measure), *graph.shape))
        """What an arc within the set weighs, beyond `from_outside` at each of its ends."""
        self.from_outside = np.zeros(graph.shape)
        """For `FUEL`: the weight of an arc whose head is in the set."""
        self.to_outside = np.zeros(graph.shape)
        self.within[Measure.ARCS] = 1.0
        for k, vtype in enumerate(graph.types):
            vehicle = vtype.vehicle
            for measure, resource, cap in (
                (Measure.SECONDS, vtype.seconds, vehicle.max_duration),
                (Measure.LENGTH, vtype.length, vehicle.max_distance),
            ):
                if np.isfinite(cap):
                    self.within[measure, k] = self._either_way(k, resource.use)[0] / _scale(cap)
            if np.isfinite(vehicle.range):
                self._add_fuel(k)

    def _add_fuel(self, k: int) -> None:
        graph, fuel = self.graph, self.graph.types[k].fuel
        tank = _scale(graph.types[k].vehicle.range)
        use, shift = self._either_way(k, fuel.use)
        needed = graph.types[k].vehicle.range - fuel.latest
        nearest = np.minimum(fuel.earliest - shift, needed + shift)
        nearest = np.where(graph.is_poi, nearest, fuel.earliest)
        beyond = np.where(np.isfinite(nearest), nearest, 0.0) / tank - 0.5
        self.from_outside[k] = use / tank + beyond[:, None]
        self.to_outside[k] = use / tank + beyond
        self.within[Measure.FUEL, k] = use / tank - self.from_outside[k] - self.to_outside[k]

    def _either_way(self, k: int, use: Floats) -> tuple[Floats, Floats]:
        """A table that is symmetric between POIs and overstates no sortie, and its potential."""
        graph, pois = self.graph, slice(self.graph.pois)
        use = np.where(np.isfinite(graph.cost[k]), use, np.inf)
        shift = graph.potential(use)
        use += shift[:, None] - shift
        use[pois, pois] = np.minimum(use[pois, pois], use[pois, pois].T)
        return np.where(np.isfinite(use), use, 0.0), shift


class Rows:
    """Rows as arrays, whose last index is the row."""

    def __init__(self, measures: Measures, rows: Sequence[Row]) -> None:
        self._measures, self.each = measures, list(rows)
        self._types, self._leaving, self._entering, self._inside = (
            np.stack([getattr(row, name) for row in rows], axis=1)
            for name in ("types", "leaving", "entering", "inside")
        )
        self._for_all = np.array([not row.origins for row in rows])
        self._counts_from = np.zeros(self._inside.shape, dtype=bool)
        for r in np.flatnonzero(~self._for_all).tolist():
            self._counts_from[[*rows[r].origins], r] = True
        kinds = np.where(self._inside.any(axis=0), [row.measure for row in rows], -1)
        self._by_measure = [(m, np.flatnonzero(kinds == m)) for m in Measure if m in kinds]

    def weights(self, arcs: Indices) -> Floats:
        """By arc and row."""
        measures = self._measures
        types, tails, heads = np.unravel_index(arcs, measures.graph.shape)
        table: Floats = self._leaving[tails] + self._entering[heads]
        for measure, rows in self._by_measure:
            inside = self._inside[:, rows]
            out, into = inside[tails], inside[heads]
            extra = (out & into) * measures.within[measure].take(arcs)[:, None]
            if measure == Measure.FUEL:
                extra += into * measures.from_outside.take(arcs)[:, None]
                extra += out * measures.to_outside.take(arcs)[:, None]
            table[:, rows] += extra
        table *= self._types[types]
        return table

    def count(self, columns: Sequence[Column]) -> Mask:
        """By column and row: whether the weights of its arcs count."""
        size = len(self._counts_from)
        origins = [column[0] // size % size for column in columns]
        return np.asarray(self._for_all | self._counts_from[origins])

    def costs_by_origin(self, duals: Floats, k: int) -> Floats:
        """By depot, from the first on, and node: what entering it adds to `reduced_costs`."""
        own = np.flatnonzero(~self._for_all & self._types[k] & (duals != 0))
        counts = self._counts_from[self._measures.graph.pois :, own]
        return np.asarray(-(counts * duals[own]) @ self._entering[:, own].T)

    def reduced_costs(self, duals: Floats) -> Floats:
        """By arc."""
        measures = self._measures
        reduced = measures.graph.cost.copy()
        for k, table in enumerate(reduced):
            own = duals * (self._types[k] & self._for_all)
            table -= (self._leaving @ own)[:, None] + self._entering @ own
            for measure, rows in self._by_measure:
                if len(rows := rows[own[rows] != 0]):
                    inside = self._inside[:, rows].astype(float)
                    table -= measures.within[measure, k] * ((inside * own[rows]) @ inside.T)
                    if measure == Measure.FUEL:
                        by_node = inside @ own[rows]
                        table -= measures.from_outside[k] * by_node
                        table -= measures.to_outside[k] * by_node[:, None]
        return reduced


def formulation(graph: Graph) -> list[Row]:
    """What every plan obeys, cuts aside."""
    families = (_visits_are_limited, _routes_start_and_end, _stations_are_left, _routes_are_capped)
    return [row for family in families for row in family(graph)]


def _visits_are_limited(graph: Graph) -> Iterator[Row]:
    for target in np.unique(graph.target):
        pois = np.flatnonzero(graph.target == target)
        place = graph.place[pois[0]]
        most = int(graph.network.max_visits[place])
        least = 1.0 if graph.network.required[place] else -np.inf
        yield Row.visits(graph, None, pois, lower=least, upper=most)
        for k, vtype in enumerate(graph.types):
            if len(vtype.members) < most:
                yield Row.visits(graph, k, pois, upper=len(vtype.members))


def _routes_start_and_end(graph: Graph) -> Iterator[Row]:
    for k, members, starts, ends in graph.squads:
        yield Row.over(graph, k, marked(graph, starts), upper=len(members))
        returns = graph.network.fleet[members[0]].ends is None
        for start, end in zip(starts, ends, strict=True) if returns else [(starts, ends)]:
            yield Row.over(graph, k, marked(graph, start), -marked(graph, end), lower=0.0)


def _stations_are_left(graph: Graph) -> Iterator[Row]:
    for k in range(len(graph.types)):
        for station in graph.stations:
            yield Row.over(graph, k, marked(graph, station), -marked(graph, station), lower=0.0)


def _routes_are_capped(graph: Graph) -> Iterator[Row]:
    """Summed over the vehicles of a type, which has one squad if it has a cap."""
    everywhere = np.ones(len(graph.place), dtype=bool)
    for k, _, starts, _ in graph.squads:
        vehicle = graph.types[k].vehicle
        caps = {Measure.SECONDS: vehicle.max_duration, Measure.LENGTH: vehicle.max_distance}
        for measure, cap in caps.items():
            if np.isfinite(cap):
                yield Row.over(graph, k, -marked(graph, starts), inside=everywhere, measure=measure)


def _scale(limit: float) -> float:
    """A limit to divide by. It is a little wider, so that rounding cuts off no plan."""
    return max(limit * (1 + 1e-8), 1.0)
