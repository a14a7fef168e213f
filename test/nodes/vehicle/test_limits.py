import pytest
from robot_bench import mission_of

from recon_planner.formats import save_mission
from recon_planner.model import InputError
from recon_planner.nodes.vehicle.limits import limits_in

FLEET = [
    {"id": "burger", "start": "base", "speed": 0.2, "motion": "turtlebot3"},
    {"id": "ideal", "start": "base"},
    {"id": "kite", "start": "base", "kind": "air"},
]


@pytest.fixture
def mission_file(tmp_path):
    save_mission(mission_of(vehicles=FLEET), file := str(tmp_path / "mission.yaml"))
    return file


def test_only_a_motion_settles_limits(mission_file):
    burger = {"max_speed": 0.22, "max_acceleration": 2.5, "max_turn_rate": 1.0}
    assert limits_in(mission_file, "burger") == pytest.approx(burger)
    assert limits_in(mission_file, "ideal") == {}


@pytest.mark.parametrize(("name", "cause"), [("burgr", "'burger'"), ("kite", "is an aircraft")])
def test_a_wrong_vehicle_is_refused(mission_file, name, cause):
    with pytest.raises(InputError, match=cause):
        limits_in(mission_file, name)
