"""Ways: chains of steps between every two places. The safest, and under caps a few quicker."""

import itertools
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from recon_planner.model import Mission
from recon_planner.network.intel.arcs import Arcs, ArcTables
from recon_planner.network.pathfinding.leg_selection import choose
from recon_planner.network.pathfinding.links import (
    Trees,
    cheapest_trees,
    exposure_prices,
    tree_totals,
)
from recon_planner.network.pathfinding.path_batch import Ints
from recon_planner.physics.distance import Floats

WAY = np.dtype([(name, np.float64) for name in ("survival", *ArcTables._fields[1:])])
"""The figures of a way. Where there is none, its survival is 0 and all else is infinite."""

_MOST_PLACES_TO_CHAIN = 400  # On open ground, where passing a place seldom beats a detour.
_FEW_PLACES = 40  # Up to here, finer trades of survival for fuel are worth the search's time.
_WAYS_AMONG_FEW = 12
_TIE = 1e-12


@dataclass(frozen=True, eq=False)
class ParetoPaths:
    """For vehicles that move alike."""

    table: NDArray[Any]
    """By origin, target and choice, from the safest to the riskiest."""
    exact: bool
    """Whether no chain of steps is safer than choice 0."""
    source: NDArray[np.int8]
    """Like `table`: which of `trees` a way follows. Beyond those, which single step it is."""
    trees: Trees
    tree_steps: NDArray[np.int8]
    """By tree, origin and target: the choice of step that it takes."""
    safest_steps: Ints
    """By origin and target: the choice of step with least risk."""

    def best_survival(self) -> Floats:
        """By origin and target: no chain of steps is survived with a better chance."""
        return self.table["survival"][:, :, 0] if self.exact else np.ones(self.table.shape[:2])

    def steps(self, origin: int, target: int, choice: int) -> list[tuple[int, int]]:
        """Each place after the origin, and the choice of step that leads there."""
        source = int(self.source[origin, target, choice])
        if origin == target or source >= len(self.trees):
            return [(target, max(source - len(self.trees), 0))]
        chain, previous = [target], self.trees[source, origin]
        while chain[-1] != origin:
            chain.append(int(previous[chain[-1]]))
        return [(b, int(self.tree_steps[source, a, b])) for a, b in itertools.pairwise(chain[::-1])]


def build_pareto_paths(mission: Mission, steps: Arcs, capped: bool) -> ParetoPaths:
    """Without caps, nothing but the safest way is of use."""
    each, count = steps.figures, len(mission.places)
    usable = np.isfinite(each.fuel)
    longest = float(each.fuel.max(initial=1e-9, where=usable))
    # Of equally safe ways the quickest wins, and then the one with fewest steps.
    danger = each.risk + _TIE * (each.fuel / longest + 1e-3)
    safest = danger.argmin(axis=0)

    plain = not each.risk.any() and bool(usable[0].all())
    linked, few = mission.links is not None, count <= _FEW_PLACES
    chained = linked or (not plain and count <= _MOST_PLACES_TO_CHAIN)
    costs = [danger] if chained else []
    if capped and chained and (linked or few):
        costs += _priced(each.fuel, each.risk, longest)
        costs += _priced(each.fuel, each.exposure, longest) if mission.limits_exposure else []
    trees, candidates = _chains(each, costs)
    tree_steps = np.array([cost.argmin(axis=0) for cost in costs], np.int8)

    source = (np.zeros_like(safest) if chained else safest).reshape(-1, 1)
    if capped and len(candidates.fuel) > 1:
        most = max(mission.detours.legs, _WAYS_AMONG_FEW if few else 2)
        source = _with_quicker(source, candidates, most, mission.limits_exposure)
    source = source.reshape(count, count, -1)
    table = _tabulate(candidates, source)
    return ParetoPaths(table, chained or plain, source.astype(np.int8), trees, tree_steps, safest)


def _priced(fuel: Floats, harm: Floats, longest: float) -> list[Floats]:
    """Costs of a step, from those that heed only fuel to those that heed only the harm."""
    prices = exposure_prices(fuel, harm)
    least = harm / max(harm.max(), 1e-300) + _TIE * fuel / longest
    return [fuel, least, *(fuel + price * harm for price in prices)] if harm.any() else []


def _chains(steps: ArcTables, costs: list[Floats]) -> tuple[Trees, ArcTables]:
    """The cheapest trees by each cost. The figures are of their ways, and then of the steps."""
    if not costs:
        return np.empty((0, 0, 0), np.int32), steps
    trees = [cheapest_trees(cost.min(axis=0))[1] for cost in costs]
    taken = [cost.argmin(axis=0)[None] for cost in costs]

    def totals(table: Floats) -> Floats:
        links = (np.take_along_axis(table, choice, axis=0)[0] for choice in taken)
        return np.concatenate([*map(tree_totals, trees, links), table])

    return np.concatenate(trees), ArcTables(*map(totals, steps))


def _with_quicker(safest: Ints, candidates: ArcTables, most: int, budgeted: bool) -> Ints:
    """By pair of places: the distinct candidates to keep, safest first, padded with -1."""
    fuel, risk, exposure = (
        table.reshape(len(table), -1).T
        for table in (candidates.fuel, candidates.risk, candidates.exposure)
    )
    harms = (risk, exposure) if budgeted else (risk,)
    kept = np.hstack([safest, *(choose(fuel, harm, most) for harm in harms)])
    row = np.arange(len(kept))[:, None]
    kept[np.isinf(fuel[row, kept])] = -1
    kept = kept[row, np.lexsort((fuel[row, kept], risk[row, kept], kept < 0))]
    same = np.ones((len(kept), kept.shape[1] - 1), bool)
    for table in (fuel, *harms):
        same &= np.isclose(table[row, kept[:, 1:]], table[row, kept[:, :-1]], rtol=_TIE, atol=0)
    kept[:, 1:][same] = -1
    kept = kept[row, np.argsort(kept < 0, axis=1, kind="stable")]
    return np.asarray(kept[:, : max(int((kept >= 0).sum(axis=1).max()), 1)])


def _tabulate(candidates: ArcTables, source: Ints) -> NDArray[Any]:
    places = np.arange(len(source))
    at = (source, places[:, None, None], places[:, None])
    missing = (source < 0) | np.isinf(candidates.fuel[at])
    table = np.empty(source.shape, WAY)
    table["survival"] = np.where(missing, 0.0, np.exp(-candidates.risk[at]))
    for name in ArcTables._fields[1:]:
        table[name] = np.where(missing, np.inf, getattr(candidates, name)[at])
    return table
