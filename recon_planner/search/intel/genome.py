"""One vehicle's walks as the genetic algorithm sees them: places, and whether to send at each."""

import math
import random
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from recon_planner.network.intel.network import WalkNetwork
from recon_planner.network.network import with_slack
from recon_planner.physics.distance import Floats
from recon_planner.routing.intel.walks import Visit, Walk, finished

_LONGEST_BEYOND_PLACES = 100
_FIRST_SEND_CHANCE = 1 / 3


class Genome(NamedTuple):
    """A valid walk from a start to an end, or only a start if no end can be reached."""

    places: list[int]
    sends: list[bool]
    choices: list[int]
    survivals: Floats
    """Of getting to each place, and of gathering there."""
    firsts: list[int]
    """The positions at which it gathers."""


class Breeder:
    """Makes the genomes of one vehicle. Each step is the safest between its two places."""

    def __init__(self, network: WalkNetwork, vehicle: int, chance: random.Random) -> None:
        self._network, self._vehicle, self._chance = network, vehicle, chance
        self._carrier, self._ways = network.base.fleet[vehicle], network.ways[vehicle]
        self._figures, count = network.steps[vehicle].figures, len(network.transmit)
        self.adjacent = np.isfinite(self._figures.fuel).any(axis=0) & ~np.eye(count, dtype=bool)
        self._neighbours = [np.flatnonzero(row).tolist() for row in self.adjacent]

    def wander(self, start: int) -> list[int]:
        """The places after the start on a random walk of random length."""
        count, places = len(self._neighbours), [start]
        for _ in range(self._chance.randint(max(count - 1, 1), count + _LONGEST_BEYOND_PLACES)):
            places.append(self._chance.choice(self._neighbours[places[-1]] or places[-1:]))
        return places[1:]

    def random_genome(self) -> Genome:
        """From one of the vehicle's starts, with random sends."""
        start = self._chance.choice(self._carrier.starts)
        return self.with_random_sends([start, *self.wander(start)])

    def with_random_sends(self, places: list[int]) -> Genome:
        """The start of the local search for sends."""
        return self.genome(places, [self._chance.random() < _FIRST_SEND_CHANCE for _ in places])

    def safest_way(self, origin: int, target: int) -> list[int]:
        """The places after the origin. If there is no way, a step that `genome` will cut off."""
        if np.isinf(self._ways.table["fuel"][origin, target, 0]):
            return [target]
        return [place for place, _ in self._ways.steps(origin, target, 0)]

    def genome(self, places: list[int], sends: list[bool]) -> Genome:
        """As much of the walk as lets the vehicle get home within its caps, and the way home."""
        if places[0] not in self._carrier.starts:  # A reversed walk may begin at an end.
            start = self._carrier.starts[0]
            lead = [start, *self.safest_way(start, places[0])]
            places, sends = lead + places[1:], [False] * len(lead) + sends[1:]
        at = np.array(places)
        choices = [0, *self._ways.safest_steps[at[:-1], at[1:]].tolist()]
        last, home = self._way_home(at, choices)
        places = places[: last + 1] + [place for place, _ in home]
        choices = choices[: last + 1] + [choice for _, choice in home]
        sends = [False, *sends[1 : last + 1], *[False] * len(home)]
        sends[-1] = True
        survivals = np.exp(
            -np.append(0.0, self._figures.risk[choices[1:], places[:-1], places[1:]])
        )
        firsts = self._firsts(at[: last + 1])
        survivals[firsts] *= self._carrier.survival
        return Genome(places, sends, choices, survivals, firsts)

    def delivered(self, genome: Genome) -> Floats:
        """By place: the chance to deliver it."""
        places, sends = np.array(genome.places), np.array(genome.sends)
        alive = np.cumprod(genome.survivals * np.where(sends, self._network.transmit[places], 1.0))
        delivered = np.zeros(len(self._neighbours))
        delivered[places[genome.firsts]] = np.maximum.accumulate((alive * sends)[::-1])[::-1][
            genome.firsts
        ]
        return delivered

    def best_flip(self, genome: Genome, stakes: Floats) -> tuple[float, int]:
        """The most that changing one send decision gains, and where."""
        places, sends, _, survivals, firsts = genome
        gathered = np.zeros(len(places))
        gathered[firsts] = stakes[places][firsts]
        rows = list(
            zip(
                survivals.tolist(),
                gathered.tolist(),
                self._network.transmit[places].tolist(),
                sends,
                strict=True,
            )
        )
        ahead, chance, rest = [], 0.0, 0.0
        for survival, reward, transmit, sent in reversed(rows):
            ahead.append((chance, rest))
            chance, rest = (transmit, transmit * rest) if sent else (chance, rest)
            chance, rest = survival * chance, survival * (rest + reward * chance)
        best, alive, held = (0.0, 0), 1.0, 0.0
        for k, (survival, reward, transmit, sent) in enumerate(rows[1:-1], 1):
            (chance, rest), alive, held = ahead[-1 - k], alive * survival, held + reward
            lead = alive * (transmit * (held + rest) - (held * chance + rest))
            best = max(best, (-lead if sent else lead, k))
            alive, held = (alive * transmit, 0.0) if sent else (alive, held)
        return best

    def walk(self, genome: Genome) -> Walk:
        """For a plan. What follows the last transmission of use is left out."""
        places, sends = genome.places, genome.sends
        delivered, last = self.delivered(genome), 0
        if useful := [k for k in genome.firsts if delivered[places[k]] > 0]:
            last = sends.index(True, useful[-1])
        cut = self.genome(places[: last + 1], sends[: last + 1])
        if self.delivered(cut).sum() >= delivered.sum() * (1 - 1e-12):
            genome = cut
        visits = [
            Visit(place, genome.choices[k], k in genome.firsts, genome.sends[k])
            for k, place in enumerate(genome.places)
        ]
        return finished(self._network, self._vehicle, visits)

    def _firsts(self, places: NDArray[np.int64]) -> list[int]:
        distinct, positions = np.unique(places, return_index=True)
        return sorted(positions[self._network.able[self._vehicle, distinct]].tolist())

    def _way_home(
        self, places: NDArray[np.int64], choices: list[int]
    ) -> tuple[int, list[tuple[int, int]]]:
        """The last position from which a way home fits, and the steps of the safest such."""
        carrier, ends = self._carrier, list(self._carrier.ends_from(int(places[0])))
        at, home = (choices[1:], places[:-1], places[1:]), self._ways.table[places[:, None], ends]
        firsts, dwelt = self._firsts(places), np.zeros(len(places))
        dwelt[firsts] = self._network.base.service[places[firsts]]
        dwelt = dwelt.cumsum()[:, None, None]

        def total(name: str) -> Floats:
            so_far = np.append(0.0, getattr(self._figures, name)[at].cumsum())
            return np.asarray(so_far[:, None, None] + home[name])

        fuel = total("fuel")
        fits = np.isfinite(fuel)
        if self._network.is_capped(self._vehicle):
            burnt = np.maximum(total("high"), total("low")) + carrier.idle_burn * dwelt
            fits &= burnt <= with_slack(carrier.start_range)
            fits &= total("length") <= with_slack(carrier.max_distance)
            fits &= fuel / carrier.speed + dwelt <= with_slack(carrier.max_duration)
        if not fits.any():
            return 0, []
        last = int(np.flatnonzero(fits.any(axis=(1, 2)))[-1])
        merit = np.where(fits[last], home["survival"][last], -math.inf)
        end, choice = divmod(int(merit.argmax()), merit.shape[1])
        here = int(places[last])
        return last, [] if here == ends[end] else self._ways.steps(here, ends[end], choice)
