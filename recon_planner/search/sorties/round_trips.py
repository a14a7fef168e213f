"""A solution as round trips, and as the kernels and the other searches hold it."""

import random
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from recon_planner.routing.tour import Itinerary, Tour
from recon_planner.search.sorties.problem import Indices, SortieProblem
from recon_planner.search.tours.problem import Bools


class RoundTrip(NamedTuple):
    """As in `pool`. A solution is a list of them, with each vehicle's in the order flown."""

    vehicle: int
    nodes: Indices
    """Its tasks and stations, without its two ends."""


def tasks_of(problem: SortieProblem, nodes: Indices) -> Indices:
    """Those at these nodes."""
    return problem.task_of[nodes[nodes >= problem.depots]]


def without_tasks(problem: SortieProblem, nodes: Indices, unwanted: Bools) -> Indices:
    """These nodes, but for those of the tasks that are marked."""
    return np.asarray(nodes[(nodes < problem.depots) | ~unwanted[problem.task_of[nodes]]])


def travel_of(problem: SortieProblem, trip: RoundTrip) -> float:
    """As if it were its route's last. A leg that does not exist counts for nothing."""
    v, profile = trip.vehicle, problem.vehicles["profile"][trip.vehicle]
    nodes = np.concatenate([problem.starts[v : v + 1], trip.nodes, problem.ends[v : v + 1]])
    legs = problem.travel[profile, nodes[:-1], nodes[1:]]
    return float(legs[np.isfinite(legs)].sum())


def without_the_shortest(
    problem: SortieProblem, trips: Sequence[RoundTrip], most: int
) -> list[RoundTrip]:
    """At most so many of them, in their order."""
    longest = np.argsort([-travel_of(problem, trip) for trip in trips], kind="stable")[:most]
    return [trips[k] for k in sorted(longest.tolist())]


def around_a_task(
    problem: SortieProblem, trips: Sequence[RoundTrip], rng: random.Random
) -> list[RoundTrip]:
    """Those with any nodes, the nearest to a random task first."""
    distance = problem.travel[0, rng.choice(problem.alternatives)]
    trips = [trip for trip in trips if len(trip.nodes)]
    return sorted(trips, key=lambda trip: distance[trip.nodes].sum() / len(trip.nodes))


def unpack(problem: SortieProblem, packed: Indices) -> list[RoundTrip]:
    """From the form of `SortieState.best`."""
    trips, at = [], len(problem.vehicles)
    for v, size in enumerate(packed[:at].tolist()):
        if size:
            trips += _cut(problem, v, packed[at : at + size].copy())
        at += size
    return trips


def pack(problem: SortieProblem, trips: Sequence[RoundTrip]) -> Indices:
    """To the form of `SortieState.best`."""
    routes = _joined(problem, trips)
    return np.concatenate([np.array([len(nodes) for nodes in routes], dtype=np.uint32), *routes])


def itinerary_of(problem: SortieProblem, trips: Sequence[RoundTrip]) -> Itinerary:
    """As tours, in places rather than nodes."""
    places = problem.nodes["place"]
    return tuple(
        Tour.quickest([int(start), *places[nodes].tolist(), int(end)]) if len(nodes) else Tour()
        for start, nodes, end in zip(
            problem.starts, _joined(problem, trips), problem.ends, strict=True
        )
    )


def round_trips_of(problem: SortieProblem, itinerary: Itinerary) -> list[RoundTrip]:
    """Of a solution of `tours.run.Search`, in which each place has a node."""
    trips = []
    for v, tour in enumerate(itinerary):
        nodes = np.searchsorted(problem.nodes["place"], tour.places[1:-1]).astype(np.uint32)
        trips += _cut(problem, v, nodes)
    return trips


def _cut(problem: SortieProblem, v: int, nodes: Indices) -> list[RoundTrip]:
    """A route that begins by filling its tank at its start has a first trip with no nodes."""
    cuts = np.flatnonzero(nodes == problem.starts[v]).tolist()
    spans = zip([-1, *cuts], [*cuts, len(nodes)], strict=True)
    return [RoundTrip(v, nodes[a + 1 : b]) for a, b in spans] if len(nodes) else []


def _joined(problem: SortieProblem, trips: Sequence[RoundTrip]) -> list[Indices]:
    """By vehicle: its trips in turn, with its start between them if that refuels."""
    parts: list[list[Indices]] = [[] for _ in problem.vehicles]
    for v, nodes in trips:
        if parts[v] and problem.nodes["refuels"][problem.starts[v]]:
            parts[v].append(problem.starts[v : v + 1])
        parts[v].append(nodes)
    return [np.concatenate(each) if each else problem.starts[:0] for each in parts]
