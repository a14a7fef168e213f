"""Spend the fleet's threat budget well, by changing the choice of single legs."""

from recon_planner.jit import inlined, kernel
from recon_planner.search.rng import uniform
from recon_planner.search.tours.legs import Leg, get_leg
from recon_planner.search.tours.makespan import overtime_cost, route_end
from recon_planner.search.tours.problem import NONE, TINY, Problem
from recon_planner.search.tours.routes import Routes, exposure_left, set_leg, update_route
from recon_planner.search.tours.workspace import Workspace, touch


@kernel
def settle_exposure(problem: Problem, routes: Routes, work: Workspace) -> None:
    """Take safer legs until the budget holds, then cheaper ones while it still does.

    This is the greedy rule for a multiple-choice knapsack. Noise varies its errors.
    """
    noise = 3 * uniform(work.rng) ** 3
    for safer in (True, False):
        while (exposure_left(problem, routes) < 0) == safer:
            v, i, choice = _best_change(problem, routes, work, safer, noise)
            if v == NONE:
                break
            touch(routes, work, v)
            old = routes.choices[v, i]
            set_leg(problem, routes, v, i, choice)
            if not update_route(problem, routes, v):
                set_leg(problem, routes, v, i, old)
                update_route(problem, routes, v)
                break


@inlined
def _best_change(
    problem: Problem, routes: Routes, work: Workspace, safer: bool, noise: float
) -> tuple[int, int, int]:
    """The vehicle, leg and choice that best trade cost for exposure. The vehicle may be `NONE`."""
    best, highest, left = (NONE, 0, 0), 0.0, exposure_left(problem, routes)
    for v, vehicle in enumerate(problem.vehicles):
        step, ends_at = work.step[0], route_end(problem, routes, v)
        for i in range(routes.totals[v].stops - 1):
            a, b, choice = routes.stops[v, i], routes.stops[v, i + 1], routes.choices[v, i]
            old = get_leg(problem, vehicle, a, b, choice)
            first, end = (choice + 1, problem.leg_table.shape[3]) if safer else (0, choice)
            for other in range(first, end):
                new = get_leg(problem, vehicle, a, b, other)
                more_cost = new.cost - old.cost
                if step.overtime_price:
                    more_cost += overtime_cost(step, ends_at + new.seconds - old.seconds)
                    more_cost -= overtime_cost(step, ends_at)
                merit = _merit(more_cost, new.exposure - old.exposure, left, safer)
                if merit * (1 + noise) > highest and _fits(problem, routes, v, i, old, new):
                    merit *= 1 + noise * uniform(work.rng)
                    if merit > highest:
                        best, highest = (v, i, other), merit
    return best


@inlined
def _merit(more_cost: float, more_exposure: float, left: float, safer: bool) -> float:
    """The excess exposure removed for each unit of cost, or the cost saved for each of exposure."""
    if safer:
        return min(-more_exposure, -left) / max(more_cost, TINY)
    return -more_cost / max(more_exposure, TINY) if more_exposure <= left else 0.0


@inlined
def _fits(problem: Problem, routes: Routes, v: int, i: int, old: Leg, new: Leg) -> bool:
    vehicle, total = problem.vehicles[v], routes.totals[v]
    left, right = routes.states[v, i], routes.states[v, i + 1]
    return bool(
        total.travel + new.fuel - old.fuel <= vehicle.max_travel
        and total.length + new.length - old.length <= vehicle.max_length
        and (not vehicle.tracks_time or left.departure + new.seconds <= right.latest)
        and (
            not vehicle.tracks_fuel or left.fuel_used + new.high + right.fuel_ahead <= vehicle.range
        )
    )
