"""The planner node's scheduler beside simulated vehicles, tick by tick and without ROS."""

import itertools
import math
import random
import threading
from collections import Counter
from concurrent.futures import Future
from types import SimpleNamespace

import shapely

from recon_planner import plan
from recon_planner.fleet_sim.fleet import FleetSimulation
from recon_planner.messages import VehicleState
from recon_planner.model import Mission
from recon_planner.replanning import diagnostics
from recon_planner.replanning.commands import command_vehicles
from recon_planner.replanning.options import ReplanOptions
from recon_planner.replanning.reload import reload_mission
from recon_planner.replanning.scheduler import ReplanScheduler
from recon_planner.replanning.state import LiveState
from recon_planner.replanning.state_file import StateFile

STEP = 0.25
"""Seconds between statuses."""
_OPTIONS = {"coalesce_time": 0, "replan_time_limit": 0.25, "depot_radius": 1}


def mission_of(pois, vehicle=(), names="a", **fields):
    """Like vehicles at one base, at 10 m/s unless told. `pois` has positions or fields, by id."""
    places = [
        {"id": name} | (one if isinstance(one, dict) else {"position": one})
        for name, one in pois.items()
    ]
    fleet = [{"id": name, "start": "base", "speed": 10} | dict(vehicle) for name in names]
    base = [{"id": "base", "position": [0, 0]}]
    return Mission.from_data({"depots": base, "pois": places, "vehicles": fleet} | fields)


def _planner(mission, start=None, **_):
    return plan(mission, start=start, method="search", iterations=60)


def _raise(text):
    raise AssertionError(text)


def _run_at_once(work):
    worker = SimpleNamespace(stop=threading.Event(), future=Future())
    worker.future.set_result(work(worker.stop))
    return worker


class OperatedFleet:
    """`fleet` is the mission of the simulated vehicles, if there are more than the planner has."""

    def __init__(self, mission, fleet=None, unreported=(), **options):
        self._options, self._unreported = ReplanOptions(**_OPTIONS | options), unreported
        self.simulation = FleetSimulation(fleet or mission)
        self._fleet, self._clock = fleet or mission, 1000.0
        self.vehicles = self.simulation.vehicles
        self.noise, self._rng = 0.0, random.Random(0)
        """Metres: the standard deviation of each reported x and y."""
        self.sweeps = []
        """The area and both ends of each step that a vehicle made with its camera on."""
        self.plans, self.record, self.said = [], [], {}
        """`said` has the first time of each warning and error."""
        self.solve_time, self._began = STEP, 0.0
        self._start_planner(mission)

    @property
    def now(self):
        return self.simulation.time

    @property
    def visits(self):
        return Counter(poi for one in self.vehicles.values() for poi in one.current.done)

    def done(self, name):
        return set(self.vehicles[name].current.done)

    def position(self, name):
        return self.vehicles[name].current.position

    def has_said(self, words):
        """When a warning or an error first had these words, or `None`."""
        return min((time for text, time in self.said.items() if words in text), default=None)

    def fault(self, words):
        self.simulation.inject(words)

    def change(self, trigger):
        self.scheduler.on_trigger(trigger)

    def command(self, command, *names):
        """`None` resumes."""
        trigger, answer = command_vehicles(self.state, names, command)
        self.change(trigger)
        return answer

    def reload(self, mission):
        trigger, answer = reload_mission(self.state, mission)
        self.change(trigger)
        return answer

    def proposal(self):
        """The next plan that waits for approval."""
        self.run_until(lambda: self.state.proposed, 10)
        return self.state.proposed

    def restart(self, path, mission=None):
        """From a state file at this path."""
        StateFile(str(path), self.state).save()
        self._start_planner(mission or self.state.from_file, path)
        path.unlink()

    def run(self, seconds):
        for _ in range(round(seconds / STEP)):
            self._step()

    def run_until(self, condition, most=3000):
        for _ in range(round(most / STEP)):
            if condition():
                return
            self._step()
        raise AssertionError(f"still waiting at {self.now} s; it said {self.said}")

    def finish(self):
        self.run(2)
        self.run_until(lambda: self.simulation.at_rest and not self.scheduler.busy)

    def closest(self):
        """Metres horizontally, when and who, within the vertical separation and off the depots."""
        mission, found = self.state.mission, [(math.inf,)]
        depots = {depot.position for depot in mission.depots}
        for time, positions in self.record:
            out = [(name, at) for name, at in positions.items() if at not in depots]
            for (one, a), (other, b) in itertools.combinations(out, 2):
                if abs(a[2] - b[2]) < mission.separation.height - 1e-3:
                    found.append((math.dist(a[:2], b[:2]), time, one, other))
        return min(found)

    def covered(self, area):
        """The share of the area in the square footprints along the steps with the camera on."""
        legs = shapely.linestrings(
            [[a[:2], b[:2]] for name, a, b in self.sweeps if name == area.id]
        )
        seen = shapely.union_all(shapely.buffer(legs, area.spacing / 2 + 1e-3, cap_style="square"))
        whole = shapely.Polygon(area.polygon, area.holes)
        return seen.intersection(whole).area / whole.area

    def _start_planner(self, mission, path=None):
        self.state = LiveState(mission, self._options)
        if path:
            StateFile(str(path), self.state)
        solve = {"planner": _planner}
        self.scheduler = ReplanScheduler(self.state, solve, _run_at_once, _raise)
        self.change(self.state.request_plan())

    def _step(self):
        state, scheduler = self.state, self.scheduler
        stopped = scheduler.running and scheduler.running.worker.stop.is_set()
        solved = stopped or self._clock + STEP >= self._began + self.solve_time
        if solved and (cycle := scheduler.take_result(self._clock, True)):
            self._publish(cycle)
        self._clock += STEP
        self._advance()
        self.record.append((self.now, {name: self.position(name) for name in self.vehicles}))
        for name in state.trackers:
            if not (one := self.vehicles[name]).silent:
                status = one.status().model_copy(update=dict.fromkeys(self._unreported))
                x, y, z = status.position
                x, y = (self._rng.gauss(axis, self.noise) for axis in (x, y))
                status = status.model_copy(update={"position": (x, y, z)})
                self.change(state.update_status(status, self._clock))
        self.change(state.tick(STEP))
        self.change(state.look_ahead(self._clock, scheduler.busy, if_due=True))
        if self._clock % 1 == 0:
            for text in (*diagnostics.errors(state, None), *diagnostics.warnings(state)):
                self.said.setdefault(text, self.now)
        if scheduler.is_due(True):
            scheduler.begin(self._clock, False)
            self._began = self._clock

    def _advance(self):
        """The camera is on from a waypoint with an area until the next is reached."""
        moving = [one for one in self.vehicles.values() if one.activity == VehicleState.UNDER_WAY]
        before = [(one, one.current.waypoint, one._on_track) for one in moving]
        self.simulation.advance(STEP)
        for one, first, start in before:
            stops, last = one.vehicle_plan.route.stops, one.current.waypoint
            path = [start, *(stop.position for stop in stops[first:last]), one._on_track]
            for k, (a, b) in enumerate(itertools.pairwise(path), first):
                if k and stops[k - 1].area and a != b:
                    self.sweeps.append((stops[k - 1].area, a, b))

    def _publish(self, cycle):
        state = self.state
        if state.needs_approval(cycle):
            state.propose(cycle, self._clock)
            return
        self.plans.append((self.now, state.commit(cycle, self._clock)))
        sent = [tracker.published for tracker in state.trackers.values() if tracker.published]
        for vehicle_plan in sent:
            self.simulation.offer(vehicle_plan)
        if not self.simulation.started and any(one.waypoints for one in sent):
            self.simulation.start(self._fleet, 0)
