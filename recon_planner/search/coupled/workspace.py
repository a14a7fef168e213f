"""One thread's arrays, and the way from them to Python's objects and back."""

import itertools
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from recon_planner.network.coupled.layout import Layout
from recon_planner.routing.coupled.sequences import SequenceStop, StopSequence
from recon_planner.routing.coupled.timetable import TimedStop, TimedStops, Timetable
from recon_planner.search.coupled import records
from recon_planner.search.coupled.anneal import BEST, SHORTLIST, Stage, State, anneal
from recon_planner.search.coupled.discretise import MOST_STEPS
from recon_planner.search.coupled.problem import profiles_of
from recon_planner.search.coupled.records import PASS, SERVE, Orders, Problem, Work
from recon_planner.search.rng import RngState

_WISHES = 64
_MOST_SHAPES_AT_ONCE = 800  # With no more legs that bend than this, all are looked up first.
_SPARE_STOPS = 40
_SPARE_POINTS = 2000


class Quality(NamedTuple):
    """Less is better."""

    missing: int
    loss: float
    """The value, negated if more of it is better."""
    length: float
    effort: float


class Desk:
    """Holds the `best` orders since the last `put`."""

    def __init__(self, layout: Layout, problem: Problem, rng: RngState) -> None:
        self._layout, self._profiles = layout, profiles_of(layout)
        self._problem = problem._replace(shapes=problem.shapes.copy())
        self._bends = 1
        fleet, places = len(problem.fleet), len(problem.places)
        stops = 2 * len(problem.tasks) + _SPARE_STOPS
        points = MOST_STEPS * stops + _SPARE_POINTS
        named = places if problem.rules[0]["per_leg"] else 0

        def orders() -> Orders:
            return Orders(np.zeros(fleet, records.HEAD), np.zeros((fleet, stops), records.STOP))

        self._state = State(
            *(orders(), orders(), orders(), orders()),
            tallies=np.zeros(3, records.TALLY),
            queue=np.zeros(places, np.int32),
            shortlist=np.zeros((SHORTLIST, 3), np.int32),
            keys=np.zeros(places + SHORTLIST),
        )
        self._work = Work(
            tally=np.zeros(1, records.TALLY),
            crew=np.zeros(fleet, records.CREW),
            points=np.zeros((fleet, points), records.POINT),
            holds=np.zeros((fleet, points), np.int32),
            tried=np.zeros(points, np.int32),
            log=np.zeros((fleet * points, 2), np.int32),
            targets=np.zeros(places, records.TARGET),
            takers=np.zeros((named, named, 2), np.int32),
            wishes=np.zeros((_WISHES, 4), np.int32),
            totals=np.zeros(len(problem.probability)),
            rng=rng,
        )
        unknown = (problem.shapes == records.UNKNOWN) & np.isfinite(problem.tables[0])
        if np.count_nonzero(unknown) <= _MOST_SHAPES_AT_ONCE:
            self._learn(np.argwhere(unknown).tolist())

    @property
    def quality(self) -> Quality:
        """Of the best orders."""
        best = self._state.tallies[BEST]
        figures = -best["value"], best["length"], best["effort"]
        return Quality(int(best["missing"]), *map(float, figures))

    def put(self, sketches: Iterable[StopSequence], parked: bool) -> None:
        """Take up what is allowed of these orders. If `parked`, a relay has one post and no POI."""
        problem, best, network = self._problem, self._state.best, self._layout.network
        self._work.tally["parked"] = parked
        room = network.max_visits.copy()
        for v, (leader, calls) in enumerate(sketches):
            kept, served = [calls[0]], set()
            for call in calls[1:-1][: best.stops.shape[1] - 2]:
                target = network.target[call.place]
                allowed = problem.may[v, call.place] & (SERVE if call.serves else PASS)
                if allowed and call.serves and call.place in network.pois:
                    allowed = room[target] > 0 and target not in served
                    room[target] -= allowed
                    served.add(target)
                kept += [call] if allowed else []
            kept.append(calls[-1])
            best.heads[v]["size"], best.heads[v]["leader"] = len(kept), leader
            for name, column in zip(SequenceStop._fields, zip(*kept, strict=True), strict=True):
                best.stops[name][v, : len(kept)] = column
            profile = problem.fleet[v]["profile"]
            self._learn((profile, b.choice, a.place, b.place) for a, b in itertools.pairwise(kept))

    def run(self, stage: Stage) -> tuple[int, bool]:
        """Return the steps made, and whether the shape of every leg tried was known."""
        steps = anneal(self._problem, self._state, self._work, stage)
        wishes = self._work.wishes[: self._work.tally[0]["wishes"]].tolist()
        self._learn(wishes)
        return steps, not wishes

    def sketches(self) -> tuple[StopSequence, ...]:
        """The best orders."""
        best = self._state.best
        return tuple(
            StopSequence(
                leader,
                tuple(map(SequenceStop._make, stops[:size][list(SequenceStop._fields)].tolist())),
            )
            for stops, (size, leader) in zip(
                best.stops, best.heads[["size", "leader"]].tolist(), strict=True
            )
        )

    def timetable(self) -> Timetable:
        """The best orders, with their turns and times."""
        self.run(Stage(0, 0.0, 0.0, restart=False, show=True))
        return tuple(
            self._halts(v) if used else () for v, used in enumerate(self._work.crew["used"])
        )

    def _halts(self, v: int) -> TimedStops:
        places, trial = self._layout.network.places, self._state.trial
        stops = trial.stops[v, : trial.heads[v]["size"]]
        served = set(stops["point"][stops["serves"]].tolist())
        points = self._work.points[v, : self._work.crew[v]["points"]]
        fields = points[["x", "y", "z", "arrival", "departure", "name", "cut", "firm"]].tolist()
        halts = [
            TimedStop(
                "" if name < 0 else places[name].id, s in served, (x, y, z), arrival, departure
            )
            for s, (x, y, z, arrival, departure, name, cut, firm) in enumerate(fields)
            if not cut or (not firm and departure - arrival > 1e-12 * departure)
        ]
        if self._layout.outer[stops[0]["place"]]:  # It is switched on only once it has a link.
            halts[0] = halts[0]._replace(arrival=halts[0].departure)
        return tuple(halts)

    def _learn(self, legs: Iterable[Iterable[int]]) -> None:
        for profile, *leg in legs:
            shapes, bends = self._problem.shapes[profile], self._problem.bends
            if shapes[tuple(leg)] != records.UNKNOWN:
                continue
            if self._problem.tables[0, profile][tuple(leg)] == np.inf:
                continue
            vertices = self._profiles[profile].paths.vertices(*leg)
            if self._bends + len(vertices) > len(bends):
                bends = np.concatenate([bends, np.zeros(len(bends) + len(vertices), bends.dtype)])
                self._problem = self._problem._replace(bends=bends)
            shapes[tuple(leg)] = self._bends
            for k, turn in enumerate(vertices, start=1):
                name = -1 if turn.place is None else turn.place
                bends[self._bends] = (*turn.position, turn.fuel, name, k == len(vertices))
                self._bends += 1
