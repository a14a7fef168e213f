"""A walk network, and the state of a search on it, as the arrays that the kernels take."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from recon_planner.jit import Records
from recon_planner.network.intel.network import WalkNetwork
from recon_planner.network.intel.pareto_paths import SAFEST, ParetoPaths, missing_paths
from recon_planner.network.network import with_slack
from recon_planner.physics.distance import Floats
from recon_planner.search.intel import records
from recon_planner.search.intel.records import EMPTY, NO_PLACE
from recon_planner.search.intel.transmission_dp import SEND_LINE
from recon_planner.search.rng import RngState

Indices = NDArray[np.int64]

_MOST_SITES = 12
_MOST_NEIGHBOURS = 32
_TIE_COST = 1e-12  # Of all rewards together: what a typical leg costs, to break ties.


class Problem(NamedTuple):
    """What all threads share. A profile is the `ParetoPaths` of vehicles that move alike."""

    paths: Records
    """By profile, origin, target and choice."""
    sites: Indices
    """By profile and place: good places to send from, the surest first, padded with `NO_PLACE`."""
    stations: Indices
    tasks: Indices
    """The POIs that some vehicle may gather."""
    near: Indices
    """By place: the nearest tasks."""
    active: Indices
    probability: Floats
    availability: Floats
    exposure_limit: float


class State(NamedTuple):
    """One thread's arrays."""

    vehicles: Records
    """By layer and vehicle. Likewise `stops`, and then by position."""
    stops: Records
    places: Records
    """By vehicle and place."""
    lines: Records
    queue: Indices
    pair: Indices
    rng: RngState


def build_problem(network: WalkNetwork) -> Problem:
    """Lay the network out for the search."""
    base, profiles, count = network.base, list(dict.fromkeys(network.paths)), len(network.transmit)
    paths = profiles[0].table[None]
    if len(profiles) > 1:
        choices = max(profile.table.shape[2] for profile in profiles)
        paths = missing_paths((len(profiles), count, count, choices))
        for table, profile in zip(paths, profiles, strict=True):
            table[:, :, : profile.table.shape[2]] = profile.table
    wanted = (network.able & (base.reward > 0)).any(axis=0) | base.required
    tasks = np.flatnonzero(wanted).astype(np.int64)
    return Problem(
        paths=paths,
        sites=np.array([_transmit_sites(each, network.transmit) for each in profiles], np.int64),
        stations=np.array(base.stations, np.int64),
        tasks=tasks,
        near=np.ascontiguousarray(tasks[_nearest(paths[:, :, tasks, SAFEST])]),
        active=np.array(network.active, np.int64),
        probability=network.probability,
        availability=network.availability,
        exposure_limit=network.exposure_limit,
    )


def new_state(network: WalkNetwork, problem: Problem, rng: RngState) -> State:
    """Every vehicle is unused."""
    base, profiles = network.base, list(dict.fromkeys(network.paths))
    refuellings = min(len(base.stations), 2) * (len(problem.tasks) + len(base.stations))
    room = 2 * (len(problem.tasks) + refuellings) + 16
    vehicles = np.zeros((records.LAYERS, len(base.fleet)), records.VEHICLE_STATE)
    stops = np.zeros((*vehicles.shape, room), records.STOP_STATE)
    places = np.zeros(base.reward.shape, records.PLACE_STATE)
    for name in ("service", "opens", "required", "reward"):
        places[name] = getattr(base, name)
    places["transmit"], places["closes"] = network.transmit, with_slack(base.closes)
    places["able"], places["ranked"] = network.able, network.ranking
    vehicles["size"], vehicles["depots"] = EMPTY, len(base.depots)
    vehicles["typical_leg"] = leg = network.typical_leg
    vehicles["tie_cost"] = tie_cost = _TIE_COST * (base.reward.max(axis=0).sum() or 1.0) / leg
    vehicles["tie_break"] = vehicles["return_bonus"] = tie_cost * network.loss_in_metres
    for v, vehicle in enumerate(base.fleet):
        row, start = vehicles[:, v], vehicle.starts[0]
        for name in ("speed", "idle_burn", "survival"):
            row[name] = getattr(vehicle, name)
        for name in ("range", "start_range", "max_distance", "max_duration"):
            row[name] = with_slack(getattr(vehicle, name))
        row["profile"] = profiles.index(network.paths[v])
        row["returns"], row["has_limits"] = vehicle.ends is None, network.has_limits(v)
        places["may_start"][v, list(vehicle.starts)] = True
        places["may_end"][v, list(vehicle.ends or vehicle.starts)] = True
        stops["place"][:, v, :EMPTY] = start, vehicle.ends_from(start)[0]
    stops["sends"][:, :, EMPTY - 1] = True
    lines = np.zeros(room + _MOST_SITES + 2, SEND_LINE)
    queue, pair = (np.zeros(size, np.int64) for size in (len(problem.tasks), 2))
    return State(vehicles, stops, places, lines, queue, pair, rng)


def _transmit_sites(profile: ParetoPaths, transmit: Floats) -> Indices:
    """The surest places, and before them those that no nearer place is surer than."""
    chance, row = profile.safest["survival"] * transmit, np.arange(len(transmit))[:, None]
    by_fuel = np.argsort(profile.safest["fuel"], axis=1, kind="stable")
    sure = chance[row, by_fuel]
    undominated = np.diff(np.maximum.accumulate(sure, axis=1), prepend=0.0) > 0
    kept = by_fuel[row, np.argsort(-(sure + undominated), axis=1, kind="stable")[:, :_MOST_SITES]]
    kept = kept[row, np.argsort(-chance[row, kept], axis=1, kind="stable")]
    return np.where(chance[row, kept] > 0, kept, NO_PLACE)


def _nearest(paths: Records) -> Indices:
    """By place: the columns that are least risk and fuel away, for the profile that is best off."""
    distance = np.zeros(paths.shape[1:])
    for figure in (1 - paths["survival"].max(axis=0), paths["fuel"].min(axis=0)):
        counted = figure[np.isfinite(figure) & (figure > 0)]
        distance += figure / (np.median(counted) if counted.size else 1.0)
    return np.argsort(distance, axis=1, kind="stable")[:, :_MOST_NEIGHBOURS]
