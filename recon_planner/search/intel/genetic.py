"""The genetic algorithm of Badenbroek, Jurrius and Verlinde, sections 4 and 5.1. A baseline."""

import random
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from recon_planner.network.intel.network import WalkNetwork
from recon_planner.physics.distance import Floats
from recon_planner.routing.intel.walks import FleetWalks, worth
from recon_planner.search.intel.genome import Breeder, Genome
from recon_planner.search.stopping import StopCriterion

_POPULATION = 200  # The paper gives no size.
_GENERATIONS = 150
_COPIED, _DISCARDED = 0.1, 0.075
_ADDED_WALK, _VERTEX_FLIP, _SEND_FLIP, _REVERSED = 0.01, 0.2, 0.1, 0.2


class _Strategy(NamedTuple):
    value: float
    genomes: list[Genome]


class Evolution:
    """One thread's populations, one after the other. One strategy is one step of the budget."""

    def __init__(
        self, network: WalkNetwork, seed: int, stream: int, report: Callable[[FleetWalks], None]
    ) -> None:
        self._network, self._report, self._best = network, report, -1.0
        self._chance = random.Random(f"{seed}/{stream}")
        self._breeders = [Breeder(network, v, self._chance) for v in range(len(network.ways))]

    def run(self, budget: StopCriterion) -> None:
        """Reports a plan even if the budget is already spent."""
        while True:
            population: list[_Strategy] = []
            for generation in range(_GENERATIONS):
                population.sort(key=lambda strategy: -strategy.value)
                parents = population[: round((1 - _DISCARDED) * _POPULATION)]
                population = population[: round(_COPIED * _POPULATION)]
                while len(population) < _POPULATION:
                    genomes = self._child(parents) if generation else self._founder(budget)
                    population.append(self._scored(genomes))
                    budget.done += 1
                    if budget.spent() >= 1:
                        return

    def _founder(self, budget: StopCriterion) -> list[Genome]:
        return self._with_best_sends([each.random_genome() for each in self._breeders], budget)

    def _child(self, parents: list[_Strategy]) -> list[Genome]:
        """Routes are paired at random among the vehicles that can travel the same ones."""
        mother, father = (self._chance.choice(parents).genomes for _ in range(2))
        fleet, ways = self._network.base.fleet, self._network.ways
        unpaired, genomes = list(range(len(fleet))), []
        for v, breeder in enumerate(self._breeders):
            w = self._chance.choice(
                [w for w in unpaired if (fleet[w], ways[w]) == (fleet[v], ways[v])]
            )
            unpaired.remove(w)
            genomes.append(self._crossed(breeder, mother[v], father[w]))
        return self._mutated(genomes)

    def _crossed(self, breeder: Breeder, one: Genome, other: Genome) -> Genome:
        """Cut both at the first visit of a place that they share."""
        shared = sorted(set(one.places[1:-1]).intersection(other.places[1:-1]))
        if not shared:
            return one
        place = self._chance.choice(shared)
        i, j = one.places.index(place, 1), other.places.index(place, 1)
        return breeder.genome(one.places[:i] + other.places[j:], one.sends[:i] + other.sends[j:])

    def _mutated(self, genomes: list[Genome]) -> list[Genome]:
        """At most one mutation, of one route."""
        v, luck = self._chance.randrange(len(genomes)), self._chance.random()
        breeder, places, sends = self._breeders[v], [*genomes[v].places], [*genomes[v].sends]
        k = self._chance.randrange(max(len(places) - 1, 1))
        if luck < _ADDED_WALK:
            added = breeder.wander(places[k])
            added += breeder.safest_way(added[-1], places[k])
            genomes[v] = breeder.with_random_sends(places[: k + 1] + added + places[k + 1 :])
            return self._with_best_sends(genomes, StopCriterion())
        luck -= _ADDED_WALK
        if luck < _VERTEX_FLIP and k:
            common = breeder.adjacent[places[k - 1]] & breeder.adjacent[:, places[k + 1]]
            places[k] = self._chance.choice(np.flatnonzero(common).tolist() or [places[k]])
        elif _VERTEX_FLIP <= luck < _VERTEX_FLIP + _SEND_FLIP:
            sends[k] = not sends[k]
        elif luck > 1 - _ADDED_WALK - _REVERSED and len(genomes) > 1:
            places, sends = places[::-1], sends[::-1]
        else:
            return genomes
        genomes[v] = breeder.genome(places, sends)
        return genomes

    def _with_best_sends(self, genomes: list[Genome], budget: StopCriterion) -> list[Genome]:
        """Flip the send decision that gains most, until none gains."""
        for v, breeder in enumerate(self._breeders):
            delivered = self._delivered(genomes)
            delivered[v] = 0.0
            without = worth(self._network, delivered)
            delivered[v] = 1.0
            stakes, genome = worth(self._network, delivered) - without, genomes[v]
            while budget.spent() < 1:
                gain, k = breeder.best_flip(genome, stakes)
                if gain <= 1e-12 * stakes.max():
                    break
                genome = genome._replace(
                    sends=[*genome.sends[:k], not genome.sends[k], *genome.sends[k + 1 :]]
                )
            genomes[v] = genome
        return genomes

    def _delivered(self, genomes: list[Genome]) -> Floats:
        return np.array([b.delivered(g) for b, g in zip(self._breeders, genomes, strict=True)])

    def _scored(self, genomes: list[Genome]) -> _Strategy:
        value = float(worth(self._network, self._delivered(genomes)).sum())
        if value > self._best * (1 + 1e-12):
            self._best = value
            self._report(tuple(b.walk(g) for b, g in zip(self._breeders, genomes, strict=True)))
        return _Strategy(value, genomes)
