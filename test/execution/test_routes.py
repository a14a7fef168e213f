"""Routes and diversions, against times worked out by hand. Drives and ideal vehicles must agree."""

import pytest
from pytest import approx
from robot_bench import DirectController, mission_of, start_fleet, vehicle_plan_of

from recon_planner.messages import VehicleState
from recon_planner.model import InputError

MAST = {"id": "mast", "position": [100, 0], "reward": 7, "dwell": 5}
WELL = {"id": "well", "position": [100, 100], "reward": 2}
PUMP = {"id": "pump", "position": [200, 0], "refuel": True, "refuel_time": 30}
MISSION = mission_of([MAST, WELL], [PUMP], {"range": 400})
ROUTE = (("base", 0, 0), ("mast", 10, 15), ("base", 25, 25))


@pytest.fixture(params=["drive", "ideal"])
def begin(request):
    def begin(*stops, mission=MISSION, seed=0):
        controller = DirectController() if request.param == "drive" else None
        return start_fleet(mission, vehicle_plan_of(mission, *stops), controller, seed)

    return begin


def finish(fleet):
    fleet.advance(1000)
    simulated = fleet.vehicles["uv"]
    return (
        simulated.activity,
        simulated.current.done,
        approx(fleet.duration),
        approx(simulated.current.distance, abs=2),
    )


def test_it_waits_for_a_window_dwells_and_refuels(begin):
    mission = MISSION.replace(pois=[MAST | {"window": [20, 25]}])
    stops = ("base", 0, 0), ("mast", 10, 25), ("pump", 35, 65), ("base", 85, 85)
    fleet, simulated = begin(*stops, mission=mission)
    seen = []
    for time in (24.9, 25.1, 64.9, 65):
        fleet.advance(time - fleet.time)
        seen.append((simulated.current.done, approx(simulated.fuel, abs=0.01)))
    assert seen == [((), 0.75), (("mast",), 0.75), (("mast",), 0.5), (("mast",), 1)]
    assert finish(fleet) == (VehicleState.IDLE, ("mast",), 85, 400)


def test_a_relay_loiters_until_its_departure(begin):
    fleet, simulated = begin(("base", 0, 4), ((50, 0), 9, 60), ("base", 65, 65))
    for time, x in ((3.9, 0), (9, 50), (59.9, 50)):
        fleet.advance(time - fleet.time)
        assert simulated.current.position[0] == approx(x)
    assert finish(fleet) == (VehicleState.IDLE, (), 65, 100)


def test_a_closed_window_is_reported_as_missed(begin):
    mission = MISSION.replace(pois=[MAST | {"window": [0, 5]}])
    fleet, simulated = begin(*ROUTE, mission=mission)
    assert finish(fleet) == (VehicleState.IDLE, (), 25, 200)
    assert simulated.status().pois_missed == ("mast",)


def test_it_turns_off_without_going_back_to_where_it_was_last_seen(begin):
    unlimited = mission_of([WELL], [PUMP])
    fleet, simulated = begin(("base", 0, 0), ("pump", 20, 50), ("base", 70, 70), mission=unlimited)
    fleet.advance(10)
    new = ((90, 0), 9, 9), ("well", 20, 20), ((0, 100), 30, 30), ("base", 40, 40)
    fleet.offer(vehicle_plan_of(MISSION, *new, revision=2))
    assert finish(fleet) == (VehicleState.IDLE, ("well",), 40, 400)
    assert simulated.status().revision == 2


def test_a_dwell_goes_on_through_a_new_revision(begin):
    fleet, _ = begin(*ROUTE)
    fleet.advance(13)
    new = ((100, 0), 12, 12), ("mast", 12, 15), ("base", 25, 25)
    fleet.offer(vehicle_plan_of(MISSION, *new, revision=2))
    assert finish(fleet) == (VehicleState.IDLE, ("mast",), 25, 200)


def test_a_wait_for_a_window_goes_on_through_a_revision_that_would_leave_later(begin):
    mission = MISSION.replace(pois=[MAST | {"window": [20, 21]}])
    fleet, _ = begin(("base", 0, 0), ("mast", 10, 25), ("base", 35, 35), mission=mission)
    fleet.advance(19)
    new = ((100, 0), 19, 22), ("mast", 22, 25), ("base", 35, 35)
    fleet.offer(vehicle_plan_of(mission, *new, revision=2))
    assert finish(fleet) == (VehicleState.IDLE, ("mast",), 35, 200)


def test_a_dwell_that_is_called_off_earns_nothing(begin):
    fleet, _ = begin(*ROUTE)
    fleet.advance(13)
    fleet.offer(vehicle_plan_of(MISSION, ((100, 0), 13, 13), ("base", 23, 23), revision=2))
    assert finish(fleet) == (VehicleState.IDLE, (), 23, 200)


def test_it_observes_no_poi_twice(begin):
    fleet, _ = begin(*ROUTE)
    fleet.advance(30)
    again = ("base", 30, 30), ("mast", 40, 40), ("base", 50, 50)
    fleet.offer(vehicle_plan_of(MISSION, *again, revision=2))
    assert finish(fleet) == (VehicleState.IDLE, ("mast",), 50, 400)
    assert fleet.reward == 7


@pytest.mark.parametrize(
    ("last_seen", "rest", "seconds", "metres"),
    [
        # It has turned the corner since it was last seen, and goes on.
        (((95, 0), 9.5, 9.5), [((100, 0), 10, 10), ("well", 20, 20)], 20, 200),
        # It was seen beyond the corner, and is called back round it.
        (((100, 50), 15, 15), [((100, 0), 20, 20), ("well", 30, 30)], 30, 300),
    ],
)
def test_a_corner_is_skipped_only_if_it_is_behind_it(begin, last_seen, rest, seconds, metres):
    fleet, simulated = begin(("base", 0, 0), ((100, 0), 10, 10), ("well", 20, 20), ("base", 40, 40))
    fleet.advance(15)
    fleet.offer(vehicle_plan_of(MISSION, last_seen, *rest, revision=2))
    fleet.advance(100)
    assert fleet.duration == approx(seconds, abs=1)
    assert simulated.current.distance == approx(metres, abs=15)


def test_an_empty_plan_stops_it_and_an_old_one_does_not_move_it(begin):
    fleet, simulated = begin(*ROUTE)
    fleet.advance(5)
    fleet.offer(vehicle_plan_of(MISSION, revision=3))
    fleet.offer(vehicle_plan_of(MISSION, *ROUTE, revision=2))
    fleet.advance(100)
    assert (simulated.activity, simulated.revision, simulated.speed) == (VehicleState.IDLE, 3, 0)
    assert simulated.current.position[0] == approx(50, abs=1)


def test_a_strip_is_done_only_at_its_end(begin):
    mission = MISSION.replace(pois=[MAST | {"line": [[100, 50], [100, 100]]}])
    strip = ((100, 50), 20, 20), ((100, 100), 25, 25)
    fleet, simulated = begin(*ROUTE[:2], *strip, ("base", 40, 40), mission=mission)
    fleet.advance(24.9)
    assert simulated.current.done == ()
    fleet.advance(0.2)
    assert simulated.current.done == ("mast",)


def test_it_breaks_down_at_the_poi(begin):
    failing = MISSION.vehicles[0].replace(failure_per_poi=1)
    fleet, simulated = begin(*ROUTE, mission=MISSION.replace(vehicles=[failing]))
    assert finish(fleet) == (VehicleState.FAILED, (), 10, 100)
    assert simulated.current.failure == "broke down before 'mast'"


def test_a_vehicle_that_is_made_to_fail_stays_where_it_is(begin):
    fleet, _ = begin(*ROUTE)
    fleet.advance(5)
    fleet.inject("uv fail")
    fleet.offer(vehicle_plan_of(MISSION, *ROUTE, revision=2))
    assert finish(fleet) == (VehicleState.FAILED, (), 5, 50)


@pytest.mark.parametrize(("at", "metres"), [(5, 50 + 350 / 4), (12, 100 + 300 / 4)])
def test_a_drained_battery_ends_the_route_early(begin, at, metres):
    fleet, simulated = begin(*ROUTE)
    fleet.advance(at)
    fleet.inject("uv drain 4")
    fleet.advance(100)
    assert (simulated.current.failure, simulated.current.done) == ("ran out of fuel", ("mast",))
    assert simulated.current.distance == approx(metres, abs=0.5)


def test_a_silent_vehicle_drives_on_and_then_receives_the_latest_plan(begin):
    fleet, simulated = begin(*ROUTE)
    fleet.inject("uv silence")
    fleet.offer(vehicle_plan_of(MISSION, revision=2))
    fleet.advance(20)
    assert (simulated.revision, simulated.current.done) == (1, ("mast",))
    fleet.inject("uv restore")
    fleet.advance(1)
    assert (simulated.revision, simulated.activity) == (2, VehicleState.IDLE)


@pytest.mark.parametrize(
    ("fault", "expected_error"),
    [
        ("", "unknown vehicle ''"),
        ("uvv fail", "did you mean 'uv'"),
        ("uv explode", "is no fault"),
        ("uv drain nan", "give a factor"),
        ("uv drain fast", "give a factor"),
    ],
)
def test_a_fault_that_makes_no_sense_is_refused(fault, expected_error):
    fleet, _ = start_fleet(MISSION, vehicle_plan_of(MISSION, *ROUTE))
    with pytest.raises(InputError, match=expected_error):
        fleet.inject(fault)


def test_seconds_without_a_link_go_by_the_full_range(begin):
    """Beyond 60 m for 4 s out, the dwell of 5 s and 4 s back. A drive also has to turn."""
    radio = {"station": [0, 0], "station_range": 60, "margin": 0.2}
    fleet, _ = begin(*ROUTE, mission=MISSION.replace(radio=radio))
    fleet.advance(100)
    assert fleet.seconds_unlinked() == {"uv": approx(13, abs=1.2)}
    assert "s without a link" in fleet.summary_lines()[1]


def test_a_route_lasts_from_its_first_arrival_to_its_last_departure(begin):
    radio = {"station": [0, 900], "station_range": 60}
    stops = ("base", 20, 20), ("mast", 30, 35), ("base", 45, 70)
    fleet, _ = begin(*stops, mission=MISSION.replace(radio=radio))
    assert finish(fleet) == (VehicleState.IDLE, ("mast",), 70, 200)
    assert fleet.seconds_unlinked() == {"uv": approx(50)}


def test_data_is_delivered_as_often_as_legs_and_transmissions_allow(begin):
    """Mast is delivered at 0.8 × 0.5. Well, carried from there, at 0.4 × 0.5 × 1."""
    links = [
        {"from": "base", "to": "mast", "survival": 0.8},
        {"from": "mast", "to": "well", "survival": 0.5},
        {"from": "well", "to": "base"},
    ]
    mission = mission_of([MAST | {"transmit": 0.5}, WELL], links=links, objective="intel")
    stops = ("base", 0, 0), ("mast", 10, 15, True), ("well", 25, 25), ("base", 40, 40)
    outcomes = []
    for seed in range(200):
        fleet, simulated = begin(*stops, mission=mission, seed=seed)
        fleet.advance(100)
        outcomes.append((simulated.current.done, fleet.reward, simulated.current.failure))
    chances = {
        ((), 0, "was lost on the way"): 0.2,
        (("mast",), 0, "was lost in transmitting from 'mast'"): 0.4,
        (("mast",), 7, "was lost on the way"): 0.2,
        (("mast", "well"), 9, ""): 0.2,
    }
    assert set(outcomes) == set(chances)
    for outcome, chance in chances.items():
        assert outcomes.count(outcome) == approx(200 * chance, abs=21)  # Three standard deviations.
