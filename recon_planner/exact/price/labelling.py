"""The kernel that finds routes of least reduced cost, by extending labels a stop at a time.

It searches ng-routes (Baldacci, Mingozzi and Roberti, "New route relaxation and pricing strategies
for the vehicle routing problem"): a route remembers a POI only while it stays among places that
have it as a neighbour, and may come back once it has forgotten. They include all elementary routes.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from recon_planner.jit import Record, entry_point, inlined, record
from recon_planner.physics.distance import Floats

Ints = NDArray[np.int64]

START = 0
"""The first label, and the root of the tree of prefixes."""
NONE = -1
"""No label, or no prefix. Testing `> NONE` spares Numba its check for a negative index."""

_WORK = record(comparisons_left=np.int64)


class RouteCosts(NamedTuple):
    """What a route of one vehicle type pays."""

    cost: Floats
    """By choice, origin and target. Infinite where there is no arc."""
    useful: NDArray[np.bool_]
    """Likewise: false if another choice is no costlier and uses no more."""
    reward: Floats
    survival: float
    next_prefix: Ints
    """The routes in cover cuts, as a tree: by prefix, choice and target, a prefix or `NONE`."""
    surcharge: Floats
    """By prefix: what a route that ends there pays to its cuts."""


class Subproblem(NamedTuple):
    """The pricing problem of one vehicle type from one start, apart from its costs."""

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
    """Partial routes, in order of their number of stops.

    Each field is an array, because dominance reads few of them: records are slower.
    """

    cost: Floats
    used: Floats
    """By label and resource."""
    place: Ints
    choice: Ints
    parent: Ints
    stops: Ints
    memory: Ints
    prefix: Ints
    dominated: NDArray[np.bool_]
    next: Ints
    """In the same bucket."""
    heads: Ints
    """By place and memory: the first label of that bucket."""
    total: Floats
    """The reduced cost with the best last leg, which is `last_choice` to `end`."""
    last_choice: Ints
    end: Ints
    work: Record


@inlined
def _dominates(labels: Labels, one: int, other: int) -> bool:
    """Memory and place aside, whether `one` has every extension that `other` has, as cheaply."""
    if labels.cost[one] > labels.cost[other] or labels.stops[one] > labels.stops[other]:
        return False
    for r in range(labels.used.shape[1]):  # noqa: SIM110 (Numba has no generator expressions)
        if labels.used[one, r] > labels.used[other, r]:
            return False
    return True


@inlined
def _is_dominated(labels: Labels, label: int, memory: int) -> bool:
    """Whether a label at the same place, which remembers a subset of `memory`, dominates it."""
    subset = memory
    while True:
        other = labels.heads[labels.place[label], subset]
        while other > NONE:
            labels.work.comparisons_left -= 1
            if other != label and _dominates(labels, other, label):
                return True
            other = labels.next[other]
        if subset == 0:
            return False
        subset = (subset - 1) & memory


@inlined
def _add_to_bucket(labels: Labels, label: int, memory: int) -> None:
    """Put the label first in its bucket, and remove those of as many stops that it dominates."""
    place = labels.place[label]
    labels.next[label] = other = labels.heads[place, memory]
    labels.heads[place, memory] = before = label
    while other > NONE and labels.stops[other] == labels.stops[label]:
        if _dominates(labels, label, other):
            labels.dominated[other], labels.next[before] = True, labels.next[other]
        else:
            before = other
        other = labels.next[other]


@inlined
def _travel(
    sub: Subproblem, labels: Labels, label: int, choice: int, target: int, new: int
) -> bool:
    """Extend the label's resources to the target, into label `new`. False if over a limit."""
    for r in range(labels.used.shape[1]):
        used = labels.used[label, r] + sub.use[choice, labels.place[label], target, r]
        labels.used[new, r] = max(used, sub.earliest[target, r])
        if labels.used[new, r] > sub.latest[target, r]:
            return False
    return True


@inlined
def _close_route(
    costs: RouteCosts, sub: Subproblem, labels: Labels, label: int, spare: int
) -> None:
    place, prefix = labels.place[label], labels.prefix[label]
    for end in sub.ends:
        for choice in range(len(costs.cost)):
            total = labels.cost[label] + costs.cost[choice, place, end]
            if prefix > NONE and costs.next_prefix[prefix, choice, end] > NONE:
                total += costs.surcharge[costs.next_prefix[prefix, choice, end]]
            if total < labels.total[label] and _travel(sub, labels, label, choice, end, spare):
                labels.total[label] = total
                labels.last_choice[label], labels.end[label] = choice, end


@inlined
def _remembered(sub: Subproblem, origin: int, memory: int, target: int) -> int:
    kept = sub.bit[target, origin]
    for b in range(sub.neighbours.shape[1]):
        if memory >> b & 1:
            kept |= sub.bit[target, sub.neighbours[origin, b]]
    return int(kept)


@inlined
def _extend(
    costs: RouteCosts, sub: Subproblem, labels: Labels, label: int, new: int, mask: int
) -> int:
    """Add the undominated labels with one more stop, from `new` on. Return the next free one."""
    origin, prefix, stops = labels.place[label], labels.prefix[label], labels.stops[label] + 1
    alive = costs.survival**stops
    for target in sub.pois:
        if labels.memory[label] & sub.bit[origin, target]:
            continue
        memory = _remembered(sub, origin, labels.memory[label], target)
        for choice in range(len(costs.cost)):
            cost = costs.cost[choice, origin, target]
            if cost == np.inf or (prefix == NONE and not costs.useful[choice, origin, target]):
                continue
            if not _travel(sub, labels, label, choice, target, new):
                continue
            labels.cost[new] = labels.cost[label] + cost - alive * costs.reward[target]
            labels.place[new], labels.stops[new] = target, stops
            if _is_dominated(labels, new, memory & mask):
                continue
            labels.parent[new], labels.choice[new], labels.memory[new] = label, choice, memory
            longer = costs.next_prefix[prefix, choice, target] if prefix > NONE else NONE
            labels.prefix[new], labels.dominated[new], labels.total[new] = longer, False, np.inf
            if longer == NONE:  # One that may yet pay a surcharge can dominate no other.
                _add_to_bucket(labels, new, memory & mask)
            new += 1
    return new


@entry_point
def label_routes(costs: RouteCosts, sub: Subproblem, labels: Labels, mask: int) -> tuple[int, bool]:
    """Return the number of labels, and whether the space and the comparisons sufficed.

    Dominance looks only at the bits of memory in `mask`. With all of them, and if the search is
    complete, the least `total` is the least reduced cost of any ng-route.
    """
    most = len(labels.cost) - len(sub.pois) * len(costs.cost) - 1
    label, count = START, 1
    while label < count:
        if count > most or labels.work.comparisons_left < 0:
            return count, False
        memory = labels.memory[label] & mask
        if not labels.dominated[label] and not _is_dominated(labels, label, memory):
            _close_route(costs, sub, labels, label, count)
            if labels.stops[label] < len(sub.pois):
                count = _extend(costs, sub, labels, label, count, mask)
        label += 1
    return count, True


def start_labels(size: int, sub: Subproblem, comparisons: int) -> Labels:
    """Space for labels, with the first in place. Memory is only touched as they are made."""
    place, choice, parent, stops, memory, prefix, next_, last, end = np.empty((9, size), np.int64)
    labels = Labels(
        cost=np.empty(size),
        used=np.empty((size, sub.use.shape[-1])),
        place=place,
        choice=choice,
        parent=parent,
        stops=stops,
        memory=memory,
        prefix=prefix,
        dominated=np.empty(size, dtype=bool),
        next=next_,
        heads=np.full((len(sub.bit), 1 << sub.neighbours.shape[1]), NONE, dtype=np.int64),
        total=np.empty(size),
        last_choice=last,
        end=end,
        work=np.rec.array([(comparisons,)], _WORK)[0],
    )
    labels.cost[START] = labels.used[START] = stops[START] = memory[START] = 0
    place[START], prefix[START] = sub.start, START
    labels.total[START], labels.dominated[START] = np.inf, False
    return labels
