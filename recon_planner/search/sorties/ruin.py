"""String removal, and the order in which the removed tasks are inserted again."""

import math

from recon_planner.jit import inlined, kernel
from recon_planner.search.rng import randint, uniform
from recon_planner.search.sorties.problem import SortieProblem
from recon_planner.search.sorties.routes import remove_task
from recon_planner.search.sorties.state import NO_SORTIE, STOPS, SortieState, enqueue

_SPLIT_STRING = 0.2  # The chance that the middle of a string is kept.
_NEAR_TASKS = 12


@kernel
def remove_strings(
    problem: SortieProblem, state: SortieState, centre: int, strings: int, longest: int
) -> None:
    """Remove this many strings that pass close to `centre`, and queue their tasks."""
    stops, rng, tasks = state.stops, state.rng, len(problem.tasks)
    previous = NO_SORTIE
    for task in problem.neighbours[centre]:
        stop = stops[task]
        if stop.sortie == NO_SORTIE or not state.is_centre[task]:
            continue
        # A string beside a gap would only widen it.
        if stop.sortie == previous and (
            state.changed[STOPS, stop.before] or state.changed[STOPS, stop.after]
        ):
            continue
        previous, size = stop.sortie, state.sorties[stop.sortie].tasks
        length = 1 + randint(rng, min(longest, size))
        kept = 0
        if 1 < length < size and uniform(rng) < _SPLIT_STRING:
            kept = 1 + randint(rng, min(size - length, longest))
        for _ in range(randint(rng, length + kept)):
            if stops[task].before < tasks:
                task = stops[task].before
        keep_from = 1 + randint(rng, length - 1)
        for k in range(length + kept):
            if task >= tasks:
                break
            following = stops[task].after
            if not keep_from <= k < keep_from + kept:
                remove_task(problem, state, task)
            task = following
        strings -= 1
        if strings == 0:
            return


@kernel
def enqueue_unserved(problem: SortieProblem, state: SortieState, centre: int) -> None:
    """Queue the nearest tasks that no route has, and one drawn at random."""
    near = _NEAR_TASKS
    for task in problem.neighbours[centre]:
        if state.stops[task].sortie == NO_SORTIE and not state.in_queue[task]:
            enqueue(state, task)
            near -= 1
            if near == 0:
                break
    task = randint(state.rng, len(problem.tasks))
    if state.stops[task].sortie == NO_SORTIE:
        enqueue(state, task)


@kernel
def sort_queue(problem: SortieProblem, state: SortieState) -> None:
    """At random, or by one rule that is drawn at random."""
    queue, keys, rule = state.queue, state.keys, uniform(state.rng)
    if rule >= 0.55:
        for k in range(1, state.step[0].queued):
            other = randint(state.rng, k + 1)
            queue[k], queue[other] = queue[other], queue[k]
        return
    for k in range(state.step[0].queued):
        task, at = queue[k], k
        key = _sort_key(problem, state, task, rule)
        while at and keys[at - 1] > key:
            queue[at], keys[at] = queue[at - 1], keys[at - 1]
            at -= 1
        queue[at], keys[at] = task, key


@inlined
def _sort_key(problem: SortieProblem, state: SortieState, task: int, rule: float) -> float:
    """Most gain first (35 % of rules, if some tasks are optional), far from a depot, or near."""
    target = problem.tasks[task]
    if problem.has_optional and rule < 0.35:
        return -math.inf if target.required else float(-target.max_gain * (2 + uniform(state.rng)))
    return float(-target.depot_distance if rule < 0.45 else target.depot_distance)
