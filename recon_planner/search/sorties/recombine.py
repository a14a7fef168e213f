"""Replace round trips by cheaper ones from the pool, as a set covering problem."""

from collections.abc import Callable, Sequence

import numpy as np

from recon_planner.jit import Records
from recon_planner.search.sorties.covering import cheaper_cover
from recon_planner.search.sorties.covering_lp import Covering
from recon_planner.search.sorties.pool import ROUND_TRIP, TripPool, best_trips
from recon_planner.search.sorties.problem import SortieProblem
from recon_planner.search.sorties.round_trips import RoundTrip, tasks_of, travel_of, without_tasks
from recon_planner.search.tours.problem import Bools, Floats

_MOST_NODES = 400_000


class Recombiner:
    """It reads the pool once. Each type of vehicle has only a limit on all its trips together."""

    def __init__(self, problem: SortieProblem, pool: TripPool, price: float) -> None:
        self._problem, self._price = problem, price
        self._trips, self._nodes = trips, nodes = best_trips(pool, _MOST_NODES)
        columns = np.repeat(np.arange(len(trips)), trips["end"] - trips["first"])
        self._columns = columns[nodes >= problem.depots]
        self._tasks = tasks_of(problem, nodes).astype(np.int64)

    def cheaper(
        self, kept: Sequence[RoundTrip], loss: float, go_on: Callable[[int], bool]
    ) -> list[RoundTrip] | None:
        """The trips that are `kept` and others, if together they seem to lose less than this.

        They need not be feasible. A task that is in two of the others stays in the first.
        """
        problem, fixed = self._problem, self._records(kept)
        served = np.zeros(len(problem.tasks), dtype=bool)
        for trip in kept:
            served[tasks_of(problem, trip.nodes)] = True
        usable = np.bincount(self._columns, served[self._tasks], len(self._trips)) == 0
        if not usable.any():
            return None
        trips, entries = self._trips[usable], usable[self._columns]
        columns, tasks = (np.cumsum(usable) - 1)[self._columns[entries]], self._tasks[entries]
        # A task in two columns must not earn twice. So it earns nothing, and else is forfeit.
        gains = problem.tasks["max_gain"] * ~served
        to_beat, types = loss - fixed["loss"].sum() + gains.sum(), problem.types
        taken = np.bincount(types[fixed["vehicle"]], self._shares(fixed), types.max() + 1)
        covering = Covering(
            costs=trips["loss"] + np.bincount(columns, gains[tasks], len(trips)),
            groups=types[trips["vehicle"]],
            uses=self._shares(trips),
            limits=np.maximum(np.bincount(types) - taken, 0.0),
            columns=columns,
            tasks=tasks,
            forfeits=gains + abs(to_beat) * (problem.tasks["required"] & ~served),
        )
        chosen = cheaper_cover(covering, to_beat, go_on)
        return None if chosen is None else [*kept, *self._assigned(trips[chosen], fixed, served)]

    def _records(self, trips: Sequence[RoundTrip]) -> Records:
        """As the pool would have them, but for any waiting."""
        problem, records = self._problem, np.zeros(len(trips), dtype=ROUND_TRIP)
        service = problem.nodes["service"]
        records["vehicle"] = [trip.vehicle for trip in trips]
        records["travel"] = travel = np.array([travel_of(problem, trip) for trip in trips])
        pause = np.array([service[nodes].sum() for _, nodes in trips])
        dwell = np.array([service[nodes[nodes >= problem.depots]].sum() for _, nodes in trips])
        vehicles = problem.vehicles[records["vehicle"]]
        idle = vehicles["cost_per_idle"] * vehicles["idle_burn"] * dwell
        records["loss"] = self._price * (vehicles["cost_per_travel"] * travel + idle)
        records["loss"] -= [problem.gain[v, nodes].sum() for v, nodes in trips]
        refuelling = service[problem.starts[records["vehicle"]]]
        records["seconds"] = travel * vehicles["pace"] + pause + refuelling
        return records

    def _shares(self, trips: Records) -> Floats:
        """How much of its vehicle each trip takes."""
        vehicles = self._problem.vehicles[trips["vehicle"]]
        starts = self._problem.nodes[self._problem.starts[trips["vehicle"]]]
        by_time = trips["seconds"] / (vehicles["max_duration"] + starts["service"])
        shares = np.maximum(by_time, trips["travel"] / vehicles["max_travel"])
        return np.where(starts["refuels"], np.minimum(shares, 1.0), 1.0)

    def _assigned(self, chosen: Records, fixed: Records, served: Bools) -> list[RoundTrip]:
        """The most urgent first, then the longest, each for the vehicle that is free soonest."""
        problem, trips = self._problem, []
        free = np.bincount(fixed["vehicle"], fixed["seconds"], len(problem.vehicles)).astype(float)
        for trip in chosen[np.lexsort((-chosen["seconds"], chosen["latest"]))]:
            alike = problem.types == problem.types[trip["vehicle"]]
            v = int(np.where(alike, free, np.inf).argmin())
            free[v] = max(free[v], trip["earliest"]) + trip["seconds"]
            nodes = without_tasks(problem, self._nodes[trip["first"] : trip["end"]], served)
            served[tasks_of(problem, nodes)] = True
            trips.append(RoundTrip(v, nodes))
        return trips
