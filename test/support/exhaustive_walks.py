"""The best value of a tiny `intel` mission on links, by trying every walk. Uses no solver code.

A partial walk is dropped only if another, at the same place with the same POIs gathered and held,
is no worse in any figure. There is no wind and no threat, and no window opens late for an aircraft.
"""

import heapq
import itertools
import math
import random

from recon_planner import Mission


def best_value(mission):
    """`None` if no plan serves the required POIs."""
    required = {poi.id for poi in mission.pois if poi.required}
    values = [
        _value(mission, [delivered for _, delivered in choice])
        for choice in itertools.product(*(_outcomes(mission, v) for v in mission.vehicles))
        if required <= set().union(*(gathered for gathered, _ in choice))
    ]
    return max(values, default=None)


def _value(mission, deliveries):
    total, fleet = 0.0, mission.vehicles
    if len(fleet) == 1:
        return mission.presence(fleet[0]) * deliveries[0][0]
    for scenario in mission.scenarios or [None]:
        available = [
            v.availability * (not scenario or v.id not in scenario.unavailable) for v in fleet
        ]
        for k, poi in enumerate(mission.pois):
            for outcome in itertools.product((0, 1), repeat=len(fleet)):
                chances = [a * each[k] for a, each in zip(available, deliveries, strict=True)]
                probability = math.prod(
                    c if hit else 1 - c for c, hit in zip(chances, outcome, strict=True)
                )
                best = max(
                    hit * poi.reward_for(v.id) for v, hit in zip(fleet, outcome, strict=True)
                )
                total += (scenario.probability if scenario else 1) * probability * best
    return total


def _keep(front, figures):
    if any(all(a >= b - 1e-13 for a, b in zip(other, figures, strict=True)) for other in front):
        return False
    front[:] = [o for o in front if not all(a >= b for a, b in zip(figures, o, strict=True))]
    front.append(figures)
    return True


def _outcomes(mission, vehicle):
    """The POIs gathered, and the chance to deliver each, of every walk worth having.

    For a vehicle that is alone, the reward delivered stands in place of the chances.
    """
    places, pois = {p.id: p for p in mission.places}, [poi.id for poi in mission.pois]
    full, far, long = (
        math.inf if limit is None else limit
        for limit in (vehicle.range, vehicle.max_distance, vehicle.max_duration)
    )
    none, zeros = frozenset(), (0.0,) * (len(pois) if len(mission.vehicles) > 1 else 1)
    rewards = {poi.id: poi.reward_for(vehicle.id) for poi in mission.pois}
    timed = long < math.inf or any(poi.window for poi in mission.pois)
    ended, fronts = {none: [zeros]}, {}
    tank = full * vehicle.start_fuel
    starts = vehicle.start if mission.presence(vehicle) else ()
    heap, order = [], itertools.count()

    def push(key, figures):
        heapq.heappush(heap, (-figures[0], next(order), key, figures))

    for start in starts:
        push((start, start, none, none), (1.0, tank, 0.0, 0.0, *zeros))
    while heap:
        *_, key, figures = heapq.heappop(heap)
        (start, here, gathered, held), (alive, tank, metres, time, *sent) = key, figures
        if min(tank, far + metres, long + time) < -1e-9:
            continue
        if not _keep(fronts.setdefault(key, []), figures):
            continue
        place = places[here]
        through = [
            alive * place.transmit if p in held else d for p, d in zip(pois, sent, strict=False)
        ]
        if len(mission.vehicles) == 1:  # Then only the sum matters, which prunes far more.
            through = [sent[0] + alive * place.transmit * sum(rewards[p] for p in held)]
        if here in (vehicle.end or [start]):
            _keep(ended.setdefault(gathered, []), tuple(through))
        if held:
            after = (alive * place.transmit, tank, metres, time, *through)
            push((start, here, gathered, none), after)
        if getattr(place, "refuel", False):
            push(key, (alive, full, metres, time - timed * place.refuel_time, *sent))
        if here in pois and here not in gathered and place.sensor in (None, *vehicle.sensors):
            opens, closes = place.window or (0, math.inf)
            burnt = place.dwell * vehicle.speed * (vehicle.kind == "air")
            done = timed * (max(-time, opens) + place.dwell)
            after = (alive * (1 - vehicle.failure_per_poi), tank - burnt, metres, -done, *sent)
            if -time <= closes + 1e-9:
                push((start, here, gathered | {here}, held | {here}), after)
        for link in (link for link in mission.links if here in (link.from_, link.to)):
            length = link.distance
            lived = alive * (1.0 if link.survival is None else link.survival)
            after = (
                lived,
                tank - length,
                metres - length * (far < math.inf),
                time - timed * length / vehicle.speed,
            )
            push(
                (start, link.to if link.from_ == here else link.from_, gathered, held),
                (*after, *sent),
            )
    return [(gathered, sent) for gathered, front in ended.items() for sent in front]


def tiny_mission(seed, pois=3, vehicles=1, rules=()):
    """A random graph, often sparse, with some chances of 0 and 1. `rules` are what it may use."""
    rng = random.Random(seed)

    def chance():
        return rng.choice([0.0, 1.0, *(round(rng.uniform(0.5, 0.99), 2) for _ in range(7))])

    def maybe(rule, probability, **fields):
        return fields if rule in rules and rng.random() < probability else {}

    depots = [{"id": "base", "position": [0, 0]}]
    if {"depots", "refuel"}.intersection(rules):
        station = maybe("refuel", 1, refuel=True, refuel_time=rng.randint(0, 2))
        depots.append({"id": "far", "position": [9, 9], "transmit": chance(), **station})
    places = [
        {
            "id": f"p{k}",
            "position": [k + 1, k * k],
            "reward": rng.randint(0, 5),
            "transmit": chance(),
        }
        | maybe("dwell", 0.5, dwell=rng.randint(1, 3), sensor=rng.choice([None, None, "camera"]))
        | maybe("window", 0.4, window=[(opens := rng.randint(0, 10)), opens + rng.randint(2, 10)])
        | maybe("required", 0.3, required=True)
        | maybe("absence", 0.4, rewards={"v0": rng.randint(0, 8)})
        for k in range(pois)
    ]
    fleet = [
        {"id": f"v{v}", "start": "base", "sensors": ["camera"] * rng.randint(0, 1)}
        | maybe("limits", 0.5, max_distance=rng.randint(6, 22))
        | maybe("limits", 0.4, max_duration=rng.randint(8, 25), speed=rng.choice([1, 2]))
        | maybe(
            "refuel" if "refuel" in rules else "limits",
            0.9 if "refuel" in rules else 0.3,
            range=rng.randint(6, 14),
        )
        | ({} if "window" in rules else maybe("dwell", 0.5, kind="air"))
        | maybe("depots", 0.5, start=["base", "far"])
        | maybe("depots", 0.5, end=rng.choice([["far"], ["base", "far"]]))
        | maybe("absence", 0.6, availability=rng.choice([0.5, 0.9]))
        | maybe("failure", 0.6, failure_per_poi=0.1)
        for v in range(vehicles)
    ]
    density = rng.choice([0.5, 0.8, 1.0])
    links = [
        {"from": a["id"], "to": b["id"], "distance": rng.randint(1, 6), "survival": chance()}
        for a, b in itertools.combinations(depots + places, 2)
        if rng.random() < density
    ]
    scenarios = [
        {"probability": 0.7},
        {"probability": 0.3, "unavailable": [v["id"] for v in fleet[:2]]},
    ]
    return Mission.from_data(
        {"objective": "intel", "depots": depots, "pois": places, "vehicles": fleet, "links": links}
        | maybe("absence", 0.5, scenarios=scenarios)
    )
