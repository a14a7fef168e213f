"""Motion with every other rule: plans pass the checker, bounds hold, and refusals say why."""

import itertools
import math

import pytest
from hand_motions import QUAD, ROBOT, WING, moving, one_poi
from motion_missions import MODELS, motion_mission

from recon_planner import InputError, check, plan

FENCE = {"keep_in": [{"id": "fence", "polygon": [[-40, -40], [340, -40], [340, 40], [-40, 40]]}]}
CORNERS = [(4, 0), (4, 3), (-1, 2), (1, -2), (7, 1)]


@pytest.mark.parametrize("model", MODELS)
def test_random_missions_get_plans_that_pass(model):
    serving = 0
    for seed in range(14):
        mission = motion_mission(seed, [model])
        found = plan(mission, method="search", iterations=150, seed=seed)
        if found.status in ("feasible", "optimal"):
            assert check(mission, found).violations == (), seed
            serving += bool(found.routes[0].pois)
    assert serving >= 4


def robot_seconds(order):
    """By the figures of `ROBOT`, on legs that are all long enough for full speed."""
    path = [complex(*point) for point in ((0, 0), *order, (0, 0))]
    legs = [b - a for a, b in itertools.pairwise(path)]
    turns = (abs(math.atan2((b / a).imag, (b / a).real)) for a, b in itertools.pairwise(legs))
    return sum(abs(leg) + 2 for leg in legs) + sum(turns) / (math.pi / 2)


def tour_of(vehicle, scale=1):
    pois = [{"id": f"p{k}", "position": [scale * x, scale * y]} for k, (x, y) in enumerate(CORNERS)]
    return one_poi(vehicle, [], pois=pois, objective="cost")


def test_a_robots_tour_is_the_quickest_of_all_orders_and_its_bound_is_below():
    found = plan(tour_of(ROBOT), time_limit=2)
    best = min(map(robot_seconds, itertools.permutations(CORNERS)))
    assert found.value == pytest.approx(best)
    assert found.bound < best
    assert found.status == "feasible"


def test_the_milp_proves_a_multirotors_tour():
    def seconds(order):
        path = [(50 * x, 50 * y) for x, y in ((0, 0), *order, (0, 0))]
        return 15 + sum(map(math.dist, path, path[1:])) / 10 + 6 * (1 + 5 * 0.5) + 27

    found = plan(tour_of(QUAD, 50), method="milp", time_limit=30)
    assert found.status == "optimal"
    assert found.value == pytest.approx(10 * min(map(seconds, itertools.permutations(CORNERS))))


def test_a_method_that_cannot_time_turns_refuses_them():
    with pytest.raises(InputError, match=r"vehicles\[0\].motion"):
        plan(tour_of(WING, 50), method="milp")


@pytest.mark.parametrize(
    ("vehicle", "position", "poi", "fields", "words"),
    [
        (WING, [300, 0], {}, FENCE, "no room for its turn radius of 50 m"),
        (WING, [300, 0], {"dwell": 5}, FENCE, "no room to orbit"),
        (QUAD | {"endurance": 400}, [10, 0, 300], {}, {}, "the climb to 300 m"),
        (WING | {"range": 610}, [300, 0], {}, {}, "with its turns"),
        (
            moving(WING, climb_rate=1, descent_rate=1),
            [300, 0],
            {"line": [[310, 0, 9]]},
            {},
            "steep",
        ),
    ],
)
def test_a_motion_that_cannot_work_is_named(vehicle, position, poi, fields, words):
    for required in (False, True):
        mission = one_poi(vehicle, position, poi | {"required": required}, **fields)
        found = plan(mission, method="search", iterations=50)
        assert not any(route.pois for route in found.routes)
        assert words in found.skipped[0].reason


def test_a_poi_below_the_cruise_height_is_named():
    found = plan(one_poi(QUAD, [300, 0, 5]), method="search", iterations=50)
    assert any("cruise_height" in note and "'p' (z = 5)" in note for note in found.notes)
