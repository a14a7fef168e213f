"""The network in the kernels' terms.

A *node* is a depot or a *task*: one visit to a POI. A target that several vehicles may serve, or
that has alternatives, has several tasks: they are *siblings*. Depots come first, with their
indices in the network. *Travel* is the fuel burnt in moving.

Every objective becomes "more gain, then less cost". Under `reward`, cost is length. Under `cost`,
there is no gain. Under `makespan`, the gain is minus the makespan, no task has any, and cost is
fuel. With a `time_weight`, cost is what moving takes from the gain.
"""

from collections.abc import Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from recon_planner.jit import Records, record
from recon_planner.model.outcomes import risk_outcomes
from recon_planner.network.legs import Legs
from recon_planner.network.network import Network, with_slack
from recon_planner.network.reach import servable

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

NONE = -1
"""In place of the index of a vehicle, node, stop or label."""
TINY = 1e-300
"""Keeps a divisor above zero."""

_NEIGHBOURS = 100
_TIE_BREAK = 1e-9  # What a metre costs beside the fuel, so that free vehicles still go straight.


NODE = record(
    place=np.int64,
    sibling=np.int64,  # The next task of the same target, in a circular list.
    visits=np.int32,  # How many tasks of that list may be served.
    alternatives=np.int32,  # How many others it has, if they are not all at one place.
    service=float,
    opens=float,
    closes=float,
    max_gain=float,  # The most that any vehicle gains here.
    depot_distance=float,  # Metres of fuel from the nearest depot,
    depot_time=float,  # and the least `unit_seconds`.
    required=bool,
    refuels=bool,
)

LEG_ROW = record(fuel=float, length=float, exposure=float, high=float, low=float)
"""One choice of leg, as in `Legs`. Exposure is in threat budgets; `high` and `low` are reserves."""

LEG_TIME = record(unit_seconds=float, least=float)
"""`least` is over all choices and all chains of stations, since a detour may be quicker."""

VEHICLE = record(
    profile=np.int64,  # Which tables have its legs.
    pace=float,  # Seconds for one of `Legs.unit_seconds`.
    range=float,
    fuel_deficit=float,  # What the tank lacks at the start.
    idle_burn=float,
    max_travel=float,  # It stands for the other limits too, where they are in proportion to it.
    max_length=float,  # On metres over the ground, where those differ from fuel.
    max_duration=float,
    length_per_travel=float,  # The least for a metre of fuel. Exact unless it `has_leg_table`.
    cost_per_travel=float,  # Likewise.
    cost_rate=float,  # The cost of a metre of travel (of a unit second, if it `pays_for_time`),
    cost_per_idle=float,  # of a metre of fuel burnt at a task, and
    cost_per_length=float,  # of a metre over the ground.
    presence=float,
    survival=float,
    pays_for_time=bool,  # It has a time table, and the mission a `time_weight`.
    returns=bool,  # It ends where it started.
    has_leg_table=bool,  # A leg is more than one number, so `Problem.leg_table` is needed.
    has_time_table=bool,  # Its `unit_seconds` are not its fuel, so `Problem.time_table` is too.
    tracks_time=bool,
    tracks_fuel=bool,
    burns_while_waiting=bool,  # Waiting for a window burns fuel that matters.
    needs_labelling=bool,  # It has a choice of depots, stations or legs.
    length_only=bool,  # Its route is feasible if short enough, and gains the same in any order.
    reversible=bool,  # Neither windows nor failure depend on direction.
)


class Problem(NamedTuple):
    """Read-only, and shared between threads. Limits include the slack for rounding."""

    depots: int
    travel: Floats
    """By profile, origin and target: the fuel of the leg that burns least."""
    travel_to: Floats
    """The same by profile, target and origin."""
    leg_table: Records
    """By profile, origin, target and choice. Empty if no vehicle `has_leg_table`."""
    time_table: Records
    """Likewise. Empty if no vehicle `has_time_table`."""
    threat_budget: float
    """In the unit of `LEG_ROW`. Infinite if there is none."""
    neighbours: NDArray[np.int32]
    """By node: the nearest tasks. A task's own row starts with itself."""
    nodes: Records
    vehicles: Records
    can_serve: Bools
    """By vehicle and node: whether the task is worth trying."""
    gain: Floats
    """By vehicle and node: the reward, times the chance that the vehicle is available."""
    may_start: Bools
    may_end: Bools
    stations: Ints
    open_cost: Floats
    has_open_costs: bool
    has_time_weight: bool
    has_makespan: bool
    all_length_only: bool
    fast_insertion: bool
    """Whether vehicles are `length_only` and alike but for depots and limits, with no siblings."""
    required: Ints
    """One task of each required target."""
    trip_cost: float
    """Roughly what serving one task on its own costs. It gives scale before there are routes."""
    risk_weight: float
    risk_tail: float
    """The share of outcomes that CVaR averages."""
    probability: Floats
    tasks_reached: Ints
    """With `probability`: the outcomes of `model.outcomes`, if there is a risk weight."""


def build_problem(network: Network) -> Problem:
    """Leave out the POIs that nobody can or should serve, and give the rest their tasks."""
    depots, risk = len(network.depots), network.mission.risk
    presence = np.array([vehicle.presence for vehicle in network.fleet])
    gain = network.reward * presence[:, None] * network.maximises
    can_serve = servable(network) & ((gain > 0) | network.required)
    tasks = np.minimum(network.max_visits if network.maximises else 1, can_serve.sum(axis=0))
    tasks = np.minimum(tasks, np.maximum((can_serve & (gain > 0)).sum(axis=0), 1))
    tasks[:depots] = 1
    places = np.repeat(np.arange(len(tasks)), tasks)
    profiles = list(dict.fromkeys(network.legs))
    travel = _stacked([legs.fuel[0] for legs in profiles], places)
    symmetric = all(legs.symmetric for legs in profiles)
    travel_to = travel if symmetric else np.ascontiguousarray(travel.transpose(0, 2, 1))
    vehicles = _vehicles(network, profiles, can_serve)
    budget = network.threat_budget
    unit = budget if 0 < budget < np.inf else 1.0
    leg_places = places if vehicles["has_leg_table"].any() else places[:0]
    time_places = places if vehicles["has_time_table"].any() else places[:0]
    leg_table = _leg_table(profiles, leg_places, budget, unit)
    nodes = _nodes(network, places, (gain * can_serve).max(axis=0))
    may_start, may_end = np.zeros((2, len(network.fleet), depots), dtype=bool)
    for v, vehicle in enumerate(network.fleet):
        may_start[v, list(vehicle.starts)] = True
        may_end[v, list(vehicle.ends or vehicle.starts)] = True
    outcomes = risk_outcomes(network.mission) if risk and risk.weight else None
    return Problem(
        depots=depots,
        travel=travel,
        travel_to=travel_to,
        leg_table=leg_table,
        time_table=_time_table(profiles, time_places, leg_table.shape[3], network.stations),
        threat_budget=network.exposure_limit / unit,
        neighbours=_neighbours(travel, travel_to, depots),
        nodes=nodes,
        vehicles=vehicles,
        can_serve=np.ascontiguousarray(can_serve[:, places]),
        gain=np.ascontiguousarray(gain[:, places]),
        may_start=may_start,
        may_end=may_end,
        stations=np.array(network.stations, dtype=np.int64),
        open_cost=network.open_cost,
        has_open_costs=bool(network.open_cost.any()),
        has_time_weight=bool(network.mission.time_weight),
        has_makespan=network.has_makespan,
        all_length_only=bool(vehicles["length_only"].all()),
        fast_insertion=symmetric
        and len(profiles) == 1
        and bool((nodes["sibling"] == np.arange(len(nodes))).all())
        and _length_only_and_alike(vehicles, can_serve[:, places[depots:]], gain),
        required=np.flatnonzero(nodes["required"] & (nodes["sibling"] <= np.arange(len(nodes)))),
        trip_cost=_trip_cost(nodes[depots:], vehicles),
        risk_weight=risk.weight if risk else 0.0,
        risk_tail=1 - risk.level if risk else 1.0,
        probability=outcomes.probability if outcomes else np.zeros(0),
        tasks_reached=np.ascontiguousarray(
            outcomes.pois_reached if outcomes else np.zeros((0, 0), int)
        ),
    )


def _length_only_and_alike(vehicles: Records, can_serve: Bools, gain: Floats) -> bool:
    costs = vehicles["cost_per_travel"]
    simple = (vehicles["length_only"] & ~vehicles["needs_labelling"]).all() and can_serve.all()
    return bool(simple and (gain == gain[0]).all() and (costs == costs[0]).all())


def _stacked(tables: Sequence[Floats], places: Ints) -> Floats:
    """The tables by node, with no copy in the usual case: they can be most of our memory."""
    if not np.array_equal(places, np.arange(len(tables[0]))):
        tables = [table[np.ix_(places, places)] for table in tables]
    return np.require(
        tables[0][None] if len(tables) == 1 else np.stack(tables), requirements=["C", "W"]
    )


def _leg_table(profiles: Sequence[Legs], places: Ints, budget: float, unit: float) -> Records:
    choices = max(len(legs.fuel) for legs in profiles) if budget < np.inf else 1
    leg_table = np.full((len(profiles), len(places), len(places), choices), np.inf, dtype=LEG_ROW)
    for profile, legs in zip(leg_table, profiles, strict=True):
        cells = np.ix_(np.arange(min(choices, len(legs.fuel))), places, places)
        tables = (legs.fuel, legs.length, legs.exposure, *legs.reserves)
        for name, table in zip(LEG_ROW.names or (), tables, strict=True):
            profile[name][..., : len(cells[0])] = table[cells].transpose(1, 2, 0)
    leg_table["exposure"] = leg_table["exposure"] / unit if budget < np.inf else 0.0
    return leg_table


def _time_table(
    profiles: Sequence[Legs], places: Ints, choices: int, stations: Sequence[int]
) -> Records:
    table = np.full((len(profiles), len(places), len(places), choices), np.inf, dtype=LEG_TIME)
    for profile, legs in zip(table, profiles, strict=True):
        times = legs.unit_seconds[:choices].transpose(1, 2, 0)[np.ix_(places, places)]
        least = times.min(axis=2)
        for station in stations if len(places) else ():
            least = np.minimum(least, least[:, [station]] + least[station])
        profile["unit_seconds"][..., : times.shape[2]], profile["least"] = times, least[..., None]
    return table


def _nodes(network: Network, places: Ints, max_gain: Floats) -> Records:
    nodes = np.zeros(len(places), dtype=NODE)
    targets = network.target[places]
    order = np.argsort(targets, kind="stable")
    ordered = targets[order]
    first = np.searchsorted(ordered, ordered)
    last = np.searchsorted(ordered, ordered, side="right") - 1
    following = np.where(last == np.arange(len(order)), first, np.arange(len(order)) + 1)
    nodes["place"] = places
    nodes["sibling"][order] = order[following]
    nodes["visits"] = network.max_visits[places] if network.maximises else 1
    nodes["alternatives"][order] = (last - first) * (places[order[first]] != places[order[last]])
    nodes["service"] = network.service[places]
    nodes["opens"] = network.opens[places]
    nodes["closes"] = with_slack(network.closes[places])
    nodes["max_gain"] = max_gain[places]
    profiles, unit_speed = set(network.legs), network.fleet[0]._replace(speed=1.0)
    fuel = np.vstack([legs.least_fuel.out for legs in profiles])
    times = np.vstack([legs.least_seconds(unit_speed).out for legs in profiles])
    nodes["depot_distance"], nodes["depot_time"] = (
        fuel.min(axis=0)[places],
        times.min(axis=0)[places],
    )
    nodes["required"] = network.required[places]
    nodes["refuels"][list(network.stations)] = True
    return nodes


def _vehicles(network: Network, profiles: list[Legs], can_serve: Bools) -> Records:
    rows = np.zeros(len(network.fleet), dtype=VEHICLE)
    stations, pays = list(network.stations), not network.maximises
    ratios = [(_per_fuel(p, p.length), _per_fuel(p, p.unit_seconds)) for p in profiles]
    for row, vehicle, legs, serves in zip(
        rows, network.fleet, network.legs, can_serve, strict=True
    ):
        time_table = legs.unit_seconds is not legs.fuel
        by_time = (
            legs.has_motion and vehicle.max_distance == np.inf and legs.reserves[0] is legs.fuel
        )
        by_length = legs.length is not legs.fuel and not by_time
        leg_table = time_table or by_length or network.threat_budget < np.inf
        waits = bool(network.opens[serves].any())
        windows = waits or bool(np.isfinite(network.closes[serves]).any())
        dwells = bool(network.service[serves].any())
        limited = vehicle.range < np.inf
        idles = vehicle.air and (dwells or waits) and (limited or pays)
        max_travel = min(
            np.inf if leg_table else vehicle.max_distance,
            np.inf if time_table else vehicle.max_duration * vehicle.speed,
            np.inf if stations else vehicle.start_range,
        )
        has_reserves = limited and legs.reserves[0] is not legs.fuel
        # Only a vehicle that tracks fuel stops at stations, and that may save it time.
        saves_time = time_table and bool(stations)
        tracks_fuel = idles or has_reserves or saves_time or vehicle.start_range < max_travel
        pauses = dwells or (tracks_fuel and bool(network.service[stations].any()))
        tracks_time = windows or ((pauses or time_table) and vehicle.max_duration < np.inf)
        tracks_time |= network.has_makespan and (pauses or leg_table)
        may_fail = not pays and vehicle.survival < 1
        has_depot_choice = len(vehicle.starts) > 1 or len(vehicle.ends or ()) > 1
        length_ratio, time_ratio = ratios[profiles.index(legs)]
        length_ratio = length_ratio if leg_table else 1.0
        rate = vehicle.cost_per_metre if pays else vehicle.time_cost
        per_length = _TIE_BREAK if pays else _TIE_BREAK * rate or 1.0

        row["profile"] = profiles.index(legs)
        row["pace"] = 1 / vehicle.speed
        row["range"] = with_slack(vehicle.range)
        row["fuel_deficit"] = vehicle.range - vehicle.start_range if limited else 0.0
        row["idle_burn"] = vehicle.idle_burn * idles
        row["max_travel"] = with_slack(max_travel)
        row["max_length"] = with_slack(vehicle.max_distance)
        row["max_duration"] = with_slack(vehicle.max_duration)
        row["length_per_travel"] = length_ratio
        row["cost_per_travel"] = rate * (1.0 if pays else time_ratio) + per_length * length_ratio
        row["cost_rate"], row["cost_per_length"] = rate, per_length
        row["cost_per_idle"] = vehicle.cost_per_metre * pays
        row["pays_for_time"] = time_table and not pays and rate > 0
        row["presence"], row["survival"] = vehicle.presence, 1.0 if pays else vehicle.survival
        row["returns"] = vehicle.ends is None
        row["has_leg_table"], row["has_time_table"] = leg_table, time_table
        row["tracks_time"], row["tracks_fuel"] = tracks_time, tracks_fuel
        row["burns_while_waiting"] = idles and waits
        row["needs_labelling"] = tracks_fuel or leg_table or has_depot_choice
        row["length_only"] = not (tracks_time or tracks_fuel or leg_table or may_fail)
        row["reversible"] = legs.symmetric and not (windows or leg_table or may_fail)
    return rows


def _trip_cost(tasks: Records, vehicles: Records) -> float:
    metres = 2 * tasks["depot_distance"].sum() / max(len(tasks), 1)
    return float(metres * (vehicles["cost_rate"] + vehicles["cost_per_length"]).mean()) or 1.0


def _per_fuel(legs: Legs, table: Floats) -> float:
    """A lower bound on what a leg has in this table, for each metre of its fuel."""
    if table is legs.fuel:
        return 1.0
    real = np.isfinite(legs.fuel) & (legs.fuel > 0)
    return float((table[real] / legs.fuel[real]).min(initial=1.0))


def _neighbours(travel: Floats, travel_to: Floats, depots: int) -> NDArray[np.int32]:
    nodes = travel.shape[1]
    count = min(_NEIGHBOURS, nodes - depots)
    neighbours = np.empty((nodes, count), dtype=np.int32)
    tables = [*travel] if travel_to is travel else [*travel, *travel_to]
    for node in range(depots, nodes):
        row = reduce(np.minimum, (table[node, depots:] for table in tables)).copy()
        row[node - depots] = -1.0
        nearest = np.sort(np.argpartition(row, count - 1)[:count])
        neighbours[node] = depots + nearest[np.argsort(row[nearest], kind="stable")]
    neighbours[:depots] = depots
    return neighbours
