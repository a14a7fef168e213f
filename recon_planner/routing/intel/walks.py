"""Walks and their value."""

import itertools
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from recon_planner.network.intel.network import WalkNetwork
from recon_planner.physics.distance import Floats


class WalkStop(NamedTuple):
    """A place on a walk. The vehicle gathers there before it sends."""

    place: int
    choice: int = 0
    """Of the arc that leads here."""
    gathers: bool = False
    sends: bool = False
    refuels: bool = False

    @property
    def acts(self) -> bool:
        """Whether the vehicle does more than pass."""
        return self.gathers or self.sends or self.refuels


Walk = tuple[WalkStop, ...]
"""From a start depot to an end depot, where it sends. An unused vehicle has no stops."""

FleetWalks = tuple[Walk, ...]
"""One walk for each vehicle."""


def only_walk(network: WalkNetwork, v: int, walk: Walk) -> FleetWalks:
    """All other vehicles are unused."""
    return tuple(walk if other == v else () for other in range(len(network.paths)))


def expand_paths(network: WalkNetwork, v: int, stops: Sequence[WalkStop]) -> Walk:
    """The normalised walk through stops whose choices are of Pareto paths rather than of arcs."""
    if not any(stop.gathers for stop in stops):
        return ()  # It stays, even if there is no path to its end.
    walk = list(stops[:1])
    for origin, target in itertools.pairwise(stops):
        *passed, (_, last) = network.paths[v].arcs(origin.place, target.place, target.choice)
        walk += [*itertools.starmap(WalkStop, passed), target._replace(choice=last)]
    return normalise_walk(network, v, walk)


def normalise_walk(network: WalkNetwork, v: int, stops: Sequence[WalkStop]) -> Walk:
    """The walk with nothing needless in it. It is worth no less, and keeps the same limits.

    It gathers each POI as it first passes, where that costs nothing, as in the paper.
    """
    if not any(stop.gathers for stop in stops):
        return ()
    base = network.base
    free = base.equipped[v] & (base.service == 0) & (base.opens == 0) & np.isinf(base.closes)
    free &= base.fleet[v].survival == 1
    gathered: set[int] = set()
    walk: list[WalkStop] = []
    holds = False
    for place, choice, gathers, sends, refuels in stops:
        gathers = bool(gathers or free[place]) and place not in gathered
        if gathers:
            gathered.add(place)
        sends = sends and (holds or gathers)
        holds = (holds or gathers) and not sends
        _append(walk, WalkStop(place, choice, gathers, sends, refuels))
    return (*walk[:-1], walk[-1]._replace(sends=True, refuels=False))


def _append(walk: list[WalkStop], stop: WalkStop) -> None:
    """Leave out a loop on which nothing is done."""
    for k in reversed(range(len(walk))):
        same = walk[k]
        if same.place == stop.place and not (stop.gathers or (stop.refuels and not k)):
            sends, refuels = same.sends or stop.sends, same.refuels or stop.refuels
            walk[k:] = [same._replace(sends=sends, refuels=refuels)]
            return
        if same.acts:
            break
    walk.append(stop)


def arc_values(walk: Walk, table: Floats) -> Floats:
    """One of the `ArcTables`, for each arc of a walk."""
    places = [stop.place for stop in walk]
    return np.asarray(table[[stop.choice for stop in walk[1:]], places[:-1], places[1:]])


def chances_of(network: WalkNetwork, v: int, walk: Walk) -> tuple[Floats, float]:
    """If the vehicle is available: by place its chance to deliver, and its chance to return."""
    delivered, held = np.zeros(len(network.transmit)), []
    survivals = np.exp(-arc_values(walk, network.arcs[v].tables.risk)).tolist()
    alive = arrived = 1.0
    for stop, survival in zip(walk[1:], survivals, strict=True):
        alive = arrived = alive * survival
        if stop.gathers:
            alive *= network.base.fleet[v].survival
            held.append(stop.place)
        if stop.sends:
            alive *= float(network.transmit[stop.place])
            delivered[held], held = alive, []
    return delivered, arrived


def expected_rewards(network: WalkNetwork, delivered: Floats) -> Floats:
    """By place: the reward expected, given each vehicle's chance to deliver each place.

    A POI counts once, with the best reward of the vehicles that deliver it.
    """
    places = np.arange(delivered.shape[1])
    expected = np.zeros((len(network.probability), len(places)))
    for vehicles in network.ranking[::-1]:
        chance = network.availability[:, vehicles] * delivered[vehicles, places]
        expected += chance * (network.base.reward[vehicles, places] - expected)
    return np.asarray(network.probability @ expected)


def value_of(network: WalkNetwork, walks: Iterable[Walk]) -> float:
    """The mission's objective."""
    delivered = np.array([chances_of(network, v, walk)[0] for v, walk in enumerate(walks)])
    return float(expected_rewards(network, delivered).sum())


def simple_bound(network: WalkNetwork) -> float:
    """The value if each vehicle could treat each POI as its only one."""
    delivered = np.zeros(network.able.shape)
    for v in network.active:
        survival, vehicle = network.paths[v].best_survival(), network.base.fleet[v]
        reach = survival[list(vehicle.starts)].max(axis=0) * vehicle.survival
        delivered[v] = network.able[v] * reach * (survival * network.transmit).max(axis=1)
    return float(expected_rewards(network, delivered).sum())
