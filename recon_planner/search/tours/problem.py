"""The network in the kernels' terms.

A *node* is a depot or a *task*: one visit to a POI. A target that several vehicles may serve, or
that has alternatives, has several tasks: they are *twins*. Depots come first, with their indices
in the network.

Both objectives become "more gain, then less cost". Under `reward`, cost is length. Under `cost`,
there is no gain. With a `time_weight`, cost is what moving takes from the gain.
"""

from collections.abc import Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from recon_planner.jit.records import Records, record
from recon_planner.model.outcomes import risk_outcomes
from recon_planner.network.legs import Legs
from recon_planner.network.network import Network, with_slack
from recon_planner.network.reach import servable

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

_NEIGHBOURS = 100
_TIE_BREAK = 1e-9  # What a metre costs beside the fuel, so that free vehicles still go straight.


NODE = record(
    place=np.int64,
    twin=np.int64,  # The next task of the same target, in a ring.
    visits=np.int32,  # How many tasks of the ring may be served.
    alternatives=np.int32,  # How many others the ring has, if they are not all at one place.
    service=float,
    opens=float,
    closes=float,
    worth=float,  # The most that any vehicle gains here.
    remoteness=float,  # Metres to the nearest depot.
    required=bool,
    refuels=bool,
)

WAY = record(fuel=float, length=float, exposure=float, high=float, low=float)
"""One choice of leg, as in `Legs`. Exposure is in threat budgets; `high` and `low` are reserves."""

VEHICLE = record(
    profile=np.int64,  # Which tables have its legs.
    pace=float,  # Seconds per metre.
    range=float,
    lacking=float,  # What the tank lacks at the start.
    idle_burn=float,
    max_travel=float,  # On the fuel burnt in moving, which is also a measure of time.
    max_length=float,  # On metres over the ground, where those differ from fuel.
    stride=float,  # The fewest metres over the ground for a metre of fuel.
    max_duration=float,
    per_fuel=float,  # The cost of a metre of fuel burnt in moving,
    per_idle=float,  # of one burnt at a task, and
    per_metre=float,  # of a metre travelled.
    presence=float,
    survival=float,
    returns=bool,  # It ends where it started.
    rugged=bool,  # A leg is more than one number, so `Problem.ways` is needed.
    timed=bool,  # Times must be tracked.
    hovers=bool,  # Waiting for a window burns fuel that matters.
    fuelled=bool,  # Fuel must be tracked.
    chooses=bool,  # It has a choice of depots, stations or legs.
    plain=bool,  # Its route is valid if it is short enough, and gains the same in any order.
    reversible=bool,  # Neither windows nor failure care about direction.
)


class Problem(NamedTuple):
    """Read-only, and shared between threads. Limits include the slack for rounding."""

    depots: int
    travel: Floats
    """By profile, origin and target: the fuel of the leg that burns least."""
    travel_to: Floats
    """The same by profile, target and origin."""
    ways: Records
    """By profile, origin, target and choice. Empty if no vehicle is `rugged`."""
    threat_budget: float
    """In the unit of `WAY`. Infinite if there is none."""
    neighbours: NDArray[np.int32]
    """By node: the nearest tasks. A task's own row starts with itself."""
    nodes: Records
    vehicles: Records
    able: Bools
    """By vehicle and node: whether the task is worth trying."""
    gain: Floats
    """By vehicle and node: the reward, times the chance that the vehicle turns up."""
    may_start: Bools
    may_end: Bools
    stations: Ints
    open_cost: Floats
    charged: bool
    """Whether any depot has an `open_cost`."""
    charges_time: bool
    only_length_binds: bool
    """Whether all vehicles are `plain`."""
    plain: bool
    """Whether, beside that, they differ only in depots and caps, and no task has twins."""
    required: Ints
    """One task of each required target."""
    trip_cost: float
    """Roughly what serving one task on its own costs. It gives scale before there are routes."""
    risk_weight: float
    risk_tail: float
    """The share of outcomes that CVaR averages."""
    probability: Floats
    reach: Ints
    """With `probability`: the outcomes of `model.outcomes`, if there is a risk weight."""


def build_problem(network: Network) -> Problem:
    """Leave out the POIs that nobody can or should serve, and give the rest their tasks."""
    depots, risk = len(network.depots), network.mission.risk
    presence = np.array([carrier.presence for carrier in network.fleet])
    gain = network.reward * presence[:, None] * network.maximises
    able = servable(network) & ((gain > 0) | network.required)
    tasks = np.minimum(network.max_visits if network.maximises else 1, able.sum(axis=0))
    tasks = np.minimum(tasks, np.maximum((able & (gain > 0)).sum(axis=0), 1))
    tasks[:depots] = 1
    places = np.repeat(np.arange(len(tasks)), tasks)
    profiles = list(dict.fromkeys(network.legs))
    travel = _stacked([legs.fuel[0] for legs in profiles], places)
    symmetric = all(legs.symmetric for legs in profiles)
    travel_to = travel if symmetric else np.ascontiguousarray(travel.transpose(0, 2, 1))
    vehicles = _vehicles(network, profiles, able)
    budget = network.threat_budget
    unit = budget if 0 < budget < np.inf else 1.0
    nodes = _nodes(network, places, (gain * able).max(axis=0))
    may_start, may_end = np.zeros((2, len(network.fleet), depots), dtype=bool)
    for v, carrier in enumerate(network.fleet):
        may_start[v, list(carrier.starts)] = True
        may_end[v, list(carrier.ends or carrier.starts)] = True
    luck = risk_outcomes(network.mission) if risk and risk.weight else None
    return Problem(
        depots=depots,
        travel=travel,
        travel_to=travel_to,
        ways=_ways(profiles, places if vehicles["rugged"].any() else places[:0], budget, unit),
        threat_budget=network.exposure_limit / unit,
        neighbours=_neighbours(travel, travel_to, depots),
        nodes=nodes,
        vehicles=vehicles,
        able=np.ascontiguousarray(able[:, places]),
        gain=np.ascontiguousarray(gain[:, places]),
        may_start=may_start,
        may_end=may_end,
        stations=np.array(network.stations, dtype=np.int64),
        open_cost=network.open_cost,
        charged=bool(network.open_cost.any()),
        charges_time=bool(network.mission.time_weight),
        only_length_binds=bool(vehicles["plain"].all()),
        plain=symmetric
        and len(profiles) == 1
        and bool((nodes["twin"] == np.arange(len(nodes))).all())
        and _all_plain_and_alike(vehicles, able[:, places[depots:]], gain),
        required=np.flatnonzero(nodes["required"] & (nodes["twin"] <= np.arange(len(nodes)))),
        trip_cost=_trip_cost(nodes[depots:], vehicles),
        risk_weight=risk.weight if risk else 0.0,
        risk_tail=1 - risk.level if risk else 1.0,
        probability=luck.probability if luck else np.zeros(0),
        reach=np.ascontiguousarray(luck.reach) if luck else np.zeros((0, 0), dtype=np.int64),
    )


def _all_plain_and_alike(vehicles: Records, able: Bools, gain: Floats) -> bool:
    costs = vehicles["per_fuel"] + vehicles["per_metre"]
    simple = (vehicles["plain"] & ~vehicles["chooses"]).all() and able.all()
    return bool(simple and (gain == gain[0]).all() and (costs == costs[0]).all())


def _stacked(tables: Sequence[Floats], places: Ints) -> Floats:
    """The tables by node, with no copy in the usual case: they can be most of our memory."""
    if not np.array_equal(places, np.arange(len(tables[0]))):
        tables = [table[np.ix_(places, places)] for table in tables]
    return np.require(
        tables[0][None] if len(tables) == 1 else np.stack(tables), requirements=["C", "W"]
    )


def _ways(profiles: Sequence[Legs], places: Ints, budget: float, unit: float) -> Records:
    choices = max(len(legs.fuel) for legs in profiles) if budget < np.inf else 1
    ways = np.full((len(profiles), len(places), len(places), choices), np.inf, dtype=WAY)
    for profile, legs in zip(ways, profiles, strict=True):
        cells = np.ix_(np.arange(min(choices, len(legs.fuel))), places, places)
        tables = (legs.fuel, legs.length, legs.exposure, *legs.reserves)
        for name, table in zip(WAY.names or (), tables, strict=True):
            profile[name][..., : len(cells[0])] = table[cells].transpose(1, 2, 0)
    ways["exposure"] = ways["exposure"] / unit if budget < np.inf else 0.0
    return ways


def _nodes(network: Network, places: Ints, worth: Floats) -> Records:
    nodes = np.zeros(len(places), dtype=NODE)
    targets = network.target[places]
    order = np.argsort(targets, kind="stable")
    ordered = targets[order]
    first = np.searchsorted(ordered, ordered)
    last = np.searchsorted(ordered, ordered, side="right") - 1
    following = np.where(last == np.arange(len(order)), first, np.arange(len(order)) + 1)
    nodes["place"] = places
    nodes["twin"][order] = order[following]
    nodes["visits"] = network.max_visits[places] if network.maximises else 1
    nodes["alternatives"][order] = (last - first) * (places[order[first]] != places[order[last]])
    nodes["service"] = network.service[places]
    nodes["opens"] = network.opens[places]
    nodes["closes"] = with_slack(network.closes[places])
    nodes["worth"] = worth[places]
    nodes["remoteness"] = np.min([legs.least_fuel.out for legs in set(network.legs)], axis=(0, 1))[
        places
    ]
    nodes["required"] = network.required[places]
    nodes["refuels"][list(network.stations)] = True
    return nodes


def _vehicles(network: Network, profiles: list[Legs], able: Bools) -> Records:
    vehicles = np.zeros(len(network.fleet), dtype=VEHICLE)
    stations, pays = list(network.stations), not network.maximises
    strides = [_stride(legs) for legs in profiles]
    for v, (vehicle, carrier) in enumerate(zip(vehicles, network.fleet, strict=True)):
        legs, serves = network.legs[v], able[v]
        rugged = legs.length is not legs.fuel or network.threat_budget < np.inf
        waits = bool(network.opens[serves].any())
        windows = waits or bool(np.isfinite(network.closes[serves]).any())
        dwells = bool(network.service[serves].any())
        limited = bool(np.isfinite(carrier.range))
        idles = carrier.air and (dwells or waits) and (limited or pays)
        travel = min(
            np.inf if rugged else carrier.max_distance, carrier.max_duration * carrier.speed
        )
        if not stations:
            travel = min(travel, carrier.start_range)
        gusty = limited and legs.reserves[0] is not legs.fuel
        fuelled = idles or gusty or carrier.start_range < travel
        pauses = dwells or (fuelled and bool(network.service[stations].any()))
        timed = windows or (pauses and bool(np.isfinite(carrier.max_duration)))

        vehicle["pace"] = 1 / carrier.speed
        vehicle["range"] = with_slack(carrier.range)
        vehicle["lacking"] = carrier.range - carrier.start_range if limited else 0.0
        vehicle["idle_burn"] = carrier.idle_burn * idles
        vehicle["max_travel"] = with_slack(travel)
        vehicle["max_length"] = with_slack(carrier.max_distance)
        vehicle["profile"] = profiles.index(legs)
        vehicle["stride"] = strides[vehicle["profile"]]
        vehicle["rugged"] = rugged
        vehicle["max_duration"] = with_slack(carrier.max_duration)
        vehicle["per_idle"] = carrier.cost_per_metre * pays
        vehicle["per_fuel"] = carrier.cost_per_metre if pays else carrier.time_cost
        vehicle["per_metre"] = _TIE_BREAK if pays else _TIE_BREAK * carrier.time_cost or 1.0
        vehicle["presence"] = carrier.presence
        vehicle["survival"] = 1.0 if pays else carrier.survival
        vehicle["returns"] = carrier.ends is None
        vehicle["timed"] = timed
        vehicle["hovers"] = idles and waits
        vehicle["fuelled"] = fuelled
        vehicle["chooses"] = (
            fuelled or rugged or len(carrier.starts) > 1 or len(carrier.ends or ()) > 1
        )
        vehicle["plain"] = not (timed or fuelled or rugged) and vehicle["survival"] == 1
        vehicle["reversible"] = (
            legs.symmetric and not (windows or rugged) and vehicle["survival"] == 1
        )
    return vehicles


def _trip_cost(tasks: Records, vehicles: Records) -> float:
    metres = 2 * tasks["remoteness"].sum() / max(len(tasks), 1)
    return float(metres * (vehicles["per_fuel"] + vehicles["per_metre"]).mean()) or 1.0


def _stride(legs: Legs) -> float:
    if legs.length is legs.fuel:
        return 1.0
    real = np.isfinite(legs.fuel) & (legs.fuel > 0)
    return float((legs.length[real] / legs.fuel[real]).min(initial=1.0))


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
