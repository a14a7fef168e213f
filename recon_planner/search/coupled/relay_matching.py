"""Match a vehicle's steps beyond the station's reach to the points of its relay.

A ball is convex. So if both ends of a step are in reach of each of a run of the relay's points, the
link holds wherever on the step the vehicle is, and wherever on the run the relay is. The vehicle
begins the step once the relay is on the run, and the relay leaves the run once the step is done.
"""

from recon_planner.jit.decorators import kernel
from recon_planner.search.coupled.records import LINK, Orders, Problem, Work, apart, blame


@kernel
def match(problem: Problem, orders: Orders, work: Work, v: int) -> bool:
    """Give each outer step the earliest point of the relay from which the rest can be matched."""
    points, leader, tried = work.points[v], orders.heads[v].leader, work.tried
    steps, reach = work.crew[v].points - 1, problem.rules[0].far ** 2
    theirs, count = work.points[leader], work.crew[leader].points if leader >= 0 else 0
    for s in range(steps + 1):
        tried[s] = -1
    s = u = furthest = 0
    while s < steps:
        here = points[s]
        if not here.outer:
            here.need = u
            s += 1
            continue
        # Before its route begins, and in the station's reach, it can wait for any point.
        sheltered = s == 0 or not points[s - 1].outer
        linked = u < count and apart(here, theirs[u]) <= reach
        if linked and u > tried[s + 1] and apart(points[s + 1], theirs[u]) <= reach:
            here.need = u
            s += 1
            furthest = max(furthest, s)
        elif linked or (sheltered and u < count):
            tried[s] = u
            u += 1
        elif not sheltered:
            s -= 1
            tried[s] = points[s].need
            u = points[s].need + 1
        else:
            stuck, tally = points[furthest + 1 if furthest > s else s], work.tally[0]
            tally.x, tally.y, tally.z = stuck.x, stuck.y, stuck.z
            return blame(work, LINK, v, points[max(furthest, s) + 1].stop)
    holds = work.holds[v]
    for u in range(count):
        holds[u] = 0
    for s in range(steps):
        if points[s].outer:
            u = points[s].need
            while (
                u + 1 < count
                and apart(points[s], theirs[u + 1]) <= reach
                and apart(points[s + 1], theirs[u + 1]) <= reach
            ):
                u += 1
            holds[u] = s + 1
    return True
