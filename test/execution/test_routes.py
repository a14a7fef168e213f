"""Routes and diversions, against times worked out by hand. Drives and stand-ins must agree."""

import pytest
from pytest import approx
from robot_bench import Wire, mission_of, order_of, set_out

from recon_planner.messages.vehicle_status import VehicleState
from recon_planner.model import InputError

MAST = {"id": "mast", "position": [100, 0], "reward": 7, "dwell": 5}
WELL = {"id": "well", "position": [100, 100], "reward": 2}
PUMP = {"id": "pump", "position": [200, 0], "refuel": True, "refuel_time": 30}
MISSION = mission_of([MAST, WELL], [PUMP], {"range": 400})
ERRAND = (("base", 0, 0), ("mast", 10, 15), ("base", 25, 25))


@pytest.fixture(params=["drive", "ideal"])
def begin(request):
    def begin(*stops, mission=MISSION, seed=0):
        controller = Wire() if request.param == "drive" else None
        return set_out(mission, order_of(mission, *stops), controller, seed)

    return begin


def finish(replay):
    replay.advance(1000)
    body = replay.vehicles["uv"]
    return body.activity, body.now.done, approx(replay.duration), approx(body.now.distance, abs=2)


def test_it_waits_for_a_window_dwells_and_refuels(begin):
    mission = MISSION.replace(pois=[MAST | {"window": [20, 25]}])
    stops = ("base", 0, 0), ("mast", 10, 25), ("pump", 35, 65), ("base", 85, 85)
    replay, body = begin(*stops, mission=mission)
    seen = []
    for time in (24.9, 25.1, 64.9, 65):
        replay.advance(time - replay.time)
        seen.append((body.now.done, approx(body.fuel, abs=0.01)))
    assert seen == [((), 0.75), (("mast",), 0.75), (("mast",), 0.5), (("mast",), 1)]
    assert finish(replay) == (VehicleState.IDLE, ("mast",), 85, 400)


def test_a_relay_loiters_until_its_departure(begin):
    replay, body = begin(("base", 0, 4), ((50, 0), 9, 60), ("base", 65, 65))
    for time, x in ((3.9, 0), (9, 50), (59.9, 50)):
        replay.advance(time - replay.time)
        assert body.now.position[0] == approx(x)
    assert finish(replay) == (VehicleState.IDLE, (), 65, 100)


def test_a_closed_window_is_reported_as_missed(begin):
    mission = MISSION.replace(pois=[MAST | {"window": [0, 5]}])
    replay, body = begin(*ERRAND, mission=mission)
    assert finish(replay) == (VehicleState.IDLE, (), 25, 200)
    assert body.report().pois_missed == ("mast",)


def test_it_turns_off_without_going_back_to_where_it_was_last_seen(begin):
    roomy = mission_of([WELL], [PUMP])
    replay, body = begin(("base", 0, 0), ("pump", 20, 50), ("base", 70, 70), mission=roomy)
    replay.advance(10)
    new = ((90, 0), 9, 9), ("well", 20, 20), ((0, 100), 30, 30), ("base", 40, 40)
    replay.offer(order_of(MISSION, *new, revision=2))
    assert finish(replay) == (VehicleState.IDLE, ("well",), 40, 400)
    assert body.report().revision == 2


def test_a_dwell_goes_on_through_a_new_revision(begin):
    replay, _ = begin(*ERRAND)
    replay.advance(13)
    new = ((100, 0), 12, 12), ("mast", 12, 15), ("base", 25, 25)
    replay.offer(order_of(MISSION, *new, revision=2))
    assert finish(replay) == (VehicleState.IDLE, ("mast",), 25, 200)


def test_a_dwell_that_is_called_off_earns_nothing(begin):
    replay, _ = begin(*ERRAND)
    replay.advance(13)
    replay.offer(order_of(MISSION, ((100, 0), 13, 13), ("base", 23, 23), revision=2))
    assert finish(replay) == (VehicleState.IDLE, (), 23, 200)


def test_it_observes_no_poi_twice(begin):
    replay, _ = begin(*ERRAND)
    replay.advance(30)
    again = ("base", 30, 30), ("mast", 40, 40), ("base", 50, 50)
    replay.offer(order_of(MISSION, *again, revision=2))
    assert finish(replay) == (VehicleState.IDLE, ("mast",), 50, 400)
    assert replay.reward == 7


@pytest.mark.parametrize(
    ("believed", "rest", "seconds", "metres"),
    [
        # It has turned the corner since it was last seen, and goes on.
        (((95, 0), 9.5, 9.5), [((100, 0), 10, 10), ("well", 20, 20)], 20, 200),
        # It was seen beyond the corner, and is called back round it.
        (((100, 50), 15, 15), [((100, 0), 20, 20), ("well", 30, 30)], 30, 300),
    ],
)
def test_a_corner_is_skipped_only_if_it_is_behind_it(begin, believed, rest, seconds, metres):
    replay, body = begin(("base", 0, 0), ((100, 0), 10, 10), ("well", 20, 20), ("base", 40, 40))
    replay.advance(15)
    replay.offer(order_of(MISSION, believed, *rest, revision=2))
    replay.advance(100)
    assert replay.duration == approx(seconds, abs=1)
    assert body.now.distance == approx(metres, abs=15)


def test_an_empty_plan_stops_it_and_an_old_one_does_not_move_it(begin):
    replay, body = begin(*ERRAND)
    replay.advance(5)
    replay.offer(order_of(MISSION, revision=3))
    replay.offer(order_of(MISSION, *ERRAND, revision=2))
    replay.advance(100)
    assert (body.activity, body.revision, body.speed) == (VehicleState.IDLE, 3, 0)
    assert body.now.position[0] == approx(50, abs=1)


def test_a_strip_is_done_only_at_its_end(begin):
    mission = MISSION.replace(pois=[MAST | {"line": [[100, 50], [100, 100]]}])
    strip = ((100, 50), 20, 20), ((100, 100), 25, 25)
    replay, body = begin(*ERRAND[:2], *strip, ("base", 40, 40), mission=mission)
    replay.advance(24.9)
    assert body.now.done == ()
    replay.advance(0.2)
    assert body.now.done == ("mast",)


def test_it_breaks_down_at_the_poi(begin):
    doomed = MISSION.vehicles[0].replace(failure_per_poi=1)
    replay, body = begin(*ERRAND, mission=MISSION.replace(vehicles=[doomed]))
    assert finish(replay) == (VehicleState.FAILED, (), 10, 100)
    assert body.now.failure == "broke down before 'mast'"


def test_a_vehicle_that_is_made_to_fail_stays_where_it_is(begin):
    replay, _ = begin(*ERRAND)
    replay.advance(5)
    replay.inject("uv fail")
    replay.offer(order_of(MISSION, *ERRAND, revision=2))
    assert finish(replay) == (VehicleState.FAILED, (), 5, 50)


@pytest.mark.parametrize(("at", "metres"), [(5, 50 + 350 / 4), (12, 100 + 300 / 4)])
def test_a_drained_battery_ends_the_route_early(begin, at, metres):
    replay, body = begin(*ERRAND)
    replay.advance(at)
    replay.inject("uv drain 4")
    replay.advance(100)
    assert (body.now.failure, body.now.done) == ("ran out of fuel", ("mast",))
    assert body.now.distance == approx(metres, abs=0.5)


def test_a_silent_vehicle_drives_on_and_then_hears_the_latest_plan(begin):
    replay, body = begin(*ERRAND)
    replay.inject("uv silence")
    replay.offer(order_of(MISSION, revision=2))
    replay.advance(20)
    assert (body.revision, body.now.done) == (1, ("mast",))
    replay.inject("uv restore")
    replay.advance(1)
    assert (body.revision, body.activity) == (2, VehicleState.IDLE)


@pytest.mark.parametrize(
    ("fault", "complaint"),
    [
        ("", "unknown vehicle ''"),
        ("uvv fail", "did you mean 'uv'"),
        ("uv explode", "is no fault"),
        ("uv drain nan", "give a factor"),
        ("uv drain fast", "give a factor"),
    ],
)
def test_a_fault_that_makes_no_sense_is_refused(fault, complaint):
    replay, _ = set_out(MISSION, order_of(MISSION, *ERRAND))
    with pytest.raises(InputError, match=complaint):
        replay.inject(fault)


def test_seconds_without_a_link_go_by_the_full_range(begin):
    """Beyond 60 m for 4 s out, the dwell of 5 s and 4 s back. A drive also has to turn."""
    radio = {"station": [0, 0], "station_range": 60, "margin": 0.2}
    replay, _ = begin(*ERRAND, mission=MISSION.replace(radio=radio))
    replay.advance(100)
    assert replay.seconds_unlinked() == {"uv": approx(13, abs=1.2)}
    assert "s without a link" in replay.summary_lines()[1]


def test_a_route_lasts_from_its_first_arrival_to_its_last_departure(begin):
    radio = {"station": [0, 900], "station_range": 60}
    stops = ("base", 20, 20), ("mast", 30, 35), ("base", 45, 70)
    replay, _ = begin(*stops, mission=MISSION.replace(radio=radio))
    assert finish(replay) == (VehicleState.IDLE, ("mast",), 70, 200)
    assert replay.seconds_unlinked() == {"uv": approx(50)}


def test_data_gets_home_as_often_as_legs_and_transmissions_allow(begin):
    """Mast gets home at 0.8 × 0.5. Well, carried from there, at 0.4 × 0.5 × 1."""
    links = [
        {"from": "base", "to": "mast", "survival": 0.8},
        {"from": "mast", "to": "well", "survival": 0.5},
        {"from": "well", "to": "base"},
    ]
    mission = mission_of([MAST | {"transmit": 0.5}, WELL], links=links, objective="intel")
    stops = ("base", 0, 0), ("mast", 10, 15, True), ("well", 25, 25), ("base", 40, 40)
    fates = []
    for seed in range(200):
        replay, body = begin(*stops, mission=mission, seed=seed)
        replay.advance(100)
        fates.append((body.now.done, replay.reward, body.now.failure))
    chances = {
        ((), 0, "was lost on the way"): 0.2,
        (("mast",), 0, "was lost in transmitting from 'mast'"): 0.4,
        (("mast",), 7, "was lost on the way"): 0.2,
        (("mast", "well"), 9, ""): 0.2,
    }
    assert set(fates) == set(chances)
    for fate, chance in chances.items():
        assert fates.count(fate) == approx(200 * chance, abs=21)  # Three standard deviations.
