"""Our types to and from the generated messages."""

import math

import pytest
from motion_missions import MODELS, motion_mission
from random_missions import ALL_RULES, TERRAIN_RULES, random_mission
from robot_bench import vehicle_plan_for
from shown_flights import RADIUS, flights

from recon_planner import check, plan
from recon_planner.check.places import PlaceIndex
from recon_planner.messages import Action, VehiclePlan, VehicleState, VehicleStatus
from recon_planner.model import InputError, Mission, Plan, Poi
from recon_planner.replanning.dispatch import waypoints_of

pytestmark = pytest.mark.usefixtures("ros")


def read_poi(**fields):
    from recon_planner import msg
    from recon_planner.nodes.conversions.input_messages import read_pois

    return read_pois(msg.PoiArray(pois=[msg.Poi(id="p", **fields)]), "map")[0]


def test_unset_fields_mean_what_they_do_in_a_file():
    from recon_planner.msg import VehicleStatus as VehicleStatusMessage

    from recon_planner.nodes.conversions.input_messages import read_status

    plain = Poi(id="p", position=(0, 0)).model_dump()
    assert read_poi().model_dump() == read_poi(max_visits=0).model_dump() == plain
    assert (
        read_status(VehicleStatusMessage(id="uv"), "map").model_dump()
        == VehicleStatus(id="uv").model_dump()
    )


def test_a_poi_message_carries_every_field_of_a_poi():
    from geometry_msgs.msg import Point

    from recon_planner import msg

    same = {"reward": 2.0, "dwell": 3.0, "window": (4.0, 5.0), "sensor": "sar", "max_visits": 2}
    same |= {"transmit": 0.5, "group": "bridge", "vehicles": ("uv",)}
    read = read_poi(
        position=Point(x=1.0, y=2.0, z=3.0),
        rewards=[msg.VehicleReward(vehicle="uv", reward=9.0)],
        required=msg.Poi.REQUIRED_NO,
        line=[Point(x=7.0)],
        **same,
    )
    others = {"id": "p", "position": (1, 2, 3), "rewards": {"uv": 9}, "required": False}
    assert read.model_dump() == same | others | {"line": ((7, 0, 0),)}


@pytest.mark.parametrize(
    "field",
    [
        {"reward": math.nan},
        {"dwell": -1.0},
        {"window": [5.0]},
        {"window": [5.0, 4.0]},
        {"required": 9},
        {"transmit": 1.5},
    ],
)
def test_a_bad_poi_is_refused_by_place_and_field(field):
    with pytest.raises(InputError, match=rf"pois\[0\] \('p'\): {next(iter(field))}"):
        read_poi(**field)


@pytest.mark.parametrize(
    ("threats", "expected_error"),
    [
        ([{"id": "a"}, {"id": "a"}], "names 'a' 2 times"),
        ([{"id": "a", "strength": math.nan}], "strength: must be a finite"),
        ([{"id": "a", "strength": -1.0}], "strength: must be greater"),
        ([{}], "id: must not be empty"),
    ],
)
def test_bad_threats_are_refused(threats, expected_error):
    from recon_planner.msg import Threat, ThreatArray

    from recon_planner.nodes.conversions.input_messages import read_threats

    with pytest.raises(InputError, match=expected_error):
        read_threats(ThreatArray(threats=[Threat(**fields) for fields in threats]), "map")


def test_markers_outline_zones_and_their_holes():
    from ros_setups import CROSS
    from std_msgs.msg import Header

    from recon_planner.nodes.planner.markers import markers

    pit = {"polygon": [[10, 10], [90, 10], [10, 90]], "holes": [[[20, 20], [30, 20], [20, 30]]]}
    zones = [{"id": "pit"} | pit, {"id": "store", "centre": [-50, 0], "radius": 7}]
    mission = Mission.from_data(CROSS | {"keep_out": zones})
    drawn = markers(mission, Plan(status="unknown"), Header()).markers
    outline, hole, circle = ([(p.x, p.y) for p in m.points] for m in drawn if m.ns == "keep_out")
    assert outline == [(10, 10), (90, 10), (10, 90), (10, 10)]
    assert hole == [(20, 20), (30, 20), (20, 30), (20, 20)]
    assert all(math.dist(point, (-50, 0)) == pytest.approx(7) for point in circle)


def test_the_codes_are_those_of_the_messages():
    from recon_planner.msg import VehicleStatus as VehicleStatusMessage
    from recon_planner.msg import Waypoint

    assert all(getattr(Waypoint, f"ACTION_{code.name}") == code for code in Action)
    assert all(getattr(VehicleStatusMessage, f"STATE_{code.name}") == code for code in VehicleState)


def mission_for(case):
    if isinstance(case, int):
        return random_mission(case, ALL_RULES | TERRAIN_RULES if case % 2 else ALL_RULES)
    strips = [
        {"id": f"s{y}", "position": [9, y], "line": [[9, y + 5], [1, y + 9]]} for y in (0, 20)
    ]
    fleet = {"depots": [{"id": "b", "position": [0, 0]}], "vehicles": [{"id": "v", "start": "b"}]}
    if case == "lines":
        return Mission.from_data(fleet | {"pois": strips})
    pois, threats = [{"id": "p", "position": [2, 0]}], [{"id": "t", "position": [1, 2]}]
    return Mission.from_data(fleet | {"objective": "intel", "pois": pois, "threats": threats})


@pytest.mark.parametrize("case", [*range(20), "lines", "intel"])
def test_a_plan_survives_serialisation(case):
    from rclpy.serialization import deserialize_message, serialize_message
    from std_msgs.msg import Header

    from recon_planner.nodes.conversions.plan_messages import (
        fleet_plan_message,
        read_plan,
        read_vehicle_plan,
    )

    mission = mission_for(case)
    planned = plan(mission, method="search", iterations=100)
    vehicle_plans = [
        VehiclePlan(r, waypoints_of(PlaceIndex(mission), r), 3, 12.5, 2.25) for r in planned.routes
    ]
    sent = fleet_plan_message(mission, planned, vehicle_plans, 3, Header(frame_id="map"))
    received = deserialize_message(serialize_message(sent), type(sent))
    assert read_plan(received).model_dump() == planned.model_dump()
    assert repr([read_vehicle_plan(route) for route in received.routes]) == repr(vehicle_plans)
    assert any(route.figures for route in received.routes) == isinstance(case, str)


def sent_and_received(mission, planned):
    from rclpy.serialization import deserialize_message, serialize_message
    from std_msgs.msg import Header

    from recon_planner.nodes.conversions.plan_messages import fleet_plan_message

    vehicle_plans = [vehicle_plan_for(mission, route) for route in planned.routes]
    sent = fleet_plan_message(mission, planned, vehicle_plans, 1, Header(frame_id="map"))
    return deserialize_message(serialize_message(sent), type(sent))


@pytest.mark.parametrize("seed", range(6))
def test_a_plan_with_motion_survives_serialisation_and_still_passes_the_checker(seed):
    from recon_planner.nodes.conversions.plan_messages import read_plan

    rules = (ALL_RULES | TERRAIN_RULES) - {"cost", "required"}
    mission = motion_mission(seed, MODELS[2:] if seed % 2 else MODELS, rules)
    planned = plan(mission, method="search", iterations=10)
    received = read_plan(sent_and_received(mission, planned))
    assert check(mission, received).violations == ()
    for sent, route in zip(planned.routes, received.routes, strict=True):
        for one, other in zip(sent.stops, route.stops, strict=True):
            if one.heading is not None:  # A quaternion rounds it.
                assert abs(math.remainder(other.heading - one.heading, math.tau)) < 1e-12
                other = other.replace(heading=one.heading)
            assert other.model_dump() == one.model_dump()


@pytest.mark.parametrize(
    ("name", "value", "expected_error"),
    [("orbit/5", 9.0, "'orbit/5' names none of the 5"), ("orbit/2", math.nan, "orbit: must be")],
)
def test_an_orbit_is_a_figure_and_a_bad_one_is_refused(name, value, expected_error):
    from recon_planner.nodes.conversions.plan_messages import read_vehicle_plan

    quad, wing = sent_and_received(*flights()).routes
    assert not quad.figures
    assert {one.name: one.value for one in wing.figures} == {"fixed_wing": 1, "orbit/2": -RADIUS}
    wing.figures[1].name, wing.figures[1].value = name, value
    with pytest.raises(InputError, match=expected_error):
        read_vehicle_plan(wing)
