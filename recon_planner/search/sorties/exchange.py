"""2-opt and 2-opt*, which change more than removing a few strings would."""

from recon_planner.jit import inlined, kernel, source_inlined
from recon_planner.search.rng import randint, uniform
from recon_planner.search.sorties.problem import Indices, SortieProblem, signed
from recon_planner.search.sorties.spans import clear_span, read_span, write_span
from recon_planner.search.sorties.state import NO_SORTIE, SortieState
from recon_planner.search.tours.problem import NONE

_TRIES = 20
_NEAR_TASKS = 10
_WHOLE_ROUTES = 0.3  # The chance that the rest of each route goes with the rest of its sortie.
_WHOLE_SORTIES = 0.05  # The chance of cutting any two sorties at their take-offs instead.


@kernel
def exchange_legs(problem: SortieProblem, state: SortieState, centres: int, slack: float) -> int:
    """Cut two legs and join their ends another way, if a try looks no worse than by `slack`.

    Returns a task beside a cut, and leaves the routes out of date. Or it returns `NONE`.
    """
    rng, stops, sorties = state.rng, state.stops, state.sorties
    at_take_offs = uniform(rng) < _WHOLE_SORTIES
    for _ in range(_TRIES):
        task = signed(state.centres[randint(rng, centres)])
        other = problem.neighbours[task, randint(rng, min(_NEAR_TASKS, len(problem.tasks)))]
        other = state.centres[randint(rng, centres)] if at_take_offs else other
        s, t = stops[task].sortie, stops[other].sortie
        if s == NO_SORTIE or t == NO_SORTIE or not state.is_centre[other]:
            continue
        sides, whole = randint(rng, 4), uniform(rng) < _WHOLE_ROUTES
        # The cuts follow stops `a` and `b`. Either those two `heads` are joined, or each a tail.
        a = signed(stops[task].before) if sides & 1 else task
        b = signed(stops[other].before if sides & 2 else other)
        heads = sides == 0 or sides == 3
        reverses = s == t or (whole and sorties[s].vehicle == sorties[t].vehicle)
        if at_take_offs:
            a, heads = signed(sorties[s].first), reverses
            b = signed(stops[sorties[t].last].before if reverses else sorties[t].first)
        elif (reverses and not heads) or not _pays(problem, state, a, b, heads, whole, slack):
            continue
        if reverses:
            _reverse(problem, state, a, b)
        else:
            _swap_tails(problem, state, a, b, heads, whole)
        return task
    return NONE


@source_inlined
def _pays(
    problem: SortieProblem,
    state: SortieState,
    a: int,
    b: int,
    heads: bool,
    whole: bool,
    slack: float,
) -> bool:
    """Roughly. It counts the legs, and unless `whole` routes are cut, the fuel overdrawn."""
    stops, step = state.stops, state.step[0]
    c, d = signed(stops[a].after), signed(stops[b].after)
    if a in (b, d) or b == c:
        return False
    first = _either_way(problem, state, a, b if heads else d)
    second = _either_way(problem, state, c, d if heads else b)
    a_leg, b_leg = _either_way(problem, state, a, c), _either_way(problem, state, b, d)
    longer = first + second - a_leg - b_leg
    loss = step.price * problem.least_rate * longer
    if loss < slack and not whole and stops[a].sortie != stops[b].sortie:
        one, two = state.sorties[stops[a].sortie], state.sorties[stops[b].sortie]
        taken = _fuel_between(problem, state, signed(two.first), b) if heads else 0.0
        if not heads:
            taken = _fuel_between(problem, state, d, signed(two.last))
        more = first + taken - a_leg - _fuel_between(problem, state, c, signed(one.last))
        for sortie, added in ((one, more), (two, longer - more)):
            overdrawn = max(added - sortie.fuel_left, 0.0) - max(-sortie.fuel_left, 0.0)
            loss += step.overdrawn_price * sortie.weight * overdrawn
    return bool(loss < slack)


@inlined
def _either_way(problem: SortieProblem, state: SortieState, a: int, b: int) -> float:
    """The mean of a leg's two directions. What a wind adds one way, a round trip gets back."""
    origin, target = state.stops[a], state.stops[b]
    leg = state.sorties[origin.sortie].profile, origin.node, target.node
    return float(problem.travel[leg] + problem.travel_to[leg]) / 2


@kernel
def _fuel_between(problem: SortieProblem, state: SortieState, stop: int, last: int) -> float:
    """From one stop of a sortie to a later one, with their dwells and `_either_way`."""
    burn, fuel = problem.vehicles[state.sorties[state.stops[stop].sortie].vehicle].idle_burn, 0.0
    while True:
        if stop < len(problem.tasks):
            fuel += burn * problem.nodes[state.stops[stop].node].service
        if stop == last:
            return fuel
        following = signed(state.stops[stop].after)
        fuel, stop = fuel + _either_way(problem, state, stop, following), following


@kernel
def _position(state: SortieState, first: int, stop: int) -> int:
    """How many nodes of a span from sortie `first` come before the leg that leaves this stop."""
    s, count = state.stops[stop].sortie, 0
    while stop != state.sorties[s].first:
        stop, count = state.stops[stop].before, count + 1
    while s != first:
        s = state.sorties[s].before
        count += state.sorties[s].tasks + 1
    return count


@source_inlined
def _reverse(problem: SortieProblem, state: SortieState, a: int, b: int) -> None:
    """Reverse a route between the legs that leave two of its stops."""
    first, last = signed(state.stops[a].sortie), signed(state.stops[b].sortie)
    s = first
    while s != NO_SORTIE and s != last:
        s = state.sorties[s].after
    if s == NO_SORTIE:
        first, last = last, first
    old, new = state.orders[0], state.orders[1]
    size = read_span(state, first, last, old)
    i, j = _position(state, first, a), _position(state, first, b)
    count = _append(new, 0, old[: min(i, j)], False)
    count = _append(new, count, old[min(i, j) : max(i, j)], True)
    count = _append(new, count, old[max(i, j) : size], False)
    clear_span(problem, state, first, last)
    write_span(problem, state, first, new[:count])


@source_inlined
def _swap_tails(
    problem: SortieProblem, state: SortieState, a: int, b: int, heads: bool, whole: bool
) -> None:
    """Cut two sorties, or their `whole` routes, after these stops, and join the parts crosswise."""
    s = s_last = signed(state.stops[a].sortie)
    t = t_last = signed(state.stops[b].sortie)
    if whole:
        theirs = state.routes[state.sorties[t].vehicle]
        s_last = signed(state.routes[state.sorties[s].vehicle].last)
        t, t_last = signed(theirs.first) if heads else t, signed(theirs.last)
    one, two, new_one, new_two = state.orders[0], state.orders[1], state.orders[2], state.orders[3]
    m, n = read_span(state, s, s_last, one), read_span(state, t, t_last, two)
    i, j = _position(state, s, a), _position(state, t, b)
    size_one = _append(new_one, 0, one[:i], False)
    size_one = _append(new_one, size_one, two[:j] if heads else two[j:n], heads)
    size_two = _append(new_two, 0, one[i:m] if heads else two[:j], heads)
    size_two = _append(new_two, size_two, two[j:n] if heads else one[i:m], False)
    clear_span(problem, state, s, s_last)
    clear_span(problem, state, t, t_last)
    write_span(problem, state, s, new_one[:size_one])
    write_span(problem, state, t, new_two[:size_two])


@kernel
def _append(order: Indices, count: int, nodes: Indices, backwards: bool) -> int:
    for k in range(len(nodes)):
        order[count + k] = nodes[len(nodes) - 1 - k if backwards else k]
    return count + len(nodes)
