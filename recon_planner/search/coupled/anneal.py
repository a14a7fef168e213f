"""The steps of the search: ruin, mend, recreate, and accept or not."""

import math
from typing import NamedTuple

from recon_planner.jit.decorators import entry_point, inlined, kernel, source_inlined
from recon_planner.jit.pointer import by_pointer
from recon_planner.physics.distance import Floats
from recon_planner.search.coupled.candidates import line_up, shortlist
from recon_planner.search.coupled.edit import copy, insert, remove, survey
from recon_planner.search.coupled.evaluate import count_visits, evaluate, risk_premium
from recon_planner.search.coupled.records import LINK, Ints, Orders, Problem, Records, Work
from recon_planner.search.coupled.repair import add_help, take_away
from recon_planner.search.coupled.ruin import ruin
from recon_planner.search.rng import randint, uniform

KEPT, CURRENT, BEST = range(3)
"""The entries of `State.tallies`."""
SHORTLIST = 3
_MOST_HELP = 4
_WHOLESALE = 5  # Over the number of tasks: how often all targets are tried, not just those near.
_ADD, _ADD_AT_A_LOSS, _TRIM, _MEND = range(4)


class State(NamedTuple):
    """One thread's orders. `kept` is the last sound form of those on trial."""

    trial: Orders
    kept: Orders
    current: Orders
    best: Orders
    tallies: Records
    queue: Ints
    shortlist: Ints
    keys: Floats


class Stage(NamedTuple):
    """What one call does."""

    steps: int
    temperature: float
    price: float
    """Of a metre of effort."""
    restart: bool
    """First mend `best`, fill it up, and go on from there."""
    show: bool
    """Last, leave the points of `best` in the work, with as little hovering as can be."""


@entry_point
def anneal(given: Problem, arrays: State, space: Work, stage: Stage) -> int:
    """Return how many steps were made. They are fewer if many shapes are wanted."""
    problem, work = by_pointer(given), by_pointer(space)
    four = (
        by_pointer(arrays.trial),
        by_pointer(arrays.kept),
        by_pointer(arrays.current),
        by_pointer(arrays.best),
    )
    state = by_pointer(State(*four, arrays.tallies, arrays.queue, arrays.shortlist, arrays.keys))
    rules, tallies, tally, done = problem.rules[0], state.tallies, work.tally[0], 0
    tally.wishes = 0
    for step in range(-stage.restart, stage.steps):
        fresh = step < 0
        copy(state.best if fresh else state.current, state.trial, work, True)
        for v in range(len(work.crew) if fresh else 0):
            work.crew[v].dirty = True
        count_visits(problem, state.trial, work)
        for task in problem.tasks:
            work.targets[task].before = work.targets[task].visits
        tally.caution = rules.exchange * 10 ** (3 * uniform(work.rng) - 2.5)
        seed = problem.tasks[randint(work.rng, len(problem.tasks))]
        if not fresh:
            ruin(problem, state.trial, work, seed)
        _recreate(problem, state, work, seed, fresh, stage.price)
        kept, current = tallies[KEPT], tallies[CURRENT]
        if rules.risk > 0:
            kept.value += risk_premium(problem, state.kept, work)
        lead = kept.value - current.value - stage.price * (kept.effort - current.effort)
        lucky = lead > stage.temperature * math.log(1 - uniform(work.rng))
        if fresh or kept.missing < current.missing or (kept.missing == current.missing and lucky):
            copy(state.kept, state.current, work, False)
            tallies[CURRENT] = kept
        if fresh or _beats(kept, tallies[BEST]):
            copy(state.kept, state.best, work, False)
            tallies[BEST] = kept
        done = step + 1
        if tally.wishes >= len(work.wishes):
            break
    if stage.show:
        copy(state.best, state.trial, work, True)
        evaluate(problem, state.trial, work, True)
    return done


@inlined
def _beats(one: Records, other: Records) -> bool:
    if one.missing != other.missing:
        return bool(one.missing < other.missing)
    if abs(one.value - other.value) > 1e-9 * abs(other.value):
        return bool(one.value > other.value)
    return bool(one.length < other.length * (1 - 1e-9))


@source_inlined
def _recreate(
    problem: Problem, state: State, work: Work, seed: int, fresh: bool, price: float
) -> None:
    """Make the orders on trial sound, add what fits, and drop the stops that serve no purpose."""
    rules, orders, rng = problem.rules[0], state.trial, work.rng
    _settle(problem, state, work, _MEND, price)
    if not fresh and uniform(rng) < 0.3:
        _trim(problem, state, work, price)
    # Far targets may pay for their time only together.
    aim = _ADD_AT_A_LOSS if rules.weighs and not fresh and uniform(rng) < 0.25 else _ADD
    count_visits(problem, orders, work)
    everything = fresh or uniform(rng) * len(problem.tasks) < _WHOLESALE
    waiting = line_up(problem, work, seed, everything, state.queue, state.keys)
    # Otherwise the first target of all, however poor, would always decide where a relay goes.
    work.tally[0].unaided = 0 if fresh or uniform(rng) < 0.5 else randint(rng, waiting + 1)
    while waiting:
        queued, waiting = waiting, 0
        for turn in range(queued):
            target = state.queue[turn]
            work.tally[0].unaided -= 1
            for k in range(shortlist(problem, orders, work, target, state.shortlist, state.keys)):
                v, stop, place = state.shortlist[k, 0], state.shortlist[k, 1], state.shortlist[k, 2]
                insert(problem, orders, work, v, stop, place, True)
                if _settle(problem, state, work, aim, price):
                    if work.targets[target].visits < problem.places[target].visits:
                        state.queue[waiting] = target
                        waiting += 1
                    break
    _trim(problem, state, work, price)


@source_inlined
def _trim(problem: Problem, state: State, work: Work, price: float) -> None:
    """Try each route without each post and station, and one with nothing else without them all."""
    orders, depots = state.trial, problem.rules[0].depots
    for v in range(len(orders.heads)):
        idle = orders.heads[v].size > 3
        for k in range(1, orders.heads[v].size - 1):
            idle &= not orders.stops[v, k].serves or orders.stops[v, k].place < depots
        for k in range(orders.heads[v].size - 2 + idle, 0, -1):
            if idle:
                while orders.heads[v].size > 2:
                    remove(problem, orders, work, v, 1)
                idle = False
            elif k < orders.heads[v].size - 1:
                if orders.stops[v, k].serves and orders.stops[v, k].place >= depots:
                    continue
                remove(problem, orders, work, v, k)
            else:
                break
            _settle(problem, state, work, _TRIM, price)


@kernel
def _settle(problem: Problem, state: State, work: Work, aim: int, price: float) -> bool:
    """Keep the orders on trial if they meet the aim, and else go back to those last kept."""
    orders, tally, kept = state.trial, work.tally[0], state.tallies[KEPT]
    helps = 0 if aim == _TRIM else 1 + randint(work.rng, _MOST_HELP)
    if aim == _MEND and uniform(work.rng) < 0.6:
        helps = 0
    good = False
    while True:
        if evaluate(problem, orders, work, False):
            gain, noise = tally.value - kept.value, 1e-12 * abs(kept.value)
            if aim == _TRIM:
                good = gain - price * (tally.effort - kept.effort) >= -noise
            else:
                good = aim != _ADD or tally.missing < kept.missing or gain > noise
            break
        declined = aim != _MEND and tally.cause == LINK and tally.unaided >= 0
        if helps and not declined and add_help(problem, orders, work):
            helps -= 1
        elif aim == _MEND:
            take_away(problem, orders, work)
        else:
            break
    if good:
        survey(problem, orders)
        copy(orders, state.kept, work, False)
        state.tallies[KEPT] = tally
    else:
        copy(state.kept, orders, work, True)
    return good
