"""Straight legs, wind, and which vehicles share their legs."""

import math
import subprocess
import sys

import numpy as np
import pytest

from recon_planner.network.cruise import Cruise
from recon_planner.network.network import build_network
from recon_planner.network.pathfinding import build_legs

AIR = {"kind": "air", "speed": 5}


def test_threats_without_a_budget_change_nothing(mission):
    (legs,) = build_legs(mission((0, 0), (3, 4), threats=[(1.5, 2)], threat_budget=None))
    assert legs.fuel.tolist() == [[[0, 5], [5, 0]]]
    assert legs.fuel is legs.length is legs.reserves[0] is legs.reserves[1]
    assert legs.metric and legs.symmetric and not legs.exposure.any()


def test_straight_legs_need_no_heavy_import():
    code = """
import sys
from recon_planner.model import Mission
from recon_planner.network.pathfinding import build_legs, warm_up_for
mission = Mission.from_data({
    "depots": [{"id": "d", "position": [0, 0]}], "wind": {"velocity": [1, 0]},
    "vehicles": [{"id": "v", "start": "d", "kind": "air"}, {"id": "w", "start": "d"}]})
warm_up_for(mission)
build_legs(mission)
print(sorted({"numba", "scipy", "shapely", "PIL"} & set(sys.modules)))
"""
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"


@pytest.mark.parametrize(("rule", "across"), [("triangle", 50), ("along_track", 40)])
def test_wind_makes_legs_asymmetric(mission, audited, rule, across):
    # Airspeed 5 in a wind of 3: ground speeds of 8, 2, and 4 or 5 across it.
    wind = {"velocity": [3, 0], "rule": rule, "spread": 0.5, "max_dry_chance": 0.1}
    legs = audited(mission((0, 0), (40, 0), (0, 40), vehicle=AIR, wind=wind))
    assert legs.fuel[0, [0, 1, 0], [1, 0, 2]] == pytest.approx([25, 100, across])
    assert (legs.metric, legs.symmetric) == (rule == "triangle", False)


def test_a_leg_into_a_gale_is_unusable(mission, audited):
    legs = audited(mission((0, 0), (30, 0), vehicle=AIR, wind={"velocity": [10, 0]}))
    assert legs.fuel[0].tolist() == [[0, 10], [math.inf, 0]]


def test_vehicles_that_move_alike_share_their_legs(mission, map_file):
    kinds = [{}, {"speed": 9}, {"radius": 1}, AIR, {**AIR, "radius": 2}, {**AIR, "speed": 6}]
    vehicles = [{"id": f"v{i}", "start": "0", **kind} for i, kind in enumerate(kinds)]

    def groups(**fields):
        legs = build_legs(mission((2, 2), (6, 6), vehicles=vehicles, **fields))
        return [legs.index(each) for each in legs]

    assert groups() == groups(wind={"velocity": [0, 0]}) == [0] * 6
    assert groups(wind={"velocity": [1, 0]}) == [0, 0, 0, 3, 3, 5]
    assert groups(map=map_file(np.zeros((8, 8), bool))) == [0, 0, 2, 3, 3, 3]


ROUND_A_ZONE = {"zones": [{"centre": (5, 0), "radius": 1}], "threats": [(5, 4)]}
LINKS = [{"from": "0", "to": "2"}, {"from": "2", "to": "1"}]


@pytest.mark.parametrize(
    ("fields", "line"),
    [
        ({}, []),
        (ROUND_A_ZONE, []),
        ({"links": LINKS}, []),
        ({"links": LINKS, "distance_rule": "direct_links"}, []),
        (ROUND_A_ZONE, [(12, 3), (15, 3)]),
    ],
    ids=["straight", "tables", "links", "direct links", "strips"],
)
def test_every_builder_takes_its_time_from_the_motion(mission, monkeypatch, fields, line):
    task = mission((0, 0), (10, 0), (3, 8), **fields)
    task = task.replace(pois=[task.pois[0].replace(line=line), task.pois[1]])
    (legs,) = build_network(task).legs
    assert legs.unit_seconds is legs.fuel

    def with_seven_more_for_each_part(*arguments, costs=Cruise.costs):
        parts = costs(*arguments)
        return parts._replace(unit_seconds=parts.fuel + 7 * (parts.length > 0))

    monkeypatch.setattr(Cruise, "costs", with_seven_more_for_each_part)
    (slow,) = build_network(task).legs
    np.testing.assert_allclose(slow.fuel, legs.fuel)
    usable = [(c, a, b) for c, a, b in np.argwhere(np.isfinite(slow.fuel)).tolist() if a != b]
    assert len(usable) >= 4
    for leg in usable:
        parts = [vertex for vertex in slow.paths.vertices(*leg) if vertex.length]
        assert slow.unit_seconds[leg] == pytest.approx(slow.fuel[leg] + 7 * len(parts))
        assert slow.unit_seconds[leg] == pytest.approx(sum(part.unit_seconds for part in parts))
