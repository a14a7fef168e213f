"""The Nav2 driver against a test server with Nav2's own messages, in whichever form they have."""

import importlib.util

import pytest
from robot_bench import mission_of, vehicle_plan_of

from recon_planner.messages import VehicleState

pytestmark = pytest.mark.skipif(
    not importlib.util.find_spec("nav2_msgs"), reason="nav2_msgs is not installed"
)

POIS = {"a": [5, 0], "same": [5, 0], "b": [0, 5]}
MISSION = mission_of([{"id": name, "position": at} for name, at in POIS.items()])
ROUTE = vehicle_plan_of(MISSION, *((name, 0, 0) for name in ("base", *POIS, "base")))


class Server:
    """Like Nav2's, it aborts a goal when the next comes. The test ends the others."""

    def __init__(self, probe):
        from nav2_msgs.action import FollowWaypoints
        from rclpy.action import ActionServer, CancelResponse
        from rclpy.callback_groups import ReentrantCallbackGroup
        from robot_probe import FakeBase

        self._probe, self.base, self._result = probe, FakeBase(probe), FollowWaypoints.Result
        kind = self._result.get_fields_and_field_types()["missed_waypoints"].strip(">")
        name = kind.partition("nav2_msgs/")[2]
        record = name and getattr(importlib.import_module("nav2_msgs.msg"), name)
        self._missed = record(error_code=208) if record else 0
        self.goals, self.ends, self._open = [], [], None
        self._server = ActionServer(
            probe.node,
            FollowWaypoints,
            "uv/follow_waypoints",
            self._execute,
            callback_group=ReentrantCallbackGroup(),
            cancel_callback=lambda _: CancelResponse.ACCEPT,
        )
        probe.node.create_timer(0.02, self._notice_cancel)

    async def _execute(self, handle):
        from rclpy.task import Future

        if self._open:
            self._end("abort")
        (pose,) = handle.request.poses
        assert pose.header.frame_id == "map"
        self.goals.append((pose.pose.position.x, pose.pose.position.y))
        ended = Future(executor=self._probe.node.executor)
        self._open = handle, ended
        await ended
        return ended.result()

    def _notice_cancel(self):
        if self._open and self._open[0].is_cancel_requested:
            self._end("canceled")

    def _end(self, how, missed=False):
        (handle, ended), self._open = self._open, None
        getattr(handle, how)()
        self.ends.append(how)
        ended.set_result(self._result(missed_waypoints=[self._missed] * missed))

    def awaits(self, goal):
        self._probe.until(lambda: self._open and self.goals[-1] == goal, f"the goal {goal}")

    def reach(self, goal, planner):
        """To within 0.2 m, as Nav2 does."""
        self.awaits(goal)
        self.base.at = (goal[0] - 0.2, goal[1], 0)
        self._probe.first(planner.statuses, "it", lambda s: s.pose.position.x == goal[0] - 0.2)
        self._end("succeed")

    def miss(self, goal, how):
        self.awaits(goal)
        self._end(how, missed=True)


@pytest.fixture
def under_way(probe, host):
    from robot_probe import FakePlanner

    from recon_planner.nodes.vehicle.node import VehicleNode

    server, planner = Server(probe), FakePlanner(probe)
    node = host(VehicleNode, "/uv", driver="nav2", odom_timeout=60, rate=50)
    planner.send(ROUTE)
    server.awaits((5, 0))
    return server, planner, node


@pytest.mark.parametrize("how", ["succeed", "abort"])
def test_a_missed_waypoint_goes_back_to_the_planner(under_way, how):
    server, planner, _ = under_way
    server.reach((5, 0), planner)
    server.miss((0, 5), how)
    server.reach((0, 0), planner)
    status = planner.next_status(state=VehicleState.IDLE)
    assert (status.pois_done, status.pois_missed) == (["a", "same"], ["b"])
    assert server.goals == [(5, 0), (0, 5), (0, 0)]


def test_a_new_revision_pre_empts_only_if_the_leg_changes(under_way):
    server, planner, _ = under_way
    planner.send(vehicle_plan_of(MISSION, ((0, 0), 0, 0), ("a", 0, 0), ("base", 0, 0), revision=2))
    planner.next_status(revision=2)
    planner.send(vehicle_plan_of(MISSION, ((0, 0), 0, 0), ("b", 0, 0), ("base", 0, 0), revision=3))
    server.reach((0, 5), planner)
    status = planner.next_status(revision=3, waypoint=2)
    assert (status.state, status.pois_done, status.pois_missed) == (
        VehicleState.UNDER_WAY,
        ["b"],
        [],
    )
    assert (server.goals[:2], server.ends) == ([(5, 0), (0, 5)], ["abort", "succeed"])


def test_an_empty_plan_cancels_and_sends_no_empty_goal(probe, under_way):
    server, planner, _ = under_way
    planner.send(vehicle_plan_of(MISSION, revision=2))
    planner.next_status(state=VehicleState.IDLE, revision=2)
    assert (probe.until(lambda: server.ends, "the end"), server.goals) == (["canceled"], [(5, 0)])


def test_a_node_that_ends_cancels_its_goal(probe, under_way):
    server, _, node = under_way
    node.at_exit.close()
    probe.node.executor.remove_node(node)
    assert (probe.until(lambda: server.ends, "the end"), server.goals) == (["canceled"], [(5, 0)])


def test_a_stalled_robot_keeps_its_goal_through_the_recoveries_but_not_for_ever(probe, under_way):
    server, planner, node = under_way
    clock = node.now
    node.now = lambda: clock() + 205
    probe.first(planner.statuses, "205 s", lambda s: s.header.stamp.sec > clock() + 200)
    for _ in range(10):
        status = planner.next_status(id="uv")
    assert (status.state, server.ends) == (VehicleState.UNDER_WAY, [])
    node.now = lambda: clock() + 301
    planner.next_status(state=VehicleState.FAILED)
    assert probe.until(lambda: server.ends, "the end") == ["canceled"]
