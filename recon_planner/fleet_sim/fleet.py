"""A simulated fleet on one clock, with one seeded random draw."""

import contextlib
import math
from collections.abc import Iterable, Mapping

import numpy as np

from recon_planner.check.radio import links_over_time
from recon_planner.fleet_sim.delivery import DeliveryModel
from recon_planner.fleet_sim.diff_drive import Controller, DiffDriveVehicle
from recon_planner.fleet_sim.fixed_wing import FixedWing
from recon_planner.fleet_sim.ideal_vehicle import IdealVehicle
from recon_planner.fleet_sim.vehicle import SimulatedVehicle
from recon_planner.messages import VehiclePlan, VehicleState
from recon_planner.model import InputError, Mission, Plan, Route, Stop, suggestion
from recon_planner.model.outcomes import draw_outcomes
from recon_planner.physics.placement import on_ground

_FAULTS = "a vehicle's id, and then fail, silence, restore, drain <factor>, slow <share> or stuck"
_MAX_BURN_FACTOR = 1e6
_LEAST_PACE = 0.01


class FleetSimulation:
    """One run of a mission. Its clock stands at 0 until `start`."""

    def __init__(self, mission: Mission, controllers: Mapping[str, Controller] = {}) -> None:
        """A vehicle that has a controller is a differential drive. The others are ideal."""
        self._mission = mission = on_ground(mission)
        self.time = 0.0
        self.started = False
        self.wind_speed: float | None = None
        self.had_threats = False
        """Whether there has been any threat since the start."""
        self._latest: dict[str, VehiclePlan] = {}
        self.vehicles: dict[str, SimulatedVehicle] = {}
        depots = {depot.id: depot.position for depot in mission.depots}
        for vehicle in mission.vehicles:
            start = depots[vehicle.start[0]] if len(vehicle.start) == 1 else None
            if controller := controllers.get(vehicle.id):
                self.vehicles[vehicle.id] = DiffDriveVehicle(mission, vehicle, start, controller)
            else:
                kind = FixedWing if vehicle.is_fixed_wing else IdealVehicle
                self.vehicles[vehicle.id] = kind(mission, vehicle, start)

    @property
    def at_rest(self) -> bool:
        """Whether no vehicle is on a route."""
        return all(one.activity != VehicleState.UNDER_WAY for one in self.vehicles.values())

    @property
    def reward(self) -> float:
        """What the fleet has collected or, under `intel`, delivered."""
        if self._mission.objective == "intel":
            return sum(self.delivered.values())
        return sum(sum(one.rewards.values()) for one in self.vehicles.values())

    @property
    def delivered(self) -> dict[str, float]:
        """Under `intel`: the reward of the best delivered copy of each POI's data."""
        best: dict[str, float] = {}
        for simulated in self.vehicles.values():
            for poi, reward in simulated.rewards.items() if simulated.delivery else ():
                best[poi] = max(reward, best.get(poi, 0.0))
        return best

    @property
    def duration(self) -> float:
        """When the last vehicle came to rest."""
        return max(one.current.time for one in self.vehicles.values())

    @property
    def exposure(self) -> float | None:
        """What the fleet has taken. `None` if there have been no threats."""
        return sum(one.exposure for one in self.vehicles.values()) if self.had_threats else None

    def seconds_unlinked(self) -> dict[str, float]:
        """Under `radio`: how long each vehicle that set out had no link, at the full ranges."""
        if not (radio := self._mission.radio):
            return {}
        routes = [_route_travelled(one) for one in self.vehicles.values() if one.trail]
        travelled = Plan(status="feasible", routes=routes)
        links = links_over_time(self._mission, travelled, radio.station_range, radio.relay_range)
        return {
            name: math.fsum(span.end - span.start for span in spans if not span.linked)
            for name, spans in links.items()
        }

    def set_mission(self, mission: Mission) -> None:
        """From now on, this mission's threats and POIs apply."""
        self._mission = mission = on_ground(mission)
        self.had_threats |= bool(mission.threats)
        for simulated in self.vehicles.values():
            simulated.set_mission(mission)

    def offer(self, vehicle_plan: VehiclePlan) -> None:
        """Pass a published plan to its vehicle, now or once that can receive it."""
        self._latest[vehicle_plan.route.vehicle] = vehicle_plan
        simulated = self.vehicles[vehicle_plan.route.vehicle]
        if self.started and not simulated.silent:
            simulated.take(vehicle_plan, self.time)

    def has_received(self, vehicle_plans: Iterable[VehiclePlan]) -> bool:
        """Whether each of these plans is the last that was offered for its vehicle."""
        return all(self._latest.get(one.route.vehicle) == one for one in vehicle_plans)

    def start(self, mission: Mission, seed: int) -> None:
        """Make the random draws for the mission as it now is, and start all vehicles together."""
        drawn = draw_outcomes(mission, 1, seed)
        self.started = True
        self.set_mission(mission)
        # Streams apart from the one that decides absences and failures.
        wind_rng, loss_rng = map(np.random.default_rng, np.random.SeedSequence(seed).spawn(2))
        if wind := mission.wind:
            self.wind_speed = float(wind_rng.normal(wind.speed, wind.spread))
        for v, simulated in enumerate(self.vehicles.values()):
            # A draw is capped at the number of POIs, and more may come later.
            reach = int(drawn.pois_reached[0, v])
            max_pois = reach if reach < len(mission.pois) else math.inf
            simulated.start(bool(drawn.available[0, v]), max_pois, self.wind_speed)
            if mission.objective == "intel":
                simulated.delivery = DeliveryModel(float(loss_rng.random()))
        for vehicle_plan in list(self._latest.values()):
            self.offer(vehicle_plan)

    def advance(self, seconds: float) -> None:
        """Let mission time pass, once it has started."""
        self.time += seconds if self.started else 0.0
        for simulated in self.vehicles.values():
            simulated.advance(self.time)

    def inject(self, fault: str) -> None:
        """Inject a fault that is given as text, such as `rover drain 2`."""
        name, *words = fault.split() or [""]
        if name not in self.vehicles:
            raise InputError(f"unknown vehicle '{name:.60}'; {suggestion(name, self.vehicles)}")
        simulated = self.vehicles[name]
        match words:
            case ["fail"]:
                simulated.fail("was made to fail")
            case ["silence" | "restore" as link]:
                simulated.silent = link == "silence"
                if name in self._latest:
                    self.offer(self._latest[name])
            case ["drain", factor]:
                simulated.set_burn_factor(_number("drain", factor, 0, _MAX_BURN_FACTOR))
            case ["slow", share]:
                simulated.set_pace(_number("slow", share, _LEAST_PACE, 1))
            case ["stuck"] if simulated.vehicle.is_fixed_wing:
                raise InputError(f"'{name}' is a fixed wing, which cannot stand still; slow it")
            case ["stuck"]:
                simulated.set_pace(0.0)
            case _:
                raise InputError(f"'{fault:.60}' is no fault; write {_FAULTS}")

    def summary_lines(self) -> list[str]:
        """The outcome, for people."""
        lines = [f"Realised reward: {self.reward:.2f}, in {self.duration:.0f} s of mission time"]
        unlinked = self.seconds_unlinked()
        for name, simulated in self.vehicles.items():
            state, rewards = simulated.current, simulated.rewards
            facts = [f"{len(state.done)} POIs"]
            facts += [f"{len(rewards)} got home"] if simulated.delivery else []
            facts += [f"reward {sum(rewards.values()):.2f}", f"{state.distance:.0f} m"]
            facts += [f"exposure {simulated.exposure:.3g}"] if self.had_threats else []
            facts += [f"{unlinked[name]:.1f} s without a link"] if name in unlinked else []
            facts += [f"too late for {', '.join(state.missed)}"] if state.missed else []
            facts += [state.failure] if state.failure else []
            absent = simulated.activity == VehicleState.ABSENT
            lines.append(f"  {name}: {'absent' if absent else ', '.join(facts)}")
        if self.exposure is not None:
            lines.append(f"Realised exposure: {self.exposure:.3g}")
        if self.wind_speed is not None:
            lines.append(f"Wind speed: {self.wind_speed:.2f} m/s")
        return lines


def _route_travelled(simulated: SimulatedVehicle) -> Route:
    stops = [Stop(kind="waypoint", position=p, arrival=t, departure=t) for t, p in simulated.trail]
    return Route(vehicle=simulated.vehicle.id, stops=stops)


def _number(fault: str, text: str, least: float, most: float) -> float:
    with contextlib.suppress(ValueError):
        if least <= (factor := float(text)) <= most:
            return factor
    raise InputError(f"{fault}: is '{text:.60}'; give a factor from {least:g} to {most:g}")
