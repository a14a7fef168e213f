from shown_plans import relayed, survey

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
