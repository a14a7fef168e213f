"""Crossover: a whole route, or a segment of one, is taken over from another run.

A set packing would allow only routes that share no POI, and long routes nearly always do. Here a
shared POI leaves its old route, and the search then uses the slack that this makes.
"""

import math
import random
import threading

import numpy as np

from recon_planner.routing.tour import Itinerary, Tour
from recon_planner.search.tours.problem import Problem

Places = tuple[int, ...]

_MOST_ROUTES = 600
_WHOLE_ROUTE = 0.4  # The chance of taking over a whole route.
_COMPARED = 6  # Crossovers, of which the most promising is made.
_LEAST_CHANGE = 4  # POIs. The search finds smaller changes by itself.
_SLACK_VALUE = 0.4  # What the slack that a POI leaves in another route earns, as a share of it.
_LENGTH_VALUE = 0.5  # What a route's length is worth, as a share of its gain.


class Pool:
    """The routes that runs have ended with, one for each set of places. Threads may share it."""

    def __init__(self, problem: Problem) -> None:
        self._problem, nodes = problem, problem.nodes
        self._routes: dict[frozenset[int], Places] = {}
        self._lock = threading.Lock()
        gain, most = np.zeros(nodes["place"].max() + 1), nodes["max_gain"].max() or 1.0
        gain[nodes["place"]] = nodes["max_gain"] + nodes["required"] * most
        self._gain: list[float] = gain.tolist()
        self._node = np.searchsorted(nodes["place"], np.arange(len(gain)))
        self._reversible = bool(problem.vehicles["reversible"].all())

    def add(self, itinerary: Itinerary) -> None:
        """Keep these routes, in place of the oldest if the pool is full."""
        with self._lock:
            for places in (tour.places for tour in itinerary if tour.places):
                self._routes.pop(frozenset(places), None)
                self._routes[frozenset(places)] = places
            while len(self._routes) > _MOST_ROUTES:
                del self._routes[next(iter(self._routes))]

    def child(self, parent: Itinerary, rng: random.Random) -> Itinerary:
        """The parent with a crossover from the pool, if one is found. It need not be feasible."""
        with self._lock:
            donors = list(self._routes.values())
        depots = self._problem.depots
        owner = {p: v for v, tour in enumerate(parent) for p in tour.places if p >= depots}
        whole = rng.random() < _WHOLE_ROUTE
        moves: list[tuple[int, Places, Places]] = []  # A vehicle, its new route and its old.
        for _ in range(5 * _COMPARED if donors else 0):
            donor = rng.choice(donors)
            joint = rng.choice(donor[1:-1])
            if (v := owner.get(joint)) is not None:
                own = parent[v].places
                new = donor if whole else self._with_segment(own, donor, joint, rng)
                if len(set(own).symmetric_difference(new)) >= _LEAST_CHANGE:
                    moves.append((v, new, own))
            if len(moves) == _COMPARED:
                break
        if not moves:
            return parent
        changed, new, _ = max(moves, key=lambda move: self._estimated_gain(owner, *move))
        taken = {place for place in new if place >= depots}
        return tuple(
            Tour.quickest(new) if v == changed else _without(tour, taken)
            for v, tour in enumerate(parent)
        )

    def _with_segment(self, own: Places, donor: Places, joint: int, rng: random.Random) -> Places:
        """`own`, but following the donor from `joint` to another POI of both, or to a depot."""
        backwards = rng.random() < 0.5
        if backwards:
            own, donor = own[::-1], donor[::-1]
        index = {place: k for k, place in enumerate(own) if place >= self._problem.depots}
        i, a = donor.index(joint), index[joint]
        least = -1 if self._reversible else a
        shared = [j for j in range(i + 3, len(donor)) if index.get(donor[j], -1) > least]
        j = rng.choice([*shared, len(donor) - 1])
        b = index.get(donor[j], len(own) - 1)
        if self._reversible and donor[j] == own[0] and (own[0] != own[-1] or rng.random() < 0.5):
            b = 0
        part = donor[i + 1 : j]
        if b < a:
            a, b, part = b, a, part[::-1]
        moved = index.keys() & part
        before, after = ([p for p in ps if p not in moved] for ps in (own[: a + 1], own[b:]))
        new = (*before, *part, *after)
        return new[::-1] if backwards else new

    def _estimated_gain(self, owner: dict[int, int], v: int, new: Places, old: Places) -> float:
        """Roughly what the vehicle's new route gains, once the routes are repaired or filled."""
        gain = self._gain
        earned = sum(gain[p] * (1 if owner.get(p, v) == v else _SLACK_VALUE) for p in new)
        longer = self._travel(v, new) / (self._travel(v, old) or math.inf) - 1
        return earned - sum(gain[p] for p in old) * (1 + _LENGTH_VALUE * longer)

    def _travel(self, v: int, places: Places) -> float:
        problem = self._problem
        nodes = self._node[list(places)]
        return float(problem.travel[problem.vehicles[v]["profile"], nodes[:-1], nodes[1:]].sum())


def _without(tour: Tour, taken: set[int]) -> Tour:
    if taken.isdisjoint(tour.places):
        return tour
    return Tour.quickest([place for place in tour.places if place not in taken])
