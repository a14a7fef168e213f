"""How a vehicle en route returns to a depot if it can do no more."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from recon_planner.model import Mission, Vehicle
from recon_planner.model.variants import with_threat_budget
from recon_planner.network.network import build_network
from recon_planner.network.reach import needs
from recon_planner.replanning.cycle.diversion import DivertPoint, hand_over
from recon_planner.replanning.cycle.fleet_snapshot import FleetSnapshot
from recon_planner.replanning.cycle.projection import link_exits, without_service
from recon_planner.replanning.cycle.residual_solver import Planner
from recon_planner.replanning.handover import (
    Handover,
    Stops,
    handover_at,
    resources_at,
    served,
    stop_with,
)
from recon_planner.replanning.residual import ResidualMission, junctions
from recon_planner.replanning.threat_budget import exceeds_budget
from recon_planner.replanning.tracking.fuel_estimator import FUEL_NOISE
from recon_planner.routing.resources import at_start

# With any budget at all, legs detour round a threat that lies right on them.
_UNLIMITED = 1e12
_ITERATIONS = 30
_LIMITS = ("range", "endurance", "max_distance", "max_duration")


class EmergencyReturn(NamedTuple):
    """What becomes of a vehicle that no route within its limits is left for."""

    stops: Stops
    """None if it is stranded."""
    message: str
    """Empty if there is nothing to warn of."""
    safe: bool
    kept: Stops = ()
    """The first stops, which are those of its present route."""


class _Way(NamedTuple):
    stops: Stops
    kept: Stops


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
            least = float(needs(network)[0].exposure[len(rest.mission.depots) :].min())
            budgets.insert(0, min(max(budget, 1.001 * least), _UNLIMITED))
        for allowed in budgets:
            mission = with_threat_budget(rest.mission, allowed)
            plan = self._planner(mission, method="search", iterations=_ITERATIONS)
            if plan.found:
                return rest.from_residual(plan.routes[0])
        return None

    def last_resort(self, name: str, budget: float | None) -> EmergencyReturn:
        """On along its route, or to its end on its reserve, or else to the nearest depot."""
        fleet, vehicle = self._fleet, self._fleet.snapshots[name].vehicle
        ahead = fleet.projected[name]
        # A diversion has a cost and wider margins, so it can fail where the old path does not.
        if ahead.stale and self._holds(name, ahead.stops, budget):
            return EmergencyReturn(ahead.stops, "", True, ahead.stops)
        has_slack = vehicle.fuel_held_back or vehicle.motion
        for stops, kept in self._to_its_end(name, budget) if has_slack else ():
            if self._holds(name, stops, budget):
                return EmergencyReturn(stops, "", True, kept)
            if self._holds(name, stops, budget, on_reserve=True):
                return EmergencyReturn(stops, f"'{name}' is sent home on its reserve", True, kept)
        return self._to_the_nearest_depot(name, budget)

    def _holds(
        self, name: str, stops: Stops, budget: float | None, on_reserve: bool = False
    ) -> bool:
        fleet = self._fleet
        infeasible = fleet.check_routes({name: stops}, on_reserve).infeasible
        return not (infeasible or exceeds_budget(fleet.exposure({name: stops}), budget))

    def _to_its_end(self, name: str, budget: float | None) -> Iterator[_Way]:
        """Into its margin, and then into its reserve. A return that it is on comes first."""
        fleet, ahead = self._fleet, self._fleet.projected[name].stops
        if not served(ahead):
            yield _Way(ahead, ahead)
        points = (DivertPoint.SOON, DivertPoint.HERE)
        handovers = [hand_over(fleet, name, point) for point in points]
        for reserve in dict.fromkeys((handovers[0].vehicle.reserve, 0.0)):
            for handover in handovers:
                vehicle = handover.vehicle.replace(reserve=reserve)
                if vehicle.motion:
                    vehicle = vehicle.replace(motion=vehicle.motion.replace(margin=0))
                if stops := self.route(handover._replace(vehicle=vehicle), budget):
                    yield _Way(stops, handover.kept)

    def _to_the_nearest_depot(self, name: str, budget: float | None) -> EmergencyReturn:
        """Of any kind, whatever its caps and its reserve say."""
        fleet, snapshot = self._fleet, self._fleet.snapshots[name]
        vehicle, places = snapshot.vehicle, fleet.places
        handovers = self._handovers(vehicle)
        # A sensor may read low, which must not stop a vehicle a few metres from a depot.
        fuel = at_start(vehicle).tank + FUEL_NOISE * (vehicle.capacity or 0.0)
        found = EmergencyReturn((), f"'{name}' is stranded: no way leads to a depot", False)
        for allowed in dict.fromkeys((_UNLIMITED if budget is None else budget, _UNLIMITED)):
            routes = ((self.route(one, allowed), one.kept) for one in handovers)
            ways = [_Way(stops, kept if vehicle.motion else ()) for stops, kept in routes if stops]
            if not (ways := [*self._onward(vehicle, allowed), *ways]):
                continue
            burnt = [resources_at(places, vehicle, w.stops)[-1].departure.fuel_used for w in ways]
            need, (stops, kept) = min(burnt), ways[burnt.index(min(burnt))]
            depot = f"the nearest depot, '{stops[-1].id}'"
            if need * snapshot.burn_factor <= fuel:
                message = f"'{name}' cannot finish, and is sent to {depot}"
                return EmergencyReturn(stops, message, True, kept)
            has = (vehicle.capacity or 0.0) * vehicle.start_fuel / snapshot.burn_factor
            short = f"it has fuel for {has:.0f} m, and {depot}, takes {need:.0f} m"
            # The burn factor is only an estimate, so it is worth a try. A fixed wing cannot stop.
            if need <= fuel or (vehicle.is_fixed_wing and not snapshot.idle):
                found = EmergencyReturn(stops, f"'{name}' may reach no depot: {short}", False, kept)
            else:
                found = EmergencyReturn((), f"'{name}' is stranded: {short}", False)
        return found

    def _handovers(self, vehicle: Vehicle) -> list[Handover]:
        """Where it is, with no limits. On a link it may have to turn back."""
        fleet = self._fleet
        here = hand_over(fleet, vehicle.id, DivertPoint.HERE, fleet.now)
        exits = link_exits(fleet.mission, fleet.places, vehicle, here.kept[0])
        free = vehicle.replace(**dict.fromkeys(_LIMITS), end=self._depots)
        if vehicle.motion:
            ends = [one.link_ahead for one in exits] if here.link_ahead else [None]
            return [here._replace(vehicle=free, link_ahead=end) for end in ends]
        heads = [route.stops for route in exits] or [here.kept]
        return [handover_at(fleet.mission, fleet.places, free, kept) for kept in heads]

    def _onward(self, vehicle: Vehicle, budget: float) -> Iterator[_Way]:
        """Along its path to the next depot, for a vehicle that loses time by leaving that path."""
        fleet, ahead = self._fleet, self._fleet.projected[vehicle.id]
        k = next((k for k, stop in enumerate(ahead.stops) if k and stop.kind == "depot"), 0)
        if not (k and vehicle.motion):
            return
        stops = ahead.stops
        if k < len(stops) - 1 or served(stops):
            *before, last = without_service(fleet.places, vehicle, stops[: k + 1], ahead.busy)
            stops = (*before, stop_with(last, departure=last.arrival))
        within = not exceeds_budget(fleet.exposure({vehicle.id: stops}), budget)
        if (within or budget == _UNLIMITED) and not fleet.is_blocked(vehicle.id, stops):
            yield _Way(stops, stops)

    def _without_pois(self) -> Mission:
        mission = self._fleet.mission
        return mission.replace(
            objective="cost",
            pois=(),
            depots=[d.replace(open_cost=0) for d in (*mission.depots, *junctions(mission, ()))],
            scenarios=(),
            risk=None,
            radio=None,
            separation=None,
            time_weight=0,
            spread_weight=0,
            merge_radius=0,
            max_per_leg=None,
        )
