"""Random mixes of all rules: plans are valid, bounds hold, and no reward is left lying about."""

import functools
import itertools
import math
import random
from collections import Counter
from pathlib import Path

import pytest
from random_missions import ALL_RULES, TERRAIN_RULES, random_mission, with_targets

import recon_planner
from recon_planner import Plan, check, load_mission, plan
from recon_planner.model import Route, Stop
from recon_planner.physics.wind import fuel_per_metre
from recon_planner.rules.refusal import kind_of

FLOOD = Path(recon_planner.__file__).parent / "examples" / "flood.yaml"
SEEDS = range(40)


def any_mix(seed):
    """Up to 14 POIs, which is beyond what the exhaustive searches can try."""
    rng = random.Random(f"mix {seed}")
    mission = random_mission(seed, ALL_RULES | TERRAIN_RULES, most_pois=14)
    if rng.random() < 0.7:  # Otherwise most of these have no plan.
        pois = [poi.replace(required=k == 0 and poi.required) for k, poi in enumerate(mission.pois)]
        mission = mission.replace(pois=pois)
    kind = rng.choice(["plain", "targets", "targets", "swarm", "intel"])
    if kind == "intel":
        pois = [poi.replace(transmit=rng.choice([0, 0.7, 1])) for poi in mission.pois]
        return mission.replace(objective="intel", risk=None, pois=pois, threat_scale=100)
    if kind != "plain":
        mission = with_targets(mission, seed)
    if kind == "swarm":
        first, *others = mission.vehicles
        mission = mission.replace(
            radio={"station": [50, 50], "station_range": rng.uniform(35, 60), "relay_range": 30},
            vehicles=[first.replace(relay=True), *others],
            max_per_leg=rng.choice([None, 1]),
            spread_weight=rng.choice([0, 0.05]) * (mission.objective == "reward"),
        )
    return mission


def retimed(mission, vehicle, stops):
    """These stops as early as can be, but leaving none before it was planned to."""
    places, timed = {place.id: place for place in mission.places}, []
    for stop in stops:
        arrival = stop.arrival
        if timed:
            heading = [b - a for a, b in zip(timed[-1].position, stop.position, strict=True)]
            windy = mission.wind and vehicle.kind == "air"
            factor = float(fuel_per_metre(mission.wind, vehicle.speed, heading)) if windy else 1
            seconds = math.hypot(*heading) * factor / vehicle.speed
            arrival = timed[-1].departure + (seconds if seconds < math.inf else 1e6)
        done, place = arrival, places.get(stop.id)
        if stop.kind == "poi":
            done = max(arrival, (place.window or (0,))[0]) + place.dwell
        elif stop.kind == "depot" and timed and len(timed) < len(stops) - 1:
            done += place.refuel_time
        times = {"arrival": arrival, "departure": max(done, stop.departure)}
        timed.append(stop.replace(fuel=None, dry_chance=None, **times))
    return Route(vehicle=vehicle.id, stops=timed)


def with_one_more(mission, found):
    """Every plan with a skipped POI put between two places, by straight legs."""
    skipped = {entry.id for entry in found.skipped}
    pois = [poi for poi in mission.pois if poi.id in skipped and not poi.line]
    for (v, route), poi in itertools.product(enumerate(found.routes), pois):
        visit = Stop(kind="poi", id=poi.id, position=poi.position, arrival=0, departure=0)
        for k, (before, behind) in enumerate(itertools.pairwise(route.stops), 1):
            if before.id and behind.id:
                stops = [*route.stops[:k], visit, *route.stops[k:]]
                routes = list(found.routes)
                routes[v] = retimed(mission, mission.vehicles[v], stops)
                yield poi.id, Plan(status="feasible", routes=routes)


def value_if_valid(mission, candidate):
    verdict = check(mission, candidate)
    return verdict.value if {v.rule for v in verdict.violations} <= {"value"} else -math.inf


@functools.cache
def compared(seed):
    """Assert all that holds of one mission, and say which comparisons there were to make."""
    mission, made = any_mix(seed), set()
    hasty, better = (plan(mission, iterations=steps, seed=steps) for steps in (2, 1500))
    sign = -1 if mission.objective == "cost" else 1
    for found, other in itertools.permutations((hasty, better)):
        assert not (found.status == "infeasible" and other.found)
        if not found.found:
            continue
        assert check(mission, found).violations == ()
        made |= {"plan", kind_of(mission), mission.objective}
        if other.bound is not None:
            assert sign * found.value <= sign * other.bound + 1e-6
            made.add("bound")
        if sign > 0 and mission.links is None:
            for name, fuller in with_one_more(mission, found):
                assert value_if_valid(mission, fuller) <= found.value + 1e-6, name
                made.add("insertion")
    return made


@pytest.mark.parametrize("seed", SEEDS)
def test_any_mix(seed):
    compared(seed)


def test_enough_of_those_missions_had_something_to_compare():
    counts = Counter(comparison for seed in SEEDS for comparison in compared(seed))
    print(counts)
    least = {"plan": 24, "bound": 24, "insertion": 6}
    least |= dict.fromkeys(("tours", "coupled", "intel", "reward", "cost"), 3)
    assert {name: counts[name] for name in least if counts[name] < least[name]} == {}


def test_a_poi_that_was_left_out_is_seen_to_fit():
    mission = random_mission(0, frozenset())
    mission = mission.replace(vehicles=[mission.vehicles[0].replace(range=None, sensors=[])])
    found = plan(mission.replace(pois=mission.pois[1:]), iterations=100)
    found = found.replace(skipped=[{"id": mission.pois[0].id, "reason": "left out"}])
    gains = {value_if_valid(mission, p) - found.value for _, p in with_one_more(mission, found)}
    assert gains == {mission.pois[0].reward_for("v0")}


def test_the_bundled_example_uses_every_rule_and_plans():
    mission = load_mission(FLOOD)
    found = plan(mission, iterations=3000)
    assert check(mission, found).violations == ()
    stops = [stop for route in found.routes for stop in route.stops[1:-1]]
    beyond = [s for s in stops if math.hypot(*s.position) > mission.radio.station_reach]
    assert any(stop.kind == "poi" for stop in beyond)
    assert any(stop.kind == "depot" for stop in stops)
    # It is 5.2 km away, and the two links together reach 4.5 km.
    assert "far_village" in {entry.id for entry in found.skipped}
