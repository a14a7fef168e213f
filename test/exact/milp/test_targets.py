"""Lines, alternatives and the price of time: the search and the MILP against trying everything."""

import itertools
import math
import random

import pytest
from random_missions import ALL_RULES, TERRAIN_RULES, random_mission, with_targets
from small_missions import mission, reasons, stops

from recon_planner import InputError, check, plan
from recon_planner.network.network import build_network


def best_route(task, vehicle, pois):
    """The best value of one vehicle through just these POIs, in any order and directions."""
    base, best = task.depots[0].position, -math.inf
    for order in itertools.permutations(pois):
        for strips in itertools.product(*({p.strip, p.strip[::-1]} for p in order)):
            clock, length, here = 0.0, 0.0, base
            for poi, strip in zip(order, strips, strict=True):
                opens, closes = poi.window or (0, math.inf)
                approach = math.dist(here, strip[0])
                along = sum(itertools.starmap(math.dist, itertools.pairwise(strip)))
                clock = max(clock + approach / vehicle.speed, opens)
                length += approach + along + (math.inf if clock > closes else 0)
                clock, here = clock + poi.dwell + along / vehicle.speed, strip[-1]
            length += math.dist(here, base)
            if length <= vehicle.max_distance:
                earned = sum(poi.reward for poi in order)
                best = max(best, earned - task.time_weight * length / vehicle.speed)
    return best * vehicle.availability


def brute_force(task):
    options = []
    for vehicle in task.vehicles:
        sets = (s for k in range(5) for s in itertools.combinations(task.pois, k))
        sets = [s for s in sets if len({poi.group or poi.id for poi in s}) == len(s)]
        options.append([(s, v) for s in sets if (v := best_route(task, vehicle, s)) > -math.inf])
    values = []
    for chosen in itertools.product(*options):
        served = [poi.group or poi.id for pois, _ in chosen for poi in pois]
        if all(p.required <= served.count(p.group or p.id) <= p.max_visits for p in task.pois):
            values.append(sum(value for _, value in chosen))
    return max(values, default=None)


def strip_mission(seed):
    rng = random.Random(seed)
    shared = {"group": "g", "max_visits": rng.choice([1, 2]), "required": rng.random() < 0.4}
    pois = {}
    for k in range(4):
        x, y, opens = rng.uniform(-40, 40), rng.uniform(-40, 40), rng.uniform(0, 60)
        own = {"max_visits": rng.choice([1, 1, 2]), "required": rng.random() < 0.2}
        fields = {"reward": rng.randint(5, 40), "dwell": rng.choice([0, 5])}
        fields["line"] = [
            [x + rng.uniform(-25, 25), y + rng.uniform(-25, 25)] for _ in range(rng.randint(0, 2))
        ]
        fields["window"] = [opens, opens + 40] if rng.random() < 0.3 else None
        pois[f"p{k}"] = (x, y, fields | (shared if rng.random() < 0.5 else own))
    fleet = [
        {"max_distance": rng.uniform(100, 220), "speed": speed, "availability": chance}
        for speed, chance in ((1, 1), (2, 0.75))
    ]
    return mission(pois, fleet, time_weight=rng.choice([0, 0.15, 0.4]))


@pytest.mark.parametrize("seed", range(40))
def test_the_search_finds_the_optimum(seed):
    task = strip_mission(seed)
    best, found = brute_force(task), plan(task, method="search", iterations=10_000)
    assert found.value == (None if best is None else pytest.approx(best))
    assert best is None or found.bound >= best - 1e-9


@pytest.mark.parametrize("seed", range(12))
def test_the_milp_proves_the_optimum(run, seed):
    task = strip_mission(seed)
    run(task).assert_proves(brute_force(task))


@pytest.mark.parametrize("seed", range(12))
def test_the_two_agree_under_any_mix_of_rules(run, seed):
    rules = (ALL_RULES | TERRAIN_RULES) - {"links", "threats"}
    task = with_targets(random_mission(seed, rules, most_pois=4), seed)
    run(task).assert_proves(plan(task, method="search", iterations=20_000).value)


def searched(task):
    return plan(task, method="search", iterations=2000)


def test_a_strip_is_begun_at_the_end_that_suits_its_window():
    # Its far end is 10 m away, and its position 30 m.
    task = mission({"road": (30, 0, {"line": [[30, 10], [0, 10]], "window": [0, 15], "dwell": 2})})
    route = searched(task).routes[0]
    assert [(s.id, *s.position[:2], s.arrival) for s in route.stops] == [
        ("base", 0, 0, 0),
        ("road", 0, 10, 10),
        (None, 30, 10, 42),
        (None, 30, 0, 52),
        ("base", 0, 0, 82),
    ]


def test_a_plan_that_cuts_a_strip_short_is_refused():
    task = mission({"road": (10, 0, {"line": [[10, 10], [0, 10]]})})
    found = searched(task)
    first, poi, _, *rest = found.routes[0].stops
    route = found.routes[0].replace(stops=[first, poi, *rest], distance=None, fuel_used=None)
    (violation,) = check(task, found.replace(routes=[route])).violations
    assert (violation.rule, "before [10.0, 10.0, 0.0]" in violation.message) == ("line", True)


def test_a_strip_through_a_zone_is_skipped_with_the_zones_name():
    pond = {"id": "pond", "centre": [10, 10], "radius": 2}
    task = mission({"road": (0, 10, {"line": [[20, 10]]})}, keep_out=[pond])
    assert reasons(searched(task)) == {
        "road": "its line does not keep clear of keep-out zone 'pond'"
    }


def test_a_strip_counts_against_the_threat_budget():
    # 2 m from the threat, the strip alone takes nearly π / (2 × 2³) = 0.196.
    road = {"road": (-20, 30, {"line": [[20, 30]]})}
    threats = [{"id": "mast", "position": [0, 32]}]
    assert searched(mission(road, threats=threats, threat_budget=0.19)).value == 0
    assert searched(mission(road, threats=threats, threat_budget=0.2)).value == 1


SIDES = {
    "north": (0, 10, {"group": "bridge", "reward": 3}),
    "south": (0, -10, {"group": "bridge", "reward": 2}),
}


def test_only_one_alternative_counts():
    found = searched(mission(SIDES))
    assert (stops(found), found.value, found.status) == (["base", "north", "base"], 3, "optimal")
    assert reasons(found) == {"south": "its alternative 'north' is served"}


def test_a_plan_that_serves_both_alternatives_is_refused():
    both = searched(mission({name: (x, y) for name, (x, y, _) in SIDES.items()}))
    assert "serves group 'bridge' 2 times" in str(check(mission(SIDES), both).violations)


def test_a_required_group_needs_only_the_cheapest():
    pois = {"far": (50, 0, {"group": "g"}), "near": (0, 7, {"group": "g"})}
    found = searched(mission(pois, [{"range": 20}], objective="cost"))
    assert (found.value, found.status) == (14, "optimal")


def test_a_cluster_pays_for_a_trip_that_none_of_its_pois_does():
    # The trip takes 204 s at 0.05 a second, which is 10.2; each POI earns 4.
    pois = {f"p{k}": (100 + k, 0, {"reward": 4}) for k in range(3)}
    assert searched(mission(pois, time_weight=0.05)).value == pytest.approx(12 - 10.2)
    assert searched(mission(pois, time_weight=0.06)).value == 0


def test_the_milp_has_no_arc_that_must_miss_a_window():
    from recon_planner.exact.milp.formulation import Formulation
    from recon_planner.exact.milp.objective import Objective

    pois = {"early": (10, 0, {"window": [0, 15]}), "late": (20, 0, {"window": [50, 60]})}
    network = build_network(mission(pois))
    models = Formulation(network, Objective(network))
    between_pois = [(a.tail, a.head) for a in models.expand(models.edges) if a.tail and a.head]
    assert between_pois == [(1, 2)]


@pytest.mark.parametrize(
    ("method", "task", "field"),
    [
        ("price", mission(SIDES), "group"),
        ("ants", mission({"a": (1, 0, {"line": [[2, 0]]})}, objective="cost"), "line"),
        ("lshaped", mission({"a": (1, 0)}, time_weight=1), "time_weight"),
        ("genetic", mission({"a": (1, 0)}), "objective: reward"),
    ],
)
def test_a_method_that_cannot_honour_a_rule_names_it(method, task, field):
    with pytest.raises(InputError, match=f"method '{method}' cannot honour `.*{field}`"):
        plan(task, method=method)
