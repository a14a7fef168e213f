"""The kernels that find ng-paths of least reduced cost, by labelling from both ends.

A path has two resources. Labels are settled in order of the first, up to a halfway mark, and the
two sides are joined across the arc that passes it. The backward side counts each resource down from
its limit, as a negative number, so one kernel serves both, and two labels fit if their sum is at
most 0.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from recon_planner.jit import Record, Records, entry_point, inlined, record
from recon_planner.physics.distance import Floats

Ints = NDArray[np.int64]

NONE = -1
# `odd` has the subset-row cuts that will charge the label for its next visit to their subset.
_STATE = {"cost": float, "first": float, "second": float, "memory": np.int64, "odd": np.int64}
LABEL = record(**_STATE, node=np.int32, parent=np.int32)
SETTLED = record(**_STATE, label=np.int64, least=float)  # `least`: the cost of it or any before.
RIVAL = record(cost=float, second=float, memory=np.int64, odd=np.int64)
QUEUED = record(first=float, label=np.int64)
JOIN = record(cost=float, forward=np.int64, backward=np.int64)
NODE = record(
    earliest=float,
    latest=float,
    second_earliest=float,
    second_latest=float,
    bit=np.int64,  # Its own, in a memory.
    member=np.int64,  # This and the next are as in `Penalties`.
    remembers=np.int64,
    is_source=np.bool_,
    is_passed=np.bool_,  # Whether a path may go on from it.
    refills=np.bool_,  # Whether the second resource starts anew there.
)


class Side(NamedTuple):
    """The graph as seen from one end of a path. Tables are by tail and head."""

    nodes: Records
    first: Floats
    second: Floats
    remembered: Ints
    """The bits of a memory that last over the arc."""
    charges: Floats
    """`Penalties.by_byte`."""


class Labels(NamedTuple):
    """Space for one side's work."""

    made: Records
    queue: Records
    """A binary heap of those that are not yet settled."""
    settled: Records
    """By node, in order of the first resource."""
    settled_count: Ints
    rivals: Records
    """By node, in order of cost: the settled labels that may still dominate a later one."""
    rival_count: Ints
    heads: Ints
    """By node: where its arcs lead, and then `NONE`."""


@inlined
def _charge(side: Side, cuts: int) -> float:
    total, position = 0.0, 0
    while cuts:
        total += side.charges[position, cuts & 255]
        cuts, position = cuts >> 8, position + 1
    return total


@inlined
def _dominates(side: Side, one: Record, other: Record, mask: int) -> bool:
    """Whether `one` has every extension of `other`, as cheaply, the first resource aside."""
    if one.memory & ~other.memory & mask or one.second > other.second or one.cost > other.cost:
        return False
    return bool(one.cost + _charge(side, one.odd & ~other.odd & mask) <= other.cost)


@inlined
def _is_dominated(side: Side, labels: Labels, label: Record, mask: int) -> bool:
    node, count = label.node, labels.rival_count[label.node]
    # The dearest remembers least, and often decides.
    if count and _dominates(side, labels.rivals[node, count - 1], label, mask):
        return True
    for r in range(count - 1):
        rival = labels.rivals[node, r]
        if rival.cost > label.cost:
            break
        if _dominates(side, rival, label, mask):
            return True
    return False


@inlined
def _add_rival(side: Side, labels: Labels, label: Record, mask: int) -> None:
    """It replaces those that it dominates, as later labels use more of the first resource."""
    node, count = label.node, 0
    for r in range(labels.rival_count[node]):
        if not _dominates(side, label, labels.rivals[node, r], mask):
            labels.rivals[node, count] = labels.rivals[node, r]
            count += 1
    at = min(count, labels.rivals.shape[1] - 1)
    labels.rival_count[node] = at + 1
    while at > 0 and labels.rivals[node, at - 1].cost > label.cost:
        labels.rivals[node, at] = labels.rivals[node, at - 1]
        at -= 1
    rival = labels.rivals[node, at]
    rival.cost, rival.second = label.cost, label.second
    rival.memory, rival.odd = label.memory, label.odd


@inlined
def _settle(labels: Labels, index: int) -> None:
    label = labels.made[index]
    count = labels.settled_count[label.node]
    entry = labels.settled[label.node, count]
    entry.cost, entry.first, entry.second = label.cost, label.first, label.second
    entry.memory, entry.odd, entry.label, entry.least = label.memory, label.odd, index, label.cost
    if count:
        entry.least = min(label.cost, labels.settled[label.node, count - 1].least)
    labels.settled_count[label.node] = count + 1


@inlined
def _push(queue: Records, size: int, first: float, label: int) -> None:
    at = size
    while at > 0 and queue[(at - 1) >> 1].first > first:
        queue[at] = queue[(at - 1) >> 1]
        at = (at - 1) >> 1
    queue[at].first, queue[at].label = first, label


@inlined
def _pop(queue: Records, size: int) -> int:
    """`size` is that which it leaves."""
    label, at, child = queue[0].label, 0, 1
    while child < size:
        if child + 1 < size and queue[child + 1].first < queue[child].first:
            child += 1
        if queue[child].first >= queue[size].first:
            break
        queue[at] = queue[child]
        at, child = child, 2 * child + 1
    queue[at] = queue[size]
    return int(label)


@inlined
def _begin(side: Side, costs: Floats, labels: Labels) -> int:
    """List the arcs, and queue a label at each source. Return how many."""
    made = 0
    for tail in range(len(costs)):
        labels.settled_count[tail] = labels.rival_count[tail] = count = 0
        for head in range(len(costs)):
            if costs[tail, head] < np.inf:
                labels.heads[tail, count] = head
                count += 1
        labels.heads[tail, count] = NONE
        if side.nodes[tail].is_source:
            label, node = labels.made[made], side.nodes[tail]
            label.cost, label.first, label.second = 0.0, node.earliest, node.second_earliest
            label.memory, label.odd, label.node, label.parent = 0, 0, tail, NONE
            _push(labels.queue, made, label.first, made)
            made += 1
    return made


@entry_point
def extend_labels(side: Side, costs: Floats, labels: Labels, halfway: float, mask: int) -> int:
    """Settle every label up to `halfway`. Return how many were made, or `NONE` if space ran out.

    Dominance sees only the bits of `memory` and `odd` in `mask`. With all of them it is exact.
    """
    made = queued = _begin(side, costs, labels)
    while queued:
        queued -= 1
        index = _pop(labels.queue, queued)
        label = labels.made[index]
        tail = label.node
        if _is_dominated(side, labels, label, mask):
            continue
        full = labels.settled_count[tail] == labels.settled.shape[1]
        if full or made + len(costs) > len(labels.made):
            return NONE
        _add_rival(side, labels, label, mask)
        _settle(labels, index)
        for head in labels.heads[tail]:
            if head < 0:
                break
            node = side.nodes[head]
            first = max(label.first + side.first[tail, head], node.earliest)
            if first > halfway or first > node.latest or not node.is_passed:
                continue
            second = max(label.second + side.second[tail, head], node.second_earliest)
            memory = label.memory & side.remembered[tail, head]
            if memory & node.bit or second > node.second_latest:
                continue
            new = labels.made[made]
            new.cost = label.cost + costs[tail, head] + _charge(side, label.odd & node.member)
            new.second = node.second_earliest if node.refills else second
            new.memory, new.odd = memory | node.bit, (label.odd & node.remembers) ^ node.member
            new.first, new.node, new.parent = first, head, index
            if not _is_dominated(side, labels, new, mask):
                _push(labels.queue, queued, first, made)
                made, queued = made + 1, queued + 1
    return made


@inlined
def _fitting(backward: Labels, node: int, first: float) -> int:
    """How many of the labels there leave room for this much of the first resource."""
    low, high = 0, backward.settled_count[node]
    while low < high:
        middle = (low + high) >> 1
        if backward.settled[node, middle].first + first <= 0:
            low = middle + 1
        else:
            high = middle
    return low


@entry_point
def join_labels(
    side: Side, costs: Floats, forward: Labels, backward: Labels, halfway: float, joins: Records
) -> float:
    """By tail of the joining arc, put the best path into `joins` if its cost is negative.

    Returns the least cost for each unit of the first resource, of paths that end by `halfway`.
    """
    rate = 0.0
    for tail in range(len(costs)):
        best = joins[tail]
        best.cost = 0.0
        for head in forward.heads[tail]:
            if head < 0:
                break
            node, count = side.nodes[head], backward.settled_count[head]
            if count == 0:
                continue
            at_best = costs[tail, head] + backward.settled[head, count - 1].least
            for f in range(forward.settled_count[tail] - 1, -1, -1):
                label = forward.settled[tail, f]
                first = max(label.first + side.first[tail, head], node.earliest)
                if node.is_passed and (first <= halfway or label.least + at_best >= best.cost):
                    break
                cost = label.cost + costs[tail, head]
                if not node.is_passed and first <= halfway and cost < 0:
                    rate = min(rate, cost / first)
                if label.cost + at_best >= best.cost:
                    continue
                second = max(label.second + side.second[tail, head], node.second_earliest)
                memory = label.memory & side.remembered[tail, head]
                for b in range(_fitting(backward, head, first) - 1, -1, -1):
                    other = backward.settled[head, b]
                    if cost + other.least >= best.cost:
                        break
                    if memory & other.memory or second + other.second > 0:
                        continue
                    total = cost + other.cost + _charge(side, label.odd & other.odd)
                    if total < best.cost:
                        best.cost, best.forward, best.backward = total, label.label, other.label
    return rate


def space_for(nodes: int, labels: int, rivals: int) -> Labels:
    """Memory is only touched as labels are made."""
    return Labels(
        made=np.empty(labels + nodes, LABEL),
        queue=np.empty(labels + nodes, QUEUED),
        settled=np.empty((nodes, max(2 * labels // nodes, 1)), SETTLED),
        settled_count=np.empty(nodes, np.int64),
        rivals=np.empty((nodes, rivals), RIVAL),
        rival_count=np.empty(nodes, np.int64),
        heads=np.empty((nodes, nodes + 1), np.int64),
    )


def warm_up() -> None:
    """Compile both kernels, or load them from Numba's cache."""
    table, labels = np.zeros((1, 1)), space_for(1, 1, 1)
    side = Side(np.zeros(1, NODE), table, table, np.zeros((1, 1), np.int64), table)
    extend_labels(side, table, labels, 0.0, 0)
    join_labels(side, table, labels, labels, 0.0, np.empty(1, JOIN))
