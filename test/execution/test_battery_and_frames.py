import math

import pytest
from pytest import approx

from recon_planner.execution.battery import BatteryMonitor
from recon_planner.execution.checkpoint import Checkpoint, load_checkpoint, save_checkpoint
from recon_planner.execution.frames import PlanarTransform, TransformTree, planar_transform
from recon_planner.model import InputError

NAN, QUARTER = math.nan, math.pi / 2


@pytest.mark.parametrize(
    ("scale", "percentages", "fuel"),
    [
        (0, [NAN], None),
        (0, [-1], None),
        (0, [0.4, NAN], 0.4),
        (0, [1.1], 1),
        (0, [111], 1),
        (0, [40, 0.8], 0.008),
        (100, [0.8], 0.008),
    ],
)
def test_a_battery_may_count_to_one_or_a_hundred_or_not_at_all(scale, percentages, fuel):
    gauge = BatteryMonitor(scale)
    for percentage in percentages:
        gauge.read(percentage, NAN, NAN)
    assert gauge.fuel == approx(fuel)


def test_charge_and_capacity_stand_in_for_a_percentage():
    gauge = BatteryMonitor(0)
    gauge.read(NAN, 0.0, 0.0)
    assert gauge.fuel is None
    gauge.read(NAN, 0.45, 1.8)
    assert gauge.fuel == 0.25


def test_a_robot_set_down_facing_north_goes_north():
    fix = TransformTree("map", (10, 20, QUARTER)).fix(
        "odom", PlanarTransform((3, 1, 0), QUARTER), 0
    )
    assert (fix.position, abs(fix.yaw)) == (approx((9, 23, 0)), approx(math.pi))


def test_transforms_chain_up_to_the_missions_frame():
    frames, pose = TransformTree("site", None), PlanarTransform((1, 0, 0), 0)
    frames.hear("map", "/odom", PlanarTransform((0, 2, 0), 0))
    assert frames.fix("odom", pose, 0) is None
    frames.hear("site", "map", PlanarTransform((100, 0, 5), QUARTER))
    assert frames.fix("odom", pose, 0).position == approx((98, 1, 5))
    assert frames.fix("site", pose, 0).position == (1, 0, 0)
    frames.hear("odom", "map", pose)
    assert frames.fix("odom", pose, 0) is None


def test_a_quaternion_need_not_be_of_unit_length_but_must_be_one():
    assert planar_transform((0, 0, 0), (3, 0, 0, 3)).yaw == approx(QUARTER)
    for position, turn in (((NAN, 0, 0), (1, 0, 0, 0)), ((0, 0, 0), (0, 0, 0, 0))):
        with pytest.raises(InputError, match="pose"):
            planar_transform(position, turn)


def test_a_state_file_is_read_back_but_no_other_file_is_taken_for_one(tmp_path):
    file = str(tmp_path / "state.json")
    assert load_checkpoint(file, "uv") is None
    progress = {"revision": 2, "waypoint": 3, "done": ["a"], "missed": [], "distance": 4}
    memory = Checkpoint(vehicle="uv", mission_start=1, under_way=True, **progress)
    save_checkpoint(file, memory)
    assert load_checkpoint(file, "uv") == memory
    with pytest.raises(InputError, match="is that of 'uv'"):
        load_checkpoint(file, "other")
    (tmp_path / "state.json").write_text("depots: []")
    with pytest.raises(InputError, match="is not a vehicle's state file"):
        load_checkpoint(file, "uv")
    with pytest.raises(InputError, match="there is no folder"):
        load_checkpoint(str(tmp_path / "none" / "state.json"), "uv")
