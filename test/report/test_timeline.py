from shown_flights import flights
from shown_plans import at, poi, relayed, survey

from recon_planner.model import Poi, Route
from recon_planner.report.timeline import Timelines


def test_fuel_burns_in_the_air_but_not_on_the_ground_and_fills_at_a_station():
    mission, plan = survey()
    drone, rover = map(Timelines(mission).fuel, plan.routes)
    assert drone == [
        *[(0, 1000), (20, 1000), (50, 700), (64.5, 555), (104.5, 155)],
        *[(134.5, 1000), (164.5, 700), (204.5, 300)],
    ]
    assert rover == [(0, 0), (50, 100), (57, 100), (107, 200)]


def test_waiting_is_distinct_from_observing_and_refuelling():
    mission, plan = survey()
    assert Timelines(mission).entries(plan.routes[0])[:6] == [
        *[(0, 20, "wait", "base"), (20, 50, "travel", "a"), (50, 60, "wait", "a")],
        *[(60, 64.5, "observe", "a"), (64.5, 104.5, "travel", "pad")],
        (104.5, 134.5, "refuel", "pad"),
    ]


def test_a_strip_is_observed_from_end_to_end():
    mission, plan = relayed()
    assert Timelines(mission).entries(plan.routes[0])[2:5] == [
        *[(60, 70, "observe", "road"), (70, 80, "observe", "road"), (80, 110, "travel", "gate")]
    ]


def test_take_offs_and_landings_have_their_own_entries():
    mission, plan = flights()
    quad, wing = map(Timelines(mission).entries, plan.routes)
    assert quad == [
        *[(0, 18, "takeoff", "base"), (18, 43, "travel", "roof"), (43, 48, "observe", "roof")],
        *[(48, 73, "travel", "base"), (73, 107, "landing", "base")],
    ]
    assert wing == [
        *[(0, 8, "takeoff", "base"), (8, 28, "travel", "mast"), (28, 53, "observe", "mast")],
        *[(53, 68, "wait", "mast"), (68, 88, "travel", "field"), (88, 97, "landing", "field")],
    ]


def test_a_dwell_starts_when_the_windows_margin_allows():
    """With a margin of 0.2, a window that opens at 44 s is planned to open at 55 s."""
    mission, plan = survey()
    drone = mission.vehicles[0].replace(motion={"model": "multirotor", "margin": 0.2})
    pois = [mission.pois[0].replace(window=(44, 90)), *mission.pois[1:]]
    entries = Timelines(mission.replace(vehicles=[drone], pois=pois)).entries(plan.routes[0])
    assert entries[2:4] == [(50, 55, "wait", "a"), (55, 59.5, "observe", "a")]


def test_a_strip_at_cruise_height_is_observed_through_the_loop_at_its_bend():
    mission, _ = flights()
    road = Poi(id="road", position=(100, 100), line=[(200, 0), (100, 0)])
    loop = [at([200, 0, 30], 20), at([220, -20, 30], 25), at([200, 0, 30], 30)]
    stops = [poi("road", [100, 0, 30], 10), *loop, at([100, 100, 30], 44), at([0, 0, 30], 58)]
    entries = Timelines(mission.replace(pois=[road])).entries(Route(vehicle="wing", stops=stops))
    assert [(entry.end, entry.kind) for entry in entries[-2:]] == [(44, "observe"), (58, "travel")]
