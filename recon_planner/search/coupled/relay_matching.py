"""Match a vehicle's outer segments to the points of its relay.

A ball is convex. So if both ends of a segment are in reach of each of a run of the relay's points,
the link holds wherever on the segment the vehicle is, and wherever on the run the relay is. The
vehicle begins the segment once the relay is on the run, and the relay leaves it once that is done.
"""

from recon_planner.jit import Record, inlined, kernel
from recon_planner.search.coupled.records import Problem, Trial, Violation, fail, squared_distance


@kernel
def match_relay(problem: Problem, trial: Trial, v: int) -> bool:
    """Give each outer segment the earliest point of the relay from which the rest can be matched.

    It is a depth-first search, in which `s` counts the vehicle's points and `u` the relay's.
    """
    points, relay, tried = trial.points[v], trial.headers[v].relay, trial.last_tried
    segments, reach = trial.routes[v].point_count - 1, problem.rules[0].relay_reach
    theirs, count = trial.points[relay], trial.routes[relay].point_count if relay >= 0 else 0
    for s in range(segments + 1):
        tried[s] = -1
    s = u = furthest = 0
    while s < segments:
        here = points[s]
        if not here.outer:
            here.relay_point = u
            s += 1
            continue
        # Before its route begins, and in the ground station's reach, it can wait for any point.
        can_wait = s == 0 or not points[s - 1].outer
        linked = u < count and _within(reach, here, theirs[u])
        if linked and u > tried[s + 1] and _within(reach, points[s + 1], theirs[u]):
            here.relay_point = u
            s += 1
            furthest = max(furthest, s)
        elif linked or (can_wait and u < count):
            tried[s] = u
            u += 1
        elif not can_wait:
            s -= 1
            tried[s] = points[s].relay_point
            u = points[s].relay_point + 1
        else:
            unlinked, evaluation = points[furthest + 1 if furthest > s else s], trial.evaluation[0]
            evaluation.x, evaluation.y, evaluation.z = unlinked.x, unlinked.y, unlinked.z
            return fail(trial, Violation.LINK, v, points[max(furthest, s) + 1].stop)
    waits_for = trial.relay_waits_for[v]
    for u in range(count):
        waits_for[u] = 0
    for s in range(segments):
        if points[s].outer:
            a, b, u = points[s], points[s + 1], points[s].relay_point + 1
            while u < count and _within(reach, a, theirs[u]) and _within(reach, b, theirs[u]):
                u += 1
            waits_for[u - 1] = s + 1
    return True


@inlined
def _within(reach: float, own: Record, relays: Record) -> bool:
    return bool(own.stray <= reach and squared_distance(own, relays) <= (reach - own.stray) ** 2)
