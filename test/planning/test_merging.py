"""Close POIs are planned as one, and each still has a stop."""

import pytest
from small_missions import mission, reasons

from recon_planner import InputError, check, plan

ROW = {"a": (9, 0, {"dwell": 2}), "b": (10, 0, {"dwell": 3}), "c": (11, 0, {"reward": 5})}


def searched(task):
    return plan(task, method="search", iterations=2000)


def test_they_are_observed_in_turn_from_the_one_with_most_neighbours():
    task = mission(ROW, [{"kind": "air", "range": 25}], merge_radius=1)
    found = searched(task)
    assert [(s.id, s.position[0], s.arrival, s.fuel) for s in found.routes[0].stops] == [
        ("base", 0, 0, 25),
        ("b", 10, 10, 15),
        ("a", 10, 13, 12),
        ("c", 10, 15, 10),
        ("base", 0, 25, 0),
    ]
    assert found.value == 7
    assert "3 close POIs were planned as 1" in found.notes[-1]
    assert {v.rule for v in check(task.replace(merge_radius=0.5), found).violations} == {"place"}


def test_each_is_listed_when_they_are_skipped():
    assert set(reasons(searched(mission(ROW, [{"range": 5}], merge_radius=1)))) == set(ROW)


@pytest.mark.parametrize(
    ("other", "fields"),
    [
        ({"window": [0, 99]}, {}),
        ({"sensor": "radar"}, {}),
        ({"required": True}, {}),
        ({}, {"keep_out": [{"id": "wall", "centre": [10, 0], "radius": 0.5}]}),
    ],
)
def test_unlike_pois_and_those_behind_a_zone_stay_apart(other, fields):
    pois = {"a": (9, 0), "b": (11, 0, other)}
    found = searched(mission(pois, [{"sensors": ["radar"]}], merge_radius=5, **fields))
    assert {s.id: s.position[0] for s in found.routes[0].stops if s.kind == "poi"} == {
        "a": 9,
        "b": 11,
    }


def test_merging_is_refused_where_each_poi_is_a_chance_to_fail():
    with pytest.raises(InputError, match=r"merge_radius: cannot be combined .*failure_per_poi"):
        mission(ROW, [{"failure_per_poi": 0.1}], merge_radius=1)
