"""PyVRP on a mission of `refuelling_family`, with each sortie as a route.

Its sorties end where they began, at a vehicle's start. Under `max_duration` a vehicle has as many
as it has time for at full length. With windows it has one.
"""

import itertools
import math
import time
from collections.abc import Sequence

import numpy as np
import pyvrp
from numpy.typing import NDArray

from recon_planner.network.network import Network
from recon_planner.routing.tour import Itinerary, Tour

_SCALE = 100  # Its whole numbers are centimetres of fuel, for times too.
_PRIZE_SCALE = 0.05  # Of a range: what the mean reward is worth.


class _Watch(pyvrp.IteratedLocalSearchCallbacks):
    """Keeps each valid solution that is the best so far by our objective, with its CPU seconds."""

    def __init__(self) -> None:
        self.seen: list[tuple[float, pyvrp.Solution]] = []
        self._least, self._began = (math.inf, math.inf), time.process_time()

    @property
    def seconds(self) -> float:
        return time.process_time() - self._began

    def on_iteration(self, _: object, candidate: pyvrp.Solution, *__: object) -> None:
        rank = -candidate.prizes(), candidate.distance_cost() + candidate.duration_cost()
        if rank < self._least and candidate.is_feasible():
            self._least = rank
            self.seen.append((self.seconds, candidate))


def solve(network: Network, limits: Sequence[float], seed: int) -> list[Itinerary | None]:
    """The best of one run at each time limit. The clock starts once the model is built."""
    data, watch = _model(network), _Watch()
    params = pyvrp.SolveParams(ils=pyvrp.IteratedLocalSearchParams(callbacks=watch))
    pyvrp.solve(data, lambda _: watch.seconds >= max(limits), seed, False, params=params)
    in_time = ([found for at, found in watch.seen if at <= limit] for limit in limits)
    return [_itinerary(network, found[-1]) if found else None for found in in_time]


def _model(network: Network) -> pyvrp.ProblemData:
    vehicle, depots = network.fleet[0], len(network.depots)
    timed, fill = bool(network.opens.any()), math.floor(vehicle.range * _SCALE)

    def up(metres: NDArray[np.float64]) -> NDArray[np.int64]:
        return np.ceil(metres * _SCALE).astype(np.int64)

    dwell = network.service * vehicle.speed * (np.arange(len(network.service)) >= depots)
    fuel = up(network.legs[0].fuel[0] + (0.0 if timed else dwell))
    np.fill_diagonal(fuel, 0)
    prizes = network.reward[0] * (_PRIZE_SCALE * fill / network.reward[0, depots:].mean())
    clients = []
    for k in network.pois:
        fields = {} if network.required[k] else {"required": False, "prize": round(prizes[k])}
        if timed:
            opens, closes = up(np.array([network.opens[k], network.closes[k]]) * vehicle.speed)
            fields |= {"service_duration": up(dwell)[k], "tw_early": opens, "tw_late": closes - 1}
        clients.append(pyvrp.Client(k, **fields))
    limit = {"max_distance": fill}
    if timed:
        limit = {"shift_duration": fill, "unit_distance_cost": 0, "unit_duration_cost": 1}
    types = [
        pyvrp.VehicleType(len(owners) * _sorties_each(network), [], start, start, **limit)
        for start, owners in _owners(network).items()
    ]
    places = [pyvrp.Location(0, 0) for _ in network.places]
    stations = [pyvrp.Depot(k) for k in network.depots]
    return pyvrp.ProblemData(places, clients, stations, types, [fuel], [fuel * timed])


def _sorties_each(network: Network) -> int:
    vehicle, refuelling = network.fleet[0], network.service[0]
    if network.opens.any():
        return 1
    if math.isfinite(vehicle.max_duration):
        full = vehicle.range / vehicle.speed + refuelling
        return math.floor((vehicle.max_duration + refuelling) / full + 1e-9)
    return 5 + len(network.pois) // 50


def _owners(network: Network) -> dict[int, list[int]]:
    """By depot: the vehicles that start there."""
    owners: dict[int, list[int]] = {}
    for v, vehicle in enumerate(network.fleet):
        owners.setdefault(vehicle.starts[0], []).append(v)
    return owners


def _itinerary(network: Network, solution: pyvrp.Solution) -> Itinerary:
    turns = {start: itertools.cycle(owners) for start, owners in _owners(network).items()}
    places = [[vehicle.starts[0]] for vehicle in network.fleet]
    for route in solution.routes():
        served = (network.pois[stop.idx] for stop in route if stop.is_client())
        places[next(turns[route.start_depot()])] += [*served, route.start_depot()]
    return tuple(Tour.quickest(each) if len(each) > 1 else Tour() for each in places)
