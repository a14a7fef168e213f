"""The best walk of one vehicle that has no caps, by dynamic programming over sets of POIs.

A state is the POI just reached and the set still to gather. What the rest of a walk is worth is a
line in the reward held: its slope is the chance that the next transmission gets through. So a
state's value is the upper envelope of a few lines, and only those are kept.
"""

import time
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from recon_planner.jit.decorators import entry_point, inlined
from recon_planner.network.intel.network import WalkNetwork
from recon_planner.physics.distance import Floats
from recon_planner.routing.intel.walks import Visit, Walk, along_ways
from recon_planner.search.stopping import StopCriterion

MOST_POIS = 20
_MOST_LINES = 20_000_000  # 320 MB, of which only the part in use is ever touched.
_MOST_CANDIDATES = 1 << 14
_SETS_AT_ONCE = 1 << 12
_TRIAL = 1 / 32  # The share of the sets after which time and memory can be foreseen.
_SAME = 1e-13


class Optimum(NamedTuple):
    """No walk of the vehicle is worth more, whatever the rules that were left out."""

    walk: Walk
    value: float


class _Table(NamedTuple):
    """POIs and senders are numbered from 0 here. A line is its slope and its value at 0."""

    reward: Floats
    onward: Floats
    """By two POIs: the chance of getting from one to the other and gathering there."""
    to_send: Floats
    """By POI and sender: the chance of getting there, and the data through."""
    resume: Floats
    """Like `onward`, by sender and POI."""
    first: NDArray[np.int32]
    """By set left × POIs + POI reached: where its lines begin. They end where the next begin."""
    lines: Floats
    """In the reward held before gathering, by rising slope."""
    candidates: Floats
    after: Floats
    """By sender: the value of the set in hand, with nothing held."""


def pois_of(network: WalkNetwork, vehicle: int) -> NDArray[np.int64]:
    """The places that the programme chooses among."""
    return np.flatnonzero(network.able[vehicle] & (network.base.reward[vehicle] > 0))


def best_walk(
    network: WalkNetwork, vehicle: int, budget: StopCriterion, share: float
) -> Optimum | None:
    """Leaves out caps, windows and required POIs. `None` if time or memory would run out.

    It may use this share of the time to the budget's deadline.
    """
    carrier, table = network.base.fleet[vehicle], network.ways[vehicle].table[:, :, 0]
    now = time.monotonic()
    deadline = now + share * (budget.deadline - now)
    # In a strong wind, or on links that fall apart, the places of use depend on the start.
    regions: dict[tuple[int, ...], list[int]] = {}
    for start in carrier.starts:
        homeward = np.isfinite(table["fuel"][:, list(carrier.ends_from(start))]).any(axis=1)
        region = np.flatnonzero(homeward & np.isfinite(table["fuel"][start]))
        regions.setdefault(tuple(region.tolist()), []).append(start)
    best = Optimum((), 0.0)
    for places, starts in regions.items():
        programme = _Programme(network, vehicle, np.array(places, dtype=np.int64))
        if not programme.fill(budget, deadline):
            return None
        best = max([best, *map(programme.walk_from, starts)], key=lambda found: found.value)
    return best


class _Programme:
    """The table for the places of one region."""

    def __init__(self, network: WalkNetwork, vehicle: int, places: NDArray[np.int64]) -> None:
        self._network, self._vehicle = network, vehicle
        self._carrier, ways = network.base.fleet[vehicle], network.ways[vehicle].table[:, :, 0]
        self._survival, self._fuel = ways["survival"], ways["fuel"]
        self._pois = pois = np.intersect1d(places, pois_of(network, vehicle))
        self._senders = senders = places[network.transmit[places] > 0]
        self._to_poi = to_poi = self._survival[:, pois] * self._carrier.survival
        states = len(pois) << len(pois)
        self._table = _Table(
            reward=network.base.reward[vehicle, pois],
            onward=np.ascontiguousarray(to_poi[pois]),
            to_send=self._survival[np.ix_(pois, senders)] * network.transmit[senders],
            resume=np.ascontiguousarray(to_poi[senders]),
            first=np.zeros(states + 1, np.int32),
            lines=np.empty((min(64 * states, _MOST_LINES), 2)),
            candidates=np.empty((_MOST_CANDIDATES + len(senders), 2)),
            after=np.empty(len(senders)),
        )

    def fill(self, budget: StopCriterion, deadline: float) -> bool:
        """Whether it was done. It gives up as soon as it can tell that it will not be."""
        began, sets = time.monotonic(), 1 << len(self._pois)
        for first in range(0, sets, _SETS_AT_ONCE):
            last = min(first + _SETS_AT_ONCE, sets)
            used = _fill(self._table, first, last)
            if used < 0 or last == sets:
                return bool(used >= 0)
            done = last / sets if last >= _TRIAL * sets else 1.0
            ends = began + (time.monotonic() - began) / done
            if budget.stop.is_set() or ends > deadline or used > done * len(self._table.lines):
                break
        return False

    def walk_from(self, start: int) -> Optimum:
        """Follow the table. Of equal options it takes the nearest, and gathers before it sends."""
        network, table, pois, senders = self._network, self._table, self._pois, self._senders
        visits, left, held = [Visit(start)], (1 << len(pois)) - 1, 0.0
        value = float((self._to_poi[start] * self._values(left, 0.0)).max(initial=0.0))
        while True:
            here = visits[-1].place
            options = self._to_poi[here] * self._values(left, held)
            best, sending = options.max(initial=0.0), np.zeros(len(senders))
            if held:
                after = (table.resume * self._values(left, 0.0)).max(axis=1, initial=0.0)
                sending = self._survival[here, senders] * network.transmit[senders] * (held + after)
            if sending.max(initial=0.0) > best * (1 + _SAME):
                visits.append(
                    Visit(int(senders[self._nearest(here, senders, sending)]), sends=True)
                )
                held = 0.0
            elif best > 0:
                k = self._nearest(here, pois, options)
                visits.append(Visit(int(pois[k]), gathers=True))
                left, held = left & ~(1 << k), held + table.reward[k]
            else:
                break
        ends = self._carrier.ends_from(start)
        end = max(ends, key=lambda end: (self._survival[here, end], -self._fuel[here, end]))
        walk = along_ways(network, self._vehicle, [*visits, Visit(end, sends=True)])
        return Optimum(walk, self._carrier.presence * value)

    def _values(self, left: int, held: float) -> Floats:
        """By POI: the value of reaching it next. 0 if it is not left."""
        values, first = np.zeros(len(self._pois)), self._table.first
        for k in (k for k in range(len(values)) if left >> k & 1):
            state = (left ^ 1 << k) * len(values) + k
            values[k] = (self._table.lines[first[state] : first[state + 1]] @ (held, 1.0)).max()
        return values

    def _nearest(self, here: int, places: NDArray[np.int64], values: Floats) -> int:
        equal = values >= values.max() * (1 - _SAME)
        return int(np.where(equal, self._fuel[here, places], np.inf).argmin())


@inlined
def _offer(table: _Table, left: int, poi: int) -> int:
    """List the lines of all that can follow a gathering. Returns how many, or -1 if too many."""
    count, lines, out = len(table.reward), table.lines, table.candidates
    out[0, 0] = out[0, 1] = 0.0
    size = 1
    for sender in range(len(table.after)):
        chance = table.to_send[poi, sender]
        out[size, 0], out[size, 1] = chance, chance * table.after[sender]
        size += 1
    for following in range(count):
        if left >> following & 1:
            state, chance = (
                (left ^ 1 << following) * count + following,
                table.onward[poi, following],
            )
            for line in range(table.first[state], table.first[state + 1]):
                if size == len(out):
                    return -1
                out[size, 0], out[size, 1] = chance * lines[line, 0], chance * lines[line, 1]
                size += 1
    return size


@inlined
def _keep_envelope(table: _Table, size: int, used: int, least: float, most: float) -> int:
    """Store the candidates that are best for some reward held in this span. Returns lines used."""
    each, slope, value = table.candidates, 0.0, -1.0
    for k in range(size):
        each[k, 1] += least * each[k, 0]
        if each[k, 1] > value:
            slope, value = each[k, 0], each[k, 1]
    span = most - least
    while True:
        table.lines[used, 0], table.lines[used, 1] = slope, value
        used += 1
        to_beat, kept, following, soonest = (value + span * slope) * (1 + _SAME), 0, -1, np.inf
        for k in range(size):
            if each[k, 1] + span * each[k, 0] > to_beat:
                each[kept, 0], each[kept, 1] = each[k, 0], each[k, 1]
                crossing = (value - each[k, 1]) / (each[k, 0] - slope)
                if crossing < soonest:
                    following, soonest = kept, crossing
                kept += 1
        if following < 0:
            return used
        size, slope, value = kept, each[following, 0], each[following, 1]
        if used == len(table.lines):
            return used


@entry_point
def _fill(table: _Table, first: int, last: int) -> int:
    """Work out these sets, each after its subsets. Returns the lines used, or -1 if too many."""
    count = len(table.reward)
    used = 0 + table.first[first * count]  # The sum widens it to 64 bits.
    for left in range(first, last):
        gathered = 0.0
        for sender in range(len(table.after)):
            table.after[sender] = 0.0
        for poi in range(count):
            if left >> poi & 1:
                value = table.lines[table.first[(left ^ 1 << poi) * count + poi], 1]
                for sender in range(len(table.after)):
                    table.after[sender] = max(
                        table.after[sender], table.resume[sender, poi] * value
                    )
            else:
                gathered += table.reward[poi]
        for poi in range(count):
            if not left >> poi & 1:
                size = _offer(table, left, poi)
                if size < 0:
                    return -1
                used = _keep_envelope(table, size, used, table.reward[poi], gathered)
                if used == len(table.lines):
                    return -1
            table.first[left * count + poi + 1] = used
    return int(used)
