"""Walks, and what they are worth."""

import itertools
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from recon_planner.network.intel.network import WalkNetwork
from recon_planner.physics.distance import Floats


class Visit(NamedTuple):
    """A place on a walk. The vehicle gathers there before it sends."""

    place: int
    choice: int = 0
    """Of the step that leads here."""
    gathers: bool = False
    sends: bool = False
    fills: bool = False

    @property
    def acts(self) -> bool:
        """Whether the vehicle does more than pass."""
        return self.gathers or self.sends or self.fills


Walk = tuple[Visit, ...]
"""From a start depot to an end depot, where it sends. An unused vehicle has no visits."""

FleetWalks = tuple[Walk, ...]
"""One walk for each vehicle."""


def along_ways(network: WalkNetwork, vehicle: int, visits: Sequence[Visit]) -> Walk:
    """The `finished` walk through visits whose choices are of ways rather than of steps."""
    if not any(visit.gathers for visit in visits):
        return ()  # It stays, even if there is no way to its end.
    walk = list(visits[:1])
    for origin, target in itertools.pairwise(visits):
        *passed, (_, last) = network.ways[vehicle].steps(origin.place, target.place, target.choice)
        walk += [*itertools.starmap(Visit, passed), target._replace(choice=last)]
    return finished(network, vehicle, walk)


def finished(network: WalkNetwork, vehicle: int, visits: Sequence[Visit]) -> Walk:
    """The walk with nothing needless in it. It is worth no less, and keeps the same limits.

    It gathers each POI as it first passes, where that costs nothing, as in the paper.
    """
    base = network.base
    free = base.equipped[vehicle] & (base.service == 0) & (base.opens == 0) & np.isinf(base.closes)
    free &= base.fleet[vehicle].survival == 1
    if not any(visit.gathers for visit in visits):
        return ()
    gathered: set[int] = set()
    walk: list[Visit] = []
    holds = False
    for place, choice, gathers, sends, fills in visits:
        gathers = bool(gathers or free[place]) and place not in gathered
        if gathers:
            gathered.add(place)
        sends = sends and (holds or gathers)
        holds = (holds or gathers) and not sends
        _append(walk, Visit(place, choice, gathers, sends, fills))
    return (*walk[:-1], walk[-1]._replace(sends=True, fills=False))


def _append(walk: list[Visit], visit: Visit) -> None:
    """Leave out a loop on which nothing is done."""
    for k in reversed(range(len(walk))):
        same = walk[k]
        if same.place == visit.place and not (visit.gathers or (visit.fills and not k)):
            sends, fills = same.sends or visit.sends, same.fills or visit.fills
            walk[k:] = [same._replace(sends=sends, fills=fills)]
            return
        if same.acts:
            break
    walk.append(visit)


def along(walk: Walk, table: Floats) -> Floats:
    """One of the `Figures`, for each step of a walk."""
    places = [visit.place for visit in walk]
    return np.asarray(table[[visit.choice for visit in walk[1:]], places[:-1], places[1:]])


def fate(network: WalkNetwork, vehicle: int, walk: Walk) -> tuple[Floats, float]:
    """If the vehicle turns up: by place its chance to deliver, and its chance to get to its end."""
    delivered, held = np.zeros(len(network.transmit)), []
    survivals = np.exp(-along(walk, network.steps[vehicle].figures.risk)).tolist()
    alive = arrived = 1.0
    for visit, survival in zip(walk[1:], survivals, strict=True):
        alive = arrived = alive * survival
        if visit.gathers:
            alive *= network.base.fleet[vehicle].survival
            held.append(visit.place)
        if visit.sends:
            alive *= float(network.transmit[visit.place])
            delivered[held], held = alive, []
    return delivered, arrived


def worth(network: WalkNetwork, delivered: Floats) -> Floats:
    """By place: the reward expected, given each vehicle's chance to deliver each place.

    A POI counts once, with the best reward of the vehicles that deliver it.
    """
    places = np.arange(delivered.shape[1])
    expected = np.zeros((len(network.odds), len(places)))
    for vehicles in network.ranking[::-1]:
        chance = network.turnout[:, vehicles] * delivered[vehicles, places]
        expected += chance * (network.base.reward[vehicles, places] - expected)
    return np.asarray(network.odds @ expected)


def value_of(network: WalkNetwork, walks: Iterable[Walk]) -> float:
    """The mission's objective."""
    delivered = np.array([fate(network, v, walk)[0] for v, walk in enumerate(walks)])
    return float(worth(network, delivered).sum())


def simple_bound(network: WalkNetwork) -> float:
    """The value if each vehicle could treat each POI as its only one."""
    delivered = np.zeros(network.able.shape)
    for v in network.active:
        survival, carrier = network.ways[v].best_survival(), network.base.fleet[v]
        there = survival[list(carrier.starts)].max(axis=0) * carrier.survival
        delivered[v] = network.able[v] * there * (survival * network.transmit).max(axis=1)
    return float(worth(network, delivered).sum())
