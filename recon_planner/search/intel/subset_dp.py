"""The best walk of one vehicle that has no limits, by dynamic programming over sets of POIs.

A state is the POI just reached and the set still to gather. The value of the rest of a walk is a
line in the reward held: its slope is the chance that the next transmission gets through. So a
state's value is the upper envelope of a few lines, and only those are kept.
"""

import time
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from recon_planner.jit import Records, entry_point, inlined, record
from recon_planner.network.intel.network import WalkNetwork
from recon_planner.physics.distance import Floats
from recon_planner.routing.intel.walks import Walk, WalkStop, expand_paths
from recon_planner.search.stopping import StopCriterion

MOST_POIS = 20
_MOST_LINES = 20_000_000  # 320 MB, of which only the part in use is ever touched.
_MOST_CANDIDATES = 1 << 14
_SETS_AT_ONCE = 1 << 12
_TRIAL = 1 / 32  # The share of the sets after which time and memory can be foreseen.
_SAME = 1e-13
_OVERFLOW = -1  # In place of a number of lines.
_LINE = record(slope=float, value=float)


class Optimum(NamedTuple):
    """No walk of the vehicle is worth more, whatever the rules that were left out."""

    walk: Walk
    value: float


class _Table(NamedTuple):
    """POIs and transmit sites are numbered from 0 here."""

    reward: Floats
    onward: Floats
    """By two POIs: the chance of getting from one to the other and gathering there."""
    to_send: Floats
    """By POI and site: the chance of getting there, and the data through."""
    resume: Floats
    """Like `onward`, by site and POI."""
    first: NDArray[np.int32]
    """By set left × POIs + POI reached: where its lines begin. They end where the next begin."""
    lines: Records
    """In the reward held before gathering, by rising slope."""
    candidates: Records
    after: Floats
    """By site: the value of the set in hand, with nothing held."""


def pois_of(network: WalkNetwork, v: int) -> NDArray[np.int64]:
    """The places that the programme chooses among."""
    return np.flatnonzero(network.able[v] & (network.base.reward[v] > 0))


def best_walk(
    network: WalkNetwork, v: int, criterion: StopCriterion, share: float
) -> Optimum | None:
    """Leaves out limits, windows and required POIs. `None` if time or memory would run out.

    It may use this share of the time to the criterion's deadline.
    """
    vehicle, table = network.base.fleet[v], network.paths[v].safest
    now = time.monotonic()
    deadline = now + share * (criterion.deadline - now)
    # In a strong wind, or on links that fall apart, the places of use depend on the start.
    regions: dict[tuple[int, ...], list[int]] = {}
    for start in vehicle.starts:
        can_return = np.isfinite(table["fuel"][:, list(vehicle.ends_from(start))]).any(axis=1)
        region = np.flatnonzero(can_return & np.isfinite(table["fuel"][start]))
        regions.setdefault(tuple(region.tolist()), []).append(start)
    best = Optimum((), 0.0)
    for places, starts in regions.items():
        dp = _SubsetDp(network, v, np.array(places, dtype=np.int64))
        if not dp.fill(criterion, deadline):
            return None
        best = max([best, *map(dp.walk_from, starts)], key=lambda each: each.value)
    return best


class _SubsetDp:
    """The table for the places of one region."""

    def __init__(self, network: WalkNetwork, v: int, places: NDArray[np.int64]) -> None:
        self._network, self._v = network, v
        self._vehicle, paths = network.base.fleet[v], network.paths[v].safest
        self._survival, self._fuel = paths["survival"], paths["fuel"]
        self._pois = pois = np.intersect1d(places, pois_of(network, v))
        self._sites = sites = places[network.transmit[places] > 0]
        self._to_poi = to_poi = self._survival[:, pois] * self._vehicle.survival
        states = len(pois) << len(pois)
        self._table = _Table(
            reward=network.base.reward[v, pois],
            onward=np.ascontiguousarray(to_poi[pois]),
            to_send=self._survival[np.ix_(pois, sites)] * network.transmit[sites],
            resume=np.ascontiguousarray(to_poi[sites]),
            first=np.zeros(states + 1, np.int32),
            lines=np.empty(min(64 * states, _MOST_LINES), _LINE),
            candidates=np.empty(_MOST_CANDIDATES + len(sites), _LINE),
            after=np.empty(len(sites)),
        )

    def fill(self, criterion: StopCriterion, deadline: float) -> bool:
        """Whether it was done. It gives up as soon as it can tell that it will not be."""
        began, sets = time.monotonic(), 1 << len(self._pois)
        for first in range(0, sets, _SETS_AT_ONCE):
            last = min(first + _SETS_AT_ONCE, sets)
            used = _fill(self._table, first, last)
            if used == _OVERFLOW or last == sets:
                return used != _OVERFLOW
            done = last / sets if last >= _TRIAL * sets else 1.0
            ends = began + (time.monotonic() - began) / done
            if criterion.stop.is_set() or ends > deadline or used > done * len(self._table.lines):
                break
        return False

    def walk_from(self, start: int) -> Optimum:
        """Follow the table. Of equal options it takes the nearest, and gathers before it sends."""
        network, table, pois, sites = self._network, self._table, self._pois, self._sites
        stops, left, held = [WalkStop(start)], (1 << len(pois)) - 1, 0.0
        value = float((self._to_poi[start] * self._values(left, 0.0)).max(initial=0.0))
        while True:
            here = stops[-1].place
            options = self._to_poi[here] * self._values(left, held)
            best, sending = options.max(initial=0.0), np.zeros(len(sites))
            if held:
                after = (table.resume * self._values(left, 0.0)).max(axis=1, initial=0.0)
                sending = self._survival[here, sites] * network.transmit[sites] * (held + after)
            if sending.max(initial=0.0) > best * (1 + _SAME):
                site = int(sites[self._nearest(here, sites, sending)])
                stops.append(WalkStop(site, sends=True))
                held = 0.0
            elif best > 0:
                k = self._nearest(here, pois, options)
                stops.append(WalkStop(int(pois[k]), gathers=True))
                left, held = left & ~(1 << k), held + table.reward[k]
            else:
                break
        ends = self._vehicle.ends_from(start)
        end = max(ends, key=lambda end: (self._survival[here, end], -self._fuel[here, end]))
        walk = expand_paths(network, self._v, [*stops, WalkStop(end, sends=True)])
        return Optimum(walk, self._vehicle.presence * value)

    def _values(self, left: int, held: float) -> Floats:
        """By POI: the value of reaching it next. 0 if it is not left."""
        values, first = np.zeros(len(self._pois)), self._table.first
        for k in (k for k in range(len(values)) if left >> k & 1):
            state = (left ^ 1 << k) * len(values) + k
            lines = self._table.lines[first[state] : first[state + 1]]
            values[k] = (lines["slope"] * held + lines["value"]).max()
        return values

    def _nearest(self, here: int, places: NDArray[np.int64], values: Floats) -> int:
        equal = values >= values.max() * (1 - _SAME)
        return int(np.where(equal, self._fuel[here, places], np.inf).argmin())


@inlined
def _list_candidates(table: _Table, left: int, poi: int) -> int:
    """List the lines of all that can follow a visit. Returns how many, or `_OVERFLOW`."""
    count, lines, out = len(table.reward), table.lines, table.candidates
    out[0].slope = out[0].value = 0.0  # To send nothing more.
    size = 1
    for site in range(len(table.after)):
        chance = table.to_send[poi, site]
        out[size].slope, out[size].value = chance, chance * table.after[site]
        size += 1
    for onto in range(count):
        if left >> onto & 1:
            state, chance = (left ^ 1 << onto) * count + onto, table.onward[poi, onto]
            for k in range(table.first[state], table.first[state + 1]):
                if size == len(out):
                    return _OVERFLOW
                out[size].slope, out[size].value = chance * lines[k].slope, chance * lines[k].value
                size += 1
    return size


@inlined
def _keep_envelope(table: _Table, size: int, used: int, least: float, most: float) -> int:
    """Store the candidates that are best for some reward held in this span. Returns lines used."""
    lines, span, slope, value = table.candidates, most - least, 0.0, -1.0
    for k in range(size):
        lines[k].value += least * lines[k].slope
        if lines[k].value > value:
            slope, value = lines[k].slope, lines[k].value
    while True:
        table.lines[used].slope, table.lines[used].value = slope, value
        used += 1
        to_beat, kept, following, soonest = (value + span * slope) * (1 + _SAME), 0, 0, np.inf
        for k in range(size):
            if lines[k].value + span * lines[k].slope > to_beat:
                lines[kept].slope, lines[kept].value = lines[k].slope, lines[k].value
                crossing = (value - lines[k].value) / (lines[k].slope - slope)
                if crossing < soonest:
                    following, soonest = kept, crossing
                kept += 1
        if soonest == np.inf or used == len(table.lines):
            return used
        size, slope, value = kept, lines[following].slope, lines[following].value


@entry_point
def _fill(table: _Table, first: int, last: int) -> int:
    """Work out these sets, each after its subsets. Returns the lines used, or `_OVERFLOW`."""
    count, after = len(table.reward), table.after
    used = 0 + table.first[first * count]  # The sum widens it to 64 bits.
    for left in range(first, last):
        gathered = 0.0
        for site in range(len(after)):
            after[site] = 0.0
        for poi in range(count):
            if left >> poi & 1:
                value = table.lines[table.first[(left ^ 1 << poi) * count + poi]].value
                for site in range(len(after)):
                    after[site] = max(after[site], table.resume[site, poi] * value)
            else:
                gathered += table.reward[poi]
        for poi in range(count):
            if not left >> poi & 1:
                size = _list_candidates(table, left, poi)
                if size == _OVERFLOW:
                    return _OVERFLOW
                used = _keep_envelope(table, size, used, table.reward[poi], gathered)
                if used == len(table.lines):
                    return _OVERFLOW
            table.first[left * count + poi + 1] = used
    return int(used)
