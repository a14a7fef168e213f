"""What the real nodes must do, seen over DDS. pytest and launch_testing both run these."""

import json
import math

from action_msgs.msg import GoalStatus
from diagnostic_msgs.msg import DiagnosticStatus
from geometry_msgs.msg import Point
from nav_msgs.msg import Odometry, Path
from pytest import approx
from rcl_interfaces.srv import DescribeParameters
from rclpy.action import ActionClient
from recon_planner.action import OptimizeMission
from recon_planner.msg import (
    Estimate,
    FleetPlan,
    PlanOptions,
    Poi,
    PoiArray,
    SimulationReport,
    Threat,
    ThreatArray,
    VehiclePlan,
    VehicleStatus,
    Waypoint,
)
from recon_planner.srv import PlanMission
from ros_motion_scenarios import flights  # noqa: F401 - As below.
from ros_probe import health, publish_until, served
from ros_setups import CROSS
from ros_terrain_scenarios import (  # noqa: F401 - The runners look every scenario up here.
    changing_environment,
    terrain_simulation,
    threat_detour,
    walls,
)
from std_msgs.msg import Bool, Header
from std_srvs.srv import Trigger
from visualization_msgs.msg import MarkerArray

Error = PlanMission.Response


def poi(name, x, y, **fields):
    return Poi(id=name, position=Point(x=float(x), y=float(y)), **fields)


def late_subscriber(probe):
    status, _ = health(probe, lambda _, values: values["revision"] == "1")
    assert status.level == DiagnosticStatus.OK
    assert "progress is not saved" in status.message

    plan = probe.first(probe.subscribe(VehiclePlan, "ace/plan"), "ace's plan")
    assert (plan.vehicle, plan.revision, plan.header.frame_id) == ("ace", 1, "map")
    assert [(w.action, w.id, w.arrival, w.departure, w.distance) for w in plan.waypoints] == [
        (Waypoint.ACTION_START, "base", 0, 0, 0),
        (Waypoint.ACTION_OBSERVE, "east", 10, 15, 100),
        (Waypoint.ACTION_END, "base", 25, 25, 200),
    ]
    path = probe.first(probe.subscribe(Path, "mule/path"), "mule's path")
    assert [pose.pose.position.y for pose in path.poses] == [0, 100, 0]
    assert path.poses[1].pose.orientation.z == approx(math.sin(math.pi / 4))
    assert probe.first(probe.subscribe(FleetPlan, "fleet_plan"), "the fleet plan").value == 28
    drawn = probe.first(probe.subscribe(MarkerArray, "markers"), "markers")
    assert {"depots", "pois", "route/ace", "route/mule"} <= {one.ns for one in drawn.markers}

    request = DescribeParameters.Request(names=["time_limit"])
    answer = probe.call(DescribeParameters, "planner/describe_parameters", request)
    assert "Seconds" in answer.descriptors[0].description


def plan_mission(probe):
    def request_plan(mission="", **options):
        text = mission if isinstance(mission, str) else json.dumps(mission)
        request = PlanMission.Request(mission=text, options=PlanOptions(**options))
        return probe.call(PlanMission, "plan_mission", request)

    plans = probe.subscribe(FleetPlan, "fleet_plan")
    own = request_plan(method="auto", time_limit=60.0)
    assert (own.error, own.plan.status) == (Error.ERROR_NONE, FleetPlan.STATUS_OPTIMAL)
    assert (own.plan.value, own.plan.bound, own.plan.revision) == (28, approx(28, rel=1e-3), 0)

    alone = request_plan(CROSS | {"vehicles": [CROSS["vehicles"][0] | {"max_distance": 400}]})
    assert (alone.plan.value, list(served(alone.plan))) == (30, ["ace"])

    far = request_plan(CROSS | {"pois": [{"id": "far", "position": [900, 0], "required": True}]})
    assert (far.error, far.plan.skipped[0].id) == (Error.ERROR_INFEASIBLE, "far")
    assert math.isnan(far.plan.value)

    misspelt = request_plan(CROSS | {"vehicle": []})
    assert misspelt.error == Error.ERROR_BAD_MISSION
    assert "did you mean 'vehicles'" in misspelt.message
    mapless = request_plan(CROSS | {"map": "nowhere.yaml"})
    assert mapless.error == Error.ERROR_BAD_MISSION
    assert "map: the planner has no file /" in mapless.message
    assert (
        request_plan(method="magic").error
        == request_plan(time_limit=math.nan).error
        == Error.ERROR_BAD_OPTIONS
    )

    probe.first(plans, "the first plan")
    answer = probe.call(Trigger, "replan", Trigger.Request())
    assert answer.success
    assert answer.message.startswith("revision 2:")


def optimize_mission(probe):
    client = ActionClient(probe.node, OptimizeMission, "optimize_mission")
    probe.until(client.server_is_ready, "the action")
    feedback = []

    def send(mission, **options):
        goal = OptimizeMission.Goal(mission=json.dumps(mission), options=PlanOptions(**options))
        sent = client.send_goal_async(goal, lambda message: feedback.append(message.feedback))
        probe.until(sent.done, "the goal's acceptance")
        return sent.result()

    def outcome(goal):
        asked = goal.get_result_async()
        probe.until(asked.done, "a result")
        return asked.result().status, asked.result().result

    # No topics are made for it, so any id will do.
    lone = CROSS | {"pois": [], "vehicles": [{"id": "uav-1", "start": "base"}]}
    status, result = outcome(send(lone))
    assert (status, result.plan.routes[0].vehicle) == (GoalStatus.STATUS_SUCCEEDED, "uav-1")

    status, result = outcome(send(CROSS | {"vehicle": []}))
    assert (status, result.error) == (GoalStatus.STATUS_ABORTED, result.ERROR_BAD_MISSION)
    assert "did you mean 'vehicles'" in result.message
    assert outcome(send(CROSS, time_limit=math.nan))[1].error == result.ERROR_BAD_OPTIONS

    feedback.clear()
    endless = send(CROSS, iterations=10**15, time_limit=600.0)
    assert probe.first(feedback, "the best value", lambda one: one.value == 28).bound >= 28
    endless.cancel_goal_async()
    status, result = outcome(endless)
    assert (status, result.error) == (GoalStatus.STATUS_CANCELED, result.ERROR_NONE)
    assert served(result.plan) == {"ace": ["east"], "mule": ["north"]}
    assert health(probe, lambda _, v: v["revision"] != "0")[1]["revision"] == "1"
    client.destroy()


def live_changes(probe):
    plans, statuses = (
        probe.subscribe(FleetPlan, "fleet_plan"),
        probe.publisher(VehicleStatus, "vehicle_status"),
    )

    def after(publisher, message, expected):
        def wanted():
            return probe.first(plans, expected, lambda plan: served(plan) == expected)

        plans.clear()
        return publish_until(probe, publisher, message, wanted)

    assert served(probe.first(plans, "a plan")) == {"ace": ["east"], "mule": ["north"]}

    # A volatile publisher: the burst is planned for far fewer times than it has messages.
    volatile = probe.publisher(PoiArray, "pois")
    for x in range(1, 50):
        volatile.publish(PoiArray(pois=[poi("moving", x, 0, sensor="sonar")]))
    for_mule = [poi("south", 0, -200, reward=3.0)]
    assert after(volatile, PoiArray(pois=for_mule), {"ace": [], "mule": ["south"]}).revision < 25

    # A latched one. Only mule can reach south, and it has no distance left for west.
    latched = probe.publisher(PoiArray, "pois", latched=True)
    both = PoiArray(pois=[*for_mule, poi("west", -100, 0)])
    plan = after(latched, both, {"ace": ["west"], "mule": ["south"]})

    under_way = VehicleStatus(id="mule", state=VehicleStatus.STATE_UNDER_WAY)
    publish_until(
        probe, statuses, under_way, lambda: health(probe, lambda _, v: v["vehicle/mule"] != "idle")
    )
    failed = VehicleStatus(id="ace", state=VehicleStatus.STATE_FAILED)
    later = after(statuses, failed, {"ace": [], "mule": ["south"]})
    assert repr(later.routes[1]) == repr(plan.routes[1])  # NaN is not equal to itself.
    assert [one.id for one in later.skipped] == ["west"]
    assert not probe.first(probe.subscribe(VehiclePlan, "ace/plan"), "ace's plan").waypoints

    # Its status has 100 m, so 350 m are left: enough for west, which ace has given up.
    back = VehicleStatus(
        id="mule", state=VehicleStatus.STATE_IDLE, pois_done=["south"], distance=100.0
    )
    last = after(statuses, back, {"ace": [], "mule": ["west"]})
    assert last.routes[1].waypoints[0].departure > 0
    assert last.routes[1].mission_start == plan.routes[1].mission_start


def bad_messages(probe):
    plans = probe.subscribe(FleetPlan, "fleet_plan")
    probe.first(plans, "a plan")
    threats = probe.publisher(ThreatArray, "threats")
    radars = ThreatArray(threats=[Threat(id="radar")] * 2)
    publish_until(
        probe, threats, radars, lambda: health(probe, lambda s, _: "'radar' 2 times" in s.message)
    )

    pois, statuses = (
        probe.publisher(PoiArray, "pois"),
        probe.publisher(VehicleStatus, "vehicle_status"),
    )
    duplicates = PoiArray(pois=[poi("double", 1, 1), poi("double", 2, 2)])
    publish_until(
        probe,
        pois,
        duplicates,
        lambda: health(probe, lambda s, _: "duplicate id 'double'" in s.message),
    )
    unknown = VehicleStatus(id="acer", state=VehicleStatus.STATE_FAILED)
    publish_until(
        probe, statuses, unknown, lambda: health(probe, lambda s, _: "mean 'ace'" in s.message)
    )

    _, before = health(probe, lambda *_: True)
    failed = {"id": "ace", "state": VehicleStatus.STATE_FAILED}
    statuses.publish(VehicleStatus(fuel=math.nan, **failed))
    statuses.publish(VehicleStatus(header=Header(frame_id="odom"), **failed))
    pois.publish(PoiArray(pois=[poi("lost", math.nan, 0)]))
    statuses.publish(VehicleStatus(id="mule"))  # Valid, and says nothing.
    expected = int(before["refused_messages"]) + 3
    status, values = health(probe, lambda _, v: int(v["refused_messages"]) >= expected)
    assert status.level == DiagnosticStatus.WARN
    assert (values["revision"], values["planning"], len(plans)) == ("1", "false", 1)
    assert values["vehicle/ace"] == values["vehicle/mule"] == "idle"


def long_solve(probe):
    """The first solve would take ten minutes."""
    plans = probe.subscribe(FleetPlan, "fleet_plan")
    assert probe.first(probe.subscribe(Bool, "planning"), "the planning topic").data
    request = PlanMission.Request(mission=json.dumps(CROSS), options=PlanOptions(iterations=300))
    assert probe.call(PlanMission, "plan_mission", request).plan.value == 28

    statuses = probe.publisher(VehicleStatus, "vehicle_status")
    absent = VehicleStatus(id="rover", availability=0.0)
    publish_until(
        probe, statuses, absent, lambda: health(probe, lambda _, v: v["vehicle/rover"] == "absent")
    )
    assert not plans

    # With no POI there is nothing to search. The solves that were cut short are never seen.
    plan = publish_until(
        probe, probe.publisher(PoiArray, "pois"), PoiArray(), lambda: probe.first(plans, "a plan")
    )
    assert (plan.revision, plan.value) == (1, 0)

    # Two requests are taken, and still run when the node is told to stop.
    text = json.dumps(CROSS)
    endless = PlanMission.Request(mission=text, options=PlanOptions(iterations=10**15))
    asked = [probe.call_async(PlanMission, "plan_mission", endless) for _ in range(3)]
    answered = probe.first(asked, "a refusal", lambda future: future.done())
    assert answered.result().error == Error.ERROR_BUSY


def vss(probe):
    """Blind to chance, ace goes east: 20 / 4 + 8 = 13. North is better: 10 / 4 + 12 = 14.5."""
    report = probe.first(probe.subscribe(SimulationReport, "simulation_report"), "the report")
    assert report.revision == 1
    assert (report.stochastic.expected.value, report.deterministic.expected.value) == (14.5, 13)
    assert (report.vss.value, report.vss_percent) == approx((1.5, 150 / 13))
    assert (report.sampled_vss.basis, report.sampled_vss.samples) == (Estimate.BASIS_SAMPLED, 1000)
    low, high = report.sampled_vss.interval
    # A draw gives 22 - 28 or 12 - 8, so the standard error is 10 √(3/16) / √1000 = 0.137.
    assert (high - low) / 2 == approx(1.96 * 0.137, rel=0.1)
    assert report.stochastic.standard_deviation == approx(10 * math.sqrt(3 / 16))
    # Knowing who comes gives 28 / 4 + 12 × 3 / 4 = 16.
    assert report.perfect_information.value == approx(1.5)
    assert report.replanning.value == approx(0)

    ace, mule = report.vehicles
    assert (ace.state, mule.pois_done) == (VehicleStatus.STATE_ABSENT, ["east"])
    assert (report.realised_reward, report.duration) == approx((12, 25))


def take_over(probe):
    """Ace should go east, but is absent. Mule serves north, and east too."""
    report = probe.first(probe.subscribe(SimulationReport, "simulation_report"), "the report")
    _, mule = report.vehicles
    # It is diverted from one POI to the other, or sent out again if the new plan comes late.
    assert sorted(mule.pois_done) == ["east", "north"]
    assert 341 < mule.distance < 410
    assert report.realised_reward == 20
    assert report.stochastic.expected.value == approx(0.9 * 20 + 8)

    odometry = probe.first(probe.subscribe(Odometry, "mule/odom", False), "odometry")
    assert (odometry.child_frame_id, odometry.pose.pose.position.x) == ("mule/base_link", 0)
    statuses = probe.subscribe(VehicleStatus, "vehicle_status", False)
    status = probe.first(statuses, "a status", lambda one: one.id == "mule")
    assert (status.state, status.pois_done) == (VehicleStatus.STATE_IDLE, mule.pois_done)
