"""The prices of overdrawn sorties and overrun routes, which rise for as long as they are so."""

from typing import NamedTuple

from recon_planner.jit import Record, inlined, source_inlined
from recon_planner.search.sorties.problem import SortieProblem
from recon_planner.search.sorties.routes import keep_changes, update_changes
from recon_planner.search.sorties.state import (
    NO_SORTIE,
    ROUTES,
    SortieState,
    note_change,
)

_MOST_WEIGHT = 1e7


class Penalties(NamedTuple):
    """In units of gain, and as factors for each call of `reweigh`."""

    overdrawn: float
    """The least price of a metre. Likewise `overrun`."""
    overrun: float
    rise: float
    """Of the weight of a sortie or a route that is beyond its limit. Others' weights `fall`."""
    fall: float
    common_rise: float
    """Of the weight that they all share, while any is beyond its limit. Otherwise it falls."""


class Totals(NamedTuple):
    """Of all routes."""

    gain: float
    cost: float
    overdrawn: int
    """The number of routes with a sortie that is. Likewise `overrun`."""
    overrun: int


@inlined
def with_route(totals: Totals, route: Record, sign: int) -> Totals:
    """With a route added, or taken away."""
    return Totals(
        totals.gain + sign * route.gain,
        totals.cost + sign * route.cost,
        totals.overdrawn + sign * (route.overdrawn > 0),
        totals.overrun + sign * (route.overrun > 0),
    )


@inlined
def loss_of(route: Record, step: Record) -> float:
    """What the search minimises, summed over the routes."""
    penalty = step.overdrawn_price * route.overdrawn
    penalty += step.overrun_price * route.weight * route.overrun
    return float(step.price * route.cost + penalty - route.gain)


@inlined
def set_prices(step: Record, penalties: Penalties) -> None:
    step.overdrawn_price = penalties.overdrawn * step.overdrawn_weight
    step.overrun_price = penalties.overrun * step.overrun_weight


@source_inlined
def reweigh(
    problem: SortieProblem, state: SortieState, penalties: Penalties, totals: Totals
) -> None:
    """Between two steps: raise or lower every weight."""
    step, (_, _, rise, fall, common) = state.step[0], penalties
    step.overdrawn_weight = _next(step.overdrawn_weight, totals.overdrawn > 0, common, 1 / common)
    step.overrun_weight = _next(step.overrun_weight, totals.overrun > 0, common, 1 / common)
    for v, route in enumerate(state.routes):
        if route.tasks:
            note_change(state, ROUTES, v)
            route.weight, s = _next(route.weight, route.overrun > 0, rise, fall), route.first
            while s != NO_SORTIE:
                sortie = state.sorties[s]
                sortie.weight = _next(sortie.weight, sortie.fuel_left < 0, rise, fall)
                state.kept_sorties[s].weight, s = sortie.weight, sortie.after
    update_changes(problem, state)
    keep_changes(state)


@inlined
def _next(weight: float, beyond: bool, rise: float, fall: float) -> float:
    return min(weight * rise, _MOST_WEIGHT) if beyond else max(weight * fall, 1.0)
