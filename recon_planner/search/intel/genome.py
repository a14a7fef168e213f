"""One vehicle's walks as the genetic algorithm sees them: places, and whether to send at each."""

import random
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from recon_planner.network.intel.network import WalkNetwork
from recon_planner.physics.distance import Floats
from recon_planner.routing.intel.walks import Walk, WalkStop, normalise_walk

_LONGEST_BEYOND_PLACES = 100
_FIRST_SEND_CHANCE = 1 / 3


class Genome(NamedTuple):
    """A feasible walk from a start to an end, or only a start if no end can be reached."""

    places: list[int]
    sends: list[bool]
    choices: list[int]
    survivals: Floats
    """Of getting to each place, and of gathering there."""
    visits: list[int]
    """The positions at which it gathers."""


class GenomeFactory:
    """Makes the genomes of one vehicle. Each arc is the safest between its two places."""

    def __init__(self, network: WalkNetwork, v: int, rng: random.Random) -> None:
        self._network, self._v, self._rng = network, v, rng
        self._vehicle, self._paths = network.base.fleet[v], network.paths[v]
        self._tables, count = network.arcs[v].tables, len(network.transmit)
        self.adjacent = np.isfinite(self._tables.fuel).any(axis=0) & ~np.eye(count, dtype=bool)
        self._neighbours = [np.flatnonzero(row).tolist() for row in self.adjacent]

    def random_walk(self, start: int) -> list[int]:
        """The places after the start on a random walk of random length."""
        count, places = len(self._neighbours), [start]
        for _ in range(self._rng.randint(max(count - 1, 1), count + _LONGEST_BEYOND_PLACES)):
            places.append(self._rng.choice(self._neighbours[places[-1]] or places[-1:]))
        return places[1:]

    def random_genome(self) -> Genome:
        """From one of the vehicle's starts, with random sends."""
        start = self._rng.choice(self._vehicle.starts)
        return self.with_random_sends([start, *self.random_walk(start)])

    def with_random_sends(self, places: list[int]) -> Genome:
        """The start of the local search for sends."""
        return self.genome(places, [self._rng.random() < _FIRST_SEND_CHANCE for _ in places])

    def safest_path(self, origin: int, target: int) -> list[int]:
        """The places after the origin. If there is no path, an arc that `genome` will cut off."""
        if np.isinf(self._paths.safest["fuel"][origin, target]):
            return [target]
        return [place for place, _ in self._paths.arcs(origin, target)]

    def genome(self, places: list[int], sends: list[bool]) -> Genome:
        """As much of the walk as lets the vehicle get home within its limits, and the path home."""
        if places[0] not in self._vehicle.starts:  # A reversed walk may begin at an end.
            start = self._vehicle.starts[0]
            prefix = [start, *self.safest_path(start, places[0])]
            places, sends = prefix + places[1:], [False] * len(prefix) + sends[1:]
        at = np.array(places)
        choices = [0, *self._paths.safest_arcs[at[:-1], at[1:]].tolist()]
        last, home = self._path_home(at, choices)
        places = places[: last + 1] + [place for place, _ in home]
        choices = choices[: last + 1] + [choice for _, choice in home]
        sends = [False, *sends[1 : last + 1], *[False] * len(home)]
        sends[-1] = True
        risks = self._tables.risk[choices[1:], places[:-1], places[1:]]
        survivals = np.exp(-np.append(0.0, risks))
        visits = self._visits(at[: last + 1])
        survivals[visits] *= self._vehicle.survival
        return Genome(places, sends, choices, survivals, visits)

    def delivered(self, genome: Genome) -> Floats:
        """By place: the chance to deliver it."""
        places, sends = np.array(genome.places), np.array(genome.sends)
        alive = np.cumprod(genome.survivals * np.where(sends, self._network.transmit[places], 1.0))
        at_next_send = np.maximum.accumulate((alive * sends)[::-1])[::-1]
        delivered = np.zeros(len(self._neighbours))
        delivered[places[genome.visits]] = at_next_send[genome.visits]
        return delivered

    def best_flip(self, genome: Genome, marginal_values: Floats) -> tuple[float, int]:
        """The most that changing one send decision gains, and where."""
        places, sends, _, survivals, visits = genome
        gathered = np.zeros(len(places))
        gathered[visits] = marginal_values[places][visits]
        rows = np.array([survivals, gathered, self._network.transmit[places], sends]).T.tolist()
        ahead, chance, to_go = [], 0.0, 0.0
        for survival, reward, transmit, sent in reversed(rows):
            ahead.append((chance, to_go))
            chance, to_go = (transmit, transmit * to_go) if sent else (chance, to_go)
            chance, to_go = survival * chance, survival * (to_go + reward * chance)
        best, alive, held = (0.0, 0), 1.0, 0.0
        for k, (survival, reward, transmit, sent) in enumerate(rows[1:-1], 1):
            (chance, to_go), alive, held = ahead[-1 - k], alive * survival, held + reward
            gain = alive * (transmit * (held + to_go) - (held * chance + to_go))
            best = max(best, (-gain if sent else gain, k))
            alive, held = (alive * transmit, 0.0) if sent else (alive, held)
        return best

    def walk(self, genome: Genome) -> Walk:
        """For a plan. What follows the last transmission of use is left out."""
        places, sends = genome.places, genome.sends
        delivered, last = self.delivered(genome), 0
        if useful := [k for k in genome.visits if delivered[places[k]] > 0]:
            last = sends.index(True, useful[-1])
        cut = self.genome(places[: last + 1], sends[: last + 1])
        if self.delivered(cut).sum() >= delivered.sum() * (1 - 1e-12):
            genome = cut
        stops = [
            WalkStop(place, genome.choices[k], k in genome.visits, genome.sends[k])
            for k, place in enumerate(genome.places)
        ]
        return normalise_walk(self._network, self._v, stops)

    def _visits(self, places: NDArray[np.int64]) -> list[int]:
        distinct, positions = np.unique(places, return_index=True)
        return sorted(positions[self._network.able[self._v, distinct]].tolist())

    def _path_home(
        self, places: NDArray[np.int64], choices: list[int]
    ) -> tuple[int, list[tuple[int, int]]]:
        """The last position from which a path home fits, and the arcs of the safest such."""
        ends = list(self._vehicle.ends_from(int(places[0])))
        at, home = (choices[1:], places[:-1], places[1:]), self._paths.table[places[:, None], ends]
        visits, dwelt = self._visits(places), np.zeros(len(places))
        dwelt[visits] = self._network.base.service[places[visits]]
        dwelt = dwelt.cumsum()[:, None, None]

        def total(name: str) -> Floats:
            so_far = np.append(0.0, getattr(self._tables, name)[at].cumsum())
            return np.asarray(so_far[:, None, None] + home[name])

        fits = np.isfinite(total("fuel"))
        for name, rate, limit in self._network.sortie_limits(self._v):
            fits &= total(name) + rate * dwelt <= limit
        if not fits.any():
            return 0, []
        last = int(np.flatnonzero(fits.any(axis=(1, 2)))[-1])
        merit = np.where(fits[last], home["survival"][last], -np.inf)
        end, choice = divmod(int(merit.argmax()), merit.shape[1])
        here = int(places[last])
        return last, [] if here == ends[end] else self._paths.arcs(here, ends[end], choice)
