"""Which type the vehicle node sends on `cmd_vel`, to subscribers in other DDS participants."""

from contextlib import ExitStack

import pytest
from robot_bench import mission_of, vehicle_plan_of

from recon_planner.execution.cmd_vel_type import robot_types

MISSION = mission_of([{"id": "a", "position": [5, 0]}])
PLAIN, STAMPED = "Twist", "TwistStamped"


@pytest.mark.parametrize(
    ("subscribers", "expected"),
    [
        ({}, set()),
        ({"/motors": STAMPED, "/other": "String"}, {STAMPED}),
        ({"/motors": STAMPED, "/_ros2cli_77": PLAIN, "/uv/rosbag2_recorder": PLAIN}, {STAMPED}),
        ({"/_ros2cli_77": STAMPED}, set()),
        ({"/_CREATED_BY_BARE_DDS_APP_": STAMPED}, {STAMPED}),
        ({"/base": PLAIN, "/logger": STAMPED}, {PLAIN}),
        ({"/motors": PLAIN, "/logger": STAMPED}, {PLAIN, STAMPED}),
    ],
)
def test_who_counts_as_the_robot(subscribers, expected):
    assert robot_types(subscribers.items(), {"/base"}) == expected


class Listener:
    """A node that subscribes to `cmd_vel`, and keeps the speeds."""

    def __init__(self, probe, name, kind):
        import rclpy
        from geometry_msgs import msg
        from rclpy.executors import SingleThreadedExecutor

        self._probe, self._context, self.speeds = probe, rclpy.Context(), []
        rclpy.init(args=[], context=self._context)
        space = probe.node.get_namespace()
        self.node = rclpy.create_node(name, namespace=space, context=self._context)
        self.node.create_subscription(getattr(msg, kind), "uv/cmd_vel", self._take, 1000)
        self._executor = SingleThreadedExecutor(context=self._context)
        self._executor.add_node(self.node)

    def _take(self, message):
        self.speeds.append(getattr(message, "twist", message).linear.x)

    def wait_for_speed(self, speed):
        def received():
            self._executor.spin_once(timeout_sec=0)
            return self.speeds[-1:] == [speed]

        self._probe.until(received, f"a speed of {speed}")

    def close(self):
        if self._context.ok():
            self._executor.shutdown()
            self.node.destroy_node()
            self._context.shutdown()


@pytest.fixture
def listen(probe):
    def start(name, kind):
        listener = Listener(probe, name, kind)
        listeners.callback(listener.close)
        return listener

    with ExitStack() as listeners:
        yield start


@pytest.fixture
def drive(probe, host):
    from robot_probe import FakeBase, FakePlanner

    from recon_planner.nodes.vehicle.node import VehicleNode

    def start(**parameters):
        FakeBase(probe)
        FakePlanner(probe).send(
            vehicle_plan_of(MISSION, ("base", 0, 0), ("a", 0, 0), ("base", 0, 0))
        )
        usual = {"odom_timeout": 60, "max_acceleration": 1000, "patience": 600}
        node = host(VehicleNode, "/uv", **usual | parameters)
        probe.until(lambda: node.cmd_vel.sent, "a command")
        return node

    return start


def wait_for_warning(probe, node, words):
    probe.until(lambda: words in (node.cmd_vel.warning or ""), words)


@pytest.mark.parametrize("kind", [PLAIN, STAMPED])
def test_a_robot_gets_its_type_and_a_final_zero(probe, listen, drive, kind):
    robot, node = listen("motors", kind), drive()
    robot.wait_for_speed(0.22)
    assert node.cmd_vel.warning is None
    node.at_exit.close()
    probe.node.executor.remove_node(node)
    robot.wait_for_speed(0)


def test_a_robot_may_come_late_and_restart_with_either_type(probe, listen, drive):
    wait_for_warning(probe, drive(), "no robot takes Twist on")
    for kind in (STAMPED, STAMPED, PLAIN, STAMPED):
        robot = listen("motors", kind)
        robot.wait_for_speed(0.22)
        robot.close()


def test_a_recorder_that_came_first_gives_way_and_is_left_with_a_zero(probe, listen, drive):
    recorder, node = listen("rosbag2_recorder", PLAIN), drive()
    recorder.wait_for_speed(0.22)
    wait_for_warning(probe, node, "no robot takes")
    listen("motors", STAMPED).wait_for_speed(0.22)
    recorder.wait_for_speed(0)


def test_with_both_types_it_warns_until_one_node_shows_itself_as_the_base(probe, listen, drive):
    from nav_msgs.msg import Odometry

    first, node = listen("logger", PLAIN), drive()
    first.wait_for_speed(0.22)
    second = listen("motors", STAMPED)
    wait_for_warning(probe, node, "and it sends Twist; set stamped_cmd_vel")
    second.node.create_publisher(Odometry, "uv/odom", 1)
    second.wait_for_speed(0.22)
    first.wait_for_speed(0)


@pytest.mark.parametrize(("sent", "taken"), [(PLAIN, STAMPED), (STAMPED, PLAIN)])
def test_a_type_that_is_set_is_kept(probe, listen, drive, sent, taken):
    listen("motors", taken)
    node = drive(stamped_cmd_vel=sent == STAMPED)
    wait_for_warning(probe, node, f"the robot takes {taken} on")
    enough = node.cmd_vel.sent + 25  # Half a second, in which it would have changed.
    probe.until(lambda: node.cmd_vel.sent > enough, "more commands")
    listen("_ros2cli_1", sent).wait_for_speed(0.22)
