"""Spend the fleet's threat budget well, by changing the choice of single legs."""

from recon_planner.jit.decorators import inlined, kernel
from recon_planner.search.rng import uniform
from recon_planner.search.tours.legs import Way, chosen, cost_of
from recon_planner.search.tours.problem import Problem
from recon_planner.search.tours.routes import Routes, exposure_left, set_leg, trace
from recon_planner.search.tours.workspace import Workspace, touch


@kernel
def settle_exposure(problem: Problem, routes: Routes, work: Workspace) -> None:
    """Take safer legs until the budget holds, then cheaper ones while it still does.

    This is the greedy rule for a multiple-choice knapsack. Noise lets it miss in new ways.
    """
    noise = 3 * uniform(work.rng) ** 3
    for safer in (True, False):
        while (exposure_left(problem, routes) < 0) == safer:
            v, i, choice = _best_change(problem, routes, work, safer, noise)
            if v < 0:
                break
            touch(routes, work, v)
            old = routes.choices[v, i]
            set_leg(problem, routes, v, i, choice)
            if not trace(problem, routes, v):
                set_leg(problem, routes, v, i, old)
                trace(problem, routes, v)
                break


@inlined
def _best_change(
    problem: Problem, routes: Routes, work: Workspace, safer: bool, noise: float
) -> tuple[int, int, int]:
    """The vehicle, leg and choice that best trade cost and exposure. The vehicle may be −1."""
    best, highest, left = (-1, 0, 0), 0.0, exposure_left(problem, routes)
    for v, vehicle in enumerate(problem.vehicles):
        for i in range(routes.totals[v].stops - 1):
            a, b, choice = routes.stops[v, i], routes.stops[v, i + 1], routes.choices[v, i]
            old = chosen(problem, vehicle, a, b, choice)
            for other in range(
                choice + 1 if safer else 0, problem.ways.shape[3] if safer else choice
            ):
                new = chosen(problem, vehicle, a, b, other)
                dearer = cost_of(vehicle, new, 0.0) - cost_of(vehicle, old, 0.0)
                riskier = new.exposure - old.exposure
                if safer:
                    merit = min(-riskier, -left) / max(dearer, 1e-300)
                else:
                    merit = -dearer / max(riskier, 1e-300) if riskier <= left else 0.0
                if merit * (1 + noise) > highest and _fits(problem, routes, v, i, old, new):
                    merit *= 1 + noise * uniform(work.rng)
                    if merit > highest:
                        best, highest = (v, i, other), merit
    return best


@inlined
def _fits(problem: Problem, routes: Routes, v: int, i: int, old: Way, new: Way) -> bool:
    vehicle, total = problem.vehicles[v], routes.totals[v]
    left, right = routes.marks[v, i], routes.marks[v, i + 1]
    return bool(
        total.travel + new.fuel - old.fuel <= vehicle.max_travel
        and total.length + new.length - old.length <= vehicle.max_length
        and (not vehicle.timed or left.ready + new.fuel * vehicle.pace <= right.latest)
        and (not vehicle.fuelled or left.used + new.high + right.ahead <= vehicle.range)
    )
