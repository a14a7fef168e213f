import math

import pytest
from hand_made import edited, mission_data
from pydantic import ValidationError

from recon_planner import InputError, Mission

LINK = {"from": "a", "to": "b"}

REFUSED = [
    ({"pois.0.rewrd": 1}, "pois[0] ('a'): unknown field 'rewrd'; did you mean 'reward'?"),
    ({"Vehicles": []}, "unknown field 'Vehicles'; did you mean 'vehicles'?"),
    ({"pois.0.xyzzy": 1}, "choose from id, position, reward"),
    ({"pois.0": {"id": "a"}}, "pois[0] ('a').position: is missing; add it"),
    ({"pois": None}, "pois: must be a list, but has no value"),
    ({"pois.0": "a"}, "pois[0]: must be a mapping"),
    ({"pois.0.id": ""}, "pois[0].id: must not be empty"),
    ({"pois.0.position": [1]}, "must be [x, y] or [x, y, z] in metres, but is [1]"),
    ({"pois.0.position": [1, math.nan]}, "position[1]: must be a finite number, but is nan"),
    ({"pois.0.position": [1e13, 0]}, "must be at most 1e+12 in size"),
    ({"pois.0.reward": -1}, "reward: must be greater than or equal to 0, but is -1"),
    ({"pois.0.reward": math.nan}, "reward: must be a finite number"),
    ({"pois.0.reward": math.inf}, "reward: must be a finite number"),
    ({"pois.0.reward": True}, "reward: must be a number, but is true"),
    ({"pois.0.dwell": "5 s"}, "with no unit or separator, but is '5 s'"),
    ({"pois.0.window": [9, 2]}, "opens at 9 s, after it closes at 2 s"),
    ({"pois.0.window": [1, 2, 3]}, "must be [earliest, latest]"),
    ({"pois.0.window": 5}, "must be [earliest, latest]"),
    ({"pois.0.max_visits": 0}, "max_visits: must be greater than or equal to 1"),
    ({"pois.0.max_visits": 1.5}, "max_visits: must be a whole number"),
    ({"pois.0.max_visits": 10**400}, "max_visits: must be at most"),
    ({"pois.0.rewards": {"UAV": 1}}, "('a').rewards: unknown vehicle 'UAV'; did you mean 'uav'?"),
    ({"pois.2.id": "base"}, "pois[2]: duplicate id 'base' among the depots and POIs"),
    ({"depots": []}, "depots: is empty; add at least one"),
    ({"depots.0.refuel": "maybe"}, "refuel: must be true or false"),
    ({"vehicles": []}, "vehicles: is empty"),
    ({"vehicles.1.id": "uav"}, "vehicles[1]: duplicate id 'uav'"),
    ({"vehicles.0.start": "bas"}, "('uav').start: unknown depot 'bas'; did you mean 'base'?"),
    ({"vehicles.0.start": []}, "start: must name at least one depot"),
    ({"vehicles.0.end": ["base", "d"]}, "('uav').end: unknown depot 'd'"),
    ({"vehicles.0.availability": 75}, "for 75 % write 0.75"),
    ({"vehicles.0.availability": -0.1}, "must be from 0 to 1, but is -0.1"),
    ({"vehicles.0.speed": 0}, "speed: must be greater than 0"),
    ({"vehicles.0.range": -math.inf}, "range: must be"),
    ({"vehicles.0.kind": "boat"}, "must be 'ground' or 'air', but is 'boat'"),
    ({"vehicles.0.sensors": "camera"}, "sensors: must be a list"),
    ({"links": [LINK | {"to": "z"}]}, "links[0]: unknown depot or POI 'z'"),
    ({"links": [LINK | {"to": "a"}]}, "joins 'a' to itself"),
    ({"links": [LINK, {"from": "b", "to": "a", "distance": 3}]}, "links[1]: joins 'b' and 'a'"),
    ({"distance_rule": "direct_links"}, "needs `links`"),
    ({"scenarios": [{"probability": 0.9}]}, "add up to 0.9"),
    ({"scenarios": [{"probability": 1, "unavailable": ["z"]}]}, "unknown vehicle 'z'"),
    ({"risk": {"level": 1}}, "risk.level: must be less than 1"),
    ({"risk": {}, "objective": "cost"}, "risk: applies to the 'reward' objective"),
    ({"version": 2}, "version: is 2, but this release reads up to 1; upgrade"),
    ({"version": 2, "novelty": 1}, "version: is 2"),
    ({"version": 0}, "version: must be"),
]


def build(changes):
    return Mission.from_data(edited(mission_data(), changes), "m.yaml")


@pytest.mark.parametrize(("changes", "words"), REFUSED)
def test_a_bad_mission_is_refused_with_place_and_cause(changes, words):
    with pytest.raises(InputError, match=r"^m\.yaml: ") as refusal:
        build(changes)
    assert words in str(refusal.value)


def test_many_errors_are_cut_to_ten():
    with pytest.raises(InputError) as refusal:
        build({"pois": [{"id": k} for k in range(25)]})
    assert str(refusal.value).splitlines()[10:] == ["... and 15 more"]


def test_defaults():
    place = {"position": [1, 2]}
    mission = Mission.from_data(
        {
            "depots": [{"id": "d", **place}],
            "pois": [{"id": "p", **place}],
            "vehicles": [{"id": "v", "start": "d"}],
        }
    )
    (depot, poi), (vehicle,) = mission.places, mission.vehicles
    assert (mission.objective, mission.links, depot.position) == ("reward", None, (1, 2, 0))
    assert (depot.refuel, depot.refuel_time, depot.open_cost) == (False, 0, 0)
    assert (poi.reward, poi.dwell, poi.window, poi.sensor, poi.max_visits) == (1, 0, None, None, 1)
    assert (vehicle.start, vehicle.end, vehicle.kind, vehicle.speed) == (("d",), None, "ground", 1)
    assert (vehicle.range, vehicle.availability, vehicle.cost_per_metre) == (None, 1, 1)


def test_required_follows_the_objective_unless_set():
    changes = {"pois.0.required": True, "pois.1.required": False}
    for objective, unset in (("reward", False), ("cost", True)):
        mission = build(changes | {"objective": objective})
        assert [mission.requires(poi) for poi in mission.pois[:3]] == [True, False, unset]


def test_an_infinite_limit_is_no_limit():
    assert build({"vehicles.0.range": math.inf}).vehicles[0].range is None


def test_a_mission_is_frozen_and_replace_validates():
    mission = build({})
    with pytest.raises(ValidationError, match="frozen"):
        mission.name = "other"
    assert mission.replace(name="other").pois == mission.pois
    with pytest.raises(InputError, match="unknown depot 'base'"):
        mission.replace(depots=mission.depots[1:])
