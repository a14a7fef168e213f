"""Threats, wind, zones and maps, through `simulate`, re-planning and `study`."""

import math
import random

import pytest
from chance_missions import violations_in
from hand_maps import bare_mission, box, drawn_map
from random_missions import ALL_RULES, TERRAIN_RULES, random_mission

from recon_planner import Plan, check, plan, planning, simulate
from recon_planner.model import Route
from recon_planner.network.network import build_network
from recon_planner.routing.schedule import timed_route
from recon_planner.routing.tour import Tour
from recon_planner.simulation.rollout import play
from recon_planner.simulation.study.cases import Settings, make_cases, run_case
from recon_planner.simulation.summary import summary_lines
from recon_planner.simulation.time_budget import OutOfTime, TimeBudget

QUICK = {"iterations": 200, "threads": 1}
OVERHEAD = [{"id": "t", "position": [0, 0, 10]}]


def solve(mission, start=None):
    return plan(mission, start=start, **QUICK)


def outwards(metres):
    """The exposure to OVERHEAD between the base and a point this far away."""
    return (metres * 10 / (metres**2 + 100) + math.atan(metres / 10)) / 2000


def two_ways(**fields):
    pois = [{"id": "west", "position": [-10, 0]}, {"id": "east", "position": [20, 0], "reward": 2}]
    return bare_mission(pois=pois, detours={"method": "none"}, **fields)


def take_over(survivor=None, **fields):
    """`frail` fails on reaching `west` at 10 s, while `survivor` is on its way to `east`."""
    fleet = [
        {"id": "frail", "start": "base"},
        {"id": "survivor", "start": "base", **(survivor or {})},
    ]
    mission = two_ways(vehicles=fleet, **fields)
    network = build_network(mission)
    routes = [timed_route(network, v, Tour.quickest([0, v + 1, 0])) for v in (0, 1)]
    first = Plan(status="feasible", routes=routes)
    played = play(mission, first, {"frail", "survivor"}, {"frail": 0, "survivor": 2}, solve)
    return played["survivor"]


def served(stops):
    return [stop.id for stop in stops if stop.kind == "poi"]


def test_a_re_plan_has_only_what_is_left_of_the_budget_after_the_fatal_leg():
    needed = outwards(10) + 2 * outwards(20) + 2 * outwards(10)
    assert served(take_over(threats=OVERHEAD, threat_budget=needed * 1.001)) == ["east", "west"]
    assert served(take_over(threats=OVERHEAD, threat_budget=needed * 0.999)) == ["east"]


def test_a_re_plan_keeps_the_reserve_from_the_measured_fuel():
    """Winds from 0.3 east to 0.5 west are covered. In the latter, the whole trip burns 80 m.

    The cycle begins at 10.2 s, when `survivor` has burnt 10.2 m for 9.18 m in the mean wind. It
    adds the worst for the 10.82 m to `east`, 21.64 m, and the worst for the rest, 50.55 m: 82.39 m.
    """
    wind = {"velocity": [-0.1, 0], "spread": 0.2, "max_dry_chance": math.erfc(math.sqrt(2))}
    assert served(take_over({"kind": "air", "range": 82.4}, wind=wind)) == ["east", "west"]
    assert served(take_over({"kind": "air", "range": 82.38}, wind=wind)) == ["east"]


def test_a_survivor_turns_at_its_next_turning_point_and_goes_round_the_zone():
    """At 10 s it is short of the corner (12, 5), and it has to visit `west` before 40 s."""
    zone = [{"id": "z", "polygon": box(12, -9, 14, 5)}]
    fleet = [{"id": "frail", "start": "base"}, {"id": "survivor", "start": "base"}]
    mission = two_ways(vehicles=fleet, keep_out=zone)
    mission = mission.replace(pois=[mission.pois[0].replace(window=(0, 40)), mission.pois[1]])
    network = build_network(mission)
    routes = [timed_route(network, v, Tour.quickest([0, v + 1, 0])) for v in (0, 1)]
    first = Plan(status="feasible", routes=routes)
    played = play(mission, first, {"frail", "survivor"}, {"frail": 0, "survivor": 2}, solve)
    stops = played["survivor"]
    assert served(stops) == ["west", "east"]
    assert stops[1].position == pytest.approx((12, 5, 0), abs=0.01)
    assert stops[2].arrival == pytest.approx(13 + math.hypot(22, 5), abs=0.02)
    alone = Plan(status="feasible", value=3, routes=[Route(vehicle="survivor", stops=stops)])
    assert check(mission, alone).violations == ()


def test_what_the_vehicles_really_do_keeps_every_rule_of_the_terrain():
    changed = 0
    for seed in range(30):
        rules = (ALL_RULES - {"cost", "risk", "required"}) | TERRAIN_RULES
        mission = random_mission(seed, rules, 8)
        copies = [vehicle.replace(id=vehicle.id + "b") for vehicle in mission.vehicles]
        mission = mission.replace(vehicles=[*mission.vehicles, *copies])
        rng, first = random.Random(seed), solve(mission)
        available = {v.id for v in mission.vehicles if mission.presence(v)}
        reach = {v.id: rng.choice([0, 1, 99]) * (v.id in available) for v in mission.vehicles}
        played = play(mission, first, available, reach, solve)
        before = {route.vehicle: route.pois for route in first.routes}
        changed += any(set(served(played[name])) - set(before[name]) for name in played)
        played = {v: [stop.replace(dry_chance=None) for stop in played[v]] for v in played}
        # A new route's reserve counts from the measured fuel, and not from the take-off.
        diverted = {r.vehicle for r in first.routes if served(played[r.vehicle]) != list(r.pois)}
        for violation in violations_in(mission, played):
            excused = violation.rule == "reserve" and violation.vehicle in diverted
            assert violation.rule == "end" or excused, seed
    assert changed >= 8


def test_exposure_is_reported_as_planned_and_as_cut_short():
    pois = [{"id": "p", "position": [10, 0]}]
    mission = bare_mission({"availability": 0.5, "failure_per_poi": 0.2}, pois=pois)
    result = simulate(mission.replace(threats=OVERHEAD), **QUICK)
    exposure = result.stochastic_plan.exposure
    assert exposure.planned == result.replanned_exposure == pytest.approx(2 * outwards(10))
    assert exposure.expected == pytest.approx(0.5 * 1.8 * outwards(10))
    assert result.threat_budget is None
    assert simulate(mission, replans=0, **QUICK).stochastic_plan.exposure is None


FRACTION = {"vehicle": {"availability": 0.5}, "threats": OVERHEAD, "threat_budget_fraction": 0.5}


def test_a_fraction_is_resolved_once_and_then_fixed(monkeypatch):
    asked, real = [], planning.plan

    def noting(mission, **options):
        asked.append((mission.threat_budget_fraction, mission.threat_budget))
        return real(mission, **options)

    monkeypatch.setitem(vars(planning), "plan", noting)
    result = simulate(two_ways(**FRACTION), **QUICK)
    # Half of the whole tour is enough for `west`, but not for `east`, which is farther.
    assert result.threat_budget == pytest.approx(outwards(10) + outwards(20))
    assert (result.stochastic, result.deterministic) == (0.5, 0.5)
    assert asked[0] == (0.5, None)
    assert set(asked[1:]) == {(None, result.threat_budget)}
    assert "Threat budget of every plan: 0.0014" in "\n".join(summary_lines(result))


def test_a_given_plan_brings_its_own_unconstrained_exposure():
    mission = two_ways(**FRACTION)
    given = solve(mission).replace(unconstrained_exposure=1, bound=None, status="feasible")
    result = simulate(mission, plan=given, replans=0, **QUICK)
    assert (result.threat_budget, result.stochastic, result.deterministic) == (0.5, 0.5, 1.5)


def test_the_drawn_winds_run_a_sortie_dry_as_often_as_the_plan_says():
    """At an airspeed of 5, 40 m out and back burns 2000 / 9 m in a wind of 4."""
    aircraft = {"kind": "air", "speed": 5, "range": 2000 / 9}
    pois = [{"id": "p", "position": [40, 0]}]
    mission = bare_mission(aircraft, pois=pois, wind={"velocity": [1, 0], "spread": 3})
    result = simulate(mission, runs=20_000, **QUICK)
    (risk,) = result.stochastic_plan.dry_risks
    both_tails = (math.erfc(1 / math.sqrt(2)) + math.erfc(5 / 3 / math.sqrt(2))) / 2
    assert (risk.vehicle, risk.stop, risk.planned) == ("v", 0, pytest.approx(both_tails))
    assert risk.drawn.value == pytest.approx(both_tails, abs=0.01)
    low, high = risk.drawn.interval
    assert high - low == pytest.approx(3.92 * math.sqrt(0.206 * 0.794 / 20_000), rel=0.05)
    assert "  v: 20.64 % planned" in "\n".join(summary_lines(result))


def test_no_small_search_begins_without_time_to_build_its_network(monkeypatch):
    now, limits = [0.0], []
    monkeypatch.setattr("recon_planner.simulation.time_budget.time.monotonic", lambda: now[0])
    monkeypatch.setattr(
        "recon_planner.simulation.time_budget.build_network", lambda _: now.insert(0, 2)
    )
    monkeypatch.setitem(vars(planning), "plan", lambda _, **o: limits.append(o["time_limit"]))
    budget, mission = TimeBudget(10), two_ways(threats=OVERHEAD, threat_budget=1)
    budget.measure_network_time(mission)
    budget.solve_quickly(mission, None, seconds=0.01)
    assert limits == [4]
    now[0] = 8.5
    with pytest.raises(OutOfTime):
        budget.solve_quickly(mission.replace(name="another"), None, seconds=0.01)


def task_for(mission):
    return make_cases([("m", 0, mission)], [0.5], None, Settings("search", None, 200))[0]


def test_a_study_keeps_the_budget():
    assert run_case(task_for(two_ways(**FRACTION))).stochastic == 0.5


def test_a_study_knows_a_map_by_its_cells_and_not_its_path(tmp_path):
    prints = []
    for name, drawing in (("a", "#."), ("b", "#."), ("a", ".#")):
        (tmp_path / name).mkdir(exist_ok=True)
        prints.append(task_for(bare_mission(map=drawn_map(tmp_path / name, drawing))).fingerprint)
    assert prints[0] == prints[1] != prints[2]
