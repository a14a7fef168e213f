"""The arrays that the kernels share. "Outer" means beyond the ground station's reach."""

from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from recon_planner.jit import Record, Records, inlined, record
from recon_planner.physics.distance import Floats
from recon_planner.search.rng import RngState

Ints = NDArray[np.int32]

SERVE, PASS, START, END = 1, 2, 4, 8
"""The bits of `Problem.allowed`."""
STRAIGHT, UNKNOWN = 0, -1
"""Entries of `Problem.paths`. Any other is the index of the path's first `VERTEX`."""


class Violation(IntEnum):
    """Why sequences are infeasible."""

    NO_PATH, LINK, TIME, FUEL, EXPOSURE, LEG_LIMIT = range(6)


_POSITION = {"x": float, "y": float, "z": float}
_TIME_WINDOW = {"opens": float, "closes": float, "service": float}

RULES = record(
    **_POSITION,  # Of the ground station.
    station_reach=float,  # With slack for rounding error. Likewise `relay_reach`.
    relay_reach=float,
    exact_reach=float,  # The ground station's, without slack.
    segment_length=float,
    spread_weight=float,
    exposure_limit=float,
    fuel_per_exposure=float,  # The scale from which `exposure_price` is drawn.
    risk_weight=float,
    tail=float,  # The probability that the CVaR averages over.
    depots=np.int32,  # How many of the places are depots. They come first.
    required=np.int32,  # How many targets are.
    max_per_leg=np.int32,  # 0 for no limit.
    maximises=bool,
    has_makespan=bool,
    whole_parts=bool,  # As in `Layout`.
    on_links=bool,
    penalises_time=bool,
    has_stations=bool,
    limits_exposure=bool,
)
PLACE = record(
    **_POSITION,
    **_TIME_WINDOW,
    open_cost=float,
    heading=float,  # On which a vehicle starts from a depot, or NaN.
    original=np.int32,  # As in `Layout`.
    target=np.int32,
    sibling=np.int32,  # The next place of the same target, or −1.
    id=np.int32,  # The first place with the same id.
    max_visits=np.int32,
    required=bool,
    station=bool,
)
LOCATION = record(
    **_POSITION,
    lap=float,  # The seconds of a fixed wing's orbit, or 0.
    stray=float,  # How far from here an orbit that it must fly goes, if that is outer. Else 0.
    spare_laps=bool,  # It may fly more laps than the visit needs.
    outer=bool,
)
"""Where one vehicle serves or passes a place."""
VEHICLE = record(
    speed=float,
    range=float,
    start_range=float,
    max_distance=float,
    max_duration=float,
    cost_per_metre=float,  # 0 if the mission maximises.
    time_cost=float,
    presence=float,
    survival=float,
    turn_cost=float,  # Unit seconds for each radian of a turn on the spot.
    profile=np.int32,  # Which of the distinct `Legs` it has.
    air=bool,
    fixed_wing=bool,
    can_relay=bool,
    returns=bool,  # It ends at the depot that it started from.
)
LEG = record(profile=np.int32, choice=np.int32, origin=np.int32, target=np.int32)
VERTEX = record(**_POSITION, unit_seconds=float, place=np.int32, last=bool, whole=bool)
"""The end of a straight part. A `whole` one, such as a take-off, cannot be interrupted."""
ROUTE_HEADER = record(length=float, fuel=float, size=np.int32, relay=np.int32)
"""Of a `StopSequence`. Its `size` counts its two depots, which it has even if it is not used."""
STOP = record(
    arrival=float,
    earliest_arrival=float,  # With only the waits that links and windows force.
    earliest_departure=float,  # As `update_bounds` leaves it. Likewise `latest_arrival`.
    latest_arrival=float,
    place=np.int32,
    choice=np.int32,  # Of the leg that leads here.
    point=np.int32,  # Its index among the vehicle's points.
    serves=bool,
)
POINT = record(
    **_POSITION,
    **_TIME_WINDOW,
    seconds=float,  # Of the segment from here to the next point.
    turning=float,  # At a stop: unit seconds of turning onto the leg here, which no table has.
    lap=float,  # As in `LOCATION`. Likewise `stray` and `spare_laps`.
    stray=float,
    arrival=float,
    departure=float,
    release=float,  # The vehicle leaves no earlier.
    latest_arrival=float,
    latest_departure=float,
    stop=np.int32,  # The one that is here, or else the next.
    id=np.int32,  # As in `PLACE`, or −1 for a waypoint with no name.
    relay_point=np.int32,  # The relay must have come to it before an outer segment begins.
    shared_target=np.int32,  # The target served here if it has several visitors, or else −1.
    outer=bool,  # The segment from here needs a relay.
    no_wait=bool,
    spare_laps=bool,
    cut=bool,  # It only divides a straight part, and is no vertex of the path.
)
ROUTE_CACHE = record(
    exposure=float,
    ready=float,  # While it is `waiting`: when it could leave.
    point_count=np.int32,
    next_point=np.int32,  # The first that the scheduler has not timed.
    dirty=bool,  # Its points are out of date.
    unmatched=bool,  # Its match to the relay's points is.
    outer=bool,
    used=bool,
    waiting=bool,  # For the other visitors of its next target.
)
TARGET = record(
    first_start=float,  # Of observing. Likewise `last_start`.
    last_start=float,
    visits=np.int32,
    visits_before=np.int32,  # At the start of this step.
    pending=np.int32,  # The visitors for which the scheduler has no start yet.
    drawn=bool,  # It is to be tried in this step, even if it lost no visitor.
)
EVALUATION = record(
    value=float,
    effort=float,  # Metres of fuel burnt in moving, and a little for waiting.
    length=float,  # It breaks ties in value. Under `makespan` it is the fuel.
    lateness=float,  # Seconds past windows and `max_duration`, summed. A plan has none.
    **_POSITION,  # Where a link is lacking.
    missing=np.int32,  # Required targets with no visitor.
    violation=np.int32,  # If infeasible: why, for which vehicle (−1 for all), before which stop.
    vehicle=np.int32,
    stop=np.int32,
)
CONTROL = record(
    exposure_price=float,  # In metres of fuel, for this step's choice of legs.
    overtime_from=float,  # Under `makespan`: if an insertion ends a route later than this and
    overtime_weight=float,  # all others, each second of that counts as so many metres.
    grace=float,  # The seconds by which a stop may be late, at a price.
    lateness_price=float,  # In value for each second.
    unrepaired=np.int32,  # For this many more targets, a lacking link is not repaired.
    requests=np.int32,  # How many `path_requests` there are.
    parked=bool,  # Each relay only goes to one relay site and back.
    estimates=bool,  # Insertions are also ruled out by the other vehicles' present times.
)
CANDIDATE = record(key=float, urgency=np.int32, vehicle=np.int32, stop=np.int32, place=np.int32)
"""A place to serve, and in a shortlist the position for it. Sorted by urgency, and then by key."""
DEPARTURE = record(vehicle=np.int32, point=np.int32)
LEG_USE = record(vehicles=np.int32, last_vehicle=np.int32)


class Problem(NamedTuple):
    """A `Layout`, for the kernels. Only `paths` and `vertices` change, as legs are looked up."""

    rules: Records
    places: Records
    fleet: Records
    allowed: NDArray[np.uint8]
    """By vehicle and place, as are the next two."""
    locations: Records
    reward: Floats
    relay_chance: Floats
    """By vehicle and relay: the chance that the second is available if the first is."""
    fuel: Floats
    """By the fields of `LEG`, as are the next six. Tables that `Legs` shares are one array."""
    unit_seconds: Floats
    length: Floats
    high_reserve: Floats
    low_reserve: Floats
    exposure: Floats
    """Empty unless `limits_exposure`."""
    paths: Ints
    vertices: Records
    tasks: Ints
    """The POIs that are worth serving, without their copies for other headings."""
    sites: Ints
    """The relay sites: the places that some vehicle may pass."""
    near_tasks: Ints
    """By place, the nearest first. Likewise `near_sites`."""
    near_sites: Ints
    probability: Floats
    """By outcome, as in `Outcomes`. Empty without `risk`. Likewise `pois_reached`."""
    pois_reached: Ints


class Trial(NamedTuple):
    """The sequences that a step changes, as `headers` and `stops`, and all that it derives."""

    headers: Records
    stops: Records
    routes: Records
    points: Records
    evaluation: Records
    control: Records
    targets: Records
    relay_waits_for: Ints
    """By vehicle and point of its relay: the point that it must reach before the relay leaves."""
    last_tried: Ints
    """By point, during matching: the last point of the relay that led to no match."""
    departures: Records
    """In an order in which none waits for a later one."""
    leg_use: Records
    path_requests: Records
    """Legs whose path was `UNKNOWN`."""
    outcome_rewards: Floats
    queue: Records
    shortlist: Records
    linking_sites: Ints
    """During a repair: the relay sites to choose from."""
    rng: RngState


@inlined
def leg_into(problem: Problem, trial: Trial, v: int, k: int) -> tuple[int, int, int, int]:
    """The index, in any table of legs, of the leg that leads to stop `k`."""
    stop = trial.stops[v, k]
    return problem.fleet[v].profile, stop.choice, trial.stops[v, k - 1].place, stop.place


@inlined
def is_visit(problem: Problem, stop: Record) -> bool:
    """Whether the stop serves a POI."""
    return bool(stop.serves and stop.place >= problem.rules[0].depots)


@inlined
def is_depot(problem: Problem, stop: Record) -> bool:
    """Whether the vehicle starts, refuels or ends here. An aircraft is then on the ground."""
    return bool(stop.serves and stop.place < problem.rules[0].depots)


@inlined
def is_outer(problem: Problem, v: int, stop: Record) -> bool:
    """Whether this vehicle needs a relay at the stop's place."""
    return bool(problem.locations[v, stop.place].outer)


@inlined
def squared_distance(one: Record, other: Record) -> float:
    """Between two records that have a position."""
    return float((one.x - other.x) ** 2 + (one.y - other.y) ** 2 + (one.z - other.z) ** 2)


@inlined
def exceeds(amount: float, limit: float) -> bool:
    """Whether an amount is over a limit by more than rounding error."""
    return amount > limit + 1e-9 * (1 + abs(limit))


@inlined
def fail(trial: Trial, violation: Violation, vehicle: int, stop: int) -> bool:
    """Record the violation, and return false."""
    evaluation = trial.evaluation[0]
    evaluation.violation, evaluation.vehicle, evaluation.stop = violation.value, vehicle, stop
    return False
