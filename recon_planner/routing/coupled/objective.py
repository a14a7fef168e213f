"""The mission's objective for a timetable that obeys its rules."""

import bisect
import itertools
import math
from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from recon_planner.model import Depot, Mission, Plan, Poi, Vehicle
from recon_planner.model.outcomes import Outcomes, risk_outcomes
from recon_planner.network.motion.heights import passed_points
from recon_planner.physics.geometry import interpolate
from recon_planner.routing.coupled.timetable import RouteBuilder, TimedStops, Timetable
from recon_planner.routing.objective import with_risk
from recon_planner.routing.schedule import plan_with

Relays = dict[int, int]
"""The relays that give a link at one moment, each with the number of POIs that it has come to."""

_SLACK = 1e-6  # In metres and seconds: the rule's own allowance for rounding error.


class TimetableObjective(RouteBuilder):
    """Computes the value of one mission's timetables."""

    def plan(self, timetable: Timetable) -> Plan:
        """Its timed routes and their value. Not checked."""
        return plan_with(map(self.route, self._mission.vehicles, timetable), self.value(timetable))

    def value(self, timetable: Timetable) -> float:
        """Under the mission's objective."""
        mission = self._mission
        if mission.objective == "cost":
            return self._cost(timetable)
        if mission.objective == "makespan":
            return max((stops[-1].arrival for stops in timetable if stops), default=0.0)
        mean, moving, starts = 0.0, 0.0, defaultdict(list)
        totals = np.zeros(len(self._outcomes.probability) if mission.risk else 0)
        for v, (vehicle, stops) in enumerate(zip(mission.vehicles, timetable, strict=True)):
            seconds = sum(b.arrival - a.departure for a, b in itertools.pairwise(stops))
            moving += mission.presence(vehicle) * seconds
            for rank, (k, poi) in enumerate(self._visits(stops), start=1):
                start = max(stops[k].arrival, poi.window[0] if poi.window else 0.0)
                starts[poi.target].append(start)
                done = stops[k].departure if stops[k].orbit else start + poi.dwell
                moments = [done, *_strip_times(mission, vehicle, poi, stops[k:])]
                links = self._links(timetable, v, moments) if self._relays_may_fail else []
                reward = poi.reward_for(vehicle.id)
                survives = (1 - vehicle.failure_per_poi) ** rank
                mean += reward * survives * self._link_chance(v, links)
                if mission.risk:
                    reach = self._outcomes.pois_reached
                    held = [(reach[:, list(r)] >= list(r.values())).any(axis=1) for r in links]
                    totals += reward * np.all([reach[:, v] >= rank, *held], axis=0)
        if mission.risk:
            mean = with_risk(mission.risk, mean, totals, self._outcomes.probability)
        spread = sum(max(times) - min(times) for times in starts.values())
        return mean - mission.time_weight * moving - mission.spread_weight * spread

    @cached_property
    def _outcomes(self) -> Outcomes:
        return risk_outcomes(self._mission, mark_absent_relays=True)

    @cached_property
    def _relays_may_fail(self) -> bool:
        mission = self._mission
        relays = [v for v in mission.vehicles if v.relay and mission.radio]
        return any(mission.presence(v) < 1 or v.failure_per_poi for v in relays)

    def _cost(self, timetable: Timetable) -> float:
        stopped_at = (self.places[s.name] for stops in timetable for s in stops if s.serves)
        opened = {place.id: place.open_cost for place in stopped_at if isinstance(place, Depot)}
        return sum(opened.values()) + sum(
            vehicle.cost_per_metre * self.resources(vehicle, stops)[-1].departure.fuel_used
            for vehicle, stops in zip(self._mission.vehicles, timetable, strict=True)
            if stops
        )

    def _visits(self, stops: TimedStops) -> Iterator[tuple[int, Poi]]:
        for k, stop in enumerate(stops):
            if stop.serves and isinstance(place := self.places[stop.name], Poi):
                yield k, place

    def _links(self, timetable: Timetable, v: int, moments: list[float]) -> list[Relays]:
        """For each moment that it is beyond the ground station's reach, without repeats."""
        radio, links = self._mission.radio, []
        assert radio
        station_reach = radio.station_reach * (1 + 1e-8) + _SLACK
        relay_reach = radio.relay_reach * (1 + 1e-8) + _SLACK
        for time in moments:
            if math.dist(here := _position_at(timetable[v], time), radio.station) <= station_reach:
                continue
            relays = {
                r: sum(stops[k].arrival <= time + _SLACK for k, _ in self._visits(stops))
                for r, stops in enumerate(timetable)
                if r != v
                and self._mission.vehicles[r].relay
                and math.dist(there := _position_at(stops, time), radio.station) <= station_reach
                and math.dist(there, here) <= relay_reach
            }
            if relays not in links:
                links.append(relays)
        return links

    def _link_chance(self, v: int, links: list[Relays]) -> float:
        """That the vehicle is available and every link holds, by inclusion and exclusion."""
        mission, fleet = self._mission, self._mission.vehicles
        cases = [(s.probability, s.unavailable) for s in mission.scenarios] or [(1.0, ())]
        # By the POIs that each of some relays does not get to: the weight of that term.
        terms: dict[tuple[tuple[int, int], ...], int] = {(): 1}
        for relays in links:
            for lost, weight in list(terms.items()):
                both = dict(sorted([*lost, *relays.items()], reverse=True))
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


def _strip_times(
    mission: Mission, vehicle: Vehicle, poi: Poi, stops: TimedStops
) -> Iterator[float]:
    """When each further point of a strip is come to, by stops that begin at one of its ends."""
    if not poi.line:
        return
    strip = passed_points(mission, vehicle, poi)
    forwards = math.dist(stops[0].position, strip[0]) <= _SLACK
    onward = iter(stops[1:])
    for point in strip[1:] if forwards else strip[-2::-1]:
        if stop := next((s for s in onward if math.dist(s.position, point) <= _SLACK), None):
            yield stop.arrival


def _position_at(stops: TimedStops, time: float) -> tuple[float, ...]:
    """Infinitely far away if it is not on its route."""
    if not stops or not stops[0].arrival - _SLACK <= time <= stops[-1].departure + _SLACK:
        return (math.inf,) * 3
    k = max(bisect.bisect_right(stops, time, key=lambda stop: stop.arrival) - 1, 0)
    if time <= stops[k].departure or k == len(stops) - 1:
        return stops[k].position
    a, b = stops[k], stops[k + 1]
    return interpolate(a.position, b.position, (time - a.departure) / (b.arrival - a.departure))
