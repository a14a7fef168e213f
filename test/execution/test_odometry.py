import math

import pytest
from pytest import approx

from recon_planner.execution.odometry import Odometer, PlanarTransform, planar_transform
from recon_planner.model import InputError

NAN, QUARTER = math.nan, math.pi / 2


def test_a_robot_set_down_facing_north_goes_north():
    odometer = Odometer("map", (10, 20, QUARTER), 1)
    pose = odometer.update("odom", PlanarTransform((3, 1, 0), QUARTER), 0, False)
    assert (pose.position, abs(pose.yaw)) == (approx((9, 23, 0)), approx(math.pi))


def test_transforms_chain_up_to_the_missions_frame():
    odometer, pose = Odometer("site", None, 1), PlanarTransform((1, 0, 0), 0)
    odometer.set_transform("map", "/odom", PlanarTransform((0, 2, 0), 0))
    assert odometer.update("odom", pose, 0, False) is None
    odometer.set_transform("site", "map", PlanarTransform((100, 0, 5), QUARTER))
    assert odometer.update("odom", pose, 0, False).position == approx((98, 1, 5))
    assert odometer.update("site", pose, 0, False).position == (1, 0, 0)
    odometer.set_transform("odom", "map", pose)
    assert odometer.update("odom", pose, 0, False) is None


def test_a_quaternion_need_not_be_of_unit_length_but_must_be_one():
    assert planar_transform((0, 0, 0), (3, 0, 0, 3)).yaw == approx(QUARTER)
    for position, rotation in (((NAN, 0, 0), (1, 0, 0, 0)), ((0, 0, 0), (0, 0, 0, 0))):
        with pytest.raises(InputError, match="pose"):
            planar_transform(position, rotation)
