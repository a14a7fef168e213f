"""The genetic algorithm of Badenbroek, Jurrius and Verlinde, sections 4 and 5.1. A baseline."""

import random
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from recon_planner.network.intel.network import WalkNetwork
from recon_planner.physics.distance import Floats
from recon_planner.routing.intel.walks import FleetWalks, expected_rewards
from recon_planner.search.intel.genome import Genome, GenomeFactory
from recon_planner.search.stopping import StopCriterion

_POPULATION = 200  # The paper gives no size.
_GENERATIONS = 150
_COPIED, _DISCARDED = 0.1, 0.075
_ADDED_WALK, _VERTEX_FLIP, _SEND_FLIP, _REVERSED = 0.01, 0.2, 0.1, 0.2


class _Member(NamedTuple):
    value: float
    genomes: list[Genome]


class GeneticAlgorithm:
    """One thread's populations, one after the other. Each new member is one iteration."""

    def __init__(
        self, network: WalkNetwork, seed: int, stream: int, offer: Callable[[FleetWalks], None]
    ) -> None:
        self._network, self._offer, self._best = network, offer, -1.0
        self._rng = random.Random(f"{seed}/{stream}")
        self._factories = [GenomeFactory(network, v, self._rng) for v in range(len(network.paths))]

    def run(self, criterion: StopCriterion) -> None:
        """Offers a plan even if the criterion is already met."""
        while True:
            population: list[_Member] = []
            for generation in range(_GENERATIONS):
                population.sort(key=lambda member: -member.value)
                parents = population[: round((1 - _DISCARDED) * _POPULATION)]
                population = population[: round(_COPIED * _POPULATION)]
                while len(population) < _POPULATION:
                    genomes = self._child(parents) if generation else self._initial(criterion)
                    population.append(self._scored(genomes))
                    criterion.done += 1
                    if criterion.spent() >= 1:
                        return

    def _initial(self, criterion: StopCriterion) -> list[Genome]:
        return self._with_best_sends([each.random_genome() for each in self._factories], criterion)

    def _child(self, parents: list[_Member]) -> list[Genome]:
        """Routes are paired at random among the vehicles that can travel the same ones."""
        one, other = (self._rng.choice(parents).genomes for _ in range(2))
        fleet, paths = self._network.base.fleet, self._network.paths
        unpaired, genomes = list(range(len(fleet))), []
        for v, factory in enumerate(self._factories):
            alike = [w for w in unpaired if (fleet[w], paths[w]) == (fleet[v], paths[v])]
            w = self._rng.choice(alike)
            unpaired.remove(w)
            genomes.append(self._crossover(factory, one[v], other[w]))
        return self._mutated(genomes)

    def _crossover(self, factory: GenomeFactory, one: Genome, other: Genome) -> Genome:
        """Cut both where they first reach a place that they share."""
        shared = sorted(set(one.places[1:-1]).intersection(other.places[1:-1]))
        if not shared:
            return one
        place = self._rng.choice(shared)
        i, j = one.places.index(place, 1), other.places.index(place, 1)
        return factory.genome(one.places[:i] + other.places[j:], one.sends[:i] + other.sends[j:])

    def _mutated(self, genomes: list[Genome]) -> list[Genome]:
        """At most one mutation, of one route."""
        v, draw = self._rng.randrange(len(genomes)), self._rng.random()
        factory, places, sends = self._factories[v], [*genomes[v].places], [*genomes[v].sends]
        k = self._rng.randrange(max(len(places) - 1, 1))
        if draw < _ADDED_WALK:
            added = factory.random_walk(places[k])
            added += factory.safest_path(added[-1], places[k])
            genomes[v] = factory.with_random_sends(places[: k + 1] + added + places[k + 1 :])
            return self._with_best_sends(genomes, StopCriterion())
        draw -= _ADDED_WALK
        if draw < _VERTEX_FLIP and k:
            common = factory.adjacent[places[k - 1]] & factory.adjacent[:, places[k + 1]]
            places[k] = self._rng.choice(np.flatnonzero(common).tolist() or [places[k]])
        elif _VERTEX_FLIP <= draw < _VERTEX_FLIP + _SEND_FLIP:
            sends[k] = not sends[k]
        elif draw > 1 - _ADDED_WALK - _REVERSED and len(genomes) > 1:
            places, sends = places[::-1], sends[::-1]
        else:
            return genomes
        genomes[v] = factory.genome(places, sends)
        return genomes

    def _with_best_sends(self, genomes: list[Genome], criterion: StopCriterion) -> list[Genome]:
        """Flip the send decision that gains most, until none gains."""
        for v, factory in enumerate(self._factories):
            delivered = self._delivered(genomes)
            delivered[v] = 0.0
            without = expected_rewards(self._network, delivered)
            delivered[v] = 1.0
            marginal_values = expected_rewards(self._network, delivered) - without
            while criterion.spent() < 1:
                gain, k = factory.best_flip(genomes[v], marginal_values)
                if gain <= 1e-12 * marginal_values.max():
                    break
                sends = [sent ^ (j == k) for j, sent in enumerate(genomes[v].sends)]
                genomes[v] = genomes[v]._replace(sends=sends)
        return genomes

    def _delivered(self, genomes: list[Genome]) -> Floats:
        return np.array([f.delivered(g) for f, g in zip(self._factories, genomes, strict=True)])

    def _scored(self, genomes: list[Genome]) -> _Member:
        value = float(expected_rewards(self._network, self._delivered(genomes)).sum())
        if value > self._best * (1 + 1e-12):
            self._best = value
            self._offer(tuple(f.walk(g) for f, g in zip(self._factories, genomes, strict=True)))
        return _Member(value, genomes)
