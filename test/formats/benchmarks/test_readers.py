"""Tiny files of our own, in each benchmark format."""

import itertools
import math

import pytest

from recon_planner import InputError, load_mission
from recon_planner.network.pathfinding import build_legs

CHAO = "n 4\r\nm 2\r\ntmax 12.5\r\n0\t0\t0\r\n3.0\t4.0\t7\r\n1\t-2\t9\r\n6\t8\t0\r\n"
DANG = CHAO.replace("\r", "").replace(" ", ";").replace("\t", ";")
SOLOMON = """\
4 10 2 1
0 200
  0 10.00 10.00 0.00 0.00 0 0 0 240
  1 11.00 12.00 9.00 15.00 1 1 1 20 60
  2 13.00 14.00 8.00 25.00 1 2 1 2 0 90
"""
TSP = """\
NAME : three
COMMENT : one: two; three
TYPE: TSP
DIMENSION : 3
EDGE_WEIGHT_TYPE : EUC_2D
NODE_COORD_SECTION
1 0 0
2 1.0e+01 1
3 10 11.5
EOF
"""
# Distances 12, 13, 14, 23, 24 and 34, named for the nodes that they join.
MATRICES = {
    "FULL_MATRIX": "0 12 13 14\n12 0 23 24\n13 23 0 34\n14 24 34 0",
    "UPPER_ROW": "12 13 14\n23 24\n34",
    "LOWER_ROW": "12\n13 23\n14 24 34",
    "UPPER_DIAG_ROW": "0 12 13 14 0 23\n24 0 34 0",
    "LOWER_DIAG_ROW": "0 12 0 13 23 0 14 24 34 0",
    "UPPER_COL": "12\n13 23\n14 24 34",
    "LOWER_COL": "12 13 14\n23 24\n34",
    "UPPER_DIAG_COL": "0\n12 0\n13 23 0\n14 24 34 0",
    "LOWER_DIAG_COL": "0 12 13 14\n0 23 24\n0 34\n0",
}


def explicit(layout, numbers, size=4):
    return (
        f"TYPE: TSP (a remark)\nDIMENSION: {size}\nEDGE_WEIGHT_TYPE: EXPLICIT\n"
        f"EDGE_WEIGHT_FORMAT: {layout}\nEDGE_WEIGHT_SECTION\n{numbers}\n"
    )


@pytest.fixture
def load(tmp_path):
    def from_text(text, **choices):
        (tmp_path / "tiny.txt").write_bytes(text.encode())
        return load_mission(tmp_path / "tiny.txt", **choices)

    return from_text


@pytest.mark.parametrize("text", [CHAO, DANG], ids=["chao", "dang"])
def test_team_orienteering_runs_from_the_first_point_to_the_last(load, text):
    mission = load(text)
    assert (mission.name, mission.objective) == ("tiny", "reward")
    assert [(d.id, d.position) for d in mission.depots] == [("0", (0, 0, 0)), ("3", (6, 8, 0))]
    assert [(p.id, p.reward) for p in mission.pois] == [("1", 7), ("2", 9)]
    assert [(v.start, v.end, v.max_distance) for v in mission.vehicles] == [
        (("0",), ("3",), 12.5)
    ] * 2
    assert build_legs(mission)[0].length[0][0, 3] == pytest.approx(math.sqrt(5))


def test_solomon_has_windows_dwell_and_legs_rounded_down(load):
    mission = load(SOLOMON)
    assert [(p.id, p.position, p.dwell, p.reward, p.window) for p in mission.pois] == [
        ("1", (11, 12, 0), 9, 15, (20, 60)),
        ("2", (13, 14, 0), 8, 25, (0, 90)),
    ]
    assert [(v.start, v.end, v.max_duration) for v in mission.vehicles] == [(("0",), None, 240)]
    assert build_legs(mission)[0].length[0][1].tolist() == [2.2, 0, 2.8]


@pytest.mark.parametrize("text", [CHAO, SOLOMON, TSP], ids=["chao", "solomon", "tsplib"])
def test_the_fleet_size_can_be_chosen(load, text):
    assert [v.id for v in load(text, vehicles=3).vehicles] == ["v1", "v2", "v3"]


def test_tsplib_is_one_tour_of_least_cost_from_node_1(load):
    mission = load(TSP)
    assert (mission.name, mission.objective) == ("three", "cost")
    assert [(d.id, d.refuel) for d in mission.depots] == [("1", False)]
    assert [(p.id, mission.requires(p)) for p in mission.pois] == [("2", True), ("3", True)]
    assert [(v.start, v.range) for v in mission.vehicles] == [(("1",), None)]


# The sides are 10.05, 15.24 and 10.5 long. ATT divides them by √10 and rounds up.
@pytest.mark.parametrize(
    ("kind", "sides"), [("EUC_2D", [10, 15, 11]), ("CEIL_2D", [11, 16, 11]), ("ATT", [4, 5, 4])]
)
def test_tsplib_rounds_by_its_own_rules(load, kind, sides):
    table = build_legs(load(TSP.replace("EUC_2D", kind)))[0].length[0]
    assert [table[0, 1], table[0, 2], table[1, 2]] == sides


def test_tsplib_geographic_positions_are_degrees_and_minutes(load):
    # A degree of a great circle is 111.32 km. Along the 60th parallel it is half that.
    nodes = "1 60.00 0\n2 60.00 1.00\n3 58.30 0\n"
    mission = load("DIMENSION: 3\nEDGE_WEIGHT_TYPE: GEO\nNODE_COORD_SECTION\n" + nodes)
    assert build_legs(mission)[0].length[0][0].tolist() == [0, 56, 167]


def test_tsplib_in_three_dimensions(load):
    mission = load("DIMENSION: 2\nEDGE_WEIGHT_TYPE: EUC_3D\nNODE_COORD_SECTION\n1 0 0 0\n2 2 3 6")
    assert build_legs(mission)[0].length[0][0, 1] == 7


@pytest.mark.parametrize("layout", MATRICES)
def test_every_matrix_layout_gives_the_same_links(load, layout):
    mission = load(explicit(layout, MATRICES[layout]))
    assert mission.distance_rule == "direct_links"
    assert {link.from_ + link.to: link.distance for link in mission.links} == {
        pair: int(pair) for pair in ("12", "13", "14", "23", "24", "34")
    }


def test_a_matrix_is_drawn_at_its_display_data(load):
    mission = load(explicit("UPPER_ROW", "9", 2) + "DISPLAY_DATA_SECTION\n2 7 8\n1 5 6\n")
    assert [(p.id, p.position) for p in mission.places] == [("1", (5, 6, 0)), ("2", (7, 8, 0))]


@pytest.mark.parametrize("sides", [[3, 5, 4, 4, 5, 3], [1, 3, 2], [9]])
def test_a_matrix_that_fits_a_plane_is_drawn_to_scale(load, sides):
    size = {6: 4, 3: 3, 1: 2}[len(sides)]
    places = load(explicit("UPPER_ROW", " ".join(map(str, sides)), size)).places
    drawn = [math.dist(a.position, b.position) for a, b in itertools.combinations(places, 2)]
    assert drawn == pytest.approx(sides, abs=0.002)


@pytest.mark.parametrize("depots", [[3, 2], ["3", "2"], "3, 2"])
def test_chosen_nodes_become_stations_for_every_vehicle(load, depots):
    mission = load(TSP, vehicles=2, depots=depots, range=30)
    assert [(d.id, d.refuel) for d in mission.depots] == [("3", True), ("2", True)]
    assert [poi.id for poi in mission.pois] == ["1"]
    assert [(v.start, v.end, v.range) for v in mission.vehicles] == [
        (("3", "2"), ("3", "2"), 30)
    ] * 2


def test_a_range_alone_lets_node_1_refuel(load):
    assert [(d.id, d.refuel) for d in load(TSP, range=30).depots] == [("1", True)]


OWN = "depots: [{id: d, position: [0, 0]}]\nvehicles: [{id: v, start: d}]"
REFUSED = [
    (OWN, {"vehicles": 2}, "--vehicles does not apply to a mission file"),
    (CHAO, {"depots": [1]}, "--depots does not apply to a Chao or Dang file"),
    (SOLOMON, {"range": 9}, "--range does not apply to a Solomon file"),
    (TSP, {"vehicles": 0}, "vehicles must be a whole number from 1"),
    (TSP, {"vehicles": 10**9}, "vehicles must be a whole number from 1"),
    (TSP, {"range": math.nan}, "--range must be a number above 0"),
    (TSP, {"depots": [4]}, "there is no node '4'"),
    (TSP, {"depots": [2, 2]}, "node 2 is listed twice"),
    (TSP, {"depots": []}, "--depots is empty"),
    (CHAO[:-7], {}, ":1: n is 4, but 3 points follow"),
    (CHAO[:12], {}, "ends early"),
    (CHAO.replace("tmax", "limit"), {}, ":3: is not the line for tmax"),
    (CHAO.replace("3.0", "3,0"), {}, ":5: '3,0' is not a number"),
    (CHAO.replace("3.0", "nan"), {}, ":5: 'nan' is not a number"),
    (CHAO.replace("\t9", ""), {}, ":6: has 2 values, not 3"),
    (CHAO.replace("\t9", "\t-9"), {}, ":6: pois[1] ('2').reward"),
    (CHAO.replace("8\t0", "8\t1"), {}, ":7: the first and last points are depots"),
    (SOLOMON.replace("10 2 1", "10 3 1"), {}, ":1: announces 3 points"),
    (SOLOMON.replace(" 90", ""), {}, ":5: has 10 values, not 11"),
    (SOLOMON.replace("20 60", "60 20"), {}, ":4: pois[0] ('1').window"),
    (SOLOMON.replace("0 240", "5 240"), {}, ":3: the first point is the depot"),
    (TSP.replace(": TSP", ": ATSP"), {}, ":3: TYPE ATSP is not supported"),
    (TSP.replace(": TSP", ": CVRP\nCAPACITY: 5"), {}, ":3: TYPE CVRP is not supported"),
    (TSP.replace("EUC_2D", "MAN_2D"), {}, ":5: EDGE_WEIGHT_TYPE MAN_2D is not supported"),
    (TSP.replace("EOF", "FIXED_EDGES_SECTION\n1 2"), {}, ":10: 'FIXED_EDGES_SECTION' is not"),
    (TSP.replace("DIMENSION : 3\n", ""), {}, "DIMENSION is missing"),
    (TSP.replace(": 3", ": 4"), {}, ":4: DIMENSION is 4, but NODE_COORD_SECTION has 3"),
    (TSP.replace("3 10", "2 10"), {}, ":9: node 2 is given twice"),
    (TSP.replace("NODE_COORD_SECTION\n", ""), {}, ":6: is outside any section"),
    (TSP + TSP, {}, ":11: follows EOF"),
    (explicit("UPPER_ROW", "1 2 3"), {}, ":6: UPPER_ROW needs 6 distances"),
    (explicit("FULL_MATRIX", "0 1 2 0", 2), {}, "from node 1 to 2 is 1, and 2 back"),
    (explicit("UPPER_ROW", "-1", 2), {}, "from node 1 to 2 is -1"),
    (explicit("FUNCTION", "1", 2), {}, "EDGE_WEIGHT_FORMAT FUNCTION is not supported"),
]


@pytest.mark.parametrize(("text", "choices", "words"), REFUSED, ids=[case[2] for case in REFUSED])
def test_bad_files_and_choices_are_refused(load, text, choices, words):
    with pytest.raises(InputError, match=r"tiny\.txt") as refusal:
        load(text, **choices)
    assert words in str(refusal.value)
