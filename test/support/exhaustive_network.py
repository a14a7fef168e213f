"""The optimum of a tiny mission on its built network, by trying everything.

Of our code it uses only `Mission` and the tables of `Legs`. A partial route is a row of numbers,
each of which is better when smaller, so a row that another matches in every column can be dropped.
"""

from collections import Counter, defaultdict
from typing import NamedTuple

import numpy as np
from exhaustive import EPS, able_to_serve, combinations, earns, limit, turns_up, value

# For the whole route. COST counts finished sorties. From OPENED on, a column for each depot.
COST, EXPOSURE, CLOCK, LENGTH = range(4)
# For the sortie: seconds of burning if it never waits; how long before the horizon it must
# take off to keep its windows; and what the tank lacked, plus what each reserve wind adds to the
# mean wind's fuel.
BUSY, HURRY, HIGH, LOW, OPENED = range(4, 9)


class Routes(NamedTuple):
    """Those that serve the same POIs."""

    pois: tuple
    rows: np.ndarray


def exhaustive_on(network):
    """The best value, or None if there is no plan. A budget must be given as `threat_budget`."""
    mission = network.mission
    assert mission.threat_budget_fraction is None or not mission.threats
    budget = limit(mission.threat_budget if mission.threats else None) * (1 + EPS)
    options = [
        _Walk(mission, vehicle, legs, budget).routes()
        for vehicle, legs in zip(mission.vehicles, network.legs, strict=True)
    ]
    required = {p.id for p in mission.pois if mission.requires(p)}
    prices = np.array([depot.open_cost for depot in mission.depots])
    values = []
    for chosen in combinations(options, {p.id: p.max_visits for p in mission.pois}, Counter()):
        if not required <= {poi.id for routes in chosen for poi in routes.pois}:
            continue
        if mission.objective == "makespan":
            values += _makespans([routes.rows for routes in chosen], budget)
            continue
        total = chosen[0].rows
        for routes in chosen[1:]:
            total = (total[:, None] + routes.rows).reshape(-1, total.shape[1])
            total = total[total[:, EXPOSURE] <= budget]
        if len(total) and mission.objective == "cost":
            values.append(float((total[:, COST] + (total[:, OPENED:] > 0) @ prices).min()))
        elif len(total):
            values.append(value(mission, chosen))
    return (max if mission.objective in ("reward", "intel") else min)(values, default=None)


def _makespans(fleet, budget):
    """The times by which every vehicle can have ended, within the budget together."""
    return [
        float(end)
        for end in np.vstack(fleet)[:, CLOCK]
        if all(len(in_time) for in_time in (rows[rows[:, CLOCK] <= end] for rows in fleet))
        and sum(rows[rows[:, CLOCK] <= end, EXPOSURE].min() for rows in fleet) <= budget
    ]


def _undominated(rows):
    """The indices of the rows to keep. Of equal rows, the first is kept."""
    left, kept = np.argsort(rows.sum(axis=1), kind="stable"), []
    while len(left):
        kept.append(left[0])
        left = left[(rows[left] < rows[left[0]]).any(axis=1)]
    return np.array(kept, dtype=int)


class _Walk:
    """Every route of one vehicle. A `front` is the rows so far, by the place they have reached."""

    def __init__(self, mission, vehicle, legs, budget):
        self.mission, self.vehicle, self.legs, self.budget = mission, vehicle, legs, budget
        self.places = mission.places
        self.index = {place.id: i for i, place in enumerate(self.places)}
        self.stations = [i for i, depot in enumerate(mission.depots) if depot.refuel]
        self.pays = mission.objective == "cost"
        self.minimises_time = mission.objective == "makespan"
        self.width = OPENED + len(mission.depots)
        windows = any(poi.window for poi in mission.pois)
        # After every window has closed, so that HURRY is zero only for a sortie with no window.
        self.horizon = 1 + max((poi.window[1] for poi in mission.pois if poi.window), default=0)
        # A column that no rule reads is kept at zero, so that it hides no dominance.
        self.matters = np.ones(self.width)
        self.matters[CLOCK] = windows or vehicle.max_duration is not None or self.minimises_time
        self.matters[LENGTH] = vehicle.max_distance is not None
        self.matters[[HIGH, LOW]] = vehicle.range is not None
        self.matters[[BUSY, HURRY]] = vehicle.range is not None or self.pays
        self.matters[HURRY] *= windows and vehicle.kind == "air"
        self.matters[OPENED:] = [self.pays and depot.open_cost > 0 for depot in mission.depots]

    def routes(self):
        found = defaultdict(list)
        for start in self.vehicle.start if turns_up(self.mission, self.vehicle) else ():
            for pois, rows in self.from_depot(start):
                rows[:, LENGTH if self.minimises_time else CLOCK : OPENED] = 0
                found[earns(self.mission, pois)].append((pois, rows))
        routes = [Routes((), np.zeros((1, self.width)))]
        for alike in found.values():
            rows = np.vstack([rows for _, rows in alike])
            routes.append(Routes(alike[0][0], rows[_undominated(rows)]))
        return routes

    def from_depot(self, start):
        vehicle, first = self.vehicle, np.zeros((1, self.width))
        first[:, OPENED + self.index[start]] = 1
        first[:, [HIGH, LOW]] = (vehicle.range or 0) * (1 - vehicle.start_fuel)
        able = able_to_serve(self.mission, vehicle)
        layer = [((), {self.index[start]: first * self.matters})]
        while layer:
            following = {}
            for pois, front in layer:
                reached = [front, self.refuelled(front)]
                for end in (vehicle.end or (start,)) if pois else ():
                    if len(rows := self.step(reached, self.index[end])):
                        yield pois, rows
                for poi in (poi for poi in able if all(poi is not done for done in pois)):
                    if len(rows := self.step(reached, self.index[poi.id])):
                        more = (*pois, poi)
                        _, after = following.setdefault(earns(self.mission, more), (more, {}))
                        after[self.index[poi.id]] = rows[_undominated(rows)]
            layer = list(following.values())

    def refuelled(self, front):
        """The front after one or more stops at stations."""
        known = {station: np.zeros((0, self.width)) for station in self.stations}
        while front:
            fresh = {}
            for station, old in known.items():
                rows = self.step([front], station)
                rows[:, CLOCK] += self.places[station].refuel_time * self.matters[CLOCK]
                rows = np.vstack([old, rows])
                kept = _undominated(rows)
                known[station] = rows[kept]
                if (kept >= len(old)).any():
                    fresh[station] = rows[kept[kept >= len(old)]]
            front = fresh
        return known

    def step(self, fronts, target):
        """Every lawful way to add one leg. At a depot, the sortie ends."""
        vehicle, legs, place = self.vehicle, self.legs, self.places[target]
        groups = [pair for front in fronts for pair in front.items()]
        origins = np.concatenate([np.full(len(rows), here) for here, rows in groups])
        choice, which = np.nonzero(np.isfinite(legs.fuel[:, origins, target]))
        rows, leg = np.vstack([rows for _, rows in groups])[which], (choice, origins[which], target)
        fuel = legs.fuel[leg]
        rows[:, EXPOSURE] += legs.exposure[leg]
        rows[:, LENGTH] += legs.length[leg]
        seconds = legs.unit_seconds[leg] / vehicle.speed
        rows[:, CLOCK] += seconds
        rows[:, BUSY] += fuel / vehicle.speed
        # Only an aircraft that waits for a window reads `HURRY`, and its time is its fuel.
        assert vehicle.kind == "ground" or legs.unit_seconds is legs.fuel
        if vehicle.range is not None:
            rows[:, HIGH] += legs.reserves[0][leg] - fuel
            rows[:, LOW] += legs.reserves[1][leg] - fuel
        lands, lawful = target < len(self.mission.depots), True
        if not lands:
            opens, closes = place.window or (0, np.inf)
            lawful = rows[:, CLOCK] <= closes + EPS
            rows[:, HURRY] = np.maximum(rows[:, HURRY], self.horizon + rows[:, BUSY] - closes)
            rows[:, CLOCK] = np.maximum(rows[:, CLOCK], opens) + place.dwell
            rows[:, BUSY] += place.dwell * (vehicle.kind == "air")
        burning = rows[:, BUSY]
        if self.matters[HURRY]:
            aloft = rows[:, CLOCK] - (self.horizon - rows[:, HURRY])
            burning = np.where(rows[:, HURRY] > 0, np.maximum(burning, aloft), burning)
        burnt = vehicle.speed * burning
        lawful &= burnt + rows[:, [HIGH, LOW]].max(axis=1) <= limit(vehicle.range) + EPS
        lawful &= rows[:, LENGTH] <= limit(vehicle.max_distance) + EPS
        lawful &= rows[:, CLOCK] <= limit(vehicle.max_duration) + EPS
        lawful &= rows[:, EXPOSURE] <= self.budget
        if lands:
            rows[:, COST] += vehicle.cost_per_metre * burnt * self.pays
            rows[:, BUSY:OPENED] = 0
            rows[:, OPENED + target] = 1
        return rows[lawful] * self.matters
