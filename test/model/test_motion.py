import pytest
from hand_motions import QUAD, WING, moving, one_poi

from recon_planner import InputError, load_mission, save_mission
from recon_planner.model.flight import planned_window
from recon_planner.model.presets import PRESETS


def vehicle(**fields):
    return one_poi(fields, [10, 0]).vehicles[0]


@pytest.mark.parametrize(
    ("preset", "model", "kind"),
    [
        ("arducopter", "multirotor", "air"),
        ("arduplane", "fixed_wing", "air"),
        ("ardurover", "differential", "ground"),
        ("turtlebot3", "differential", "ground"),
    ],
)
def test_a_preset_gives_the_model_and_the_kind(preset, model, kind):
    named = vehicle(motion=preset)
    assert (named.motion.model, named.kind) == (model, kind)


def test_a_figure_beside_a_preset_replaces_only_that_figure():
    motion = vehicle(motion={"preset": "arducopter", "climb_rate": 9}).motion
    assert motion.climb_rate == 9
    assert motion.descent_rate == PRESETS["arducopter"]["descent_rate"]


def test_endurance_is_a_range_in_seconds_and_the_margin_adds_to_the_reserve():
    assert vehicle(speed=10, endurance=600).capacity == 6000
    assert vehicle(range=1000, reserve=0.2).fuel_held_back == pytest.approx(200)
    late = vehicle(**moving(QUAD, margin=0.25), range=1000, reserve=0.2, max_duration=50)
    assert late.fuel_held_back == pytest.approx(360)  # 640 m, a quarter longer, are 800 m.
    assert late.planned_duration == pytest.approx(40)


def test_a_margin_narrows_a_window_at_most_to_its_middle():
    wide, narrow = (one_poi({}, [1, 0], {"window": w}).pois[0] for w in ([30, 100], [90, 100]))
    assert planned_window(wide, 0.25) == pytest.approx((40, 80))
    assert planned_window(narrow, 0.25) == pytest.approx((95, 95))


@pytest.mark.parametrize(
    ("fields", "mission", "words"),
    [
        ({"motion": "arducoptr"}, {}, "unknown preset 'arducoptr'.*arducopter"),
        ({"motion": "fixed_wing"}, {}, r"write \{model: fixed_wing\}"),
        ({"motion": {"climb_rate": 1}}, {}, "model"),
        ({"motion": {"preset": "arduplane", "model": "multirotor"}}, {}, "is a fixed_wing"),
        (moving(QUAD, turn_radius=3), {}, "a multirotor has no `turn_radius`"),
        (moving(QUAD, acceleration=0), {}, "acceleration"),
        (moving(QUAD, margin=0.6), {}, "at most 0.5"),
        (QUAD | {"kind": "ground"}, {}, "of kind 'air', not 'ground'"),
        (QUAD | {"ceiling": 15}, {}, "cruise at z = 20, above its ceiling"),
        ({"range": 5, "endurance": 5}, {}, "keep one"),
        ({"reserve": 1}, {}, "the whole battery"),
        ({"reserve": 20}, {}, "0.2"),
        (WING, {"base": {"heading": 270}}, "in radians, but is 270"),
        (QUAD, {"distance_rule": "nearest"}, "true distances"),
        (WING, {"wind": {"velocity": [0, 10]}}, "cannot turn into a wind of 10"),
        (WING, {"links": [{"from": "base", "to": "p", "distance": 20}]}, "real positions"),
    ],
)
def test_a_motion_that_makes_no_sense_is_refused_with_the_cause(fields, mission, words):
    with pytest.raises(InputError, match=words):
        one_poi(fields, [10, 0], **mission)


@pytest.mark.parametrize("motion", ["arduplane", {"preset": "turtlebot3", "turn_rate": 1}])
def test_a_saved_motion_loads_equal(tmp_path, motion):
    mission = one_poi({"motion": motion, "endurance": 900, "reserve": 0.2}, [10, 0])
    save_mission(mission, tmp_path / "m.yaml")
    assert load_mission(tmp_path / "m.yaml") == mission
