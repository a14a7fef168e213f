"""A valid plan, broken in one way at a time, breaks exactly the rule that it should."""

import pytest
from hand_made import edited, mission_data, plan_data, stop

from recon_planner import Mission, Plan, check

UAV, ROVER = "routes.0.stops", "routes.1.stops"
SIDES = [("base", "a"), ("a", "station"), ("station", "b"), ("base", "b"), ("c", "base")]


def verdict(mission=None, plan=None):
    return check(
        Mission.from_data(edited(mission_data(), mission or {})),
        Plan.from_data(edited(plan_data(), plan or {})),
    )


def links(pairs=SIDES, **last):
    listed = [{"from": a, "to": b} for a, b in pairs]
    listed[-1] |= last
    return listed


def waypoint(x, y, at, **fields):
    return {"kind": "waypoint", "position": [x, y], "arrival": at, "departure": at, **fields}


def drive(*between, back):
    return {ROVER: [stop("base", 0), *between, stop("base", back)]}


VALID = {
    "as it stands": ({}, {}),
    "with its figures": (
        {},
        {"routes.0.distance": 140, "routes.0.fuel_used": 158, "routes.0.reward": 35}
        | {f"{UAV}.{k}.fuel": left for k, left in enumerate([100, 70, 12, 70, 30])},
    ),
    "every limit met exactly": (
        {"vehicles.0.range": 88, "vehicles.0.max_distance": 140, "vehicles.0.max_duration": 84}
        | {"vehicles.0.ceiling": 0},
        {"bound": 24.5, "status": "optimal"},
    ),
    "arrival as the window closes": ({"pois.2.window": [0, 10]}, {}),
    "a dwell that outlasts the window": ({"pois.0.window": [20, 20]}, {}),
    "a ground vehicle waits for free": ({"vehicles.0.kind": "ground", "vehicles.0.range": 70}, {}),
    "an aircraft waits for free before it starts": (
        {"vehicles.0.range": 78},
        {f"{UAV}.0.departure": 5, f"{UAV}.1.arrival": 20},
    ),
    "a station fills the whole tank": (
        {"vehicles.0.range": 176, "vehicles.0.start_fuel": 0.5},
        {f"{UAV}.3.fuel": 146},
    ),
    "a choice of depots": ({"vehicles.1.start": ["far", "base"]}, {}),
    "a turning point": ({}, drive(stop("c", 10), waypoint(0, -15, 15), back=30)),
    "links, either way round": ({"links": links()}, {}),
    "a link's own distance": ({"links": links(distance=3)}, drive(stop("c", 3), back=6)),
    "a place passed on links": (
        {"links": links([*SIDES[:4], ("base", "far"), ("far", "c")], distance=1)}
        | {"vehicles.1.range": None},
        drive(waypoint(500, 0, 500, via="far"), stop("c", 501), waypoint(500, 0, 502), back=1002),
    ),
    "a bound just within 0.01 %": ({}, {"status": "optimal", "bound": 24.5024}),
    "a second vehicle within max_visits": (
        {"pois.0.max_visits": 2, "vehicles.1.range": 60, "vehicles.1.speed": 2},
        drive(stop("a", 15, 24), back=39) | {"value": 27.5},
    ),
    "a vehicle without a route": ({}, {"routes": plan_data()["routes"][:1], "value": 17.5}),
}

BROKEN = [
    ("status", "'infeasible'", {}, {"status": "infeasible"}),
    ("status", "'unknown'", {}, {"status": "unknown"}),
    ("status", "optimal", {}, {"status": "optimal"}),
    ("status", "0.01 %", {}, {"status": "optimal", "bound": 24.5025}),
    ("vehicle", "ghost: is no vehicle", {}, {"routes.1.vehicle": "ghost"}),
    ("vehicle", "uav: has 2 routes", {}, {"routes.2": {"vehicle": "uav"}}),
    ("place", "('z') is no poi", {}, {f"{UAV}.1.id": "z"}),
    ("place", "('a') is no depot", {}, {f"{UAV}.1.kind": "depot"}),
    ("place", "stop 1 is no poi", {}, {f"{UAV}.1.id": None}),
    ("place", "id must be null", {}, {f"{UAV}.1.kind": "waypoint"}),
    ("place", "the mission has [30.0, 0.0, 0.0]", {}, {f"{UAV}.1.position": [30, 0, 0.01]}),
    ("place", "('z') is no place", {}, drive(waypoint(0, 0, 0, via="z"), back=0)),
    ("start", "not at depot far", {"vehicles.1.start": "far", "vehicles.1.end": "base"}, {}),
    ("end", "not at depot far", {"vehicles.1.end": "far"}, {}),
    ("end", "ends at stop 1 ('c')", {}, {ROVER: [stop("base", 0), stop("c", 10)]}),
    (
        "end",
        "not at depot base",
        {"vehicles.1.start": ["base", "station"], "vehicles.1.range": None},
        {f"{ROVER}.2": stop("station", 70)},
    ),
    ("time", "starts at -1 s", {}, {f"{ROVER}.0.arrival": -1}),
    ("time", "leaves stop 1 ('c') at 9 s", {}, {f"{ROVER}.1.departure": 9}),
    ("speed", "needs until 20 s", {}, {f"{ROVER}.2.arrival": 19.999}),
    ("dwell", "not done until 24.5 s", {"pois.0.dwell": 4.5}, {}),
    ("dwell", "not done until 25 s", {"pois.0.window": [21, 25]}, {}),
    ("window", "after it closes at 14 s", {"pois.0.window": [0, 14]}, {}),
    ("refuel_time", "not done until 50 s", {"depots.1.refuel_time": 6}, {}),
    ("fuel", "by stop 2 ('station'), 0.001 m short", {"vehicles.0.range": 87.999}, {}),
    ("fuel", "8 m short", {"vehicles.0.start_fuel": 0.8}, {}),
    ("fuel", "by stop 3 ('b'), 28 m short", {"depots.1.refuel": False}, {}),
    ("fuel", "by stop 3 ('b'), 2 m short", {"vehicles.0.max_duration": None},
     {f"{UAV}.3.departure": 100, f"{UAV}.4": stop("base", 120)}),
    ("fuel", "1 m short", {}, drive(stop("c", 10), back=51)),
    ("fuel", "1 m short", {"depots.0.refuel": True, "vehicles.1.range": 19}, {}),
    ("distance", "travels 140 m", {"vehicles.0.max_distance": 139.999}, {}),
    ("duration", "ends at 84 s", {"vehicles.0.max_duration": 83.999}, {}),
    ("sensor", "lacks the sensor 'radar'", {"pois.1.sensor": "radar"}, {}),
    ("ceiling", "('c') is above", {"vehicles.1.ceiling": -1}, {}),
    ("link", "no link leads to stop 1 ('a')", {"links": links(SIDES[1:])}, {}),
    ("link", "no link leads", {"links": links()},
     drive(stop("c", 10), waypoint(0, -5, 15), back=20)),
    ("link", "turning point", {"distance_rule": "nearest"},
     drive(stop("c", 10), waypoint(0, -5, 15), back=20)),
    ("visits", "serves POI 'c' 2 times", {"pois.2.max_visits": 2},
     drive(stop("c", 10), stop("c", 10), back=20) | {"value": 31.5}),
    ("visits", "served by uav, rover", {"vehicles.1.range": 60, "vehicles.1.speed": 2},
     drive(stop("a", 15, 24), back=39) | {"value": 27.5}),
    ("required", "'d' is not visited", {"pois.3.required": True}, {}),
    ("required", "'d' is not visited", {"objective": "cost"}, {"value": 178}),
    ("required", "that may be available", {"pois.2.required": True, "vehicles.1.availability": 0},
     {"value": 17.5}),
    ("skipped", "but is served", {}, {"skipped.0.id": "a"}),
    ("skipped", "is no POI", {}, {"skipped.0.id": "base"}),
    ("unused_depots", "but is used", {}, {"unused_depots": ["station"]}),
    ("unused_depots", "is no depot", {}, {"unused_depots": ["a"]}),
    ("figures", "distance of 141, but it is 140", {}, {"routes.0.distance": 141}),
    ("figures", "fuel_used of 140, but it is 158", {}, {"routes.0.fuel_used": 140}),
    ("figures", "reward of 30, but it is 35", {}, {"routes.0.reward": 30}),
    ("figures", "has 12 m of fuel", {}, {f"{UAV}.2.fuel": 30}),
    ("value", "but it is 24.5", {}, {"value": 42}),
    ("value", "but it is 24.5", {}, {"value": 24.499}),
    ("value", "but it is 24.5", {}, {"value": None}),
    ("bound", "better than the bound 24", {}, {"bound": 24}),
    ("bound", "better than the bound 179", {"objective": "cost", "pois.3.required": False},
     {"value": 178, "bound": 179}),
]  # fmt: skip


@pytest.mark.parametrize("case", VALID)
def test_a_valid_plan_passes(case):
    found = verdict(*VALID[case])
    assert found.violations == ()
    assert found and found.ok


@pytest.mark.parametrize(("rule", "words", "mission", "plan"), BROKEN, ids=[c[0] for c in BROKEN])
def test_a_broken_plan_is_caught_for_its_own_fault(rule, words, mission, plan):
    found = verdict(mission, plan)
    assert not found
    assert {violation.rule for violation in found.violations} == {rule}
    assert words in str(found.violations[0])


def test_faults_are_all_listed_with_their_vehicle():
    found = verdict({"vehicles.0.sensors": [], "vehicles.1.range": 5, "pois.3.required": True})
    assert [(v.rule, v.vehicle) for v in found.violations] == [
        ("sensor", "uav"),
        ("fuel", "rover"),
        ("required", None),
    ]
    assert found.value == 24.5


def test_routes_that_cannot_be_followed_have_no_value():
    assert verdict(plan={f"{UAV}.1.id": "z"}).value is None
