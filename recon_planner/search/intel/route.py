"""One vehicle's route in the search: its stops, what it is worth, and which limit it breaks.

A stop is a place where the vehicle does something, and the choice of way that leads there.
"""

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from recon_planner.jit.decorators import inlined, kernel
from recon_planner.search.rng import RngState

CURRENT, BEFORE, BEST, SPARE = range(LAYERS := 4)
FINE, BROKEN, LATE, DRY, FAR, EXPOSED = range(6)
GONE = -1
"""As a stop's place: `tidy` is to remove it."""

_SAME = 1e-12


def _record(floats: str, ints: str = "", flags: str = "") -> np.dtype[Any]:
    kinds = ((floats, np.float64), (ints, np.int64), (flags, np.bool_))
    return np.dtype([(name, kind) for names, kind in kinds for name in names.split()], align=True)


PLACE = _record("transmit service opens closes", flags="required")
SHARE = _record("reward delivered stake key", "ranked at", "able starts ends needed")
"""One vehicle's view of a place. `stake` is what delivering it adds to what the others deliver,
`at` the stop that gathers it or 0, and `needed` whether it is required and no other gathers it."""
STOP = _record(
    "alive held past clock chance rest latest spare_fuel",
    "place way next_gap next_mast",
    "gathers sends fills",
)
"""As it leaves: its chance to be `alive`, the stakes `held`, the value delivered in the `past`.
As it arrives: the `chance` of the next transmission and the value of the `rest`, if it is alive."""
CAR = _record(
    "speed idle_burn survival range start_range max_distance max_duration max_exposure "
    "typical_leg thrift homing price haste caution value ties fuel length exposure excess",
    "profile depots size flaw first last",
    "returns capped",
)
"""A vehicle's limits, its prices in this step, and its route's totals. A metre costs `thrift` and
getting home earns `homing`, which only break `ties`; the search adds its own `price`. `flaw` is
the first limit broken: by `excess`, somewhere between the stops `first` and `last`."""
LINE = _record("chance rest", "gap mast")


class Job(NamedTuple):
    """All that work on one route needs."""

    ways: NDArray[Any]
    masts: NDArray[np.int64]
    places: NDArray[Any]
    stations: NDArray[np.int64]
    shares: NDArray[Any]
    car: Any
    stops: NDArray[Any]
    rng: RngState


@inlined
def score(car: Any) -> float:
    """What the search maximises, of one route."""
    return float(car.value + car.ties - car.price * car.fuel)


@inlined
def way_into(job: Job, k: int) -> Any:
    """The way that leads to a stop. An unused vehicle goes nowhere."""
    stop = job.stops[k]
    if job.car.size == 2:
        return job.ways[0, 0, 0]
    return job.ways[job.stops[k - 1].place, stop.place, stop.way]


@inlined
def way_between(job: Job, origin: int, target: int) -> int:
    """The choice that suits this step's `haste` and `caution`."""
    best, most = 0, -np.inf
    for choice in range(job.ways.shape[2] if job.car.haste else 0):
        way = job.ways[origin, target, choice]
        if way.fuel == np.inf:
            break
        merit = way.survival - job.car.haste * way.fuel - job.car.caution * way.exposure
        if merit > most:
            best, most = choice, merit
    return best


@inlined
def _note(car: Any, flaw: int, first: int, last: int, excess: float) -> None:
    if excess > 0 and car.flaw == FINE:
        car.flaw, car.first, car.last, car.excess = flaw, first, last, excess


@kernel
def trace(job: Job) -> None:
    """Work out all that follows from the stops. Aircraft wait on the ground where they can."""
    car, stops, last = job.car, job.stops, job.car.size - 1
    alive, held, past, clock, fuel, length, exposure = 1.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0
    tank, first, high, low, waited, dwelt, slack = car.start_range, 0, 0.0, 0.0, 0.0, 0.0, np.inf
    car.flaw, stops[0].alive = FINE, 1.0
    for k in range(1, last + 1):
        stop, way = stops[k], way_into(job, k)
        place = job.places[stop.place]
        alive, clock, fuel = alive * way.survival, clock + way.fuel / car.speed, fuel + way.fuel
        length, exposure = length + way.length, exposure + way.exposure
        high, low = high + way.high, low + way.low
        if way.fuel == np.inf:
            _note(car, BROKEN, k - 1, k, 1.0)
        if stop.gathers:
            alive, held = alive * car.survival, held + job.shares[stop.place].stake
            _note(car, LATE, 0, k, (clock - place.closes) * car.speed)
            start = max(clock, place.opens)
            waited, dwelt = waited + start - clock, dwelt + place.service
            slack, clock = min(slack, waited + place.closes - start), start + place.service
        if k == last:
            car.ties = car.homing * alive - car.thrift * (fuel + 0.1 * car.typical_leg * (k - 1))
            _note(car, LATE, 0, k, (clock - car.max_duration) * car.speed)
        if stop.fills or k == last:
            idle = car.idle_burn * (dwelt + max(waited - slack, 0.0))
            stop.spare_fuel, clock = tank - max(high, low) - idle, clock + place.service
            _note(car, DRY, first, k, -stop.spare_fuel)
            tank, first, high, low, waited, dwelt, slack = car.range, k, 0.0, 0.0, 0.0, 0.0, np.inf
        if stop.sends:
            alive *= place.transmit
            past, held = past + alive * held, 0.0
        stop.alive, stop.held, stop.past, stop.clock = alive, held, past, clock
    car.value, car.fuel, car.length, car.exposure = past, fuel, length, exposure
    _note(car, FAR, 0, last, length - car.max_distance)
    _note(car, EXPOSED, 0, last, exposure - car.max_exposure)

    end = stops[last]
    end.chance, end.rest, end.latest = job.places[end.place].transmit, car.homing, car.max_duration
    for k in range(last - 1, 0, -1):
        stop, after, way = stops[k], stops[k + 1], way_into(job, k + 1)
        place = job.places[stop.place]
        chance, rest = way.survival * after.chance, way.survival * after.rest
        latest = after.latest - way.fuel / car.speed
        if stop.sends:
            chance, rest = place.transmit, place.transmit * rest
        if stop.gathers:
            rest = car.survival * (rest + job.shares[stop.place].stake * chance)
            chance, latest = car.survival * chance, min(latest - place.service, place.closes)
        if stop.fills:
            latest -= place.service
        else:
            stop.spare_fuel = after.spare_fuel
        stop.chance, stop.rest, stop.latest = chance, rest, latest


@inlined
def ahead(before: Any, after: Any) -> float:
    """The value that is lost if the vehicle does not survive the way between two stops."""
    return float(before.alive * (before.held * after.chance + after.rest))


@kernel
def put(job: Job, k: int, place: int, gathers: bool, sends: bool, fills: bool) -> None:
    """Make a new stop k, if there is room."""
    stops = job.stops
    if job.car.size < len(stops):
        for j in range(job.car.size, k, -1):
            stops[j] = stops[j - 1]
        job.car.size += 1
        stop = stops[k]
        stop.place, stop.gathers, stop.sends, stop.fills = place, gathers, sends, fills
        stop.way = way_between(job, stops[k - 1].place, place)
        stops[k + 1].way = way_between(job, place, stops[k + 1].place)


@inlined
def _way_as_good(job: Job, before: Any, passed: Any, after: Any) -> int:
    """A choice that is in no figure worse than going by the stop in between, or -1."""
    one = job.ways[before.place, passed.place, passed.way]
    two = job.ways[passed.place, after.place, after.way]
    for choice in range(job.ways.shape[2]):
        way = job.ways[before.place, after.place, choice]
        if (
            way.survival >= one.survival * two.survival * (1 - _SAME)
            and way.fuel <= (one.fuel + two.fuel) * (1 + _SAME)
            and way.length <= (one.length + two.length) * (1 + _SAME)
            and way.exposure <= (one.exposure + two.exposure) * (1 + _SAME)
        ):
            return choice
    return -1


@kernel
def tidy(job: Job) -> None:
    """Remove the stops that are `GONE` or needless, join two at one place, and `trace`."""
    stops, last, size, gathered, rejoin = job.stops, job.car.size - 1, 1, False, False
    for k in range(1, last + 1):
        stop, before = stops[k], stops[size - 1]
        if stop.place == GONE:
            rejoin = True
            continue
        if rejoin:
            stop.way, rejoin = way_between(job, before.place, stop.place), False
        gathered |= stop.gathers
        if size > 1 and before.place == stop.place and not (before.sends and stop.gathers):
            stop.way, stop.fills = before.way, k < last and (stop.fills or before.fills)
            stop.gathers, stop.sends = stop.gathers | before.gathers, stop.sends | before.sends
            size -= 1
        elif size > 1 and not (before.gathers or before.sends or before.fills):
            choice = _way_as_good(job, stops[size - 2], before, stop)
            if choice >= 0:
                stop.way, size = choice, size - 1
        if size < k:
            stops[size] = stop
        size += 1
    if not gathered:
        stops[1], size = stops[size - 1], 2
    job.car.size = size
    trace(job)


@kernel
def copy_stops(source: NDArray[Any], target: NDArray[Any], size: int) -> int:
    """Returns the size."""
    for k in range(size):
        target[k] = source[k]
    return size
