"""From candidate courses to the tables of `Legs`."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from recon_planner.model import Mission
from recon_planner.network.legs import Legs, PathVertex
from recon_planner.network.motion import Motion, reserves
from recon_planner.network.pathfinding.leg_selection import choose
from recon_planner.network.pathfinding.path_batch import Courses, Ints, distinct, lengths
from recon_planner.network.pathfinding.threats import Threats
from recon_planner.physics.distance import Floats

_MOST_PLACES_TO_PROVE_METRIC = 300


class _CoursePaths(NamedTuple):
    """A course runs from the lower place to the higher, and is read backwards for the way back."""

    positions: Floats
    course: NDArray[np.int32]
    first: Ints
    points: Floats
    motion: Motion

    def vertices(self, choice: int, origin: int, target: int) -> list[PathVertex]:
        course = self.course[choice, origin, target]
        points = self.positions[[origin, target]]
        if course >= 0:
            points = self.points[self.first[course] : self.first[course + 1]]
            points = points if origin < target else points[::-1]
        length = lengths(points[:-1], points[1:])
        if course < 0 and origin != target:
            length[:] = np.inf
        fuel = self.motion.fuel(np.diff(points, axis=0), length)
        places = [*[None] * (len(points) - 2), target]
        parts = zip(points[1:].tolist(), places, length.tolist(), fuel.tolist(), strict=True)
        return [
            PathVertex((x, y, z), place, metres, burnt, burnt)
            for (x, y, z), place, metres, burnt in parts
        ]


def tabulate(
    mission: Mission, motion: Motion, quickest: Sequence[Courses], detours: Sequence[Courses]
) -> Legs:
    """Each group has at most one course for a pair. Pairs are numbered as by `np.triu_indices`."""
    positions = np.array([place.position for place in mission.places])
    count, threats = len(positions), Threats(mission)
    pool = Courses.join([*quickest, *detours])
    group = np.repeat(
        np.arange(len(quickest) + len(detours)), [len(g.pair) for g in (*quickest, *detours)]
    )
    # Every figure has one more entry, which index -1, for no course, finds.
    length = np.append(pool.total(lengths), np.inf)
    exposure = np.append(pool.total(threats.by_rule), 0.0) if threats else np.zeros(len(length))

    def fuel(sign: int, speed: float | None) -> Floats:
        each = pool.total(lambda a, b: motion.fuel(sign * (b - a), lengths(a, b), speed))
        return np.append(each, np.inf)

    lower, higher = np.triu_indices(count, 1)
    out = [fuel(1, speed) for speed in motion.wind_speeds] if motion.wind else [length]
    back = [fuel(-1, speed) for speed in motion.wind_speeds] if motion.wind else out
    picks = [
        _pick(pool.pair, group - len(quickest), len(lower), each[0], exposure, mission.detours.legs)
        for each in ((out, back) if motion.wind else (out,))
    ]
    course = np.full((max(map(len, picks)), count, count), -1, np.int32)
    course[: len(picks[0]), lower, higher] = picks[0]
    course[: len(picks[-1]), higher, lower] = picks[-1]

    def table(forward: Floats, backward: Floats) -> Floats:
        values = forward[course]
        if backward is not forward:
            values[:, higher, lower] = backward[course[:, higher, lower]]
        np.fill_diagonal(values[0], 0.0)
        return values

    fuels = [table(*both) for both in zip(out, back, strict=True)]
    metres = table(length, length) if motion.wind else fuels[0]
    risks = table(exposure, exposure) if threats else np.broadcast_to(0.0, course.shape)
    used = distinct(course[course >= 0].astype(np.int64))
    renumbered = np.full(len(length), -1, np.int32)
    renumbered[used] = np.arange(len(used))
    kept = pool if len(used) == len(pool.pair) else pool.take(used)
    return Legs(
        fuel=fuels[0],
        unit_seconds=fuels[0],
        length=metres,
        exposure=risks,
        reserves=reserves(fuels),
        paths=_CoursePaths(positions, renumbered[course], kept.first, kept.points, motion),
        depots=len(mission.depots),
        metric=not threats and all(map(_is_metric, [*fuels, metres] if motion.wind else fuels)),
        symmetric=motion.wind is None,
    )


def _pick(pair: Ints, group: Ints, pairs: int, fuel: Floats, exposure: Floats, most: int) -> Ints:
    """By choice and pair: a course, or -1. The groups of the quickest courses are negative."""
    best = np.full(pairs, -1)
    for each in range(group.min(initial=0), 0):
        course = np.flatnonzero(group == each)
        better = (fuel[course] < fuel[best[pair[course]]]) & np.isfinite(exposure[course])
        best[pair[course[better]]] = course[better]
    # A budget may improve on the quickest leg, but never swaps it for one with more exposure.
    course = np.flatnonzero(group >= 0)
    rival = best[pair[course]]
    course = course[(rival < 0) | (exposure[course] < exposure[rival])]
    if not len(course):
        return best[None]
    bent = distinct(pair[course])
    candidates = np.full((len(bent), group.max() + 2), -1)
    candidates[:, 0] = best[bent]
    candidates[np.searchsorted(bent, pair[course]), group[course] + 1] = course
    column = choose(fuel[candidates], exposure[candidates], most)
    picks = np.full((column.shape[1], pairs), -1)
    picks[0] = best
    picks[:, bent] = np.where(column < 0, -1, np.take_along_axis(candidates, column, axis=1)).T
    return picks


def _is_metric(table: Floats) -> bool:
    """Paths round arcs and over maps are only nearly shortest, so this has to be tested."""
    direct = table[0]
    if len(direct) > _MOST_PLACES_TO_PROVE_METRIC:
        return False
    shrunk = direct * (1 - 1e-13)
    return not any((direct[:, [via]] + direct[via] < shrunk).any() for via in range(len(direct)))
