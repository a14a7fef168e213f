"""Where a vehicle afield turns, and how it gets to a depot if that is all that it can do."""

import math
from collections.abc import Sequence
from enum import Enum, auto
from typing import NamedTuple

from recon_planner.model import Mission
from recon_planner.model.variants import with_threat_budget
from recon_planner.network.network import build_network
from recon_planner.network.reach import needs
from recon_planner.replanning.cycle.fleet_snapshot import FleetSnapshot
from recon_planner.replanning.cycle.projection import ways_off_the_link
from recon_planner.replanning.cycle.residual_solver import Planner
from recon_planner.replanning.handover import (
    Handover,
    Stops,
    after,
    burns,
    changed,
    passing,
    until,
    until_next_stop,
)
from recon_planner.replanning.residual import ResidualMission, junctions
from recon_planner.replanning.tracking.fuel_estimator import JITTER

# With any budget at all, legs bend round a threat that lies right on them.
_AMPLE = 1e12
_STEPS = 30


class DivertPoint(Enum):
    """From the least upset to the most."""

    AFTER_THE_LEG = auto()
    SOON = auto()
    """As soon as the new route can be out, but after a task, a strip or a link."""
    HERE = auto()
    """It drops whatever it is doing."""


class EmergencyReturn(NamedTuple):
    """What becomes of a vehicle that cannot finish."""

    stops: Stops
    """None if it is stranded."""
    sentence: str
    safe: bool


def hand_over(
    present: FleetSnapshot, name: str, turn: DivertPoint, when: float | None = None
) -> Handover:
    """For a vehicle afield. `when` is the earliest that it may turn, if not the round's `ready`."""
    stops, lines = present.onward[name][:2]
    when = present.ready if when is None else when
    if turn == DivertPoint.HERE:
        kept = [changed(stop, departure=stop.arrival) for stop in map(passing, stops)]
        stops, lines = tuple(kept[: 2 if present.ground.linked else 1]), (None, None)
    cut = until if turn == DivertPoint.SOON else until_next_stop
    vehicle = present.standings[name].wary(2)
    if turn == DivertPoint.HERE and vehicle.range and present.standings[name].order:
        # It goes on until the new route reaches it, and may have to come all that way back.
        overshoot = 2 * vehicle.speed * (when - present.now) / vehicle.range
        vehicle = vehicle.replace(start_fuel=max(vehicle.start_fuel - overshoot, 0.0))
    return after(
        present.ground, vehicle, cut(present.ground, stops, lines, when), present.holds(name)
    )


class ReturnPlanner:
    """Plans for one vehicle and no POI, which takes a few hundredths of a second."""

    def __init__(self, present: FleetSnapshot, depots: Sequence[str], planner: Planner) -> None:
        self._present, self._depots, self._planner = present, depots, planner

    def way(self, handover: Handover, budget: float | None = _AMPLE) -> Stops | None:
        """The route of least fuel to one of its ends. Beyond the budget, that of least exposure."""
        vehicle = handover.vehicle.replace(cost_per_metre=1, availability=1, failure_per_poi=0)
        rest = ResidualMission(self._bare(), [handover._replace(vehicle=vehicle)], {})
        budgets = [_AMPLE if self._present.mission.limits_exposure else None]
        if budgets[0] and budget is not None and budget < _AMPLE:
            network = build_network(with_threat_budget(rest.mission, _AMPLE))
            least = float(needs(network)[0].exposure[-1])
            budgets.insert(0, min(max(budget, 1.001 * least), _AMPLE))
        for allowed in budgets:
            mission = with_threat_budget(rest.mission, allowed)
            plan = self._planner(mission, method="search", iterations=_STEPS)
            if plan.found:
                return rest.joined(plan.routes[0])
        return None

    def rescue(self, name: str, budget: float | None) -> EmergencyReturn:
        """To the nearest depot of any kind, whatever its caps say."""
        present, standing = self._present, self._present.standings[name]
        vehicle, ground = standing.vehicle, present.ground
        lifted = {"range": None, "max_distance": None, "max_duration": None, "end": self._depots}
        head = hand_over(present, name, DivertPoint.HERE, present.now).kept
        # On a link it may have to turn back.
        both_ways = ways_off_the_link(present.mission, ground, vehicle, head[0])
        handovers = [
            after(ground, vehicle.replace(**lifted), kept)
            for kept in [way.stops for way in both_ways] or [head]
        ]
        # A gauge may read low, and a vehicle is not to be stopped a few metres from home for that.
        fuel = math.inf if vehicle.range is None else (vehicle.start_fuel + JITTER) * vehicle.range
        found = EmergencyReturn((), f"'{name}' is stranded: no way leads to a depot", False)
        for allowed in dict.fromkeys((_AMPLE if budget is None else budget, _AMPLE)):
            ways = [way for handover in handovers if (way := self.way(handover, allowed))]
            if not ways:
                continue
            burnt = [sum(map(sum, burns(ground, vehicle, way))) for way in ways]
            need, stops = min(burnt), ways[burnt.index(min(burnt))]
            depot = f"the nearest depot, '{stops[-1].id}'"
            if need * standing.drain <= fuel:
                return EmergencyReturn(
                    stops, f"'{name}' cannot finish, and is sent to {depot}", True
                )
            has = (vehicle.range or 0.0) * vehicle.start_fuel / standing.drain
            short = f"it has fuel for {has:.0f} m, and {depot}, takes {need:.0f} m"
            if need <= fuel:  # The drain is only an estimate, so it is worth the try.
                found = EmergencyReturn(stops, f"'{name}' may reach no depot: {short}", False)
            else:
                found = EmergencyReturn((), f"'{name}' is stranded: {short}", False)
        return found

    def _bare(self) -> Mission:
        mission = self._present.mission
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
