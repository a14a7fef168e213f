"""The routing library of OR-Tools, with guided local search."""

import time

from ortools.constraint_solver import pywrapcp, routing_enums_pb2

from benchmarks.peers.model import Sighting, Whole

# The best of four settings, on instances of the tuning halves.
PRIZE_SCALE = 0.1
_FIRST_SOLUTION = routing_enums_pb2.FirstSolutionStrategy.PARALLEL_CHEAPEST_INSERTION


def solve(model: Whole, time_limit: float, seed: int) -> list[Sighting]:
    """The clock starts once the model is built. This search has no seed."""
    fleet = range(model.vehicles)
    starts, ends = ([depot for _ in fleet] for depot in (model.start, model.end))
    manager = pywrapcp.RoutingIndexManager(len(model.places), len(fleet), starts, ends)
    routing = pywrapcp.RoutingModel(manager)
    # Matrices, because a callback into Python would slow it many times over.
    routing.SetArcCostEvaluatorOfAllVehicles(routing.RegisterTransitMatrix(model.length.tolist()))
    transit = routing.RegisterTransitMatrix((model.length + model.dwell[:, None]).tolist())
    routing.AddDimension(transit, model.limit * model.timed, model.limit, True, "limit")
    for k in range(model.depots, len(model.places)):
        index = manager.NodeToIndex(k)
        routing.AddDisjunction([index], int(model.prize[k]))
        if model.timed:
            arrival = routing.GetDimensionOrDie("limit").CumulVar(index)
            arrival.SetRange(int(model.opens[k]), int(model.closes[k]))

    sightings: list[Sighting] = []
    most, prizes, began = 0, model.prize.tolist(), time.monotonic()

    def watch() -> None:
        nonlocal most
        routes: list[list[int]] = [[] for _ in fleet]
        for v, route in enumerate(routes):
            index = routing.Start(v)
            while not routing.IsEnd(index := routing.NextVar(index).Value()):
                route.append(manager.IndexToNode(index))
        if (prize := sum(prizes[k] for route in routes for k in route)) > most:
            most = prize
            sightings.append(Sighting(time.monotonic() - began, routes))

    routing.AddAtSolutionCallback(watch)
    search = pywrapcp.DefaultRoutingSearchParameters()
    search.first_solution_strategy = _FIRST_SOLUTION
    search.local_search_metaheuristic = (
        routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    )
    search.time_limit.FromMilliseconds(round(1000 * time_limit))
    routing.SolveWithParameters(search)
    return sightings
