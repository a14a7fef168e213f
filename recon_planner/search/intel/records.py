"""The records and constants that the kernels of the walk search share."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from recon_planner.jit import Record, Records, record
from recon_planner.search.rng import RngState

CURRENT, BEFORE, BEST, SPARE = range(LAYERS := 4)
"""The copies of each route: in hand, before this step, in the best solution, and for undoing."""
FEASIBLE, NO_PATH, LATE, OUT_OF_FUEL, TOO_FAR, EXPOSED = range(6)
NO_PLACE = -1
"""As a stop's place, it marks the stop for `normalise` to remove."""
EMPTY = 2
"""The size of an unused vehicle's route: its start and its end."""

# A place, as one vehicle sees it.
PLACE_STATE = record(
    transmit=float,
    service=float,
    opens=float,
    closes=float,
    reward=float,
    delivery_chance=float,
    marginal_value=float,  # What delivering it adds to what the other vehicles deliver.
    priority=float,  # In the insertion queue.
    ranked=int,  # In row r: the vehicle with the r-th highest reward here.
    position=int,  # Of the stop that gathers it, or 0.
    required=bool,
    needed=bool,  # Required, and gathered by no other vehicle.
    able=bool,
    candidate=bool,  # This step is to try inserting it.
    may_start=bool,
    may_end=bool,
)
STOP_STATE = record(
    alive=float,  # On leaving: the chance that the vehicle has survived,
    held=float,  # the marginal value on board,
    delivered=float,  # the expected value sent so far,
    departure=float,  # and the time.
    send_chance=float,  # On arriving alive: the chance that the next transmission gets through,
    value_to_go=float,  # the expected value of what is gathered from here on,
    latest=float,  # and the latest feasible time.
    spare_fuel=float,  # At the end of the sortie that leads here.
    place=int,
    choice=int,  # Of the Pareto path that leads here.
    send_after=int,  # If it is reached with nothing held: the stop after which to send next,
    send_site=int,  # and from where.
    gathers=bool,
    sends=bool,
    refuels=bool,
)
# A vehicle's limits, its weights in this step, and its route's totals.
VEHICLE_STATE = record(
    speed=float,
    idle_burn=float,
    survival=float,
    range=float,
    start_range=float,
    max_distance=float,
    max_duration=float,
    max_exposure=float,  # What the other routes leave of the threat budget.
    typical_leg=float,
    tie_cost=float,  # Of a metre of fuel. So small that it only breaks ties.
    return_bonus=float,  # For reaching its end. Likewise.
    fuel_price=float,  # What the annealing adds to the cost of a metre.
    fuel_weight=float,  # Against survival, in `choose_path`.
    exposure_weight=float,  # Likewise.
    value=float,
    tie_break=float,  # The total of `return_bonus` and `tie_cost`.
    fuel=float,
    length=float,
    exposure=float,
    violation=int,  # The first limit that is broken, or `FEASIBLE`:
    excess=float,  # by how much,
    first=int,  # and between which stops.
    last=int,
    size=int,  # The number of stops.
    profile=int,
    depots=int,
    returns=bool,  # It must end where it starts.
    has_limits=bool,
)


class RouteContext(NamedTuple):
    """One vehicle's route, and all that a kernel needs to change it."""

    paths: Records
    sites: NDArray[np.int64]
    stations: NDArray[np.int64]
    places: Records
    vehicle: Record
    stops: Records
    rng: RngState
