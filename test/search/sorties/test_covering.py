"""Set covering by dives, against trying every choice of columns."""

import itertools

import numpy as np
import pytest

from recon_planner.search.sorties import covering_lp
from recon_planner.search.sorties.covering import cheaper_cover
from recon_planner.search.sorties.covering_lp import Covering

COLUMNS, TASKS = 12, 9


def random_covering(seed):
    rng = np.random.default_rng(seed)
    table = rng.random((COLUMNS, TASKS)) < 0.35
    table[:, -1] = table[:, 0]  # Two tasks that share a row.
    return Covering(
        costs=table.sum(axis=1) + 3 * rng.random(COLUMNS),
        groups=rng.integers(2, size=COLUMNS),
        uses=rng.uniform(0.3, 1, COLUMNS),
        limits=np.array([1.0, 2.0]),
        columns=table.nonzero()[0],
        tasks=table.nonzero()[1],
        forfeits=np.where(rng.random(TASKS) < 0.5, 100, 3 * rng.random(TASKS)),
    )


def cost_of(covering, chosen):
    chosen = list(chosen)
    if (np.bincount(covering.groups[chosen], covering.uses[chosen], 2) > covering.limits).any():
        return np.inf
    left_out = np.setdiff1d(range(TASKS), covering.tasks[np.isin(covering.columns, chosen)])
    return covering.costs[chosen].sum() + covering.forfeits[left_out].sum()


def least_cost(covering):
    choices = (c for size in range(7) for c in itertools.combinations(range(COLUMNS), size))
    return min(cost_of(covering, chosen) for chosen in choices)


@pytest.mark.parametrize("seed", range(8))
def test_it_finds_the_cheapest_choice_and_nothing_below_that(seed, monkeypatch):
    monkeypatch.setattr(covering_lp, "_FIRST_COLUMNS", 3)  # The others must be priced in.
    covering = random_covering(seed)
    least = least_cost(covering)
    chosen = cheaper_cover(covering, 1.5 * least, lambda _: True)
    assert cost_of(covering, chosen) == pytest.approx(least)
    assert cheaper_cover(covering, least, lambda _: True) is None


def test_it_solves_no_more_once_it_is_told_to_stop():
    asked = []
    cheaper_cover(random_covering(0), 1000.0, lambda pivots: bool(asked.append(pivots)))
    assert len(asked) == 1
