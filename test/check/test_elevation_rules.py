"""Routes made by hand over known ground, each of which breaks one rule of `elevation`."""

import itertools
import math

import numpy as np
import pytest
from hills import IDEAL, WING, Hills

from recon_planner import Plan
from recon_planner.check.elevation import elevation_problems
from recon_planner.check.places import PlaceIndex
from recon_planner.check.plan import check
from recon_planner.model import Route, Stop
from recon_planner.physics.placement import on_ground

PAD, POI = (0, 0, 0), (800, 0, 30)
GOOD = [PAD, (0, 0, 30), (400, 0, 130), POI, (400, 0, 130), (0, 0, 30), PAD]
CART = {"id": "cart", "start": "pad", "speed": 10}


@pytest.fixture(scope="module")
def ridge(tmp_path_factory):
    """100 m high at x = 400, and 0 from 200 m either side of that. It has a hole at [400, 300]."""

    def function(x, y):
        return np.where(np.hypot(x - 400, y - 300) < 10, np.nan, (100 - abs(x - 400) / 2).clip(0))

    return Hills(tmp_path_factory.mktemp("ridge"), function, reach=1000)


def _stops(path, served=POI):
    times = [0, *itertools.accumulate(math.dist(*leg) / 10 for leg in itertools.pairwise(path))]
    names = {PAD: {"kind": "depot", "id": "pad"}, served: {"kind": "poi", "id": "p0"}}
    return [
        Stop(**names.get(at, {"kind": "waypoint"}), position=at, arrival=time, departure=time)
        for at, time in zip(path, times, strict=True)
    ]


def _messages(mission, path, served=POI):
    stops = _stops(path, served)
    route = Route(vehicle=mission.vehicles[0].id, stops=stops)
    plan = Plan(status="feasible", value=10 * stops[-1].arrival, routes=[route])
    return [violation.message for violation in check(mission, plan).violations]


def test_a_route_within_the_band_passes(ridge):
    assert _messages(ridge.mission([[800, 0]], [IDEAL]), GOOD) == []


@pytest.mark.parametrize(
    ("outward", "message"),
    [
        ([(0, 0, 30)], "is 70 m below the ground, outside its band of 30 to 120 m"),
        ([(0, 0, 30), (400, 0, 129.9)], "is 29.9 m above the ground"),
        ([(0, 0, 30), (200, 0, 121), (400, 0, 130)], "is 121 m above the ground"),
        ([(0, 0, 125), (0, 0, 30), (400, 0, 130)], "is 125 m above the ground"),
        ([(10, 0, 30), (400, 0, 130)], "is 0 m above the ground"),
        ([(0, 0, 30), (400, 300, 130)], "crosses a hole"),
        ([(0, 0, 30), (0, 1100, 30), (0, 0, 30), (400, 0, 130)], "leaves hills.tif"),
    ],
    ids=["through", "low", "high", "high over the pad", "slanting take-off", "hole", "off"],
)
def test_a_leg_outside_the_band_is_refused(ridge, outward, message):
    found = _messages(ridge.mission([[800, 0]], [IDEAL]), [PAD, *outward, *GOOD[3:]])
    assert found and message in found[0]


def test_a_ceiling_holds_between_places(ridge):
    (message,) = _messages(ridge.mission([[800, 0]], [IDEAL | {"ceiling": 100}]), GOOD)
    assert message == "stop 2 is above its ceiling of 100 m"


def test_a_low_poi_is_observed_from_the_floor_of_the_band(ridge):
    higher = (800, 0, 40)
    found = _messages(ridge.mission([[800, 0]], [IDEAL]), [*GOOD[:3], higher, *GOOD[4:]], higher)
    assert "but the mission has [800.0, 0.0, 0.0]" in found[0]


def test_a_ground_vehicle_neither_tunnels_nor_flies(ridge):
    mission, end = ridge.mission([[800, 0]], [CART]), (800, 0, 0)
    over = [(200, 0, 0), (400, 0, 100), (600, 0, 0)]
    assert _messages(mission, [PAD, *over, end, *over[::-1], PAD], end) == []
    found = _messages(mission, [PAD, end, over[1], over[0], PAD], end)
    assert [message[:26] for message in found] == [
        "is 100 m below the ground ",
        "is 50 m above the ground o",
    ]


def test_a_strip_keeps_nearer_to_its_height_than_the_band(ridge):
    line = {"position": [0, 100], "line": [[800, 100]], "height": 60}
    mission, first = ridge.mission([line], [IDEAL]), (0, 100, 60)

    def flown(summit):
        strip = [first, (200, 100, 60), (400, 100, summit), (600, 100, 60), (800, 100, 60)]
        return _messages(mission, [*GOOD[:2], *strip, *GOOD[4:]], first)

    assert flown(165.9) == []
    assert flown(166.1) == [
        "is 6.1 m off the height of the line of stop 2 ('p0'); the tolerance is 6 m"
    ]


def test_a_link_is_straight_over_the_map(ridge):
    mission = ridge.mission([[800, 0]], [IDEAL], links=[{"from": "pad", "to": "p0"}])
    assert _messages(mission, GOOD) == []
    assert "no link leads to" in _messages(mission, [*GOOD[:2], (400, 50, 130), *GOOD[3:]])[0]


def _wing_problems(ridge, stops):
    mission = on_ground(ridge.mission([[800, 0]], [WING]))
    found = elevation_problems(PlaceIndex(mission), mission.vehicles[0], stops)
    return [message for _, message in found]


def test_a_climb_out_clears_the_ground_and_is_not_drawn_out(ridge):
    assert _wing_problems(ridge, _stops([PAD, (150, 0, 35)])) == []
    assert "20 m below" in _wing_problems(ridge, _stops([PAD, (700, 0, 140), (701, 0, 100)]))[0]
    assert "0 m above" in _wing_problems(ridge, _stops([PAD, (-900, 0, 35)]))[0]


def test_an_orbit_keeps_the_band_all_round(ridge):
    def orbit(side):
        pose = {"heading": math.pi / 2, "orbit": 50 * side, "arrival": 0, "departure": 17}
        stay = Stop(kind="waypoint", position=(200, 0, 60), **pose)
        return _wing_problems(ridge, [stay, stay.replace(orbit=None)])

    assert orbit(1) == []
    assert "is 10 m above the ground" in orbit(-1)[0]
