"""A walk network, and the state of a search on it, as the arrays that kernels take."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from recon_planner.network.intel.network import WalkNetwork
from recon_planner.network.intel.pareto_paths import WAY, ParetoPaths
from recon_planner.network.network import with_slack
from recon_planner.physics.distance import Floats
from recon_planner.search.intel.route import CAR, LAYERS, LINE, PLACE, SHARE, STOP
from recon_planner.search.rng import RngState

_MOST_MASTS = 12
_MOST_NEIGHBOURS = 32
_THRIFT = 1e-12  # Of all rewards together: what a typical leg costs, to break ties.


class Problem(NamedTuple):
    """What all threads share. A profile is the `ParetoPaths` of vehicles that move alike."""

    ways: NDArray[Any]
    """By profile, origin, target and choice."""
    masts: NDArray[np.int64]
    """By profile and place: good places to send from, the surest first, padded with -1."""
    places: NDArray[Any]
    stations: NDArray[np.int64]
    tasks: NDArray[np.int64]
    """The POIs that some vehicle may gather."""
    near: NDArray[np.int64]
    """By place: the nearest tasks."""
    active: NDArray[np.int64]
    odds: Floats
    turnout: Floats
    exposure_limit: float


class State(NamedTuple):
    """One thread's own."""

    cars: NDArray[Any]
    """By layer and vehicle. Likewise `stops`, and then by position."""
    stops: NDArray[Any]
    shares: NDArray[Any]
    """By vehicle and place."""
    lines: NDArray[Any]
    queue: NDArray[np.int64]
    rng: RngState


def build_problem(network: WalkNetwork) -> Problem:
    """Lay the network out for the search."""
    base, profiles = network.base, list(dict.fromkeys(network.ways))
    count = len(network.transmit)
    ways = profiles[0].table[None]
    if len(profiles) > 1:
        ways = np.empty((len(profiles), count, count, max(p.table.shape[2] for p in profiles)), WAY)
        ways[...] = (0.0, *[np.inf] * (len(WAY.names or ()) - 1))
        for table, profile in zip(ways, profiles, strict=True):
            table[:, :, : profile.table.shape[2]] = profile.table
    places = np.zeros(count, PLACE)
    places["transmit"], places["service"] = network.transmit, base.service
    places["opens"], places["closes"] = base.opens, with_slack(base.closes)
    places["required"] = base.required
    wanted = (network.able & (base.reward > 0)).any(axis=0) | base.required
    tasks = np.flatnonzero(wanted).astype(np.int64)
    return Problem(
        ways=ways,
        masts=np.array([_masts(profile, network.transmit) for profile in profiles], np.int64),
        places=places,
        stations=np.array(base.stations, np.int64),
        tasks=tasks,
        near=np.ascontiguousarray(tasks[_nearest(ways[:, :, tasks, 0])]),
        active=np.array(network.active, np.int64),
        odds=network.odds,
        turnout=network.turnout,
        exposure_limit=network.exposure_limit,
    )


def new_state(network: WalkNetwork, problem: Problem, rng: RngState) -> State:
    """Every vehicle is unused."""
    base, profiles = network.base, list(dict.fromkeys(network.ways))
    fills = min(len(base.stations), 2) * (len(problem.tasks) + len(base.stations))
    room = 2 * (len(problem.tasks) + fills) + 16
    cars = np.zeros((LAYERS, len(base.fleet)), CAR)
    stops = np.zeros((*cars.shape, room), STOP)
    shares = np.zeros(base.reward.shape, SHARE)
    shares["reward"], shares["able"], shares["ranked"] = base.reward, network.able, network.ranking
    for v, carrier in enumerate(base.fleet):
        car = cars[:, v]
        for name in ("speed", "idle_burn", "survival"):
            car[name] = getattr(carrier, name)
        for name in ("range", "start_range", "max_distance", "max_duration"):
            car[name] = with_slack(getattr(carrier, name))
        car["profile"], car["size"] = profiles.index(network.ways[v]), 2
        car["returns"], car["capped"] = carrier.ends is None, network.is_capped(v)
        car["typical_leg"] = network.typical_leg
        car["thrift"] = _THRIFT * (base.reward.max(axis=0).sum() or 1.0) / network.typical_leg
        car["ties"] = car["homing"] = car["thrift"] * network.loss_in_metres
        start = carrier.starts[0]
        shares["starts"][v, list(carrier.starts)] = True
        shares["ends"][v, list(carrier.ends or carrier.starts)] = True
        stops["place"][:, v, :2] = start, carrier.ends_from(start)[0]
    stops["sends"][:, :, 1] = True
    cars["depots"] = len(base.depots)
    lines = np.zeros(room + _MOST_MASTS + 2, LINE)
    return State(cars, stops, shares, lines, np.zeros(len(problem.tasks), np.int64), rng)


def _masts(profile: ParetoPaths, transmit: Floats) -> NDArray[np.int64]:
    """The surest places, and before them those that no nearer place is surer than."""
    safest, row = profile.table[:, :, 0], np.arange(len(transmit))[:, None]
    chance = safest["survival"] * transmit
    by_fuel = np.argsort(safest["fuel"], axis=1, kind="stable")
    sure = chance[row, by_fuel]
    record = np.diff(np.maximum.accumulate(sure, axis=1), prepend=0.0) > 0
    kept = by_fuel[row, np.argsort(-(sure + record), axis=1, kind="stable")[:, :_MOST_MASTS]]
    kept = kept[row, np.argsort(-chance[row, kept], axis=1, kind="stable")]
    return np.where(chance[row, kept] > 0, kept, -1)


def _nearest(ways: NDArray[Any]) -> NDArray[np.int64]:
    """By place: the columns that are least risk and fuel away, for the profile that is best off."""
    apart = np.zeros(ways.shape[1:])
    for figure in (1 - ways["survival"].max(axis=0), ways["fuel"].min(axis=0)):
        counted = figure[np.isfinite(figure) & (figure > 0)]
        apart += figure / (np.median(counted) if counted.size else 1.0)
    return np.argsort(apart, axis=1, kind="stable")[:, :_MOST_NEIGHBOURS]
