"""The kernel that finds routes of least reduced cost, by extending labels a stop at a time.

It searches ng-routes (Baldacci, Mingozzi and Roberti, "New route relaxation and pricing strategies
for the vehicle routing problem"): a route remembers a POI only while it stays among places that
have it as a neighbour, and may come back once it has forgotten. Every true route is one of them.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from recon_planner.jit.decorators import entry_point, inlined
from recon_planner.physics.distance import Floats

Ints = NDArray[np.int64]


class Prices(NamedTuple):
    """What a route of one kind pays."""

    cost: Floats
    """By choice, origin and target. Infinite where there is no arc."""
    useful: NDArray[np.bool_]
    """Likewise: false if another choice is no dearer and uses no more."""
    prize: Floats
    survival: float
    follow: Ints
    """The routes in cover cuts, as a tree: by prefix, choice and target, the next prefix or -1."""
    surcharge: Floats
    """By prefix: what a route that ends there pays to its cuts."""


class Ways(NamedTuple):
    """Where a route may go."""

    start: int
    ends: Ints
    pois: Ints
    neighbours: Ints
    """By place and bit of its memory: the POI."""
    bit: Ints
    """By place and POI: its bit in the memory there, as a mask, or 0."""
    use: Floats
    earliest: Floats
    latest: Floats


class Labels(NamedTuple):
    """Partial routes, in order of their number of stops. Label 0 is the start."""

    cost: Floats
    used: Floats
    place: Ints
    choice: Ints
    parent: Ints
    stops: Ints
    memory: Ints
    prefix: Ints
    beaten: NDArray[np.bool_]
    older: Ints
    """The next label in the same bucket, or -1."""
    newest: Ints
    """By place and memory: the first label of that bucket, or -1."""
    total: Floats
    """The reduced cost with the best last leg, which is `last_choice` to `end`."""
    last_choice: Ints
    end: Ints
    effort: Ints
    """One number: the comparisons that may still be made."""


@inlined
def _beats(labels: Labels, one: int, other: int) -> bool:
    """Memory and place aside, whether `one` can go on in every way that `other` can, as cheaply."""
    if labels.cost[one] > labels.cost[other] or labels.stops[one] > labels.stops[other]:
        return False
    for r in range(labels.used.shape[1]):  # noqa: SIM110 (Numba has no generator expressions)
        if labels.used[one, r] > labels.used[other, r]:
            return False
    return True


@inlined
def _is_beaten(labels: Labels, label: int, memory: int) -> bool:
    """Whether a label at the same place, which remembers only a part of `memory`, beats it."""
    part = memory
    while True:
        other = labels.newest[labels.place[label], part]
        while other >= 0:
            labels.effort[0] -= 1
            if other != label and _beats(labels, other, label):
                return True
            other = labels.older[other]
        if part == 0:
            return False
        part = (part - 1) & memory


@inlined
def _file(labels: Labels, label: int, memory: int) -> None:
    """Put the label first in its bucket, and take out those of its own round that it beats."""
    place = labels.place[label]
    labels.older[label] = labels.newest[place, memory]
    labels.newest[place, memory] = before = label
    other = labels.older[label]
    while other >= 0 and labels.stops[other] == labels.stops[label]:
        if _beats(labels, label, other):
            labels.beaten[other] = True
            labels.older[before] = labels.older[other]
        else:
            before = other
        other = labels.older[other]


@inlined
def _travel(ways: Ways, labels: Labels, label: int, choice: int, target: int, new: int) -> bool:
    """Write what is used by the target into label `new`. False if that breaks a limit."""
    for r in range(labels.used.shape[1]):
        used = labels.used[label, r] + ways.use[choice, labels.place[label], target, r]
        labels.used[new, r] = max(used, ways.earliest[target, r])
        if labels.used[new, r] > ways.latest[target, r]:
            return False
    return True


@inlined
def _finish(prices: Prices, ways: Ways, labels: Labels, label: int, spare: int) -> None:
    prefix = labels.prefix[label]
    for end in ways.ends:
        for choice in range(len(prices.cost)):
            total = labels.cost[label] + prices.cost[choice, labels.place[label], end]
            if prefix >= 0 and prices.follow[prefix, choice, end] >= 0:
                total += prices.surcharge[prices.follow[prefix, choice, end]]
            if total < labels.total[label] and _travel(ways, labels, label, choice, end, spare):
                labels.total[label] = total
                labels.last_choice[label], labels.end[label] = choice, end


@inlined
def _remembered(ways: Ways, origin: int, memory: int, target: int) -> int:
    kept = ways.bit[target, origin]
    for b in range(ways.neighbours.shape[1]):
        if memory >> b & 1:
            kept |= ways.bit[target, ways.neighbours[origin, b]]
    return int(kept)


@inlined
def _extend(prices: Prices, ways: Ways, labels: Labels, label: int, new: int, sieve: int) -> int:
    """Add the unbeaten labels with one more stop, from `new` on. Return the next free one."""
    origin, prefix, stops = labels.place[label], labels.prefix[label], labels.stops[label] + 1
    alive = prices.survival**stops
    for target in ways.pois:
        if labels.memory[label] & ways.bit[origin, target]:
            continue
        memory = _remembered(ways, origin, labels.memory[label], target)
        for choice in range(len(prices.cost)):
            cost = prices.cost[choice, origin, target]
            if cost == np.inf or (prefix < 0 and not prices.useful[choice, origin, target]):
                continue
            if not _travel(ways, labels, label, choice, target, new):
                continue
            labels.cost[new] = labels.cost[label] + cost - alive * prices.prize[target]
            labels.place[new], labels.stops[new] = target, stops
            if _is_beaten(labels, new, memory & sieve):
                continue
            labels.parent[new], labels.choice[new], labels.memory[new] = label, choice, memory
            labels.prefix[new] = prices.follow[prefix, choice, target] if prefix >= 0 else -1
            labels.beaten[new], labels.total[new] = False, np.inf
            if labels.prefix[new] < 0:  # One that may yet pay a surcharge can beat no other.
                _file(labels, new, memory & sieve)
            new += 1
    return new


@entry_point
def label_routes(prices: Prices, ways: Ways, labels: Labels, sieve: int) -> tuple[int, bool]:
    """Return the number of labels, and whether room and effort sufficed.

    Dominance looks only at the bits of memory in `sieve`. With all of them, and if the search is
    complete, the least `total` is the least reduced cost of any ng-route.
    """
    room = len(labels.cost) - len(ways.pois) * len(prices.cost) - 1
    label, count = 0, 1
    while label < count:
        if count > room or labels.effort[0] < 0:
            return count, False
        if not labels.beaten[label] and not _is_beaten(labels, label, labels.memory[label] & sieve):
            _finish(prices, ways, labels, label, count)
            if labels.stops[label] < len(ways.pois):
                count = _extend(prices, ways, labels, label, count, sieve)
        label += 1
    return count, True


def start_labels(room: int, ways: Ways, effort: int) -> Labels:
    """Room for labels, with the first in place. Memory is only touched as they are made."""
    place, choice, parent, stops, memory, prefix, older, last, end = np.empty((9, room), np.int64)
    labels = Labels(
        cost=np.empty(room),
        used=np.empty((room, ways.use.shape[-1])),
        place=place,
        choice=choice,
        parent=parent,
        stops=stops,
        memory=memory,
        prefix=prefix,
        beaten=np.empty(room, dtype=bool),
        older=older,
        newest=np.full((len(ways.bit), 1 << ways.neighbours.shape[1]), -1, dtype=np.int64),
        total=np.empty(room),
        last_choice=last,
        end=end,
        effort=np.array([effort], dtype=np.int64),
    )
    labels.cost[0] = labels.used[0] = labels.stops[0] = labels.memory[0] = labels.prefix[0] = 0
    labels.place[0], labels.total[0], labels.beaten[0] = ways.start, np.inf, False
    return labels
