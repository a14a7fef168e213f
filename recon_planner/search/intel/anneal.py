"""Steps of simulated annealing, each of which rebuilds one route or two.

Given what the others deliver, the fleet's value is linear in one vehicle's deliveries. So a route
is rebuilt as if it were alone, with each POI's reward replaced by its stake.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from recon_planner.jit.decorators import entry_point, inlined, kernel, source_inlined
from recon_planner.search.intel import perturbation
from recon_planner.search.intel.problem import Problem, State
from recon_planner.search.intel.recreate import ANY_LIMIT, insert, recreate
from recon_planner.search.intel.repair import mend, upgrade
from recon_planner.search.intel.route import (
    BEFORE,
    BEST,
    CURRENT,
    FINE,
    SPARE,
    Job,
    copy_stops,
    score,
    tidy,
)
from recon_planner.search.intel.transmission_dp import choose_sends
from recon_planner.search.rng import RngState, randint, uniform

_MOST_TRIED = 12  # Of the POIs near the seed that a route does not gather.


class Stage(NamedTuple):
    """What a call is to do."""

    steps: int
    temperature: float
    price: float
    """Of a metre of fuel, for vehicles that have caps."""
    vehicle: int = -1
    """If it is one: a step mends its route and offers it every POI, and is always accepted."""


class Quality(NamedTuple):
    """Of valid routes. The larger is the better."""

    served: int
    """Minus the number of required POIs that are left out."""
    value: float
    """With what breaks ties."""


@source_inlined
def _job(problem: Problem, state: State, v: int) -> Job:
    car = state.cars[CURRENT, v]
    ways, masts = problem.ways[car.profile], problem.masts[car.profile]
    stops, shares = state.stops[CURRENT, v], state.shares[v]
    return Job(ways, masts, problem.places, problem.stations, shares, car, stops, state.rng)


@kernel
def _copy(cars: NDArray[Any], stops: NDArray[Any], v: int, source: int, target: int) -> None:
    cars[target, v] = cars[source, v]
    copy_stops(stops[source, v], stops[target, v], cars[source, v].size)


@kernel
def _publish(job: Job) -> None:
    """Tell the other vehicles what the traced route gathers and delivers."""
    for place in range(len(job.shares)):
        job.shares[place].at, job.shares[place].delivered = 0, 0.0
    chance = 0.0
    for k in range(job.car.size - 1, 0, -1):
        stop = job.stops[k]
        if stop.sends:
            chance = stop.alive
        if stop.gathers:
            job.shares[stop.place].at, job.shares[stop.place].delivered = k, chance


@kernel
def _weigh(problem: Problem, shares: NDArray[Any], v: int) -> float:
    """Set a vehicle's stakes. Returns the value of the fleet without it."""
    without = 0.0
    for poi in problem.tasks:
        own = shares[v, poi]
        own.stake, own.needed = 0.0, problem.places[poi].required
        for s in range(len(problem.odds)):
            expected = stake = 0.0
            for rank in range(len(shares) - 1, -1, -1):
                other = shares[rank, poi].ranked
                share = shares[other, poi]
                if other == v:
                    stake = problem.turnout[s, v] * (share.reward - expected)
                elif share.at:
                    chance, own.needed = problem.turnout[s, other] * share.delivered, False
                    expected, stake = (
                        expected + chance * (share.reward - expected),
                        stake * (1 - chance),
                    )
            own.stake += problem.odds[s] * stake
            without += problem.odds[s] * expected
    return without


@inlined
def _set_prices(car: Any, rng: RngState, price: float, exposure_limit: float) -> None:
    """Chance decides how much this step minds fuel and exposure when it picks a way."""
    luck = uniform(rng)
    car.price, car.haste, car.caution = price * car.capped, 0.0, 0.0
    if car.capped and luck > 0.15:
        car.haste = (1e6 if luck > 0.85 else 10 ** (1 - 3 * uniform(rng))) / car.typical_leg
        if uniform(rng) < 0.5:
            car.caution = 10 ** (3 - 5 * uniform(rng)) / max(exposure_limit, 1e-200)


@kernel
def _enqueue(job: Job, queue: NDArray[np.int64], tasks: NDArray[np.int64]) -> int:
    """List the POIs to offer a route: those marked by a `key`, and all that are needed."""
    count, luck = 0, uniform(job.rng)
    for poi in tasks:
        share = job.shares[poi]
        wanted, share.key = share.key < 0, 0.0
        if share.able and not share.at and (share.needed or (wanted and share.stake > 0)):
            share.key = uniform(job.rng) if luck < 0.5 else share.stake * (1 + uniform(job.rng))
            if share.needed:
                share.key = 1e300 * (1 + uniform(job.rng))
            queue[count], count = poi, count + 1
    return count


@source_inlined
def _rebuild(job: Job, state: State, v: int, tasks: NDArray[np.int64], roam: bool) -> None:
    """Mend an upset route, fill it, and choose its transmissions and ways."""
    car, spare = job.car, state.stops[SPARE, v]
    tidy(job)
    if roam:
        choose_sends(job, state.lines, True)
    if mend(job, True, -np.inf):
        _publish(job)
        recreate(job, state.queue, _enqueue(job, state.queue, tasks), spare)
        before, size = score(car), copy_stops(job.stops, spare, car.size if car.capped else 0)
        roam = not car.capped or uniform(job.rng) < 0.5
        choose_sends(job, state.lines, roam)
        if car.capped and roam and not mend(job, False, before):
            car.size = copy_stops(spare, job.stops, size)
            choose_sends(job, state.lines, False)
        upgrade(job)
    _publish(job)


@source_inlined
def _upset(problem: Problem, state: State, v: int, w: int, seed: int) -> bool:
    """Edit two routes, which may be one, near a POI. Returns whether their order has changed."""
    near, luck, before = problem.near[seed], uniform(state.rng), state.stops[BEFORE]
    one, other = _job(problem, state, v), _job(problem, state, w)
    at_v, at_w = perturbation.stop_near(one, near, 0), perturbation.stop_near(other, near, 0)
    if uniform(state.rng) < 0.3:
        at_v = 1 + randint(state.rng, one.car.size - 1)
    until_v, until_w = perturbation.string_end(one, at_v), perturbation.string_end(other, at_w)
    for k in range(1 + (v != w)):
        job = other if k else one
        if job.car.size == 2 or uniform(state.rng) < 0.05:
            perturbation.change_depots(job)
        if luck < 0.55:
            perturbation.ruin(job, near)
        elif luck < 0.75 and job.car.capped:
            if uniform(state.rng) < 0.5 or job.shares[seed].at or not job.shares[seed].able:
                perturbation.tinker(job)
            else:
                tidy(job)
                insert(job, seed, ANY_LIMIT)
        elif v == w:
            perturbation.reorder(job, before[v], near)
        else:
            piece = before[v, at_v:until_v] if k else before[w, at_w:until_w]
            backwards = uniform(state.rng) < 0.3
            perturbation.splice(
                job, at_w if k else at_v, until_w if k else until_v, piece, backwards
            )
        tidy(job)
        _publish(job)
    return luck >= 0.75 or (luck >= 0.55 and not one.car.capped)


@inlined
def _mark(job: Job, state: State, v: int, w: int, near: NDArray[np.int64]) -> None:
    """Mark what either route gathered before this step, and some POIs near the seed."""
    for u in (v, w):
        for k in range(1, state.cars[BEFORE, u].size):
            place = state.stops[BEFORE, u, k].place
            if not state.shares[u, place].at:
                job.shares[place].key = -1.0
    left = 1 + randint(job.rng, _MOST_TRIED)
    for poi in near:
        if left and not job.shares[poi].at:
            job.shares[poi].key, left = -1.0, left - 1


@inlined
def _exposure_left(problem: Problem, cars: NDArray[Any], v: int, pending: int) -> float:
    """For one vehicle. A route that has yet to be mended keeps no more than it had."""
    left = problem.exposure_limit
    for other in problem.active[: len(problem.active) if left < np.inf else 0]:
        taken = cars[CURRENT, other].exposure
        if other != v:
            left -= min(taken, cars[BEFORE, other].exposure) if other == pending else taken
    return max(left, 0.0)


@source_inlined
def _step(problem: Problem, state: State, stage: Stage, v: int, w: int) -> Quality:
    """Rebuild two routes, which may be one. The quality is the fleet's."""
    cars, tasks = state.cars, problem.tasks
    seed, roam, value, served = tasks[randint(state.rng, len(tasks))], False, 0.0, 0
    if stage.vehicle < 0:
        roam = _upset(problem, state, v, w, seed) and uniform(state.rng) < 0.8
    for k in range(1 + (v != w)):
        u = w if k else v
        job = _job(problem, state, u)
        job.car.max_exposure = _exposure_left(problem, cars, u, w)
        value = _weigh(problem, state.shares, u)
        _mark(job, state, v, w, problem.near[seed])
        for poi in tasks[: 0 if stage.vehicle < 0 else len(tasks)]:
            job.shares[poi].key = -1.0
        _rebuild(job, state, u, tasks, roam)
    value += cars[CURRENT, w].value
    for u in problem.active:
        value += cars[CURRENT, u].ties
    for poi in tasks:
        served -= state.shares[w, poi].needed and not state.shares[w, poi].at
    return Quality(served, value)


@inlined
def _all_valid(problem: Problem, cars: NDArray[Any]) -> bool:
    """Routes that Python wrote may not have been mended yet."""
    exposure = 0.0
    for v in problem.active:
        exposure += cars[CURRENT, v].exposure
        if cars[CURRENT, v].flaw != FINE:
            return False
    return exposure <= problem.exposure_limit


@entry_point
def anneal(
    problem: Problem, state: State, stage: Stage, current: Quality, best: Quality
) -> tuple[Quality, Quality]:
    """Returns the quality of the layers `CURRENT` and `BEST`, which are given for the start."""
    cars, rng, active = state.cars, state.rng, problem.active
    for v in active:
        job = _job(problem, state, v)
        tidy(job)
        _publish(job)
    for _ in range(stage.steps):
        v = w = active[randint(rng, len(active))] if stage.vehicle < 0 else stage.vehicle
        if stage.vehicle < 0 and uniform(rng) < 0.6:
            w = active[randint(rng, len(active))]
        for k in range(1 + (v != w)):
            _copy(cars, state.stops, w if k else v, CURRENT, BEFORE)
            _set_prices(cars[CURRENT, w if k else v], rng, stage.price, problem.exposure_limit)
        found, floor = _step(problem, state, stage, v, w), current.value
        valid = _all_valid(problem, cars)
        if valid and found > best:
            best = found
            for u in active:
                _copy(cars, state.stops, u, CURRENT, BEST)
        floor += stage.temperature * math.log(1 - uniform(rng))
        for k in range(1 + (v != w)):
            car = cars[CURRENT, w if k else v]
            floor += car.price * (car.fuel - cars[BEFORE, w if k else v].fuel)
        if stage.vehicle >= 0 or (valid and found >= Quality(current.served, floor)):
            current = found
            continue
        for k in range(1 + (v != w)):
            _copy(cars, state.stops, w if k else v, BEFORE, CURRENT)
            _publish(_job(problem, state, w if k else v))
    return current, best
