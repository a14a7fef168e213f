"""A planner, a simulated fleet and an observer, all real nodes over DDS."""

import json
import math
import signal
import subprocess
import time
from collections import Counter

import psutil
from recon_planner.msg import FleetPlan, SimulationReport, VehicleStatus
from recon_planner.srv import CommandVehicles
from ros_probe import health, probe_in, publish_until, served
from ros_processes import command
from std_msgs.msg import String

# Two rovers on differential drives. Each is paid more on its own side, and can do both sides.
FIELD = {
    "name": "field",
    "depots": [{"id": "base", "position": [0, 0]}],
    "pois": [
        {"id": name, "position": position, "reward": 5, "rewards": {owner: 10}, "dwell": 1}
        for owner, points in {
            "ace": {"e1": [20, 0], "e2": [50, 10], "e3": [40, 40]},
            "mule": {"w1": [-20, 0], "w2": [-50, 10], "w3": [-40, 40]},
        }.items()
        for name, position in points.items()
    ],
    "vehicles": [
        {"id": name, "start": "base", "speed": 2, "range": 600} for name in ("ace", "mule")
    ],
}
EVERY_POI = {poi["id"] for poi in FIELD["pois"]}

_PLANNER = {"time_limit": 1.0, "replan_time_limit": 0.5, "threads": 1, "depot_radius": 1.0}
_SIMULATOR = {"speedup": 20.0, "rate": 20.0, "runs": 10, "time_limit": 1.0, "threads": 1}


class Site:
    def __init__(self, stack, name, folder, log=None):
        """The nodes write to the file `log`, if one is given."""
        self._name, self.folder, self._processes, self._log = name, folder, [], log
        stack.callback(_end, self._processes)
        self.probe = stack.enter_context(probe_in(name))
        self.plans = self.probe.subscribe(FleetPlan, "fleet_plan")
        self._reports = self.probe.subscribe(SimulationReport, "simulation_report")
        self.latest = {}
        """Each vehicle's last status."""
        self.probe.node.create_subscription(VehicleStatus, "vehicle_status", self._note, 100)
        self._mission = FIELD
        # Now, as at a fast clock the vehicles would go far while it is being discovered.
        self._faults = self.probe.node.create_publisher(String, "faults", 200)

    def _note(self, status):
        self.latest[status.id] = status

    def start(self, node, namespace="", **parameters):
        """In a process group of its own, as a terminal would."""
        words = command(node, f"{self._name}/{namespace}".rstrip("/"), parameters)
        process = subprocess.Popen(
            words, start_new_session=True, stdout=self._log, stderr=self._log
        )
        self._processes.append(process)
        return process

    def write(self, mission):
        self._mission = mission
        (self.folder / "mission.json").write_text(json.dumps(mission))
        return str(self.folder / "mission.json")

    def start_planner(self, **parameters):
        given = {"mission_file": self.write(self._mission), "use_sim_time": True}
        self.planner = self.start("planner", **_PLANNER | given | parameters)

    def start_fleet(self, mission=FIELD, **parameters):
        given = {"mission_file": self.write(mission), "publish_clock": True}
        self.simulator = self.start("simulator", **_SIMULATOR | given | parameters)

    def set_out(self, mission=FIELD, fleet=(), **planner):
        """Start both nodes, and return the first plan once everyone on it is under way."""
        self.start_fleet(mission, **dict(fleet))
        self.start_planner(**planner)
        first = self.plan("the first plan")
        for name in (name for name, pois in served(first).items() if pois):
            self.until(name, "to set out", lambda s: s.state == VehicleStatus.STATE_UNDER_WAY)
        return first

    def plan(self, what, wanted=lambda plan: True):
        return self.probe.first(self.plans, what, wanted)

    def until(self, vehicle, what, wanted):
        def shown():
            return vehicle in self.latest and wanted(self.latest[vehicle]) and self.latest[vehicle]

        return self.probe.until(shown, f"{vehicle} {what}")

    def health(self, wanted):
        return health(self.probe, wanted)

    def fault(self, words, effect=lambda: None):
        self.probe.until(self._faults.get_subscription_count, "a subscriber to faults")
        return publish_until(self.probe, self._faults, String(data=words), effect)

    def command(self, service, *vehicles):
        return self.probe.call(CommandVehicles, service, CommandVehicles.Request(vehicles=vehicles))

    def wait(self, vehicle, seconds):
        """Of mission time. Return the vehicle's status after them."""
        end = time_of(self.latest[vehicle]) + seconds
        return self.until(vehicle, "to go on reporting", lambda status: time_of(status) >= end)

    def restart_planner(self, **parameters):
        """After a kill. Return its first plan."""
        self.planner.kill()
        self.planner.wait()
        arrived = time.monotonic() + 0.5  # Its last plan may still be on the way.
        self.probe.until(lambda: time.monotonic() > arrived, "its last plan")
        before = self.plans[-1].revision
        self.start_planner(**parameters)
        return self.plan("a plan after the restart", lambda plan: plan.revision > before)

    def outcome(self, lost=()):
        """Who served each POI, by the simulator's own books. It checks what every drill must."""
        report = self.probe.first(self._reports, "the fleet to come to rest")
        visits = Counter(poi for one in report.vehicles for poi in one.pois_done)
        assert set(visits.values()) <= {1}, f"served twice: {visits}"
        for one in report.vehicles:
            if one.vehicle not in lost:
                assert (one.state, one.reason) == (VehicleStatus.STATE_IDLE, ""), one.vehicle
                self.until(one.vehicle, "at a depot", self.depot_of)
        revisions = [plan.revision for plan in self.plans]
        assert revisions == sorted(set(revisions))
        assert self.planner.poll() is None
        self.report = report
        return {poi: one.vehicle for one in report.vehicles for poi in one.pois_done}

    def depot_of(self, status):
        here = (status.pose.position.x, status.pose.position.y)
        near = (d["id"] for d in self._mission["depots"] if math.dist(d["position"][:2], here) < 1)
        return next(near, None)


def time_of(message):
    return message.header.stamp.sec + message.header.stamp.nanosec / 1e9


def _end(processes):
    for process in processes:
        process.send_signal(signal.SIGINT)
    psutil.wait_procs([psutil.Process(p.pid) for p in processes if p.poll() is None], timeout=30)
    for process in processes:
        process.kill()
        process.wait()
