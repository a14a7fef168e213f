"""PyVRP's iterated local search, with optional clients."""

import time

import pyvrp
from pyvrp.stop import MaxRuntime

from benchmarks.peers.model import Sighting, Whole

# The best of six settings, on instances of the tuning halves.
PRIZE_SCALE = 0.3
_PENALTIES = pyvrp.PenaltyParams(max_penalty=100, solutions_between_updates=100)


class _Watch(pyvrp.IteratedLocalSearchCallbacks):
    """Keeps the valid solution of most reward, which PyVRP's own objective may pass over."""

    def __init__(self, depots: int) -> None:
        self.sightings: list[Sighting] = []
        self._depots, self._most, self._began = depots, 0, time.monotonic()

    def on_iteration(self, _: object, candidate: pyvrp.Solution, *__: object) -> None:
        if candidate.prizes() > self._most and candidate.is_feasible():
            self._most = candidate.prizes()
            routes = [
                [self._depots + stop.idx for stop in route if stop.is_client()]
                for route in candidate.routes()
            ]
            self.sightings.append(Sighting(time.monotonic() - self._began, routes))


def solve(model: Whole, time_limit: float, seed: int) -> list[Sighting]:
    """The clock starts once the model is built."""
    clients = [
        pyvrp.Client(k, prize=int(model.prize[k]), required=False, **_times(model, k))
        for k in range(model.depots, len(model.places))
    ]
    limit = {"tw_late" if model.timed else "max_distance": model.limit}
    data = pyvrp.ProblemData(
        [pyvrp.Location(0, 0) for _ in model.places],
        clients,
        [pyvrp.Depot(k) for k in range(model.depots)],
        [pyvrp.VehicleType(model.vehicles, start_depot=model.start, end_depot=model.end, **limit)],
        [model.length],
        [model.length * model.timed],
    )
    watch = _Watch(model.depots)
    params = pyvrp.SolveParams(
        ils=pyvrp.IteratedLocalSearchParams(callbacks=watch),
        penalty=_PENALTIES,
    )
    pyvrp.solve(data, MaxRuntime(time_limit), seed, collect_stats=False, params=params)
    return watch.sightings


def _times(model: Whole, k: int) -> dict[str, int]:
    times = {"service_duration": model.dwell, "tw_early": model.opens, "tw_late": model.closes}
    return {name: int(values[k]) for name, values in times.items() if model.timed}
