"""Choose the columns that cover the tasks at the least cost, by diving in an LP.

HiGHS's own branch and bound spends seconds at the root of these problems, whose LP is tight.
"""

import math
from collections.abc import Callable

from recon_planner.search.sorties.covering_lp import Covering, CoveringLp
from recon_planner.search.tours.problem import Ints

_WHOLE = 1e-6  # A value this near a whole number is one.
_MOST_DISCREPANCIES = 4
_DIVE_COLUMNS = 1000  # Those of least reduced cost.


def cheaper_cover(covering: Covering, to_beat: float, go_on: Callable[[int], bool]) -> Ints | None:
    """The cheapest columns below `to_beat` that it finds. `go_on` is told of all pivots made."""
    dives = _Dives(CoveringLp(covering, to_beat, go_on))
    dives.run()
    return dives.best


class _Dives:
    """Limited discrepancy search: a dive takes the column of which the LP has most, or bars it."""

    def __init__(self, lp: CoveringLp) -> None:
        self.best: Ints | None = None
        self._lp, self._cut_short = lp, False

    def run(self) -> None:
        lp, branches = self._lp, []
        if not lp.solve_over_all():
            return
        # The LP gains most by taking a fraction of a column, so their number is settled first.
        fewer = math.floor(lp.values().sum() + _WHOLE)
        for counts in ((fewer + 1, math.inf), (0, fewer)):
            lp.limit_count(*counts)
            if lp.solve_over_all():
                least_costs = lp.cost + lp.reduced_costs()
                columns = least_costs.argsort(kind="stable")[:_DIVE_COLUMNS]
                branches.append((lp.cost, counts, columns, least_costs[columns]))
        branches.sort(key=lambda branch: branch[0])
        for discrepancies in range(_MOST_DISCREPANCIES + 1):
            self._cut_short = False
            for bound, counts, columns, least_costs in branches:
                if bound < lp.to_beat and not lp.stopped:
                    lp.keep_only(columns[least_costs < lp.to_beat])
                    lp.limit_count(*counts)
                    self._dive(discrepancies)
            if not self._cut_short:
                return

    def _dive(self, discrepancies: int) -> None:
        lp = self._lp
        barred: list[int] = []
        while lp.solve():
            values = lp.values()
            parts = values * (values < 1 - _WHOLE)
            if parts.max(initial=0.0) < _WHOLE:
                self.best = lp.included[values > 0.5]
                lp.must_beat(lp.cost)
                break
            column = int(parts.argmax())
            lp.limit_column(column, 1, 1)
            self._dive(discrepancies - len(barred))
            lp.limit_column(column, 0, 0)
            barred.append(column)
            if len(barred) > discrepancies:
                self._cut_short = True
                break
        for column in barred:
            lp.limit_column(column, 0, math.inf)
