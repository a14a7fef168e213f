"""Read consecutive sorties of a route as an array of nodes, and write them back."""

from recon_planner.jit import inlined, kernel, source_inlined
from recon_planner.search.sorties.problem import Indices, SortieProblem, signed
from recon_planner.search.sorties.routes import (
    add_sortie,
    drop_sortie,
    link,
    update_changes,
)
from recon_planner.search.sorties.state import (
    NO_SORTIE,
    ROUTES,
    SORTIES,
    STOPS,
    SortieState,
    enqueue,
    note_change,
)


@kernel
def read_span(state: SortieState, first: int, last: int, order: Indices) -> int:
    """Write the nodes from sortie `first` to `last`, but for the two ends. Returns their number."""
    stops, count, s = state.stops, 0, first
    while True:
        stop = state.sorties[s].first
        for _ in range(state.sorties[s].tasks + (s != last)):
            stop = stops[stop].after
            order[count] = stops[stop].node
            count += 1
        if s == last:
            return count
        s = state.sorties[s].after


@kernel
def clear_span(problem: SortieProblem, state: SortieState, first: int, last: int) -> None:
    """Leave `first` as one empty sortie to where `last` ended. Its tasks are not queued."""
    kept, stops = state.sorties[first], state.stops
    end, s, done = stops[state.sorties[last].last].node, first, False
    while not done:
        sortie, done = state.sorties[s], s == last
        stop = sortie.first
        for _ in range(sortie.tasks):
            stop = stops[stop].after
            note_change(state, STOPS, stop)
            stops[stop].sortie = NO_SORTIE
            state.step[0].missing += problem.tasks[stop].required
        if s != first:
            kept.weight = max(kept.weight, sortie.weight)
            drop_sortie(state, s)
        s = sortie.after
    note_change(state, SORTIES, first)
    note_change(state, ROUTES, kept.vehicle)
    stops[kept.last].node = end
    kept.tasks, kept.key, kept.dwell, kept.gain = 0, 0, 0.0, 0.0
    kept.travel = link(problem, state, kept.profile, kept.first, kept.last)


@kernel
def write_span(problem: SortieProblem, state: SortieState, s: int, order: Indices) -> None:
    """Fill an empty sortie with these nodes. Each station begins another sortie.

    Tasks that the vehicle cannot serve are queued. The route is then out of date.
    """
    stops, v = state.stops, state.sorties[s].vehicle
    end, profile = stops[state.sorties[s].last].node, state.sorties[s].profile
    previous, travel = state.sorties[s].first, 0.0
    for node in order:
        sortie, task = state.sorties[s], problem.task_of[node]
        if node < problem.depots:
            following = add_sortie(problem, state, signed(v), s, signed(node))
            if following != NO_SORTIE:
                stops[sortie.last].node = node
                sortie.travel = travel + link(problem, state, profile, previous, sortie.last)
                s, previous, travel = following, state.sorties[following].first, 0.0
        elif problem.can_serve[v, node]:
            stops[task].node, stops[task].sortie = node, s
            travel += link(problem, state, profile, previous, task)
            previous = task
            sortie.tasks += 1
            sortie.key ^= problem.keys[task]
            sortie.dwell += problem.nodes[node].service
            sortie.gain += problem.gain[v, node]
            state.step[0].missing -= problem.tasks[task].required
        else:
            enqueue(state, task)
    sortie = state.sorties[s]
    stops[sortie.last].node = end
    sortie.travel = travel + link(problem, state, profile, previous, sortie.last)


@source_inlined
def load(problem: SortieProblem, state: SortieState) -> None:
    """Take the routes in `state.best`, and queue the tasks that they leave out."""
    at = len(problem.vehicles)
    for v, route in enumerate(state.routes):
        if route.first == NO_SORTIE:
            add_sortie(problem, state, v, NO_SORTIE, signed(problem.starts[v]))
            state.stops[state.sorties[route.first].last].node = problem.ends[v]
        clear_span(problem, state, signed(route.first), signed(route.last))
    for v, route in enumerate(state.routes):
        route.weight = state.sorties[route.first].weight = 1.0
        write_span(problem, state, signed(route.first), state.best[at : at + state.best[v]])
        at += state.best[v]
    update_changes(problem, state)
    step = state.step[0]
    step.missing, step.overdrawn_weight, step.overrun_weight = 0, 1.0, 1.0
    for task in range(len(problem.tasks)):
        if state.stops[task].sortie == NO_SORTIE:
            step.missing += problem.tasks[task].required
            enqueue(state, task)


@inlined
def save(state: SortieState) -> None:
    """Write the routes to `state.best`."""
    at = len(state.routes)
    for v, route in enumerate(state.routes):
        count = (
            read_span(state, signed(route.first), signed(route.last), state.best[at:])
            if route.tasks
            else 0
        )
        state.best[v], at = count, at + count
