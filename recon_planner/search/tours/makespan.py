"""What the kernels need to minimise the time at which the last route ends.

The makespan alone would guide nothing, since most changes leave it as it is. So a step is
accepted by a soft maximum of all routes' ends. While it inserts, each second of *overtime* has a
price: that by which a route ends after a time just under the makespan.
"""

import math
from typing import NamedTuple

from recon_planner.jit import Record, inlined, kernel
from recon_planner.search.rng import RngState, randint, uniform
from recon_planner.search.tours.problem import NONE, Problem
from recon_planner.search.tours.routes import Routes

_PRICE_SPREAD = 5.0  # A step's price of overtime is within this factor of the median.


class Balancing(NamedTuple):
    """The settings of a search that `has_makespan`. For any other, all are zero."""

    overtime_price: float = 0.0
    """The median cost of a second."""
    overtime_span: float = 0.0
    """The most seconds before the makespan at which overtime begins."""
    softness: float = 0.0
    """Seconds: a route that ends so much sooner than another counts 1/e as much."""
    long_ruin_rate: float = 0.0
    """The chance that a step removes more tasks, in longer strings."""


@inlined
def draw_overtime(step: Record, balancing: Balancing, makespan: float, rng: RngState) -> None:
    """Draw when this step's overtime begins, and its price."""
    step.overtime_from = makespan - balancing.overtime_span * uniform(rng)
    step.overtime_price = balancing.overtime_price * _PRICE_SPREAD ** (2 * uniform(rng) - 1)
    step.long_ruin_rate = balancing.long_ruin_rate


@inlined
def route_end(problem: Problem, routes: Routes, v: int) -> float:
    """When the route ends. It is exact only if the problem `has_makespan`."""
    vehicle, total = problem.vehicles[v], routes.totals[v]
    return float(total.end if vehicle.tracks_time else total.travel * vehicle.pace)


@inlined
def overtime_cost(step: Record, end: float) -> float:
    """Of a route that ends then."""
    return float(step.overtime_price * max(end - step.overtime_from, 0.0))


@inlined
def delay_cost(step: Record, end: float, delayed_end: float) -> float:
    """The overtime cost that a delay adds. It is never negative."""
    return float(step.overtime_price * max(delayed_end - max(end, step.overtime_from), 0.0))


@inlined
def allow_until_end_of(problem: Problem, routes: Routes, step: Record, v: int) -> None:
    """After an insertion into this route: others may now take as long, at no cost."""
    if step.overtime_price:
        step.overtime_from = max(step.overtime_from, route_end(problem, routes, v))


@kernel
def last_to_end(problem: Problem, routes: Routes) -> int:
    """The vehicle whose route ends last."""
    last = 0
    for v in range(1, len(problem.vehicles)):
        if route_end(problem, routes, v) > route_end(problem, routes, last):
            last = v
    return last


@inlined
def soft_margin(problem: Problem, routes: Routes, makespan: float, softness: float) -> float:
    """By how much the soft maximum (log-sum-exp) of the routes' ends exceeds the makespan."""
    if not softness:
        return 0.0
    weights = 0.0
    for v in range(len(problem.vehicles)):
        weights += math.exp((route_end(problem, routes, v) - makespan) / softness)
    return softness * math.log(weights)


@inlined
def task_of_last_route(problem: Problem, routes: Routes, rng: RngState) -> int:
    """A random stop of the route that ends last, or `NONE` if that is no task."""
    v = last_to_end(problem, routes)
    if routes.totals[v].tasks == 0:
        return NONE
    node = int(routes.stops[v, 1 + randint(rng, routes.totals[v].stops - 2)])
    return node if node >= problem.depots else NONE
