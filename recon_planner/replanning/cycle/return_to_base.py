"""Where a vehicle en route is diverted, and how it returns to a depot if it can do no more."""

from collections.abc import Sequence
from enum import Enum, auto
from typing import NamedTuple

from recon_planner.model import Mission
from recon_planner.model.variants import with_threat_budget
from recon_planner.network.network import build_network
from recon_planner.network.reach import needs
from recon_planner.replanning.cycle.fleet_snapshot import FleetSnapshot
from recon_planner.replanning.cycle.projection import link_exits
from recon_planner.replanning.cycle.residual_solver import Planner
from recon_planner.replanning.handover import (
    Handover,
    Stops,
    as_pass,
    handover_at,
    resources_at,
    route_to_next_stop,
    route_until,
    stop_with,
)
from recon_planner.replanning.residual import ResidualMission, junctions
from recon_planner.replanning.tracking.fuel_estimator import FUEL_NOISE
from recon_planner.routing.resources import at_start

# With any budget at all, legs detour round a threat that lies right on them.
_UNLIMITED = 1e12
_ITERATIONS = 30


class DivertPoint(Enum):
    """From the least change to the most."""

    AFTER_THE_LEG = auto()
    SOON = auto()
    """As soon as the new route can be published, but after a service, a strip or a link."""
    HERE = auto()
    """It drops whatever it is doing."""


class EmergencyReturn(NamedTuple):
    """What becomes of a vehicle that cannot finish."""

    stops: Stops
    """None if it is stranded."""
    message: str
    safe: bool


def hand_over(
    fleet: FleetSnapshot, name: str, point: DivertPoint, when: float | None = None
) -> Handover:
    """For a vehicle en route. `when` is the earliest diversion, if not the cycle's `ready`."""
    stops, lines = fleet.projected[name][:2]
    when = fleet.ready if when is None else when
    if point == DivertPoint.HERE:
        first = map(as_pass, stops[: 2 if fleet.places.has_links else 1])
        stops = tuple(stop_with(stop, departure=stop.arrival) for stop in first)
        lines = (None, None)
    cut = route_until if point == DivertPoint.SOON else route_to_next_stop
    vehicle = fleet.snapshots[name].with_fuel_margin(2)
    if point == DivertPoint.HERE and vehicle.capacity and fleet.snapshots[name].vehicle_plan:
        # It goes on until the new route reaches it, and may have to come all that way back.
        overshoot = 2 * vehicle.speed * (when - fleet.now) / vehicle.capacity
        vehicle = vehicle.replace(start_fuel=max(vehicle.start_fuel - overshoot, 0.0))
    kept = cut(fleet.places, stops, lines, when)
    return handover_at(fleet.mission, fleet.places, vehicle, kept, fleet.held_reward(name))


class ReturnPlanner:
    """Plans for one vehicle and no POI, which takes a few hundredths of a second."""

    def __init__(self, fleet: FleetSnapshot, depots: Sequence[str], planner: Planner) -> None:
        self._fleet, self._depots, self._planner = fleet, depots, planner

    def route(self, handover: Handover, budget: float | None = _UNLIMITED) -> Stops | None:
        """The route of least fuel to one of its ends. Beyond the budget, that of least exposure."""
        vehicle = handover.vehicle.replace(cost_per_metre=1, availability=1, failure_per_poi=0)
        rest = ResidualMission(self._without_pois(), [handover._replace(vehicle=vehicle)], {}, {})
        budgets = [_UNLIMITED if self._fleet.mission.limits_exposure else None]
        if budgets[0] and budget is not None and budget < _UNLIMITED:
            network = build_network(with_threat_budget(rest.mission, _UNLIMITED))
            least = float(needs(network)[0].exposure[-1])
            budgets.insert(0, min(max(budget, 1.001 * least), _UNLIMITED))
        for allowed in budgets:
            mission = with_threat_budget(rest.mission, allowed)
            plan = self._planner(mission, method="search", iterations=_ITERATIONS)
            if plan.found:
                return rest.from_residual(plan.routes[0])
        return None

    def emergency_return(self, name: str, budget: float | None) -> EmergencyReturn:
        """To the nearest depot of any kind, whatever its caps say."""
        fleet, snapshot = self._fleet, self._fleet.snapshots[name]
        vehicle, places = snapshot.vehicle, fleet.places
        limits = ("range", "endurance", "max_distance", "max_duration")
        lifted = dict.fromkeys(limits) | {"end": self._depots}
        head = hand_over(fleet, name, DivertPoint.HERE, fleet.now).kept
        # On a link it may have to turn back.
        exits = link_exits(fleet.mission, places, vehicle, head[0])
        handovers = [
            handover_at(fleet.mission, places, vehicle.replace(**lifted), kept)
            for kept in [route.stops for route in exits] or [head]
        ]
        # A sensor may read low, which must not stop a vehicle a few metres from a depot.
        fuel = at_start(vehicle).tank + FUEL_NOISE * (vehicle.capacity or 0.0)
        found = EmergencyReturn((), f"'{name}' is stranded: no way leads to a depot", False)
        for allowed in dict.fromkeys((_UNLIMITED if budget is None else budget, _UNLIMITED)):
            routes = [route for handover in handovers if (route := self.route(handover, allowed))]
            if not routes:
                continue
            burnt = [resources_at(places, vehicle, one)[-1].departure.fuel_used for one in routes]
            need, stops = min(burnt), routes[burnt.index(min(burnt))]
            depot = f"the nearest depot, '{stops[-1].id}'"
            if need * snapshot.burn_factor <= fuel:
                message = f"'{name}' cannot finish, and is sent to {depot}"
                return EmergencyReturn(stops, message, True)
            has = (vehicle.capacity or 0.0) * vehicle.start_fuel / snapshot.burn_factor
            short = f"it has fuel for {has:.0f} m, and {depot}, takes {need:.0f} m"
            if need <= fuel:  # The burn factor is only an estimate, so it is worth a try.
                found = EmergencyReturn(stops, f"'{name}' may reach no depot: {short}", False)
            else:
                found = EmergencyReturn((), f"'{name}' is stranded: {short}", False)
        return found

    def _without_pois(self) -> Mission:
        mission = self._fleet.mission
        return mission.replace(
            objective="cost",
            pois=(),
            depots=[d.replace(open_cost=0) for d in (*mission.depots, *junctions(mission, ()))],
            scenarios=(),
            risk=None,
            radio=None,
            time_weight=0,
            spread_weight=0,
            merge_radius=0,
            max_per_leg=None,
        )
