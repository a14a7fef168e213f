"""What a real robot's follower does when the world does not go as planned."""

from concurrent.futures import Future
from types import SimpleNamespace

import pytest
from robot_bench import mission_of, vehicle_plan_of

from recon_planner.execution.controller import Limits, RotateThenDrive
from recon_planner.execution.driver import Goal, GoalState, PoseEstimate
from recon_planner.execution.follower import Follower
from recon_planner.execution.nav2 import Nav2Driver
from recon_planner.execution.options import FollowerOptions
from recon_planner.execution.plan_manager import config_warnings
from recon_planner.messages import VehicleState

MISSION = mission_of(
    [{"id": "a", "position": [5, 0], "dwell": 2}, {"id": "same", "position": [5, 0]}],
    [{"id": "pump", "position": [0, 0], "refuel": True, "refuel_time": 10}],
)
ROUTE = vehicle_plan_of(
    MISSION, ("base", 0, 0), ("a", 5, 7, True), ("same", 7, 7), ("base", 12, 12)
)
HOME, THERE = PoseEstimate((0, 0, 0), 0), PoseEstimate((4.8, 0, 0), 0)


def with_cmd_vel(vehicle_plan=ROUTE, **settings):
    sent, tasks = [], []
    driver = RotateThenDrive(
        lambda *command: sent.append(command), Limits(1, 0.5, 1, 0.1), ramps=True
    )
    follower = Follower(
        driver,
        FollowerOptions(**settings),
        on_action_start=lambda _: tasks.append((follower.index, False)),
        on_waypoint_done=lambda at: at.stop.transmit and tasks.append((follower.index, True)),
    )
    follower.take(vehicle_plan, HOME.position)
    return follower, sent, tasks


def test_commands_ramp_up_and_drop_to_zero_when_odometry_is_stale():
    follower, sent, _ = with_cmd_vel()
    for k, pose in enumerate((HOME, HOME, HOME, None, HOME)):
        follower.update(k / 10, pose, None)
    assert [linear for linear, _ in sent] == pytest.approx([0, 0.05, 0.1, 0, 0])


def test_it_fails_without_odometry_and_is_idle_once_that_returns():
    follower, sent, _ = with_cmd_vel(patience=3)
    for now in (0, 3.1):
        follower.update(now, None, None)
    assert (follower.activity, follower.failure) == (
        VehicleState.FAILED,
        "its odometry has stopped",
    )
    follower.update(4, HOME, None)
    assert (follower.activity, set(sent)) == (VehicleState.IDLE, {(0, 0)})


def test_an_idle_robot_without_odometry_says_that_it_cannot_go():
    follower, _, _ = with_cmd_vel(vehicle_plan_of(MISSION), patience=3)
    states = []
    for now, pose in ((0, HOME), (3, None), (3.1, None), (4, HOME)):
        follower.update(now, pose, None)
        states.append(follower.activity)
    assert states == [VehicleState.IDLE, VehicleState.IDLE, VehicleState.FAILED, VehicleState.IDLE]


def test_a_plan_from_another_clock_or_for_a_faster_robot_gets_a_warning():
    assert not list(config_warnings(ROUTE, 0, FollowerOptions(max_speed=1)))
    clock, speed = config_warnings(ROUTE._replace(issued=60), 0, FollowerOptions())
    assert "60 s ahead" in clock
    assert "counts on 1 m/s, but max_speed is 0.22" in speed


def test_a_stuck_robot_fails_and_takes_no_plan_until_it_is_recovered():
    follower, sent, _ = with_cmd_vel(patience=3)
    for now in range(5):
        follower.update(now, HOME, None)
    assert (follower.failure, sent[-1]) == ("it has not moved in 3 s", (0, 0))
    follower.take(ROUTE._replace(revision=2), HOME.position)
    assert (follower.activity, follower.revision) == (VehicleState.FAILED, 1)
    follower.recover()
    follower.take(ROUTE._replace(revision=3), HOME.position)
    assert (follower.activity, follower.revision) == (VehicleState.UNDER_WAY, 3)


def test_each_task_is_announced_once_and_a_transmission_follows_its_dwell():
    follower, _, tasks = with_cmd_vel()
    received = []
    for now in (5, 6.9, 7, 7, 7):
        follower.update(now, PoseEstimate((5, 0, 0), 0), None)
        received.append(list(tasks))
    assert received[0] == received[1] == [(1, False)]
    assert (received[-1], follower.done) == ([(1, False), (1, True), (2, False)], ["a", "same"])


@pytest.mark.parametrize(
    ("readings", "leaves"),
    [
        ({0: None, 9: None, 10: None}, 10),
        ({0: 1.0, 9: 1.0, 10: 1.0}, 10),
        ({0: 0.2, 10: 0.5, 60: 0.7, 110: 0.9, 111: 0.95}, 111),
        ({0: 0.2, 10: 0.2, 69: 0.2, 70: 0.2}, 70),
    ],
)
def test_refuelling_takes_its_time_and_a_full_battery_or_a_dead_charger(readings, leaves):
    vehicle_plan = vehicle_plan_of(MISSION, ("base", 0, 0), ("pump", 0, 10), ("base", 10, 10))
    follower, _, _ = with_cmd_vel(vehicle_plan, refuel_timeout=60)
    for now, fuel in readings.items():
        follower.update(now, HOME, fuel)
        assert (follower.activity == VehicleState.IDLE) == (now == leaves)


class Client:
    """The shape of an action client, with futures that the test completes."""

    def __init__(self):
        self.ready, self.goals, self.cancelled = True, [], []

    def server_is_ready(self):
        return self.ready

    def send_goal_async(self, goal):
        self.goals.append(SimpleNamespace(x=goal, response=Future(), result=Future()))
        return self.goals[-1].response

    def answer(self, k=-1, accepted=True):
        goal = self.goals[k]

        def cancel():
            self.cancelled.append(goal.x)
            (done := Future()).set_result(None)
            return done

        handle = {"get_result_async": lambda: goal.result, "cancel_goal_async": cancel}
        goal.response.set_result(SimpleNamespace(accepted=accepted, **handle))

    def end(self, k=-1, status=4, missed=()):
        self.answer(k)
        result = SimpleNamespace(missed_waypoints=missed)
        self.goals[k].result.set_result(SimpleNamespace(status=status, result=result))


def with_nav2(**settings):
    client = Client()
    driver = Nav2Driver(client, lambda goal: goal.position[0], 0.1)
    follower = Follower(driver, FollowerOptions(**settings))
    follower.take(ROUTE, HOME.position)
    follower.update(0, HOME, None)
    return follower, client, driver


def test_nav2_gets_no_second_goal_for_the_same_spot_and_none_before_its_time():
    follower, client, _ = with_nav2()
    client.end()
    for now in (1, 3, 3, 6.9):
        follower.update(now, THERE, None)
    assert [goal.x for goal in client.goals] == [5]
    for _ in range(3):
        follower.update(7, THERE, None)
    assert ([goal.x for goal in client.goals], follower.done) == ([5, 0], ["a", "same"])


@pytest.mark.parametrize("status", [4, 6])
@pytest.mark.parametrize(
    "missed",
    [0, SimpleNamespace(index=0, error_code=208), SimpleNamespace(waypoint_index=0, error_msg="x")],
)
def test_a_missed_poi_is_reported_but_a_missed_depot_is_a_failure(status, missed):
    follower, client, _ = with_nav2()
    for _ in range(3):
        client.end(status=status, missed=[missed])
        follower.update(8, PoseEstimate((2, 0, 0), 0), None)
    assert (follower.done, follower.missed) == ([], ["a", "same"])
    assert follower.failure.startswith("it cannot reach 'base': Nav2 missed it")


def test_the_end_of_a_pre_empted_goal_means_nothing():
    _, client, driver = with_nav2()
    other = Goal((9, 0, 0), 0, 0)
    driver.drive(other, HOME, 1)
    client.end(0, status=6)
    client.answer()
    assert driver.drive(other, HOME, 2).state == GoalState.MOVING
    assert ([goal.x for goal in client.goals], client.cancelled) == ([5, 9], [])


def test_a_refused_goal_cancels_the_old_one_and_is_sent_again_later():
    _, client, driver = with_nav2()
    client.answer()
    other = Goal((9, 0, 0), 0, 0)
    driver.drive(other, HOME, 1)
    client.answer(accepted=False)
    assert "refuses" in driver.drive(other, HOME, 1).error
    for now in (1.5, 2, 2.5):
        driver.drive(other, HOME, now)
    assert ([goal.x for goal in client.goals], client.cancelled) == ([5, 9, 9], [5])


def test_an_empty_plan_cancels_even_a_goal_that_is_not_yet_accepted():
    follower, client, driver = with_nav2()
    follower.take(vehicle_plan_of(MISSION, revision=2), HOME.position)
    assert driver.cancelling
    client.answer()
    assert (client.cancelled, len(client.goals), driver.cancelling) == ([5], 1, set())


def test_an_operator_who_cancels_the_goal_takes_the_robot_out_of_the_mission():
    follower, client, _ = with_nav2()
    client.end(status=5)
    follower.update(1, HOME, None)
    assert (follower.failure, follower.missed) == ("its Nav2 goal was cancelled from elsewhere", [])


def test_without_a_server_it_fails_and_says_why():
    follower, client, _ = with_nav2()
    client.ready = False
    client.answer(accepted=False)
    for now in (1, 2, 31):
        follower.update(now, HOME, None)
    assert "no follow_waypoints server" in follower.failure


def fails_at(follower, start=1, pose=HOME, each_second=lambda now: None):
    """The second in which a robot that stands still counts as failed."""
    for now in range(start, 2000):
        each_second(now)
        follower.update(now, pose, None)
        if follower.activity == VehicleState.FAILED:
            return now
    return None


def test_nav2_may_finish_its_recoveries_and_then_only_the_poi_is_missed():
    follower, client, _ = with_nav2()
    client.answer()
    for now in range(206):
        follower.update(now, None if now == 100 else HOME, None)
    result = SimpleNamespace(missed_waypoints=[0])
    client.goals[0].result.set_result(SimpleNamespace(status=4, result=result))
    follower.update(206, HOME, None)
    assert (follower.activity, follower.missed, client.cancelled) == (
        VehicleState.UNDER_WAY,
        ["a"],
        [],
    )


@pytest.mark.parametrize(("patience", "seconds"), [(None, 300), (30, 30), (900, 900)])
def test_a_nav2_that_hangs_fails_in_the_end_and_loses_its_goal(patience, seconds):
    follower, client, _ = with_nav2(patience=patience)
    client.answer()
    assert fails_at(follower) == seconds + 1
    assert (follower.failure, client.cancelled) == (f"it has not moved in {seconds} s", [5])


def test_new_plans_do_not_hide_a_stall():
    follower, _, _ = with_nav2()

    def replan(now):
        if now % 20 == 0:
            stops = (((0, 0), 0, 0), ("a", 0, 0), ("base", 0, 0))
            follower.take(vehicle_plan_of(MISSION, *stops, revision=now), HOME.position)

    assert fails_at(follower, each_second=replan) == 301


def test_a_wait_for_departure_is_no_stall():
    follower, _, _ = with_cmd_vel()
    follower.update(0, HOME, None)
    follower.update(10, HOME, None)
    later = vehicle_plan_of(
        MISSION, ((0, 0), 0, 100), ("a", 105, 105), ("base", 110, 110), revision=2
    )
    follower.take(later, HOME.position)
    assert fails_at(follower, start=11) == 121  # 10 s before the wait, and 21 s after it.


def test_nav2_gets_no_more_time_once_its_server_or_the_odometry_is_gone():
    follower, client, _ = with_nav2()
    client.answer()
    client.ready = False
    assert fails_at(follower) == 31
    assert "no follow_waypoints server" in follower.failure
    follower, client, _ = with_nav2()
    client.answer()
    assert (fails_at(follower, pose=None), follower.failure) == (31, "its odometry has stopped")
