"""Pareto paths: chains of arcs between two places. The safest, and under limits a few cheaper."""

import itertools
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from recon_planner.jit import Records, record
from recon_planner.model import Mission
from recon_planner.network.intel.arcs import ArcTables
from recon_planner.network.pathfinding.leg_selection import select_legs
from recon_planner.network.pathfinding.links import (
    Trees,
    cheapest_trees,
    exposure_prices,
    tree_totals,
)
from recon_planner.network.pathfinding.path_batch import Ints
from recon_planner.physics.distance import Floats

_TOTALS = [name for name in ArcTables._fields if name != "risk"]
PATH = record(survival=float, **dict.fromkeys(_TOTALS, float))
"""A path's chance of survival, and its totals of the other `ArcTables`."""
SAFEST = 0
"""The first choice between two places."""

_PADDING = -1
_MOST_PLACES_TO_CHAIN = 400  # On open ground, where passing a place seldom beats a detour.
_FEW_PLACES = 40  # Up to here, finer trades of survival for fuel are worth the search's time.
_PATHS_AMONG_FEW = 12
_TIE = 1e-12


@dataclass(frozen=True, eq=False)
class ParetoPaths:
    """For vehicles that move alike."""

    table: Records
    """By origin, target and choice, from the safest to the riskiest."""
    exact: bool
    """Whether no chain of arcs is safer than `safest`."""
    source: NDArray[np.int16]
    """Like `table`: which of `trees` a path follows. Beyond those, which single arc it is."""
    trees: Trees
    tree_arcs: NDArray[np.int8]
    """By tree, origin and target: the choice of arc that it takes."""
    safest_arcs: Ints
    """By origin and target: the choice of arc with least risk."""

    @property
    def safest(self) -> Records:
        """By origin and target."""
        return self.table[:, :, SAFEST]

    def best_survival(self) -> Floats:
        """By origin and target: no chain of arcs is survived with a better chance."""
        return self.safest["survival"] if self.exact else np.ones(self.safest.shape)

    def arcs(self, origin: int, target: int, choice: int = SAFEST) -> list[tuple[int, int]]:
        """Each place after the origin, and the choice of arc that leads there."""
        source = int(self.source[origin, target, choice])
        if origin == target or source >= len(self.trees):
            return [(target, max(source - len(self.trees), 0))]
        chain, previous = [target], self.trees[source, origin]
        while chain[-1] != origin:
            chain.append(int(previous[chain[-1]]))
        return [(b, int(self.tree_arcs[source, a, b])) for a, b in itertools.pairwise(chain[::-1])]


def missing_paths(shape: tuple[int, ...]) -> Records:
    """Where there is no path, its survival is 0 and all else is infinite."""
    return np.full(shape, np.array((0.0, *[np.inf] * len(_TOTALS)), PATH))


def build_pareto_paths(mission: Mission, arcs: ArcTables, limited: bool) -> ParetoPaths:
    """Without limits, only the safest path is of use."""
    count, usable = len(mission.places), np.isfinite(arcs.fuel)
    longest = float(arcs.fuel.max(initial=1e-9, where=usable))
    # Of equally safe paths the one of least fuel wins, and then the one with fewest arcs.
    risk = arcs.risk + _TIE * (arcs.fuel / longest + 1e-3)
    safest = risk.argmin(axis=0)

    timed_apart = arcs.unit_seconds is not arcs.fuel
    trade_offs = [("fuel", "risk")]
    trade_offs += [("fuel", "exposure")] if mission.limits_exposure else []
    trade_offs += [("unit_seconds", "risk")] if timed_apart else []
    riskless = not arcs.risk.any() and bool(usable[0].all())
    linked, few = mission.links is not None, count <= _FEW_PLACES
    may_gain = not riskless or (limited and timed_apart)
    chained = linked or (may_gain and count <= _MOST_PLACES_TO_CHAIN)
    costs = [risk] if chained else []
    if limited and chained and (linked or few):
        for effort, harm in trade_offs:
            costs += _priced(getattr(arcs, effort), getattr(arcs, harm), longest)
        costs += [arcs.unit_seconds] if timed_apart else []
    trees, candidates = _chains(arcs, costs)
    tree_arcs = np.array([cost.argmin(axis=0) for cost in costs], np.int8)

    source = (np.zeros_like(safest) if chained else safest).reshape(-1, 1)
    if limited and len(candidates.fuel) > 1:
        most = max(mission.detours.legs, _PATHS_AMONG_FEW if few else 2)
        source = _with_cheaper(source, candidates, most, trade_offs)
    source = source.reshape(count, count, -1).astype(np.int16)
    exact = chained or riskless
    return ParetoPaths(_tabulate(candidates, source), exact, source, trees, tree_arcs, safest)


def _priced(effort: Floats, harm: Floats, longest: float) -> list[Floats]:
    """Costs of an arc, from those that count only its fuel or time to those that count the harm."""
    prices = exposure_prices(effort, harm)
    least = harm / max(harm.max(), 1e-300) + _TIE * effort / longest
    return [effort, least, *(effort + price * harm for price in prices)] if harm.any() else []


def _chains(arcs: ArcTables, costs: list[Floats]) -> tuple[Trees, ArcTables]:
    """The cheapest trees by each cost. The tables are of their paths, and then of the arcs."""
    if not costs:
        return np.empty((0, 0, 0), np.int32), arcs
    trees = [cheapest_trees(cost.min(axis=0))[1] for cost in costs]
    taken = [cost.argmin(axis=0)[None] for cost in costs]

    def totals(table: Floats) -> Floats:
        links = (np.take_along_axis(table, choice, axis=0)[0] for choice in taken)
        return np.concatenate([*map(tree_totals, trees, links), table])

    return np.concatenate(trees), ArcTables(*map(totals, arcs))


def _with_cheaper(
    safest: Ints, candidates: ArcTables, most: int, trade_offs: list[tuple[str, str]]
) -> Ints:
    """By pair of places: the distinct candidates to keep, safest first, and then `_PADDING`."""
    names = {name for pair in trade_offs for name in pair}
    flat = {name: getattr(candidates, name).reshape(-1, len(safest)).T for name in names}
    kept = np.hstack([safest, *(select_legs(flat[a], flat[b], most) for a, b in trade_offs)])
    row, fuel = np.arange(len(kept))[:, None], flat["fuel"]
    kept[np.isinf(fuel[row, kept])] = _PADDING
    kept = kept[row, np.lexsort((fuel[row, kept], flat["risk"][row, kept], kept == _PADDING))]
    same = np.ones((len(kept), kept.shape[1] - 1), bool)
    for table in flat.values():
        same &= np.isclose(table[row, kept[:, 1:]], table[row, kept[:, :-1]], rtol=_TIE, atol=0)
    kept[:, 1:][same] = _PADDING
    kept = kept[row, np.argsort(kept == _PADDING, axis=1, kind="stable")]
    return np.asarray(kept[:, : max(int((kept != _PADDING).sum(axis=1).max()), 1)])


def _tabulate(candidates: ArcTables, source: Ints) -> Records:
    places = np.arange(len(source))
    at = (source, places[:, None, None], places[:, None])
    table = np.empty(source.shape, PATH)
    table["survival"] = np.exp(-candidates.risk[at])
    for name in _TOTALS:
        table[name] = getattr(candidates, name)[at]
    table[(source == _PADDING) | np.isinf(table["fuel"])] = missing_paths(())
    return table
