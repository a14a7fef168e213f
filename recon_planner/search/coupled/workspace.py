"""One thread's arrays, and their conversion to and from sequences and timetables."""

import itertools
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import NamedTuple

import numpy as np

from recon_planner.model.flight import is_on_the_ground
from recon_planner.network.coupled.layout import Layout
from recon_planner.network.legs import PathVertex
from recon_planner.physics.distance import Floats
from recon_planner.routing.coupled.fixed_wing import with_arcs
from recon_planner.routing.coupled.sequences import SequenceStop, StopSequence, StopSequences
from recon_planner.routing.coupled.timetable import TimedStop, TimedStops, Timetable
from recon_planner.search.coupled import records
from recon_planner.search.coupled.anneal import BEST, SLOTS, AnnealParams, Saved, anneal
from recon_planner.search.coupled.discretise import MOST_SEGMENTS
from recon_planner.search.coupled.records import PASS, SERVE, Ints, Problem, Trial
from recon_planner.search.rng import RngState

_SHORTLIST = 3  # How many insertions of a target are evaluated.
_MOST_REQUESTS = 64
_MOST_PATHS_AT_ONCE = 800  # With no more legs that bend than this, all are looked up first.
_SPARE_STOPS = 40
_SPARE_POINTS = 2000
_POINTS_OF_ARCS = 40  # For each stop, beyond `MOST_SEGMENTS`.


class Score(NamedTuple):
    """Less is better."""

    missing: int
    loss: float
    """The value, negated if more of it is better."""
    length: float
    effort: float


class Workspace:
    """Holds the best sequences since the last `load`."""

    def __init__(self, layout: Layout, problem: Problem, rng: RngState) -> None:
        self._layout, self._true_reward = layout, problem.reward
        self._problem = problem._replace(paths=problem.paths.copy())
        self._vertex_count = 1  # No path begins at index 0, which means `STRAIGHT`.
        fleet, places = len(problem.fleet), len(problem.places)
        stops = 2 * len(problem.tasks) + _SPARE_STOPS
        per_stop = MOST_SEGMENTS + _POINTS_OF_ARCS * bool(layout.network.copies)
        points = per_stop * stops + _SPARE_POINTS
        counted = places if problem.rules[0]["max_per_leg"] else 0
        self._saved = Saved(
            headers=np.zeros((SLOTS, fleet), records.ROUTE_HEADER),
            stops=np.zeros((SLOTS, fleet, stops), records.STOP),
            evaluations=np.zeros(SLOTS, records.EVALUATION),
        )
        self._trial = Trial(
            headers=np.zeros(fleet, records.ROUTE_HEADER),
            stops=np.zeros((fleet, stops), records.STOP),
            routes=np.zeros(fleet, records.ROUTE_CACHE),
            points=np.zeros((fleet, points), records.POINT),
            evaluation=np.zeros(1, records.EVALUATION),
            control=np.zeros(1, records.CONTROL),
            targets=np.zeros(places, records.TARGET),
            relay_waits_for=np.zeros((fleet, points), np.int32),
            last_tried=np.zeros(points, np.int32),
            departures=np.zeros(fleet * points, records.DEPARTURE),
            leg_use=np.zeros((counted, counted), records.LEG_USE),
            path_requests=np.zeros(_MOST_REQUESTS, records.LEG),
            outcome_rewards=np.zeros(len(problem.probability)),
            queue=np.zeros(places, records.CANDIDATE),
            shortlist=np.zeros(_SHORTLIST, records.CANDIDATE),
            linking_sites=np.zeros(len(problem.sites), np.int32),
            rng=rng,
        )
        self._trial.control["lateness_price"] = 1.0
        unknown = (problem.paths == records.UNKNOWN) & np.isfinite(problem.fuel)
        if np.count_nonzero(unknown) <= _MOST_PATHS_AT_ONCE:
            self._look_up_paths(np.argwhere(unknown).tolist())

    @property
    def score(self) -> Score:
        """Of the best sequences."""
        best = self._saved.evaluations[BEST]
        figures = -best["value"], best["length"], best["effort"]
        return Score(int(best["missing"]), *map(float, figures))

    @property
    def has_bonus(self) -> bool:
        """If so, `score` is not the plan's."""
        return self._problem.reward is not self._true_reward

    @contextmanager
    def bonus(self, targets: Ints, amount: float) -> Iterator[None]:
        """Meanwhile a visit to one of these targets is worth so much more."""
        reward = self._true_reward
        raised = reward + amount * (reward > 0) * np.isin(self._problem.places["target"], targets)
        self._problem = self._problem._replace(reward=raised)
        try:
            yield
        finally:
            self._problem = self._problem._replace(reward=reward)

    def load(self, sequences: StopSequences, parked: bool) -> None:
        """Take the allowed stops of these sequences. `parked` is as in `CONTROL`."""
        problem, network = self._problem, self._layout.network
        headers, stops = self._saved.headers[BEST], self._saved.stops[BEST]
        self._trial.control["parked"] = parked
        room = network.max_visits.copy()
        for v, (relay, given) in enumerate(sequences):
            kept, served = [given[0]], set()
            for stop in given[1:-1][: stops.shape[1] - 2]:
                target = network.target[stop.place]
                allowed = problem.allowed[v, stop.place] & (SERVE if stop.serves else PASS)
                if allowed and stop.serves and stop.place in network.pois:
                    allowed = room[target] > 0 and target not in served
                    room[target] -= allowed
                    served.add(target)
                kept += [stop] if allowed else []
            kept.append(given[-1])
            headers[v]["size"], headers[v]["relay"] = len(kept), relay
            stops[list(SequenceStop._fields)][v, : len(kept)] = kept
            profile, legs = problem.fleet[v]["profile"], itertools.pairwise(kept)
            self._look_up_paths((profile, b.choice, a.place, b.place) for a, b in legs)

    def run(self, params: AnnealParams) -> tuple[int, bool]:
        """Return the steps made, and whether the path of every leg tried was known."""
        steps = anneal(self._problem, self._saved, self._trial, params)
        requests = self._trial.path_requests[: self._trial.control[0]["requests"]].tolist()
        self._look_up_paths(requests)
        return steps, not requests

    def sequences(self) -> StopSequences:
        """The best ones."""
        headers = self._saved.headers[BEST][["size", "relay"]].tolist()
        stops = self._saved.stops[BEST][list(SequenceStop._fields)]
        return tuple(
            StopSequence(relay, tuple(map(SequenceStop._make, stops[v, :size].tolist())))
            for v, (size, relay) in enumerate(headers)
        )

    def visit_times(self) -> Floats:
        """By target: when the best sequences first come to it, or NaN."""
        times, target = np.full(len(self._problem.places), np.nan), self._problem.places["target"]
        for header, stops in zip(self._saved.headers[BEST], self._saved.stops[BEST], strict=True):
            stops = stops[: header["size"]]
            visits = stops[stops["serves"] & (stops["place"] >= len(self._layout.network.depots))]
            np.fmin.at(times, target[visits["place"]], visits["arrival"])
        return times

    def timetable(self) -> Timetable:
        """The best sequences, with their waypoints and times."""
        self.run(AnnealParams(schedule_best=True))
        used = self._trial.routes["used"]
        return tuple(self._switched_on(v) if used[v] else () for v in range(len(used)))

    def _switched_on(self, v: int) -> TimedStops:
        """One that starts beyond the ground station's reach is off until it has a link."""
        first, *others = self._timed_stops(v)
        if self._layout.outer[v, self._trial.stops[v, 0]["place"]]:
            first = first._replace(arrival=first.departure)
        return first, *others

    def _timed_stops(self, v: int) -> TimedStops:
        places, trial = self._layout.network.places, self._trial
        stops = trial.stops[v, : trial.headers[v]["size"]]
        points = trial.points[v, : trial.routes[v]["point_count"]]
        if self._problem.fleet[v]["fixed_wing"]:
            sequence = [*map(SequenceStop._make, stops[list(SequenceStop._fields)].tolist())]
            times = points[["arrival", "departure"]][stops["point"]].tolist()
            return with_arcs(self._layout, v, sequence, times)
        served = set(stops["point"][stops["serves"]].tolist())
        fields = points[["x", "y", "z", "arrival", "departure", "id", "cut", "no_wait"]].tolist()
        return tuple(
            TimedStop("" if at < 0 else places[at].id, s in served, (x, y, z), arrival, departure)
            for s, (x, y, z, arrival, departure, at, cut, no_wait) in enumerate(fields)
            if not cut or (not no_wait and departure - arrival > 1e-12 * departure)
        )

    def _look_up_paths(self, legs: Iterable[Sequence[int]]) -> None:
        for leg in map(tuple, legs):
            paths, table = self._problem.paths, self._problem.vertices
            if paths[leg] != records.UNKNOWN or self._problem.fuel[leg] == np.inf:
                continue
            profile, choice, origin, target = leg
            vertices = self._layout.profiles[profile].paths.vertices(choice, origin, target)
            if self._vertex_count + len(vertices) > len(table):
                table = np.concatenate([table, np.zeros(len(table) + len(vertices), table.dtype)])
                self._problem = self._problem._replace(vertices=table)
            paths[leg] = self._vertex_count
            whole = self._takeoff_and_landing(profile, origin, target, vertices)
            for k, vertex in enumerate(vertices):
                place, last = -1 if vertex.place is None else vertex.place, k == len(vertices) - 1
                row = *vertex.position, vertex.unit_seconds, place, last, k in whole
                table[self._vertex_count] = row
                self._vertex_count += 1

    def _takeoff_and_landing(
        self, profile: int, origin: int, target: int, vertices: Sequence[PathVertex]
    ) -> list[int]:
        """Which parts of a leg those are. An autopilot cannot wait within either."""
        if not self._layout.profiles[profile].has_motion:
            return []
        places = self._layout.network.places
        path = [places[origin].position, *(vertex.position for vertex in vertices)]
        ends = (0, places[origin]), (len(vertices) - 1, places[target])
        return [k for k, at in ends if is_on_the_ground(at) and path[k][:2] == path[k + 1][:2]]
