"""The bound that knows the link: no valid plan beats it, and by hand it is tight."""

import itertools
import math
import random

import numpy as np
import pytest
from coupled_missions import relayed
from relay_bounds import bound_along, bound_of, planted, timed_mission

from recon_planner import check, plan
from recon_planner.exact.coupled.bound import labelling
from recon_planner.exact.coupled.bound.problem import Problem
from recon_planner.exact.coupled.bound.scope import knows_the_link
from recon_planner.exact.coupled.bound.tree import Tree
from recon_planner.network.coupled.layout import Layout

# A relay links these two only from x = 10 and x = −10.
EAST, WEST = {"position": [15, 0], "reward": 3}, {"position": [-15, 0], "reward": 2}
FOR_THE_RELAY = {"position": [-9, 0], "sensor": None, "vehicles": ["relay"]}
AIR = {"kind": "air", "range": 30}


def with_two_scouts(pois, relay, scout=None, relays=1, **fields):
    mission = relayed(pois, scout or {"max_duration": 100}, relay, **fields)
    hub, one = mission.vehicles
    hubs = [hub.replace(id=f"relay{k}") for k in range(relays)]
    return mission.replace(vehicles=[*hubs, one, one.replace(id="other")])


def until(seconds, **fields):
    return {"max_duration": seconds} | fields


@pytest.mark.parametrize(
    ("mission", "value"),
    [
        # The relay needs 10 + 20 + 10 s for both.
        (with_two_scouts([EAST, WEST], until(45)), 5),
        (with_two_scouts([EAST, WEST], until(39)), 3),
        (with_two_scouts([EAST, WEST], until(39), relays=2), 5),
        (with_two_scouts([EAST, WEST | {"required": True}], until(39)), 2),
        (with_two_scouts([EAST, WEST], until(41, max_distance=35)), 3),
        # It is at x = 10 at 15 s, when the scout first can be there, so at x = −10 at 35 s.
        (with_two_scouts([EAST | {"window": [0, 16]}, WEST | {"window": [0, 35]}], {}), 5),
        (with_two_scouts([EAST | {"window": [0, 16]}, WEST | {"window": [0, 33]}], {}), 3),
        # It must stay for each dwell: 15 + 4 + 20 + 4 + 10 s.
        (with_two_scouts([EAST | {"dwell": 4}, WEST | {"dwell": 4}], until(53)), 5),
        (with_two_scouts([EAST | {"dwell": 4}, WEST | {"dwell": 4}], until(51)), 3),
        # A strip that begins in the ground station's reach needs the relay at its other end.
        (with_two_scouts([EAST, WEST | {"position": [-9, 0], "line": [[-15, 0]]}], until(39)), 3),
        # With no deadline at all, its battery holds 40 s of flight, or less.
        (with_two_scouts([EAST, WEST], AIR | {"range": 40}, AIR), 5),
        (with_two_scouts([EAST, WEST], AIR | {"range": 36}, AIR), 3),
        (relayed([EAST], until(100), until(19)), 0),
        # A POI that only the relay can serve draws it away: both take it 10 + 19 + 9 s.
        (relayed([EAST, FOR_THE_RELAY], until(100), until(43)), 4),
        (relayed([EAST, FOR_THE_RELAY], until(100), until(35)), 3),
    ],
)
def test_by_hand(mission, value):
    assert bound_of(mission) == value


@pytest.mark.parametrize(
    ("fields", "value", "ignoring_the_link"),
    [({"time_weight": 0.01}, 3 - 0.01 * (30 + 20), 3 - 0.01 * 30), ({"objective": "cost"}, 50, 30)],
)
def test_the_relay_pays_for_its_way(fields, value, ignoring_the_link):
    bound = bound_of(relayed([EAST], until(30), until(30), **fields))
    assert 0 <= (bound - value) / (ignoring_the_link - value) < 0.05


def test_a_cost_that_is_only_the_relays_is_not_rounded():
    free, near = until(29.5, cost_per_metre=0), {"position": [14.75, 0]}
    assert 18 < bound_of(relayed([near], free, until(29.5), objective="cost")) <= 2 * 9.75


def best_on_a_grid(pois, seconds):
    """The relay and two scouts step along x, or stand. A step beyond 2 m needs the relay in 2 m."""
    states = {(0, 0, 0, frozenset())}
    for now in range(1, seconds + 1):
        moved = set()
        for (*before, seen), steps in itertools.product(states, STEPS):
            relay, *scouts = after = [x + step for x, step in zip(before, steps, strict=True)]
            linked = all(
                max(abs(a), abs(b)) <= 2 or max(abs(a - before[0]), abs(b - relay)) <= 2
                for a, b in zip(before[1:], scouts, strict=True)
            )
            if linked and abs(relay) <= 2 and max(map(abs, after)) <= seconds - now:
                here = {k for k, (x, _, times) in enumerate(pois) if x in scouts and now in times}
                moved.add((relay, *sorted(scouts), seen | here))
        states = moved
    return max(sum(pois[k][1] for k in seen) for *_, seen in states)


STEPS = list(itertools.product((-1, 0, 1), repeat=3))


def mission_on_a_grid(seed):
    """And its best value."""
    rng = random.Random(seed)
    seconds, pois = rng.randint(9, 12), []
    for x in rng.sample([-4, -3, -2, 2, 3, 4], 4):
        opens = rng.randint(2, 7)
        pois.append((x, rng.randint(1, 9), range(opens, opens + rng.choice([1, 3, 20]))))
    mission = with_two_scouts(
        [{"position": [x, 0], "reward": r, "window": [w[0], w[-1]]} for x, r, w in pois],
        *[until(seconds)] * 2,
        radio={"station": [0, 0], "station_range": 2, "relay_range": 2},
    )
    return mission, best_on_a_grid(pois, seconds)


@pytest.mark.parametrize("seed", range(4))
def test_it_equals_the_best_of_every_motion_on_a_line(seed):
    mission, best = mission_on_a_grid(seed)
    assert bound_of(mission) == best


@pytest.mark.parametrize("seed", range(8))
def test_it_allows_for_plans_that_the_search_cannot_find(seed):
    mission, witness = planted(seed)
    assert check(mission, witness).ok
    assert bound_along(Layout.of(mission), witness) == pytest.approx(len(mission.pois))


def test_in_mixes_of_rules_no_plan_beats_the_narrowest_node_that_has_it():
    compared = 0
    for mission in map(timed_mission, range(1, 12)):
        layout = Layout.of(mission)
        if knows_the_link(layout) and (found := plan(mission, iterations=300)).found:
            lead = (bound_along(layout, found) - found.value) * (1 if mission.maximises else -1)
            assert lead > -1e-6, mission.name
            compared += 1
    assert compared >= 4
    assert len(labelling.best_routes.signatures) == 1  # Or some mission had it compiled again.


def best_order(group, prizes):
    """Of every sequence of visits, with no windows."""
    depots, best = len(prizes), 0.0
    for size in range(1, depots + 1):
        for order in itertools.permutations(range(depots), size):
            legs = [depots, *order], [*order, depots]
            if group.seconds[legs].sum() <= group.duration and group.fuel[legs].sum() <= group.tank:
                best = max(best, prizes[[*order]].sum() - group.cost[legs].sum())
    return best


@pytest.mark.parametrize("seed", range(6))
def test_labelling_finds_the_best_order(seed):
    rng = np.random.default_rng(seed)
    pois = [{"position": rng.uniform(-7, 7, 2).tolist(), "dwell": k % 3 * 3} for k in range(6)]
    scout = until(45, max_distance=[None, 30][seed % 2])
    problem = Problem(Layout.of(relayed(pois, scout, until(45), time_weight=0.1)))
    group, prizes = problem.groups[1], rng.uniform(-1, 5, 6)
    always = np.full((len(problem.needs), 49, 2), [0.0, np.inf])
    work, routes = labelling.Workspace.of(6), np.empty((6, 12), int)
    assert labelling.best_routes(group, always, prizes, 1.0, 0.0, work, routes)
    assert work.values.max() == pytest.approx(best_order(group, prizes))


def test_too_many_labels_give_no_false_bound(monkeypatch):
    small = labelling.Workspace.of(2, labels=2)
    monkeypatch.setattr(labelling.Workspace, "of", lambda _: small)
    bounds = []
    Tree(Layout.of(with_two_scouts([EAST, WEST], until(100))), bounds.append).run(math.inf)
    assert all(bound >= 5 for bound in bounds)


def test_auto_proves_a_plan_that_the_link_limits():
    found = plan(with_two_scouts([EAST, WEST], until(39)), time_limit=60, threads=2)
    assert (found.value, found.status) == (3, "optimal")
    assert "The bound is for the mission without `radio` between visits." in found.notes
