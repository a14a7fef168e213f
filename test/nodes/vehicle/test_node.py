"""The real vehicle node over DDS, between a test's planner and a test's robot."""

import importlib.util
import math
import sys

import pytest
from pytest import approx
from robot_bench import mission_of, vehicle_plan_of

from recon_planner.messages import VehicleState
from recon_planner.model import InputError

MISSION = mission_of([{"id": "a", "position": [5, 0]}, {"id": "b", "position": [5, 5]}])
ROUTE = vehicle_plan_of(MISSION, ("base", 0, 0), ("a", 0, 0, True), ("b", 0, 0), ("base", 0, 0))


@pytest.fixture
def vehicle(host):
    from recon_planner.nodes.vehicle.node import VehicleNode

    # A slow machine must not make the test's odometry stale.
    usual = {"under": "/uv", "odom_timeout": 60, "rate": 50, "max_acceleration": 1000}
    return lambda **parameters: host(VehicleNode, **usual | parameters)


@pytest.fixture
def planner(probe):
    from robot_probe import FakePlanner

    return FakePlanner(probe)


@pytest.mark.parametrize("stamped", [False, True])
def test_it_drives_stops_on_stale_odometry_and_ends_on_a_zero(probe, vehicle, planner, stamped):
    from geometry_msgs.msg import Twist, TwistStamped
    from recon_planner.msg import Waypoint
    from robot_probe import FakeBase

    received = probe.subscribe(TwistStamped if stamped else Twist, "uv/cmd_vel", False)
    tasks, base = probe.subscribe(Waypoint, "uv/task", False), FakeBase(probe)

    def last_command_is(*wanted):
        twist = received and (received[-1].twist if stamped else received[-1])
        return twist and (twist.linear.x, twist.angular.z) == wanted

    vehicle(stamped_cmd_vel=stamped, odom_timeout=0.3)
    planner.send(ROUTE)
    probe.until(lambda: last_command_is(0.22, 0), "full speed ahead")
    assert not stamped or received[-1].header.frame_id == "base_footprint"
    base.at = None
    probe.until(lambda: last_command_is(0, 0), "a stop")
    assert planner.next_status(state=VehicleState.UNDER_WAY).header.frame_id == ""

    base.at = (5, 0, 0)
    assert planner.next_status(waypoint=2).pois_done == ["a"]
    probe.until(lambda: last_command_is(0, 1.5), "a left turn")
    base.at = (5, 5, 0)
    planner.next_status(waypoint=3)
    base.at = (0, 0, 0)
    status = planner.next_status(state=VehicleState.IDLE)
    assert (status.pois_done, status.distance) == (["a", "b"], approx(10 + math.sqrt(50)))
    probe.until(lambda: last_command_is(0, 0) and len(tasks) == 3, "the final zero")
    assert [(task.id, task.action, task.transmit) for task in tasks] == [
        ("a", Waypoint.ACTION_OBSERVE, False),
        ("a", Waypoint.ACTION_PASS, True),
        ("b", Waypoint.ACTION_OBSERVE, False),
    ]


def test_a_robot_without_a_namespace_reports_in_the_missions_frame(probe, vehicle, planner):
    from robot_probe import FakeBase
    from sensor_msgs.msg import BatteryState

    vehicle(under="", vehicle="uv", odom_origin=[10.0, 20.0, math.pi / 2])
    FakeBase(probe, "odom", "odom").at = (3, 0, 0)
    status = planner.next_status(id="uv", state=VehicleState.IDLE, fuel=-1, revision=0)
    assert (status.header.frame_id, status.pose.orientation.z) == ("map", approx(math.sqrt(0.5)))
    assert (status.pose.position.x, status.pose.position.y) == approx((10, 23))
    battery = probe.publisher(BatteryState, "battery_state")
    probe.node.create_timer(0.02, lambda: battery.publish(BatteryState(percentage=25.0)))
    planner.next_status(fuel=0.25)


@pytest.mark.skipif(not importlib.util.find_spec("tf2_msgs"), reason="tf2_msgs is not installed")
def test_a_localiser_places_the_odometry(probe, vehicle, planner):
    from geometry_msgs.msg import TransformStamped
    from robot_probe import FakeBase
    from tf2_msgs.msg import TFMessage

    vehicle()
    FakeBase(probe, "odom").at = (3, 0, 0)
    shift = TransformStamped(child_frame_id="odom")
    shift.header.frame_id, shift.transform.translation.y = "map", 7.0
    tf = probe.publisher(TFMessage, "/tf")
    probe.node.create_timer(0.02, lambda: tf.publish(TFMessage(transforms=[shift])))
    position = planner.next_status(id="uv").pose.position
    assert (position.x, position.y) == (3, 7)


def test_what_it_cannot_use_is_refused_and_moves_nothing(probe, vehicle, planner):
    from robot_probe import FakeBase

    node, base = vehicle(), FakeBase(probe)
    base.at = (math.nan, 0, 0)
    planner.send(ROUTE, frame="utm")
    probe.until(lambda: len(node.recent_refusals()) == 2, "two refusals")
    assert "is 'utm'" in str(node.recent_refusals())
    assert not planner.statuses
    base.at = (0, 0, 0)
    planner.next_status(state=VehicleState.IDLE, revision=0)


def test_a_restarted_node_goes_on_where_it_was(probe, vehicle, planner, tmp_path):
    from robot_probe import FakeBase

    file, base = str(tmp_path / "uv.json"), FakeBase(probe)
    first = vehicle(state_file=file)
    planner.send(ROUTE)
    planner.next_status(waypoint=1)
    base.at = (5, 0, 0)
    planner.next_status(waypoint=2)
    probe.node.executor.remove_node(first)

    second = vehicle(state_file=file, join_radius=1)
    probe.until(lambda: second.follower.revision, "the latched plan")
    status = planner.next_status(state=VehicleState.UNDER_WAY)
    assert (status.waypoint, status.pois_done, status.distance) == (2, ["a"], 5)


def test_without_its_state_it_waits_for_a_plan_from_where_it_is(probe, vehicle, planner):
    from robot_probe import FakeBase

    node, base = vehicle(join_radius=1), FakeBase(probe)
    base.at = (5, 0, 0)
    planner.send(ROUTE)
    probe.until(lambda: node.plans.current, "the first plan to be considered")
    planner.next_status(state=VehicleState.IDLE, revision=0)
    planner.send(vehicle_plan_of(MISSION, ((5, 0), 0, 0), ("base", 0, 0), revision=2))
    planner.next_status(state=VehicleState.UNDER_WAY, revision=2)


def test_a_stuck_robot_is_brought_back_by_a_service(probe, vehicle, planner):
    from robot_probe import FakeBase
    from std_srvs.srv import Trigger

    vehicle(patience=0.1), FakeBase(probe)
    planner.send(ROUTE)
    planner.next_status(state=VehicleState.FAILED)
    answers = [probe.call(Trigger, "uv/vehicle/recover", Trigger.Request()) for _ in range(2)]
    assert [answer.success for answer in answers] == [True, False]
    planner.next_status(state=VehicleState.IDLE)


@pytest.mark.parametrize(
    ("parameters", "expected_error"),
    [
        ({"vehicle": "uav-1"}, "must be ROS names"),
        ({"driver": "nav"}, "driver: must be 'cmd_vel', 'nav2' or 'mavlink'"),
        ({"odom_origin": [1.0, 2.0]}, "odom_origin"),
        ({"driver": "nav2"}, "needs the package nav2_msgs"),
    ],
)
def test_a_bad_start_is_explained(vehicle, parameters, expected_error, monkeypatch):
    monkeypatch.setitem(sys.modules, "nav2_msgs.action", None)
    with pytest.raises(InputError, match=expected_error):
        vehicle(**parameters)
