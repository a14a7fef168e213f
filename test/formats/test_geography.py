import math

import numpy as np
import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st
from source_files import EAST, NORTH

from recon_planner.formats.geography import LocalFrame
from recon_planner.model import Origin


def on_the_ellipsoid(lat, lon):
    """Earth-centred coordinates, from the constants that define WGS 84."""
    lat, lon, flattening = math.radians(lat), math.radians(lon), 1 / 298.257223563
    squared = flattening * (2 - flattening)
    normal = 6378137 / math.sqrt(1 - squared * math.sin(lat) ** 2)
    across = normal * math.cos(lat)
    return across * math.cos(lon), across * math.sin(lon), normal * (1 - squared) * math.sin(lat)


def test_x_is_east_y_is_north_and_z_is_above_the_origin():
    frame = LocalFrame(Origin(lat=0, lon=30, alt=100))
    assert frame.to_local(0, 30.001, 130) == pytest.approx((EAST, 0, 30), abs=1e-4)
    assert frame.to_local(0.001, 30) == pytest.approx((0, NORTH, 0), abs=1e-4)
    assert frame.to_geographic(0, 0, 5) == pytest.approx((0, 30, 105))


def test_yaw_turns_the_x_axis_from_east_towards_north():
    frame = LocalFrame(Origin(lat=0, lon=30, yaw=math.pi / 2))
    assert frame.to_local(0.001, 30) == pytest.approx((NORTH, 0, 0), abs=1e-4)
    assert frame.to_local(0, 30.001) == pytest.approx((0, -EAST, 0), abs=1e-4)


def test_the_frame_is_continuous_across_the_antimeridian():
    frame = LocalFrame(Origin(lat=0, lon=179.9995))
    assert frame.to_local(0, -179.9995) == pytest.approx((EAST, 0, 0), abs=1e-4)
    assert frame.to_geographic(EAST, 0)[1] == pytest.approx(-179.9995, abs=1e-8)


@pytest.mark.parametrize("shape", [(0,), (1,), (2, 3)])
def test_arrays_keep_their_shape(shape):
    columns = LocalFrame(Origin(lat=0, lon=30)).to_local(np.zeros(shape), np.full(shape, 30.001))
    np.testing.assert_allclose(columns, [np.full(shape, v) for v in (EAST, 0, 0)], atol=1e-4)


@settings(max_examples=150, derandomize=True, deadline=None, database=None)
@given(
    st.floats(-90, 90), st.floats(-180, 180), st.floats(-3, 3), st.floats(0, 5e4), st.floats(0, 7)
)
@example(-16.8, 179.99, 0, 5e4, 0)
@example(89.9, 0, 0, 5e4, math.pi / 2)
@example(90, 0, 1, 5e4, 2)
def test_there_and_back_within_a_centimetre(lat, lon, yaw, metres, angle):
    frame = LocalFrame(Origin(lat=lat, lon=lon, alt=7, yaw=yaw))
    start = metres * math.cos(angle), metres * math.sin(angle), 12
    there = frame.to_geographic(*start)
    assert math.dist(frame.to_local(*there), start) < 0.01
    chord = math.dist(on_the_ellipsoid(lat, lon), on_the_ellipsoid(*there[:2]))
    assert chord + chord**3 / (24 * 6.371e6**2) == pytest.approx(metres, abs=0.01)
