"""The relaxed mission as arrays. A vehicle needs a link only as it begins and ends a visit.

For that, a relay must be in a convex set, which is called a *need*: the lens that is in reach of
both the ground station and the vehicle. A relay's own visit needs it at the POI. Positions count
from the ground station, and heights are left out.
"""

import math
from collections import Counter
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from recon_planner.exact.coupled.bound import support
from recon_planner.exact.coupled.bound.scope import clock_of
from recon_planner.exact.size import worth_serving
from recon_planner.model import Mission, Poi, Vehicle
from recon_planner.network.coupled.layout import Layout
from recon_planner.network.network import Network
from recon_planner.physics.distance import Floats

Ints = NDArray[np.int64]

INTERVALS = 48
"""Into which the instants of the relays' regions cut the mission."""
MEMORY = 7
"""The other targets near a visit that a route remembers there, and so does not serve again."""
SERVED = 255
"""In `Group.memory`: the route remembers that target."""

_ANY_RELAY = -1
_SLACK = 1e-6  # Relative, and in metres or seconds. It covers the checker's.


class Group(NamedTuple):
    """Vehicles that can take the same routes. Tables are by visit, and have the depots last.

    A leg counts from the start of one visit's dwell. No route between the two takes less.
    """

    size: int
    interval: float
    """Seconds between two instants."""
    target: Ints
    reward: Floats
    opens: Floats
    closes: Floats
    stay: Floats
    """From the start of the dwell to the end of it, and of any strip."""
    needs: Ints
    """By visit, for those two moments. Need 0 is always met."""
    seconds: Floats
    onward: Floats
    """The seconds of a leg that are left after `stay`."""
    duration: float
    fuel: Floats
    """Or metres, whichever has the limit. Zero if neither can bind."""
    tank: float
    cost: Floats
    memory: NDArray[np.uint8]
    """By leg, and by the set that is remembered at its origin: that at its target."""


class Relay(NamedTuple):
    """What limits one relay's motion."""

    group: int
    speed: float
    """The most, over the map."""
    regions: Floats
    stays: bool
    """Whether its route has ended by the last instant."""
    cost_per_metre: float
    """The least, over the map."""
    longest: float
    """Metres that its path may have."""


class Problem:
    """Values are rewards less costs, so more is better under `cost` too."""

    def __init__(self, layout: Layout) -> None:
        mission, network = layout.mission, layout.relaxed
        assert mission.radio
        self._layout, self._station = layout, np.array(mission.radio.station[:2])
        self._reach = _widened(mission.radio.station_reach)
        self._relay_reach = _widened(mission.radio.relay_reach)
        self._clock = clock_of(layout)
        self.interval = _widened(self._clock.horizon) / INTERVALS
        self._needs = {(_ANY_RELAY, math.inf, math.inf): np.zeros(support.SIDES)}

        able = worth_serving(network)
        firsts = np.unique(network.target[able.any(axis=0)])
        self.most, self.least = network.max_visits[firsts], network.required[firsts].astype(int)
        """By target: its visits."""
        roles = [v if v in layout.relays else -1 for v in range(len(able))]
        wings = [vehicle.is_fixed_wing for vehicle in mission.vehicles]
        rows = (map(np.ndarray.tobytes, table) for table in (network.reward, able))
        keys = [*zip(network.fleet, network.legs, roles, wings, *rows, strict=True)]
        sizes = {keys.index(key): size for key, size in Counter(keys).items()}
        self.groups = [
            self._group(v, size, np.flatnonzero(able[v]), firsts) for v, size in sizes.items()
        ]
        self.relays = [self._relay(v, [*sizes].index(v)) for v in layout.relays]
        self.needs = np.array([*self._needs.values()])
        self.may_meet = np.array(
            [[v in (relay, _ANY_RELAY) for v, _, _ in self._needs] for relay in layout.relays]
        )
        """By relay and need."""
        self.is_whole = not any(relay.cost_per_metre for relay in self.relays) and not any(
            (one.reward % 1).any() or one.cost[np.isfinite(one.cost)].any() for one in self.groups
        )
        """Whether all values are whole numbers."""
        self.pad = _SLACK * (1 + max(np.abs(relay.regions).max() for relay in self.relays))

    def _group(self, v: int, size: int, places: Ints, firsts: Ints) -> Group:
        mission, network = self._layout.mission, self._layout.relaxed
        vehicle, legs, dwell = network.fleet[v], network.legs[v], network.service[places]
        pois = [poi for k in places if isinstance(poi := network.places[k], Poi)]
        ends = np.reshape([(poi.strip[0], poi.strip[-1]) for poi in pois], (-1, 2, 3))[..., :2]
        needs = np.array([[self._need(v, at) for at in pair] for pair in ends], int).reshape(-1, 2)
        needs[:, 0] *= not mission.vehicles[v].is_fixed_wing  # It may be in mid-orbit then.

        moving = _between(network, v, places, legs.unit_seconds)
        dwelling = np.append(dwell, 0.0)[:, None]
        fuel = _between(network, v, places, legs.fuel) + vehicle.idle_burn * dwelling
        cost = (moving if mission.maximises else fuel).copy()
        cost[np.isfinite(cost)] *= self._price(v)
        tank = vehicle.start_range
        if network.stations or tank > 2 * vehicle.max_distance:
            fuel, tank = _between(network, v, places, legs.length), vehicle.max_distance
        speed = _top_speed(mission, mission.vehicles[v])
        if tank >= speed * self._clock.durations[v]:
            fuel, tank = np.zeros(fuel.shape), math.inf

        strips = np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1)
        onward = moving[:-1] / vehicle.speed
        onward[strips > 0] = 0.0
        to_next = np.linalg.norm(ends[:, None, 1] - ends[:, 0], axis=2)
        onward[strips > 0, :-1] = to_next[strips > 0] / speed
        target = np.searchsorted(firsts, network.target[places])
        chance = vehicle.presence * vehicle.survival * mission.maximises
        opens, closes = network.opens[places], network.closes[places]
        if (take_off := self._clock.take_off) is not None:
            opens, closes = np.zeros(len(places)), np.full(len(places), np.inf)
        seconds = moving / vehicle.speed + dwelling
        seconds[-1] += (take_off or 0.0) * (v in self._layout.relays)
        return Group(
            size=size,
            interval=self.interval,
            target=target,
            reward=chance * network.reward[v, places],
            opens=opens,
            closes=np.array([_widened(time) for time in closes]),
            stay=dwell + strips / speed,
            needs=needs,
            seconds=seconds,
            onward=onward,
            duration=_widened(self._clock.durations[v]),
            fuel=fuel,
            tank=_widened(tank),
            cost=cost,
            memory=_memory(target, moving[:-1, :-1]),
        )

    def _need(self, v: int, position: Floats) -> int:
        relays, at = self._layout.relays, position - self._station
        key = (v if v in relays else _ANY_RELAY, float(at[0]), float(at[1]))
        if v in relays:
            self._needs[key] = support.hull(at[None])
        elif np.linalg.norm(at) > self._reach:
            self._needs[key] = support.lens(self._reach, at, self._relay_reach)
        else:
            return 0
        return [*self._needs].index(key)

    def _relay(self, v: int, group: int) -> Relay:
        """Off its route, and if it has none, it is taken to be at a depot."""
        mission, network = self._layout.mission, self._layout.relaxed
        vehicle, speed = network.fleet[v], _top_speed(mission, mission.vehicles[v])
        depots = np.array([depot.position[:2] for depot in mission.depots]) - self._station
        first = support.hull(depots[[*vehicle.starts]]) + _SLACK
        last = support.hull(depots[[*vehicle.starts, *(vehicle.ends or ())]]) + _SLACK
        reach = self._reach + self._relay_reach * (len(self._layout.relays) > 1)
        times, clock = self.interval * np.arange(INTERVALS + 1)[:, None], self._clock
        out = first + speed * (times - (clock.take_off or 0.0)).clip(0.0)
        back = last + speed * (_widened(clock.durations[v]) - times).clip(0.0)
        regions = np.minimum(np.minimum(out, back), np.maximum(last, reach))
        fuel_per_metre = vehicle.speed / speed
        tank = math.inf if network.stations else vehicle.start_range
        longest = _widened(min(tank, vehicle.max_distance) / fuel_per_metre)
        stays = clock.durations[v] <= clock.horizon
        return Relay(group, speed, regions, stays, self._price(v) * fuel_per_metre, longest)

    def _price(self, v: int) -> float:
        """Of a metre of fuel that is burnt in moving."""
        vehicle = self._layout.relaxed.fleet[v]
        return vehicle.time_cost if self._layout.mission.maximises else vehicle.cost_per_metre


def _widened(limit: float) -> float:
    return float(limit * (1 + _SLACK) + 10 * _SLACK)


def _top_speed(mission: Mission, vehicle: Vehicle) -> float:
    """Over the map: with the wind behind it, on the link that is most shorter than it looks."""
    positions = {place.id: place.position for place in mission.places}
    stretches = (
        math.dist(positions[link.from_], positions[link.to]) / max(link.distance, _SLACK)
        for link in mission.links or ()
        if link.distance is not None
    )
    wind = mission.wind.speed if mission.wind and vehicle.kind == "air" else 0.0
    return (vehicle.speed + wind) * max([1.0, *stretches]) * (1 + _SLACK)


def _between(network: Network, v: int, places: Ints, table: Floats) -> Floats:
    """The least totals between these places, by any way. The vehicle's depots come last."""
    least, vehicle = table.min(axis=0), network.fleet[v]
    if not network.legs[v].metric:
        for via in range(len(least)):
            np.minimum(least, least[:, [via]] + least[via], out=least)
    rows = np.vstack([least[places], least[[*vehicle.starts]].min(axis=0)])
    home = rows[:, [*(vehicle.ends or vehicle.starts)]].min(axis=1)
    return np.ascontiguousarray(np.column_stack([rows[:, places], home]))


def _memory(target: Ints, legs: Floats) -> NDArray[np.uint8]:
    """The ng-route relaxation of Baldacci, Mingozzi and Roberti."""
    count, sets = len(target), np.arange(1 << MEMORY)
    near = np.full((count, MEMORY), -1)
    for visit, order in enumerate(np.argsort(np.minimum(legs, legs.T), axis=1, kind="stable")):
        others = [*dict.fromkeys(target[order][target[order] != target[visit]])][:MEMORY]
        near[visit, : len(others)] = others
    memory = np.zeros((count + 1, count, len(sets)), np.uint8)
    holds = (sets[:, None] >> np.arange(MEMORY + 1) & 1) | (np.arange(MEMORY + 1) == MEMORY)
    for visit in range(count):
        known = np.append(near[visit], target[visit])
        kept = (near[:, None] == known[:, None]) & (near[:, None] >= 0)
        bits = kept @ (1 << np.arange(MEMORY))
        served = (target[:, None] == known) @ holds.T > 0
        memory[visit] = np.where(served, SERVED, bits @ holds.T)
    return memory
