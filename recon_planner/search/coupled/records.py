"""The arrays that the kernels share."""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from recon_planner.jit.decorators import inlined
from recon_planner.physics.distance import Floats
from recon_planner.search.rng import RngState

Records = Any
"""A structured array, or one of its entries."""
Ints = NDArray[np.int32]

SERVE, PASS, START, END = 1, 2, 4, 8
"""What a vehicle may do at a place."""
STRAIGHT, UNKNOWN = 0, -1
"""Shapes of a leg. Any other is the index of its first `BEND`."""
SOUND, NO_WAY, LINK, TIME, FUEL, EXPOSURE, CROWD = range(7)
"""Why orders cannot be carried out."""


def _record(floats: str, ints: str = "", flags: str = "") -> np.dtype[np.void]:
    kinds = ((floats, "f8"), (ints, "i4"), (flags, "?"))
    return np.dtype([(name, kind) for names, kind in kinds for name in names.split()], align=True)


RULES = _record(
    # The station; the two reaches, with slack; the rim, without; the longest step of a path.
    "x y z near far rim step spread budget risk tail exchange",
    # `length` to `exposure` index `Problem.tables`, where fuel is first. No exposure is −1.
    "depots per_leg length high low exposure",
    "maximises rigid named_bends weighs refuels",
)
PLACE = _record(
    "x y z opens closes service open_cost",
    # `other` is the next place of the same target or −1, and `name` the first of the same id.
    "target other name visits",
    "required station outer",
)
VEHICLE = _record(
    "speed range start_range max_distance max_duration price time_cost presence survival",
    "profile",
    "air relay returns",
)
BEND = _record("x y z fuel", "name", "last")
STOP = _record(
    # `early` and `late` are a departure and an arrival that would do without the other vehicles.
    "when early late",
    # `choice` is of the leg that leads here, and `point` indexes the vehicle's points.
    "place choice point",
    "serves",
)
HEAD = _record("length fuel", "size leader")
POINT = _record(
    "x y z lasts opens closes service arrival departure release due latest",
    # `stop` is the one that is here or next. `shared` is a target with several visitors, or −1.
    "stop name need shared",
    # `outer`: the step from here needs a relay. `firm`: no waiting. `cut`: not a turn of the leg.
    "outer firm cut",
)
CREW = _record("exposure ready", "points at", "dirty unmatched outer used waiting")
TARGET = _record("first last", "visits before absent")
TALLY = _record(
    # The point is where a link is lacking. `caution` is the fuel that an exposure is worth.
    "value effort length x y z caution",
    # For the next `unaided` targets, no post is added.
    "missing cause vehicle stop wishes unaided",
    "parked",
)


class Problem(NamedTuple):
    """A `Layout`, for the kernels. Only `shapes` and `bends` change, as legs are looked up."""

    rules: Records
    places: Records
    fleet: Records
    may: NDArray[np.uint8]
    """By vehicle and place."""
    reward: Floats
    together: Floats
    """By vehicle and relay: the chance that the second turns up if the first does."""
    tables: Floats
    """By table, profile, choice, origin and target."""
    shapes: Ints
    bends: Records
    tasks: Ints
    """The POIs that are worth serving."""
    posts: Ints
    """The places that some vehicle may pass."""
    near_tasks: Ints
    """By place, the nearest first. Likewise `near_posts`."""
    near_posts: Ints
    probability: Floats
    """By outcome. Empty without `risk`."""
    reach: Ints


class Orders(NamedTuple):
    """By vehicle. Each has its two depots, even when it is not used.

    A vehicle that is its own leader is a relay, and stays in the station's reach. Any other may go
    beyond it within reach of its leader, if it has one.
    """

    heads: Records
    stops: Records


class Work(NamedTuple):
    """What `evaluate` derives from the orders on trial."""

    tally: Records
    crew: Records
    points: Records
    holds: Ints
    """By vehicle and point of its leader: the point that it must reach before the leader leaves."""
    tried: Ints
    log: Ints
    """Vehicle and point of each departure, in an order in which none waits for a later one."""
    targets: Records
    takers: Ints
    wishes: Ints
    """Legs whose shape is wanted."""
    totals: Floats
    rng: RngState


@inlined
def apart(one: Records, other: Records) -> float:
    """The squared distance between two records that have a position."""
    return float((one.x - other.x) ** 2 + (one.y - other.y) ** 2 + (one.z - other.z) ** 2)


@inlined
def beyond(amount: float, limit: float) -> bool:
    """Whether an amount is over a limit by more than rounding error."""
    return amount > limit + 1e-9 * (1 + abs(limit))


@inlined
def blame(work: Work, cause: int, vehicle: int, stop: int) -> bool:
    """Record why the orders cannot be carried out, and return false."""
    tally = work.tally[0]
    tally.cause, tally.vehicle, tally.stop = cause, vehicle, stop
    return False
