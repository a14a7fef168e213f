"""A simulated fleet on one clock, with the luck of one seeded draw."""

import math
from collections.abc import Iterable, Mapping

import numpy as np

from recon_planner.check.radio import links_over_time
from recon_planner.fleet_sim.delivery import DeliveryModel
from recon_planner.fleet_sim.diff_drive import Controller, DiffDriveVehicle
from recon_planner.fleet_sim.ideal_vehicle import IdealVehicle
from recon_planner.fleet_sim.vehicle import SimulatedVehicle
from recon_planner.messages.vehicle_plan import VehiclePlan
from recon_planner.messages.vehicle_status import VehicleState
from recon_planner.model import InputError, Mission, Plan, Route, Stop
from recon_planner.model.errors import suggestion
from recon_planner.model.outcomes import draw

_FAULTS = "'<vehicle> fail', '<vehicle> silence', '<vehicle> restore' or '<vehicle> drain <factor>'"
_MOST_DRAIN = 1e6


class FleetSimulation:
    """One run of a mission. Its clock stands at 0 until `start`."""

    def __init__(self, mission: Mission, controllers: Mapping[str, Controller] = {}) -> None:
        """A vehicle that has a controller is a drive. The others are ideal."""
        self._mission = mission
        self.time = 0.0
        self.started = False
        self.wind_speed: float | None = None
        self.threatened = False
        """Whether there has been any threat since the start."""
        depots = {depot.id: depot.position for depot in mission.depots}
        self.vehicles: dict[str, SimulatedVehicle] = {}
        for v in mission.vehicles:
            at, controller = (
                depots[v.start[0]] if len(v.start) == 1 else None,
                controllers.get(v.id),
            )
            body = (
                DiffDriveVehicle(mission, v, at, controller)
                if controller
                else IdealVehicle(mission, v, at)
            )
            self.vehicles[v.id] = body
        self._latest: dict[str, VehiclePlan] = {}

    @property
    def at_rest(self) -> bool:
        """Whether no stand-in is on a route."""
        return all(one.activity != VehicleState.UNDER_WAY for one in self.vehicles.values())

    @property
    def reward(self) -> float:
        """What the fleet has collected or, under `intel`, got home."""
        if self._mission.objective == "intel":
            return sum(self.delivered.values())
        return sum(sum(one.earnings.values()) for one in self.vehicles.values())

    @property
    def delivered(self) -> dict[str, float]:
        """Under `intel`: the reward of the best copy of each POI that got home."""
        best: dict[str, float] = {}
        for one in self.vehicles.values():
            for poi, reward in one.earnings.items() if one.courier else ():
                best[poi] = max(reward, best.get(poi, 0.0))
        return best

    @property
    def duration(self) -> float:
        """When the last stand-in came to rest."""
        return max(one.now.time for one in self.vehicles.values())

    @property
    def exposure(self) -> float | None:
        """What the fleet has taken. `None` if there have been no threats."""
        return sum(one.exposure for one in self.vehicles.values()) if self.threatened else None

    def seconds_unlinked(self) -> dict[str, float]:
        """Under `radio`: how long each vehicle that set out had no link, at the full ranges."""
        if not (radio := self._mission.radio):
            return {}
        routes = [
            Route(
                vehicle=name,
                stops=[Stop(kind="waypoint", position=p, arrival=t, departure=t) for t, p in trail],
            )
            for name, one in self.vehicles.items()
            if (trail := one.trail)
        ]
        travelled = Plan(status="feasible", routes=routes)
        links = links_over_time(self._mission, travelled, radio.station_range, radio.relay_range)
        return {
            name: math.fsum(span.end - span.start for span in spans if not span.linked)
            for name, spans in links.items()
        }

    def face(self, mission: Mission) -> None:
        """From now on, the fleet meets this mission's threats and POIs."""
        self._mission = mission
        self.threatened |= bool(mission.threats)
        for stand_in in self.vehicles.values():
            stand_in.face(mission)

    def offer(self, order: VehiclePlan) -> None:
        """Hand a stand-in a published order, now or once it can hear it."""
        self._latest[order.route.vehicle] = order
        stand_in = self.vehicles[order.route.vehicle]
        if self.started and not stand_in.silent:
            stand_in.take(order, self.time)

    def has_received(self, orders: Iterable[VehiclePlan]) -> bool:
        """Whether each of these orders has reached its stand-in."""
        return all(self._latest.get(order.route.vehicle) == order for order in orders)

    def start(self, mission: Mission, seed: int) -> None:
        """Draw the fleet's luck on the mission as it now is, and let all set out together."""
        luck = draw(mission, 1, seed)
        self.started = True
        self.face(mission)
        # Streams apart from the one that decides absences and failures.
        gusts, losses = map(np.random.default_rng, np.random.SeedSequence(seed).spawn(2))
        if wind := mission.wind:
            self.wind_speed = float(gusts.normal(wind.speed, wind.spread))
        for v, stand_in in enumerate(self.vehicles.values()):
            # A draw is capped at the number of POIs, and more may come later.
            reach = int(luck.reach[0, v])
            most = reach if reach < len(mission.pois) else math.inf
            stand_in.roll_call(bool(luck.present[0, v]), most, self.wind_speed)
            if mission.objective == "intel":
                stand_in.courier = DeliveryModel(float(losses.random()))
        for order in list(self._latest.values()):
            self.offer(order)

    def advance(self, seconds: float) -> None:
        """Let mission time pass, once it has started."""
        self.time += seconds if self.started else 0.0
        for stand_in in self.vehicles.values():
            stand_in.advance(self.time)

    def inject(self, fault: str) -> None:
        """Bring about a fault that is given in words, such as `rover drain 2`."""
        name, *what = fault.split() or [""]
        if name not in self.vehicles:
            raise InputError(f"unknown vehicle '{name:.60}'; {suggestion(name, self.vehicles)}")
        stand_in = self.vehicles[name]
        match what:
            case ["fail"]:
                stand_in.fail("was made to fail")
            case ["silence" | "restore" as link]:
                stand_in.silent = link == "silence"
                if name in self._latest:
                    self.offer(self._latest[name])
            case ["drain", factor]:
                stand_in.drain(_factor(factor))
            case _:
                raise InputError(f"'{fault:.60}' is no fault; write {_FAULTS}")

    def summary_lines(self) -> list[str]:
        """The outcome, for people."""
        lines = [f"Realised reward: {self.reward:.2f}, in {self.duration:.0f} s of mission time"]
        unlinked = self.seconds_unlinked()
        for name, stand_in in self.vehicles.items():
            now, earned = stand_in.now, stand_in.earnings
            facts = [f"{len(now.done)} POIs"]
            facts += [f"{len(earned)} got home"] if stand_in.courier else []
            facts += [f"reward {sum(earned.values()):.2f}", f"{now.distance:.0f} m"]
            facts += [f"exposure {stand_in.exposure:.3g}"] if self.threatened else []
            facts += [f"{unlinked[name]:.1f} s without a link"] if name in unlinked else []
            facts += [f"too late for {', '.join(now.missed)}"] if now.missed else []
            facts += [now.failure] if now.failure else []
            absent = stand_in.activity == VehicleState.ABSENT
            lines.append(f"  {name}: {'absent' if absent else ', '.join(facts)}")
        if self.exposure is not None:
            lines.append(f"Realised exposure: {self.exposure:.3g}")
        if self.wind_speed is not None:
            lines.append(f"Wind speed: {self.wind_speed:.2f} m/s")
        return lines


def _factor(text: str) -> float:
    try:
        factor = float(text)
    except ValueError:
        factor = math.nan
    if not 0 <= factor <= _MOST_DRAIN:
        raise InputError(f"drain: is '{text:.60}'; give a factor from 0 to {_MOST_DRAIN:g}")
    return factor
