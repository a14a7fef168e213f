"""Drives and their vehicle nodes over DDS, on a clock that the test advances."""

import importlib.util
import signal
import subprocess
import sys
from functools import partial

import pytest
from pytest import approx
from robot_bench import mission_of, vehicle_plan_of

from recon_planner.messages import VehicleState
from recon_planner.model import InputError
from recon_planner.nodes.simulator.settings import SimulatorSettings

MISSION = mission_of(
    [{"id": "mast", "position": [0, 4], "dwell": 1, "reward": 7}],
    [{"id": "pump", "position": [3, 4], "refuel": True, "refuel_time": 2}],
    {"speed": 1, "range": 7},
    threats=[{"id": "radar", "position": [0, -1], "strength": 3}],
)
ROUTE = vehicle_plan_of(MISSION, ("base", 0, 0), ("mast", 4, 5), ("pump", 8, 10), ("base", 15, 15))


@pytest.fixture
def simulate(probe, host):
    from robot_probe import FakePlanner

    from recon_planner.nodes.base import BaseNode
    from recon_planner.nodes.conversions.plan_messages import (
        read_vehicle_plan,
        vehicle_plan_message,
    )
    from recon_planner.nodes.simulator.fleet_bridge import FleetBridge

    def simulate(**settings):
        node, planner = host(partial(BaseNode, "simulator")), FakePlanner(probe)
        bridge = FleetBridge(node, SimulatorSettings(publish_clock=True, **settings), MISSION)
        planner.start = 0.0
        planner.send(ROUTE)

        def ready():
            bridge.advance(0.1, 1)
            return (
                bridge.fleet.has_received([read_vehicle_plan(vehicle_plan_message(ROUTE, "map"))])
                and not bridge.unconnected
            )

        probe.until(ready, "the plan and the vehicle node")
        bridge.fleet.start(MISSION, 0)
        return bridge, planner

    return simulate


def run_until(probe, bridge, condition):
    probe.until(lambda: bridge.advance(0.1, 5) or condition(), "the fleet")


@pytest.mark.parametrize("stamped", [False, True])
def test_a_hosted_node_drives_a_whole_route_within_one_tick(probe, simulate, stamped):
    from geometry_msgs.msg import Twist, TwistStamped
    from rosgraph_msgs.msg import Clock
    from sensor_msgs.msg import BatteryState

    commands = probe.subscribe(TwistStamped if stamped else Twist, "uv/cmd_vel", False)
    battery = probe.subscribe(BatteryState, "uv/battery_state", False)
    clock = probe.subscribe(Clock, "/clock", False)
    bridge, planner = simulate(stamped_cmd_vel=stamped)
    bridge.advance(0.1, 10_000)
    assert (bridge.at_rest, bridge.fleet.reward, bridge.fleet.duration) == (True, 7, approx(15))

    status = probe.first(planner.statuses, "its end", lambda one: one.header.stamp.sec == 1000)
    assert (status.state, status.pois_done, status.distance) == (
        VehicleState.IDLE,
        ["mast"],
        approx(12),
    )
    assert (status.fuel, status.pose.position.x) == (approx(2 / 7), 0)
    assert status.exposure > 1 - 1 / 5**3  # That of the first leg alone, straight away from it.
    probe.first(clock, "the clock", lambda one: one.clock.sec == 1000)
    probe.first(battery, "the last reading", lambda one: one.percentage == approx(2 / 7))
    probe.first(commands, "a turn", lambda one: getattr(one, "twist", one).angular.z > 0)


def test_at_rest_it_takes_a_later_plan_whatever_its_revision(probe, simulate):
    bridge, planner = simulate()
    bridge.advance(0.1, 10_000)
    later = vehicle_plan_of(MISSION, ("base", 0, 0), ((1, 0), 0, 0), revision=0)
    planner.send(later._replace(issued=1000.0))
    drive = bridge.fleet.vehicles["uv"]
    run_until(probe, bridge, lambda: drive.current.position == (1, 0, 0) and bridge.at_rest)
    assert drive.current.distance == approx(13)


def test_faults_come_by_their_topic(probe, simulate):
    from std_msgs.msg import String

    bridge, planner = simulate()
    faults, drive = probe.publisher(String, "faults"), bridge.fleet.vehicles["uv"]

    def inject(fault, shows):
        probe.until(lambda: faults.publish(String(data=fault)) or shows(), fault)

    inject("uv silence", lambda: drive.silent)
    run_until(probe, bridge, lambda: drive.current.done)
    inject("uv fail", lambda: drive.activity.out_of_action)
    bridge.advance(0.1, 1)
    inject("uv restore", lambda: not drive.silent)
    run_until(probe, bridge, lambda: planner.statuses[-1].state == VehicleState.FAILED)
    assert VehicleState.UNDER_WAY not in {status.state for status in planner.statuses}
    assert planner.statuses[-1].pois_done == ["mast"]


@pytest.mark.skipif(not importlib.util.find_spec("tf2_msgs"), reason="tf2_msgs is not installed")
def test_it_publishes_each_vehicles_transform(probe, simulate):
    from tf2_msgs.msg import TFMessage

    received = probe.subscribe(TFMessage, "/tf", False)
    bridge, _ = simulate()
    run_until(
        probe, bridge, lambda: received and received[-1].transforms[0].transform.translation.y == 4
    )
    (one,) = received[-1].transforms
    assert (one.header.frame_id, one.child_frame_id) == ("map", "uv/base_link")


def test_a_vehicle_process_drives_it_and_leaves_a_zero_on_ctrl_c(probe, simulate, capfd):
    from geometry_msgs.msg import Twist

    words = [sys.executable, "-m", "recon_planner.nodes.vehicle", "--ros-args"]
    words += ["-r", f"__ns:={probe.node.get_namespace()}/uv"]
    for parameter in ("use_sim_time:=true", "max_speed:=1.25", "odom_timeout:=60"):
        words += ["-p", parameter]
    process, commands = subprocess.Popen(words), probe.subscribe(Twist, "uv/cmd_vel", False)
    try:
        bridge, _ = simulate(drives="external")
        drive = bridge.fleet.vehicles["uv"]
        run_until(probe, bridge, lambda: drive.current.waypoint == 3 and drive.speed > 0.5)
        assert (drive.current.done, drive.fuel > 0.7) == (("mast",), True)
        probe.until(lambda: commands and commands[-1].linear.x > 0.5, "its last command")
        process.send_signal(signal.SIGINT)
        assert process.wait(60) == 0
    finally:
        process.kill()
        process.wait()
    probe.until(lambda: commands[-1] == Twist(), "the final zero")
    assert "Traceback" not in capfd.readouterr().err


def test_external_nodes_need_the_clock_for_a_speedup(host):
    from recon_planner.nodes.base import BaseNode
    from recon_planner.nodes.simulator.fleet_bridge import FleetBridge

    settings = SimulatorSettings(drives="external", speedup=2)
    with pytest.raises(InputError, match="set publish_clock"):
        FleetBridge(host(partial(BaseNode, "simulator")), settings, MISSION)
