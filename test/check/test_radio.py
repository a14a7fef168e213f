"""The link at every instant, the limit on sharing a leg, and what both do to a plan's value."""

import itertools
import math
import random

import numpy as np
import pytest

from recon_planner.check import check
from recon_planner.check.radio import link_timelines, links_over_time
from recon_planner.model import Mission, Plan

RADIO = {"station": [0, 0], "station_range": 10, "relay_range": 5}


def mission_of(pois=(), relays=("relay",), fleet=None, **fields):
    fleet = fleet or {}
    vehicles = [{"id": name, "relay": name in relays} for name in ("scout", *relays)]
    return Mission.from_data(
        {
            "depots": [{"id": "base", "position": [0, 0]}],
            "pois": list(pois),
            "vehicles": [v | {"start": "base"} | fleet.get(v["id"], {}) for v in vehicles],
            "radio": RADIO,
        }
        | fields
    )


def plan_of(value=0, **routes):
    """Each stop is an id or `None`, a position, an arrival and perhaps a departure."""

    def stop(name, position, arrival, departure=None):
        kind = "waypoint" if name is None else "depot" if name == "base" else "poi"
        times = {"arrival": arrival, "departure": arrival if departure is None else departure}
        return {"kind": kind, "id": name, "position": position, **times}

    listed = [{"vehicle": v, "stops": [stop(*s) for s in stops]} for v, stops in routes.items()]
    return Plan.from_data({"status": "feasible", "value": value, "routes": listed})


def out_and_back(name, position, wait_until=None):
    there = math.hypot(*position)
    leaves = wait_until or there
    return [("base", [0, 0], 0), (name, position, there, leaves), ("base", [0, 0], leaves + there)]


def problems(mission, plan):
    return [str(violation) for violation in check(mission, plan).violations]


def test_a_plan_linked_at_every_stop_but_not_between_is_refused():
    # From (0, 8) to (12, 8), the station's reach ends at x = 6 and that of the relay at (10, 0),
    # which is 9 m, begins at x = 10 − √17 = 5.88. At y = 8.5 they are 5.27 and 7.04.
    for y, gap in ((8, None), (8.5, (math.sqrt(100 - 8.5**2), 10 - math.sqrt(81 - 8.5**2)))):
        pois = [{"id": "a", "position": [0, y]}, {"id": "b", "position": [12, y]}]
        mission = mission_of(pois, radio=RADIO | {"relay_range": 9})
        down = 22 + math.hypot(2, y)
        scout = [("base", [0, 0], 0), ("a", [0, y], y, 10), ("b", [12, y], 22)]
        scout += [(None, [10, 0], down), ("base", [0, 0], down + 10)]
        plan = plan_of(2, scout=scout, relay=out_and_back(None, [10, 0], 40))
        spans = links_over_time(mission, plan)["scout"]
        for stop in plan.routes[0].stops:
            for time in (stop.arrival, stop.departure):
                assert any(s.linked and s.start <= time <= s.end for s in spans)
        violations = check(mission, plan).violations
        if gap is None:
            assert not violations
            continue
        (violation,), (outage,) = violations, [span for span in spans if not span.linked]
        assert (violation.rule, violation.vehicle) == ("radio", "scout")
        assert outage[:2] == pytest.approx((10 + gap[0], 10 + gap[1]), abs=1e-4)
        assert "from 15.2678" in violation.message
        assert "to 17.041" in violation.message


def test_reach_may_be_met_exactly_and_the_margin_shrinks_both_ranges():
    pois = [{"id": "a", "position": [15, 0]}]
    plan = plan_of(1, scout=out_and_back("a", [15, 0]), relay=out_and_back(None, [10, 0], 20))
    assert not problems(mission_of(pois), plan)
    wider = RADIO | {"station_range": 12.5, "relay_range": 6.25, "margin": 0.25}
    assert not problems(mission_of(pois, radio=wider), plan)
    assert problems(mission_of(pois, radio=wider | {"relay_range": 6.2}), plan)
    assert len(problems(mission_of(pois, radio=wider | {"station_range": 12.4}), plan)) == 2


def test_relays_do_not_chain_and_serve_only_while_on_their_route():
    mission = mission_of([{"id": "a", "position": [18, 0]}], relays=("relay", "second"))
    plan = plan_of(
        1,
        scout=out_and_back("a", [18, 0]),
        relay=out_and_back(None, [10, 0], 40),
        second=out_and_back(None, [14, 0], 30),
    )
    (outage,) = [s for s in links_over_time(mission, plan)["scout"] if not s.linked]
    assert outage[:2] == pytest.approx((15, 21), abs=1e-4)
    mission = mission_of([{"id": "a", "position": [12, 0]}], radio=RADIO | {"relay_range": 12})
    for leaves, valid in ((14, True), (13, False)):
        plan = plan_of(1, scout=out_and_back("a", [12, 0]), relay=[("base", [0, 0], 0, leaves)])
        assert check(mission, plan).ok == valid


def test_height_counts():
    mission = mission_of([{"id": "a", "position": [8, 0, 7]}])
    assert "no radio link" in problems(mission, plan_of(1, scout=out_and_back("a", [8, 0, 7])))[0]


@pytest.mark.parametrize("seed", range(8))
def test_the_spans_agree_with_dense_sampling(seed):
    rng = random.Random(seed)

    def wander():
        times = itertools.accumulate(
            rng.choice([0, 1, 1]) * rng.random() + k % 2 for k in range(13)
        )
        times = list(times)[1:]
        return [
            (None, [rng.uniform(-4, 11) for _ in "xyz"], *times[k : k + 2]) for k in range(0, 12, 2)
        ]

    routes = {name: wander() for name in ("scout", "relay", "second")}
    mission, plan = mission_of(relays=("relay", "second")), plan_of(**routes)

    def where(name, time):
        times = [t for stop in routes[name] for t in stop[2:]]
        path = np.repeat([stop[1] for stop in routes[name]], 2, axis=0)
        on_route = times[0] <= time <= times[-1]
        return [np.interp(time, times, axis) for axis in path.T] if on_route else [math.inf] * 3

    for name, spans in links_over_time(mission, plan, 11, 8).items():
        assert (spans[0].start, spans[-1].end) == pytest.approx(
            (routes[name][0][2], routes[name][-1][3])
        )
        assert all(a.end == b.start and a[2:] != b[2:] for a, b in itertools.pairwise(spans))
        for span in spans:
            for time in np.linspace(span.start + 1e-5, span.end - 1e-5, 12):
                here = where(name, time)
                others = {r: where(r, time) for r in {"relay", "second"} - {name}}
                up = {
                    r for r, p in others.items() if math.hypot(*p) <= 11 and math.dist(p, here) <= 8
                }
                assert (math.hypot(*here) <= 11, up) == span[2:]
        lost = link_timelines(mission, plan)[name].seconds_unlinked(
            np.array([11, 99]), np.array([8, 8])
        )
        assert lost == pytest.approx([sum(s.end - s.start for s in spans if not s.linked), 0])


def two_relays(**fields):
    """The scout earns 1 in the station's reach and 10 beyond it, where both relays link it."""
    pois = [{"id": "a", "position": [5, 0]}, {"id": "b", "position": [12, 0], "reward": 10}]
    pois.append({"id": "c", "position": [9, 0], "reward": 0})
    scout = [("base", [0, 0], 0), ("a", [5, 0], 5), ("b", [12, 0], 12), ("base", [0, 0], 24)]
    relays = {"relay": out_and_back("c", [9, 0], 20), "second": out_and_back(None, [10, 0], 20)}
    return check(mission_of(pois, tuple(relays), **fields), plan_of(scout=scout, **relays)).value


def test_a_visit_beyond_the_station_counts_only_with_a_relay():
    fleet = {"relay": {"availability": 0.5}, "second": {"availability": 0.2}}
    assert two_relays(fleet=fleet) == pytest.approx(1 + 10 * (1 - 0.5 * 0.8))
    fleet["relay"]["failure_per_poi"] = fleet["second"]["failure_per_poi"] = 0.5
    assert two_relays(fleet=fleet) == pytest.approx(1 + 10 * (1 - 0.75 * 0.8))
    # The worst 80 % are all 60 % that earn 1, and 20 % that earn 11.
    risk = {"level": 0.2, "weight": 1}
    assert two_relays(fleet=fleet, risk=risk) == pytest.approx((0.6 + 0.2 * 11) / 0.8)
    absent = (["relay", "second"], ["scout"], ["relay"], [])
    scenarios = [{"probability": 0.25, "unavailable": names} for names in absent]
    assert two_relays(scenarios=scenarios) == pytest.approx((1 + 0 + 11 + 11) / 4)


def test_time_and_spread_are_taken_from_the_reward():
    poi = {"id": "a", "position": [6, 0], "reward": 10, "max_visits": 2, "window": [8, 99]}
    weights = {"time_weight": 0.25, "spread_weight": 2, "fleet": {"relay": {"availability": 0.5}}}
    late = [("base", [0, 0], 0, 5), ("a", [6, 0], 11), ("base", [0, 0], 17)]
    plan = plan_of(
        15 - 0.25 * (12 + 6) - 2 * (11 - 8), scout=out_and_back("a", [6, 0], 8), relay=late
    )
    assert not problems(mission_of([poi], **weights), plan)


def test_a_bend_does_not_get_around_the_limit_on_a_leg():
    mission = mission_of([{"id": "a", "position": [6, 0], "max_visits": 2}], max_per_leg=1)
    bent = [("base", [0, 0], 0), (None, [3, 4], 5), ("a", [6, 0], 10), ("base", [0, 0], 16)]
    plan = plan_of(2, scout=out_and_back("a", [6, 0]), relay=bent)
    assert problems(mission, plan) == [
        "the leg from 'base' to 'a' is taken by scout, relay; max_per_leg is 1",
        "the leg from 'a' to 'base' is taken by scout, relay; max_per_leg is 1",
    ]
    assert not problems(mission.replace(max_per_leg=2), plan)


def outages(mission, plan):
    spans = links_over_time(mission, plan)["scout"]
    return [time for span in spans if not span.linked for time in (span.start, span.end)]


def test_a_take_off_and_a_landing_need_a_link():
    # The depot is 8 m from the ground station, so the link ends 6 m above it. At the cruise
    # height of 8 m it is back after 2 m.
    copter = {"kind": "air", "motion": {"model": "multirotor", "cruise_height": 8}}
    pois, radio = [{"id": "a", "position": [8, 0]}], RADIO | {"station": [8, 0]}
    mission = mission_of(pois, (), {"scout": copter}, radio=radio)
    up, down = [("base", [0, 0], 0), (None, [0, 0, 8], 8)], [(None, [0, 0, 8], 24)]
    plan = plan_of(1, scout=[*up, ("a", [8, 0, 8], 16), *down, ("base", [0, 0], 32)])
    assert [violation.rule for violation in check(mission, plan).violations] == ["radio"] * 2
    assert outages(mission, plan) == pytest.approx([6, 10, 22, 26], abs=1e-4)


def test_a_fixed_wing_needs_a_link_all_round_its_orbit():
    # Heading north at x = 9, a right turn of 1 m has its centre at x = 10. After an angle a it is
    # √(101 − 20 cos a) from the ground station. A left turn stays in reach.
    wing = {"kind": "air", "motion": {"model": "fixed_wing", "turn_radius": 1}}
    mission, leaves = mission_of((), (), {"scout": wing}), math.acos(1 / 20)

    def two_laps(orbit):
        plan = plan_of(scout=out_and_back(None, [9, 0], 9 + 2 * math.tau))
        start, stay, end = plan.routes[0].stops
        stops = start, stay.replace(heading=math.pi / 2, orbit=orbit), end
        return plan.replace(routes=[plan.routes[0].replace(stops=stops)])

    angles = leaves, math.tau - leaves, math.tau + leaves, 2 * math.tau - leaves
    assert outages(mission, two_laps(-1)) == pytest.approx([9 + a for a in angles], abs=0.01)
    assert outages(mission, two_laps(1)) == []
