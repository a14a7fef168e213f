"""The routes of vehicles that are held, recalled or stuck.

Each is an ordinary route that ends at a depot. So any vehicle can follow it, and one that is held
still comes home if the planner is lost.
"""

import itertools
import math
from collections.abc import Iterable, Iterator

from recon_planner.check.separation import close_encounters
from recon_planner.messages import Waypoint
from recon_planner.model import Route, Stop, Vehicle
from recon_planner.model.flight import ground_turn_radius
from recon_planner.physics.geometry import horizontal_distance
from recon_planner.physics.orbit import lap_seconds
from recon_planner.replanning.cycle.diversion import DivertPoint, hand_over
from recon_planner.replanning.cycle.fleet_snapshot import FleetSnapshot
from recon_planner.replanning.cycle.return_to_base import EmergencyReturn, ReturnPlanner
from recon_planner.replanning.divert_points import is_low
from recon_planner.replanning.handover import Handover, Stops, as_pass, handover_at, stop_with
from recon_planner.replanning.threat_budget import exceeds_budget
from recon_planner.replanning.tracking.expected_route import FOR_GOOD, hold_of, route_after
from recon_planner.replanning.tracking.fuel_estimator import FUEL_NOISE

# Of a tank, beyond the `reserve`. A hold stands while more than a reading's noise is left of it.
_KEPT_BACK, _LEAST_KEPT_BACK = 2.5 * FUEL_NOISE, 1.25 * FUEL_NOISE
_PROMPT = 5.0  # Seconds that it may go on for, beyond braking, rather than drop what it is doing.
_PLACES_TO_CIRCLE = 6  # That a fixed wing tries on its way home, if zones or hills leave no room.
_REACTION = 4.0  # Seconds from a stuck vehicle's first move to a plan that allows for it.
PASSING_HORIZON = 30.0
"""Seconds ahead in which a stuck vehicle waits for those that pass it."""


class CommandPlanner:
    """For one cycle. `budget` is what is left of the threat budget."""

    def __init__(self, fleet: FleetSnapshot, returns: ReturnPlanner, budget: float | None) -> None:
        self._fleet, self._returns, self._budget = fleet, returns, budget

    def route(self, name: str) -> EmergencyReturn | None:
        """For a vehicle en route that has a `command`. `None` if its present route stands."""
        if self._stands(name):
            return None
        for handover in self._handovers(name):
            stops = self._returns.route(handover, self._budget)
            if stops and name not in self._fleet.check_routes({name: stops}).infeasible:
                if self._fleet.snapshots[name].on_hold:
                    stops = self._held(handover, stops)
                return EmergencyReturn(stops, "", True, handover.kept)
        last = self._returns.last_resort(name, self._budget)
        return last if last.stops is not self._fleet.projected[name].stops or last.message else None

    def _stands(self, name: str) -> bool:
        fleet, one = self._fleet, self._fleet.snapshots[name]
        stops = fleet.projected[name].stops
        if not one.vehicle_plan or one.vehicle_plan.command != one.command:
            return False
        if name in fleet.check_routes({name: stops}).infeasible or self._overdraws(name, stops):
            return False
        if not (one.on_hold and hold_of(stops)):
            return True
        return spare_seconds(fleet, one.with_fuel_margin(1), stops, _LEAST_KEPT_BACK) >= 0

    def _overdraws(self, name: str, stops: Stops) -> bool:
        return exceeds_budget(self._fleet.exposure({name: stops}), self._budget)

    def _handovers(self, name: str) -> Iterator[Handover]:
        """Where it can soonest come to rest, and else right here."""
        fleet, one = self._fleet, self._fleet.snapshots[name]
        ahead, motion = fleet.projected[name], one.vehicle.motion
        soon = hand_over(fleet, name, DivertPoint.SOON)
        braking = 2 * one.vehicle.speed / (motion.acceleration or math.inf) if motion else 0.0
        on_a_strip = any(ahead.lines[: len(soon.kept)])
        prompt = soon.ready <= fleet.ready + braking + _PROMPT and not (on_a_strip or one.stuck)
        if prompt or one.vehicle.is_fixed_wing or soon.kept[-1].kind == "depot":
            yield soon
        yield hand_over(fleet, name, DivertPoint.HERE, fleet.now if one.stuck else None)

    def _held(self, handover: Handover, stops: Stops) -> Stops:
        """The return with as long a wait at its start as the fuel allows."""
        fleet, vehicle, k = self._fleet, handover.vehicle, len(handover.kept) - 1
        if handover.may_stay:
            k -= 1
        elif fleet.places.has_links and k == 1 and not (vehicle.motion or stops[0].id):
            k = 0  # It need not go on to the end of its link.
        if k >= len(stops) - 1 or self._blocks_a_depot(vehicle, stops[k]):
            return stops
        if stops[k].kind == "depot":
            return delayed(stops, k, FOR_GOOD)
        rest = (stop_with(stops[k], arrival=stops[k].departure), *stops[k + 1 :])
        spare = spare_seconds(fleet, vehicle, rest, _KEPT_BACK) - handover.lost
        seconds = min(max(spare - self._queue(vehicle), 0.0), FOR_GOOD)
        if not vehicle.is_fixed_wing:
            return delayed(stops, k, seconds)
        landing = next(j for j in range(k, len(stops)) if stops[j].kind == "depot")
        places = range(k, landing, max((landing - k) // _PLACES_TO_CIRCLE, 1))
        laps = (held for j in places for held in self._in_laps(vehicle, stops, j, seconds))
        return next(laps, stops)

    def _in_laps(self, vehicle: Vehicle, stops: Stops, k: int, seconds: float) -> Iterator[Stops]:
        """At this stop, to each side that has the room."""
        fleet, name, stop = self._fleet, vehicle.id, stops[k]
        if is_low(fleet.mission, vehicle, stop.position) or self._blocks_a_depot(vehicle, stop):
            return
        radius = ground_turn_radius(fleet.mission, vehicle)
        for orbit in [stop.orbit] if stop.orbit else [radius, -radius]:
            lap = lap_seconds(fleet.mission, vehicle, orbit)
            if seconds >= lap:
                circling = (*stops[:k], stop_with(stop, orbit=orbit), *stops[k + 1 :])
                held = delayed(circling, k, seconds // lap * lap)
                infeasible = name in fleet.check_routes({name: held}).infeasible
                if not (
                    infeasible or self._overdraws(name, held) or self._is_crossed(name, held[k])
                ):
                    yield held

    def _is_crossed(self, name: str, orbit: Stop) -> bool:
        """Whether another aircraft will climb or descend through this orbit. No zone round it
        would help, as that one cruises in a higher layer."""
        mission, own = self._fleet.mission, Route(vehicle=name, stops=(orbit,))
        legs = (
            Route(vehicle=other, stops=leg)
            for other, one in self._fleet.snapshots.items()
            if other != name and not one.on_hold
            for leg in itertools.pairwise(one.expected)
            if any(is_low(mission, one.vehicle, stop.position) for stop in leg)
        )
        return any(close_encounters(mission, [own, leg]) for leg in legs)

    def _blocks_a_depot(self, vehicle: Vehicle, stop: Stop) -> bool:
        """Whether no other could get to its depot past it. Then it is held at that depot."""
        mission = self._fleet.mission
        if not mission.separation or stop.kind == "depot":
            return False
        room = mission.separation.horizontal
        room += 2 * ground_turn_radius(mission, vehicle) * vehicle.is_fixed_wing
        ends = (d for d in mission.depots if d.id in (vehicle.end or vehicle.start))
        return any(horizontal_distance(d.position, stop.position) <= room for d in ends)

    def _queue(self, vehicle: Vehicle) -> float:
        """The seconds that it may have to wait for other held aircraft to land before it."""
        fleet, rule = self._fleet, self._fleet.mission.separation
        if not (rule and vehicle.kind == "air" and vehicle.capacity):
            return 0.0
        others = (fleet.snapshots[name] for name in fleet.en_route if name != vehicle.id)
        seconds = 0.0
        for one in (one for one in others if one.on_hold and one.vehicle.kind == "air"):
            stops = fleet.projected[one.vehicle.id].stops
            landing = (
                stops[-1].arrival - stops[-2].departure if one.vehicle.motion and stops[1:] else 0
            )
            seconds += rule.time + 2 * rule.horizontal / one.vehicle.speed + landing
        return seconds


def spare_seconds(fleet: FleetSnapshot, vehicle: Vehicle, stops: Stops, kept_back: float) -> float:
    """How much longer it may be in the air before its next landing, with this share left over."""
    if vehicle.kind != "air" or not vehicle.capacity:
        return math.inf
    k = next((k for k, stop in enumerate(stops) if k and stop.kind == "depot"), len(stops) - 1)
    landing = stop_with(as_pass(stops[k]), departure=stops[k].arrival)
    left = handover_at(fleet.mission, fleet.places, vehicle, (*stops[:k], landing)).vehicle
    metres = (left.start_fuel - kept_back) * vehicle.capacity - vehicle.fuel_held_back
    return metres / vehicle.speed


def with_hold_window(waypoints: tuple[Waypoint, ...]) -> tuple[Waypoint, ...]:
    """In an uncertain wind an aircraft need not wait for a `departure`, but must for a window."""
    hold = hold_of(tuple(one.stop for one in waypoints))
    return tuple(
        one.model_copy(update={"window": (hold.departure, hold.departure + FOR_GOOD)})
        if hold and one.stop is hold and hold.kind == "waypoint"
        else one
        for one in waypoints
    )


def delayed(stops: Stops, k: int, seconds: float) -> Stops:
    """With a wait of this length added at stop `k`."""
    later = (
        stop_with(stop, arrival=stop.arrival + seconds, departure=stop.departure + seconds)
        for stop in stops[k + 1 :]
    )
    return (*stops[:k], stop_with(stops[k], departure=stops[k].departure + seconds), *later)


def after_those_passing(
    fleet: FleetSnapshot, name: str, stops: Stops, others: Iterable[Stops]
) -> Stops:
    """A stuck vehicle may get free at any time, so it is not to leave while others are near."""
    mission = fleet.mission
    assert mission.separation
    vehicle, here = fleet.snapshots[name].with_fuel_margin(1), stops[0].position
    near = mission.separation.horizontal + _REACTION * vehicle.speed
    clear = fleet.now
    for route in others:
        for time in (fleet.now + second for second in range(int(PASSING_HORIZON), 0, -1)):
            rest = route_after(route, time) if time > clear else ()
            moves = rest and rest[0].departure < time + _REACTION
            if moves and horizontal_distance(rest[0].position, here) < near:
                clear = time + 1
    seconds = min(clear - stops[0].departure, spare_seconds(fleet, vehicle, stops, _KEPT_BACK))
    return delayed(stops, 0, seconds) if seconds > 0 else stops
