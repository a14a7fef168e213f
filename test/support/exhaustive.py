"""The optimum of a tiny mission, by trying everything. Uses nothing of ours but `Mission`."""

import functools
import itertools
import math
from collections import Counter
from typing import NamedTuple

EPS = 1e-9


class Tour(NamedTuple):
    pois: tuple
    depots: frozenset
    fuel: float
    length: float
    end: float = 0.0


class Best(NamedTuple):
    value: float
    length: float
    """Under `makespan`, the fuel."""


def exhaustive(mission):
    """The best value, and the least length that reaches it. None if there is no plan."""
    table = _distances(mission)
    options = [_tours(mission, vehicle, table) for vehicle in mission.vehicles]
    required = {p.id for p in mission.pois if mission.requires(p)}
    most = {p.id: p.max_visits for p in mission.pois}
    sign = 1 if mission.objective == "reward" else -1
    best = None
    for tours in combinations(options, most, Counter()):
        if not required <= {poi.id for tour in tours for poi in tour.pois}:
            continue
        metres = (tour.fuel if mission.objective == "makespan" else tour.length for tour in tours)
        this = Best(value(mission, tours), sum(metres))
        lead = math.inf if best is None else sign * (this.value - best.value)
        if lead > EPS or (lead > -EPS and this.length < best.length):
            best = this
    return best


def combinations(options, most, visits):
    if not options:
        yield ()
        return
    for tour in options[0]:
        if all(visits[poi.id] < most[poi.id] for poi in tour.pois):
            now = visits + Counter(poi.id for poi in tour.pois)
            for others in combinations(options[1:], most, now):
                yield (tour, *others)


def _distances(mission):
    places = {p.id: p.position for p in (*mission.depots, *mission.pois)}
    straight = {(a, b): math.dist(places[a], places[b]) for a in places for b in places}
    if mission.links is None:
        return straight
    table = {(a, b): 0.0 if a == b else math.inf for a, b in straight}
    for link in mission.links:
        length = straight[link.from_, link.to] if link.distance is None else link.distance
        table[link.from_, link.to] = table[link.to, link.from_] = length
    for k, a, b in itertools.product(places, repeat=3):
        table[a, b] = min(table[a, b], table[a, k] + table[k, b])
    return table


def limit(amount):
    return math.inf if amount is None else amount


def turns_up(mission, vehicle):
    listed = [s.probability for s in mission.scenarios if vehicle.id not in s.unavailable]
    return vehicle.availability * (sum(listed) if mission.scenarios else 1)


def able_to_serve(mission, vehicle):
    return [
        p
        for p in mission.pois
        if (p.sensor is None or p.sensor in vehicle.sensors)
        and p.position[2] <= limit(vehicle.ceiling)
    ]


def earns(mission, pois):
    """Equal for two routes of one vehicle that are worth the same. Order counts under failure."""
    ids = tuple(poi.id for poi in pois)
    return ids if any(v.failure_per_poi for v in mission.vehicles) else frozenset(ids)


def _sortie(vehicle, table, origin, pois, target, ready):
    """Length, fuel and end time of one trip between depots. None if it misses a window."""

    def run(departure):
        clock, here, length = departure, origin, 0.0
        for poi in pois:
            length += table[here, poi.id]
            opens, closes = poi.window or (0, math.inf)
            clock = max(clock + table[here, poi.id] / vehicle.speed, opens)
            if clock > closes + EPS:
                return None
            clock, here = clock + poi.dwell, poi.id
        length += table[here, target]
        end = clock + table[here, target] / vehicle.speed
        return length, (end - departure) * vehicle.speed if vehicle.kind == "air" else length, end

    first = run(ready)
    if first is None or math.isinf(first[0]):
        return None
    if vehicle.kind == "ground" or not any(poi.window for poi in pois):
        return first
    # The latest take-off that lands no later burns least. Bisect for it.
    early, late = ready, first[2]
    for _ in range(45):
        middle = (early + late) / 2
        trial = run(middle)
        early, late = (middle, late) if trial and trial[2] <= first[2] + 1e-12 else (early, middle)
    return run(early)


def _tours(mission, vehicle, table):
    """Every route, as a chain of sorties. Of those that earn alike, the cheapest is kept.

    Under `makespan`, so is each that ends at another time.
    """
    kept = {None: Tour((), frozenset(), 0.0, 0.0)}
    if turns_up(mission, vehicle) == 0:
        return list(kept.values())
    pays = mission.objective == "cost"
    charged = {d.id for d in mission.depots if pays and d.open_cost}
    stations = {d.id: d.refuel_time for d in mission.depots if d.refuel}
    able = able_to_serve(mission, vehicle)
    full, seen = limit(vehicle.range), {}

    any_order = not (vehicle.failure_per_poi or any(poi.window for poi in able))

    @functools.cache
    def sorties(here, tank, targets, ready=0.0, done=frozenset()):
        """Every sortie that fits the tank. Where order is free, the shortest through each set."""
        found, orders = {}, [()]
        while orders:
            longer = {}
            for pois in orders:
                for poi in (p for p in able if p.id not in done and all(p is not q for q in pois)):
                    keep(longer, (*pois, poi), poi.id, here, math.inf, ready, tank)
                for target in targets:
                    keep(found, pois, target, here, tank, ready, tank)
            orders = [pois for pois, _, _ in longer.values()]
        return [({poi.id for poi in sortie[0]}, sortie) for sortie in found.values()]

    def keep(best, pois, target, here, most_fuel, ready, most_length):
        trip = _sortie(vehicle, table, here, pois, target, ready)
        if trip and trip[0] <= most_length + EPS and trip[1] <= most_fuel + EPS:
            ids = tuple(poi.id for poi in pois)
            key = (frozenset(ids) if any_order else ids, target)
            if key not in best or trip < best[key][2]:
                best[key] = (pois, target, trip)

    for start in vehicle.start:
        ends = vehicle.end or (start,)
        tank = full * vehicle.start_fuel if vehicle.range is not None else full
        queue = [(start, tank, 0.0, Tour((), frozenset({start} & charged), 0.0, 0.0))]
        for here, tank, ready, tour in queue:
            # Where order is free, so is time, and one list of sorties serves every state.
            done, delay = frozenset(poi.id for poi in tour.pois), ready if any_order else 0.0
            state = () if any_order else (ready, done)
            for ids, (pois, target, trip) in sorties(
                here, tank, frozenset({*ends, *stations}), *state
            ):
                if ids & done:
                    continue
                trip = (trip[0], trip[1], trip[2] + delay)
                depots = tour.depots | ({target} & charged)
                metres = tour.fuel + trip[1], tour.length + trip[0]
                now = Tour(tour.pois + pois, depots, *metres, trip[2])
                if now.length > limit(vehicle.max_distance) + EPS:
                    continue
                if trip[2] > limit(vehicle.max_duration) + EPS:
                    continue
                key = (earns(mission, now.pois), now.depots)
                if target in ends and now.pois and mission.objective == "makespan":
                    alike = (frozenset(poi.id for poi in now.pois), round(now.end, 7))
                    kept[alike] = min(kept.get(alike, now), now, key=lambda t: t.fuel)
                elif target in ends and now.pois:
                    rank = lambda t: (round(t.fuel * pays, 7), t.length)  # noqa: E731
                    kept[key] = min(kept.get(key, now), now, key=rank)
                if target in stations:
                    spent = (trip[2] + stations[target], now.fuel, now.length)
                    rivals = seen.setdefault((start, target, key), [])
                    if not any(
                        all(a <= b + EPS for a, b in zip(r, spent, strict=True)) for r in rivals
                    ):
                        rivals.append(spent)
                        queue.append((target, full, spent[0], now))
    if mission.objective == "makespan":
        return _unbeaten(kept.values())
    return list(kept.values())


def _unbeaten(tours):
    """Those that no tour through the same POIs beats in both its end and its fuel."""
    least_fuel, unbeaten = {}, []
    for tour in sorted(tours, key=lambda tour: tour.end):
        ids = frozenset(poi.id for poi in tour.pois)
        if tour.fuel < least_fuel.get(ids, math.inf):
            least_fuel[ids] = tour.fuel
            unbeaten.append(tour)
    return unbeaten


def value(mission, tours):
    pairs = list(zip(mission.vehicles, tours, strict=True))
    if mission.objective == "cost":
        opened = {depot for tour in tours for depot in tour.depots}
        fixed = sum(depot.open_cost for depot in mission.depots if depot.id in opened)
        return fixed + sum(vehicle.cost_per_metre * tour.fuel for vehicle, tour in pairs)
    if mission.objective == "makespan":
        return max(tour.end for tour in tours)
    outcomes = []
    for weight, absent in [(s.probability, s.unavailable) for s in mission.scenarios] or [(1, ())]:
        fates = [_fates(vehicle, tour, vehicle.id not in absent) for vehicle, tour in pairs]
        for fate in itertools.product(*fates):
            outcomes.append((weight * math.prod(p for p, _ in fate), sum(r for _, r in fate)))
    mean = sum(p * reward for p, reward in outcomes)
    if mission.risk is None:
        return mean
    # Rockafellar and Uryasev, "Optimization of Conditional Value-at-Risk".
    cvar = max(
        level - sum(p * max(level - r, 0) for p, r in outcomes) / (1 - mission.risk.level)
        for level in {reward for _, reward in outcomes}
    )
    return (1 - mission.risk.weight) * mean + mission.risk.weight * cvar


def _fates(vehicle, tour, listed):
    """Each reward that the vehicle can come away with, and its probability."""
    alive, reward = vehicle.availability * listed, 0.0
    fates = [(1 - alive, 0.0)]
    for poi in tour.pois:
        fates.append((alive * vehicle.failure_per_poi, reward))
        alive *= 1 - vehicle.failure_per_poi
        reward += poi.rewards.get(vehicle.id, poi.reward)
    return [fate for fate in (*fates, (alive, reward)) if fate[0] > 0]
