"""POIs and threats in degrees."""

import pytest
from pytest import approx

from recon_planner.model import InputError, Origin

pytestmark = pytest.mark.usefixtures("ros")

ORIGIN = Origin(lat=45, lon=7)
# On WGS 84 at 45°, a degree of latitude is 111,132 m, and one of longitude 78,847 m.
NORTH_EAST = (78.85, 111.13, 30)


def array(kind, frame, *positions):
    from geometry_msgs.msg import Point
    from std_msgs.msg import Header

    from recon_planner import msg

    items = [
        getattr(msg, kind)(id=f"p{k}", position=Point(x=float(x), y=float(y), z=30.0))
        for k, (x, y) in enumerate(positions)
    ]
    return getattr(msg, f"{kind}Array")(
        header=Header(frame_id=frame), **{f"{kind.lower()}s": items}
    )


def test_x_is_the_longitude_and_z_stays():
    from recon_planner.nodes.conversions.input_messages import read_pois, read_threats

    message = array("Poi", "wgs84", (7.001, 45.001))
    message.pois[0].line = [array("Poi", "", (7, 45)).pois[0].position]
    (poi,) = read_pois(message, "map", ORIGIN)
    (threat,) = read_threats(array("Threat", "WGS84", (7.001, 45.001)), "map", ORIGIN)
    assert poi.position == threat.position == approx(NORTH_EAST, abs=0.01)
    assert poi.line == ((0, 0, 30),)


@pytest.mark.parametrize(
    ("position", "origin", "complaint"),
    [
        ((7, 45), None, "has no origin"),
        ((45, 7), ORIGIN, "swapped"),
        ((400, 250), ORIGIN, "x is the longitude"),
        ((float("nan"), 45), ORIGIN, "x is the longitude"),
    ],
)
def test_wrong_degrees_are_refused(position, origin, complaint):
    from recon_planner.nodes.conversions.input_messages import read_pois

    with pytest.raises(InputError, match=rf"pois\[0\] \('p0'\).*{complaint}"):
        read_pois(array("Poi", "wgs84", position), "map", origin)


@pytest.mark.parametrize(
    ("frame", "positions", "origin", "warns"),
    [
        ("", [(7.001, 45.001)], ORIGIN, True),
        ("", [(45.001, 7.001)], ORIGIN, True),
        ("", [(7.001, 45.001), (7.01, 45.02)], None, True),
        ("", [(7, 45), (60, 10)], ORIGIN, False),
        ("", [(7, 45)], None, False),
        ("", [], ORIGIN, False),
        ("map", [(7.001, 45.001)], ORIGIN, False),
    ],
)
def test_degrees_with_no_frame_are_warned_of(frame, positions, origin, warns):
    from recon_planner.nodes.conversions.degrees import degrees_warning

    message = array("Poi", frame, *positions)
    assert bool(degrees_warning(message.header, message.pois, origin)) == warns
