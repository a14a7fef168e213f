"""The steps of the search: ruin, repair, recreate, and accept or not."""

import math
from typing import NamedTuple

from recon_planner.jit import (
    Record,
    Records,
    by_pointer,
    entry_point,
    inlined,
    kernel,
    source_inlined,
)
from recon_planner.search.coupled.bounds import update_bounds
from recon_planner.search.coupled.candidates import queue_targets, shortlist_insertions
from recon_planner.search.coupled.edit import insert, remove
from recon_planner.search.coupled.evaluate import count_visits, evaluate, risk_premium
from recon_planner.search.coupled.records import Problem, Trial, Violation, is_visit
from recon_planner.search.coupled.repair import repair_by_insertion, repair_by_removal
from recon_planner.search.coupled.ruin import ruin
from recon_planner.search.rng import randint, uniform

SLOTS = 3
KEPT, CURRENT, BEST = range(SLOTS)
"""The slots of `Saved`. `KEPT` is the trial's last feasible form."""
_MOST_REPAIRS = 4
_TRY_ALL = 5  # Over the number of tasks: how often all targets are tried, not just those near.
_ESTIMATES = 0.9  # The share of the steps. The others try what an estimate wrongly rules out.
_STEEPEST = 300.0  # The most seconds of detour that a second of overtime counts as.
_INSERT, _INSERT_AT_A_LOSS, _PRUNE, _REPAIR = range(4)
"""What a change to the trial is for."""


class Saved(NamedTuple):
    """Copies of the trial's sequences, by slot."""

    headers: Records
    stops: Records
    evaluations: Records


class AnnealParams(NamedTuple):
    """What one call does."""

    steps: int = 0
    temperature: float = 0.0
    effort_price: float = 0.0
    grace: float = 0.0
    """As in `CONTROL`. `BEST` is never late."""
    restart: bool = False
    """First repair `BEST`, insert all that fits, and go on from there."""
    schedule_best: bool = False
    """Last, leave the points of `BEST` in the trial, with as little hovering as can be."""


@entry_point
def anneal(given: Problem, slots: Saved, arrays: Trial, params: AnnealParams) -> int:
    """Return how many steps were made. They are fewer if many paths are requested."""
    problem, saved, trial = by_pointer(given), by_pointer(slots), by_pointer(arrays)
    rules, control, rng, done = problem.rules[0], trial.control[0], trial.rng, 0
    kept, current = saved.evaluations[KEPT], saved.evaluations[CURRENT]
    control.requests = 0
    for step in range(-params.restart, params.steps):
        restart = step < 0
        _restore(saved, BEST if restart else CURRENT, trial)
        for route in trial.routes:
            route.dirty |= restart
        count_visits(problem, trial)
        for task in problem.tasks:
            target = trial.targets[task]
            target.visits_before, target.drawn = target.visits, False
        control.exposure_price = rules.fuel_per_exposure * 10 ** (3 * uniform(rng) - 2.5)
        if rules.has_makespan:
            _draw_overtime(problem, trial, -current.value, restart)
        control.grace = 0.0 if restart else params.grace
        control.estimates = uniform(rng) < (0.0 if restart else _ESTIMATES)
        seed = problem.tasks[randint(rng, len(problem.tasks))]
        if not restart:
            ruin(problem, trial, seed)
        _recreate(problem, saved, trial, seed, restart, params.effort_price)
        least = _merit(trial, current, params.effort_price)
        least += params.temperature * math.log(1 - uniform(rng))
        # Unless time or fuel has a value, pruning saves only a little effort.
        hopeless = _merit(trial, kept, 0.9 * params.effort_price) < least
        hopeless &= rules.maximises and not rules.penalises_time and kept.missing == current.missing
        if restart or not hopeless:
            _prune(problem, saved, trial, params.effort_price)
        if rules.risk_weight > 0:
            kept.value += risk_premium(problem, trial)
        accepts = _merit(trial, kept, params.effort_price) > least
        if params.grace > 0:
            _adapt_lateness_price(trial, current.lateness > 0, params.temperature / params.grace)
        if kept.missing != current.missing:
            accepts = kept.missing < current.missing
        if restart or accepts:
            _save(saved, CURRENT, trial, kept)
        if restart or (not kept.lateness and _is_better(kept, saved.evaluations[BEST])):
            _save(saved, BEST, trial, kept)
        done = step + 1
        if control.requests >= len(trial.path_requests):
            break
    if params.schedule_best:
        control.grace = 0.0
        _restore(saved, BEST, trial)
        evaluate(problem, trial, True)
    return done


@inlined
def _draw_overtime(problem: Problem, trial: Trial, makespan: float, restart: bool) -> None:
    """It begins up to one task's share of a route before the makespan, and at a restart at once."""
    control, rng = trial.control[0], trial.rng
    share = len(problem.fleet) / len(problem.tasks)
    control.overtime_from = 0.0 if restart else makespan * (1 - share * uniform(rng))
    steepness = _STEEPEST if restart else _STEEPEST ** (1.2 * uniform(rng) - 0.2)
    control.overtime_weight = steepness * problem.fleet[0].speed


@inlined
def _adapt_lateness_price(trial: Trial, late: bool, least: float) -> None:
    """So that the search is late for about half of its steps."""
    control = trial.control[0]
    price = control.lateness_price * (1.02 if late else 0.98)
    control.lateness_price = min(max(price, least), 1000 * least)


@inlined
def _merit(trial: Trial, evaluation: Record, effort_price: float) -> float:
    late = trial.control[0].lateness_price * evaluation.lateness
    return float(evaluation.value - effort_price * evaluation.effort - late)


@inlined
def _is_better(one: Record, other: Record) -> bool:
    if one.missing != other.missing:
        return bool(one.missing < other.missing)
    if abs(one.value - other.value) > 1e-9 * abs(other.value):
        return bool(one.value > other.value)
    return bool(one.length < other.length * (1 - 1e-9))


@source_inlined
def _recreate(
    problem: Problem, saved: Saved, trial: Trial, seed: int, restart: bool, price: float
) -> None:
    """Make the trial feasible, and insert what fits. It ends equal to `KEPT`."""
    control, rng = trial.control[0], trial.rng
    _keep_or_revert(problem, saved, trial, _REPAIR, price)
    if not restart and uniform(rng) < 0.2:
        _prune(problem, saved, trial, price)
    # Far targets may pay for their time only together.
    at_a_loss = problem.rules[0].penalises_time and not restart and uniform(rng) < 0.25
    aim = _INSERT_AT_A_LOSS if at_a_loss else _INSERT
    count_visits(problem, trial)
    everything = restart or uniform(rng) * len(problem.tasks) < _TRY_ALL
    waiting = queue_targets(problem, trial, seed, everything)
    # Otherwise the first target of all, however poor, would always decide where a relay goes.
    control.unrepaired = 0 if restart or uniform(rng) < 0.5 else randint(rng, waiting + 1)
    while waiting:
        queued, waiting = waiting, 0
        for entry in range(queued):
            target = trial.queue[entry].place
            control.unrepaired -= 1
            for rank in range(shortlist_insertions(problem, trial, target)):
                candidate = trial.shortlist[rank]
                insert(problem, trial, candidate.vehicle, candidate.stop, candidate.place, True)
                if _keep_or_revert(problem, saved, trial, aim, price):
                    if trial.targets[target].visits < problem.places[target].max_visits:
                        trial.queue[waiting].place = target
                        waiting += 1
                    break


@source_inlined
def _prune(problem: Problem, saved: Saved, trial: Trial, price: float) -> None:
    """Try a route with no visits without all its stops, and each without each site and station."""
    for v in range(len(trial.headers)):
        header = trial.headers[v]
        idle = header.size > 3
        for k in range(1, header.size - 1):
            idle &= not is_visit(problem, trial.stops[v, k])
        if idle:
            while header.size > 2:
                remove(problem, trial, v, 1)
            _keep_or_revert(problem, saved, trial, _PRUNE, price)
        for k in range(header.size - 2, 0, -1):
            if not is_visit(problem, trial.stops[v, k]):
                remove(problem, trial, v, k)
                _keep_or_revert(problem, saved, trial, _PRUNE, price)


@kernel
def _keep_or_revert(problem: Problem, saved: Saved, trial: Trial, aim: int, price: float) -> bool:
    """Repair the trial, and save it as `KEPT` if it meets the aim. Otherwise go back to `KEPT`."""
    new, kept = trial.evaluation[0], saved.evaluations[KEPT]
    repairs = 0 if aim == _PRUNE else 1 + randint(trial.rng, _MOST_REPAIRS)
    if aim == _REPAIR and uniform(trial.rng) < 0.6:
        repairs = 0
    while not evaluate(problem, trial, False):
        skips_link = new.violation == Violation.LINK and trial.control[0].unrepaired >= 0
        may_insert = repairs and (aim == _REPAIR or not skips_link)
        if may_insert and repair_by_insertion(problem, trial, aim != _REPAIR):
            repairs -= 1
        elif aim == _REPAIR:
            repair_by_removal(problem, trial)
        else:
            _restore(saved, KEPT, trial)
            return False
    price = price if aim == _PRUNE else 0.0
    gain = _merit(trial, new, price) - _merit(trial, kept, price)
    tolerance = 1e-12 * abs(kept.value)
    if aim == _PRUNE:
        keep = gain >= -tolerance
    else:
        keep = aim != _INSERT or new.missing < kept.missing or gain > tolerance
    if keep:
        update_bounds(problem, trial)
        _save(saved, KEPT, trial, new)
    else:
        _restore(saved, KEPT, trial)
    return bool(keep)


@kernel
def _save(saved: Saved, slot: int, trial: Trial, evaluation: Record) -> None:
    saved.evaluations[slot] = evaluation
    for v in range(len(trial.headers)):
        saved.headers[slot, v] = trial.headers[v]
        stops, copies = trial.stops[v], saved.stops[slot, v]
        for k in range(trial.headers[v].size):
            copies[k] = stops[k]


@kernel
def _restore(saved: Saved, slot: int, trial: Trial) -> None:
    """Make the trial's sequences those of the slot. Only routes that differ become dirty."""
    for v in range(len(trial.headers)):
        header, stops, copies = saved.headers[slot, v], trial.stops[v], saved.stops[slot, v]
        differs = header.size != trial.headers[v].size or header.relay != trial.headers[v].relay
        trial.headers[v] = header
        for k in range(header.size):
            a, b = copies[k], stops[k]
            differs |= a.place != b.place or a.choice != b.choice or a.serves != b.serves
            stops[k] = a
        trial.routes[v].dirty |= differs
