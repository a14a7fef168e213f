"""The mission's objective for a timetable that obeys its rules."""

import bisect
import itertools
import math
from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from recon_planner.model import Depot, Plan, Poi
from recon_planner.model.outcomes import Outcomes, risk_outcomes
from recon_planner.routing.coupled.timetable import RouteBuilder, TimedStops, Timetable
from recon_planner.routing.schedule import plan_with

Helpers = dict[int, int]
"""The relays that give a link at one moment, each with the number of POIs that it has come to."""

_SLACK = 1e-6  # In metres and seconds: the rule's own allowance for rounding error.


class TimetableObjective(RouteBuilder):
    """Works out the value of one mission's timetables."""

    def plan(self, timetable: Timetable) -> Plan:
        """Its timed routes and their value. Not checked."""
        return plan_with(map(self.route, self._mission.vehicles, timetable), self.value(timetable))

    def value(self, timetable: Timetable) -> float:
        """Under the mission's objective."""
        mission = self._mission
        if mission.objective == "cost":
            return self._cost(timetable)
        mean, moving, starts = 0.0, 0.0, defaultdict(list)
        totals = np.zeros(len(self._luck.probability) if mission.risk else 0)
        for v, (vehicle, halts) in enumerate(zip(mission.vehicles, timetable, strict=True)):
            seconds = sum(b.arrival - a.departure for a, b in itertools.pairwise(halts))
            moving += mission.presence(vehicle) * seconds
            for rank, (k, poi) in enumerate(self._visits(halts), start=1):
                start = max(halts[k].arrival, poi.window[0] if poi.window else 0.0)
                starts[poi.target].append(start)
                moments = [start + poi.dwell, *_strip_times(poi, halts[k:])]
                needs = self._needs(timetable, v, moments) if self._doubts_relays else []
                reward = poi.reward_for(vehicle.id)
                mean += reward * (1 - vehicle.failure_per_poi) ** rank * self._chance(v, needs)
                if mission.risk:
                    reach = self._luck.reach
                    met = [(reach[:, list(h)] >= list(h.values())).any(axis=1) for h in needs]
                    totals += reward * np.all([reach[:, v] >= rank, *met], axis=0)
        if risk := mission.risk:
            order, tail = np.argsort(totals), 1 - risk.level
            share = np.diff(np.minimum(np.cumsum(self._luck.probability[order]), tail), prepend=0.0)
            mean = (1 - risk.weight) * mean + risk.weight * float(share @ totals[order]) / tail
        spread = sum(max(times) - min(times) for times in starts.values())
        return mean - mission.time_weight * moving - mission.spread_weight * spread

    @cached_property
    def _luck(self) -> Outcomes:
        return risk_outcomes(self._mission, mark_absent_relays=True)

    @cached_property
    def _doubts_relays(self) -> bool:
        mission = self._mission
        relays = [v for v in mission.vehicles if v.relay and mission.radio]
        return any(mission.presence(v) < 1 or v.failure_per_poi for v in relays)

    def _cost(self, timetable: Timetable) -> float:
        stopped_at = (self.places[h.name] for halts in timetable for h in halts if h.serves)
        opened = {place.id: place.open_cost for place in stopped_at if isinstance(place, Depot)}
        return sum(opened.values()) + sum(
            vehicle.cost_per_metre * sum(map(sum, self.burns(vehicle, halts)))
            for vehicle, halts in zip(self._mission.vehicles, timetable, strict=True)
        )

    def _visits(self, halts: TimedStops) -> Iterator[tuple[int, Poi]]:
        for k, halt in enumerate(halts):
            if halt.serves and isinstance(place := self.places[halt.name], Poi):
                yield k, place

    def _needs(self, timetable: Timetable, v: int, moments: list[float]) -> list[Helpers]:
        """For each moment at which the vehicle is beyond the station's reach, without repeats."""
        radio, needs = self._mission.radio, []
        assert radio
        near, far = (r * (1 + 1e-8) + _SLACK for r in (radio.station_reach, radio.relay_reach))
        for time in moments:
            if math.dist(here := _where(timetable[v], time), radio.station) <= near:
                continue
            helpers = {
                r: sum(halts[k].arrival <= time + _SLACK for k, _ in self._visits(halts))
                for r, halts in enumerate(timetable)
                if r != v
                and self._mission.vehicles[r].relay
                and math.dist(there := _where(halts, time), radio.station) <= near
                and math.dist(there, here) <= far
            }
            if helpers not in needs:
                needs.append(helpers)
        return needs

    def _chance(self, v: int, needs: list[Helpers]) -> float:
        """That the vehicle turns up and no need goes unmet, by inclusion and exclusion."""
        mission, fleet = self._mission, self._mission.vehicles
        cases = [(s.probability, s.unavailable) for s in mission.scenarios] or [(1.0, ())]
        # By the POIs that each of some relays does not get to: the weight of that term.
        terms: dict[tuple[tuple[int, int], ...], int] = {(): 1}
        for helpers in needs:
            for lost, weight in list(terms.items()):
                both = dict(sorted([*lost, *helpers.items()], reverse=True))
                terms[tuple(both.items())] = terms.get(tuple(both.items()), 0) - weight
        chance = math.fsum(
            probability
            * weight
            * math.prod(
                1 - fleet[r].availability * (1 - fleet[r].failure_per_poi) ** pois
                for r, pois in lost
                if fleet[r].id not in absent
            )
            for probability, absent in cases
            if fleet[v].id not in absent
            for lost, weight in terms.items()
        )
        return fleet[v].availability * chance / math.fsum(probability for probability, _ in cases)


def _strip_times(poi: Poi, halts: TimedStops) -> Iterator[float]:
    """When each further point of a strip is come to, by halts that begin at one of its ends."""
    if not poi.line:
        return
    forwards = math.dist(halts[0].position, poi.position) <= _SLACK
    onward = iter(halts[1:])
    for point in poi.line if forwards else poi.strip[-2::-1]:
        if halt := next((h for h in onward if math.dist(h.position, point) <= _SLACK), None):
            yield halt.arrival


def _where(halts: TimedStops, time: float) -> tuple[float, ...]:
    """Infinitely far away if it is not on its route."""
    if not halts or not halts[0].arrival - _SLACK <= time <= halts[-1].departure + _SLACK:
        return (math.inf,) * 3
    k = max(bisect.bisect_right(halts, time, key=lambda halt: halt.arrival) - 1, 0)
    if time <= halts[k].departure or k == len(halts) - 1:
        return halts[k].position
    a, b = halts[k], halts[k + 1]
    done = (time - a.departure) / (b.arrival - a.departure)
    return tuple(p + done * (q - p) for p, q in zip(a.position, b.position, strict=True))
