"""The routing library of OR-Tools with a global span cost, which shortens the longest route.

Its own first solutions leave the work to few vehicles, and on large instances do not come in time.
So it is given a start with the cities shared out.
"""

import numpy as np
from ortools.constraint_solver import pywrapcp, routing_enums_pb2

from recon_planner.physics.distance import Floats

_SPAN_COST = 100  # For a unit of the longest route, where one of any route costs 1.
_LONGEST_LEG = 1_000_000  # In the whole numbers that it needs.


def shortest_longest_tour(
    points: Floats, vehicles: int, time_limit: float
) -> list[list[int]] | None:
    """Each vehicle's cities, from and to city 0. The clock starts once the model is built."""
    length = np.linalg.norm(points[:, None] - points, axis=2)
    manager = pywrapcp.RoutingIndexManager(len(length), vehicles, 0)
    routing = pywrapcp.RoutingModel(manager)
    whole = np.rint(length * _LONGEST_LEG / length.max()).astype(np.int64)
    # A matrix, because a callback into Python would slow it many times over.
    transit = routing.RegisterTransitMatrix(whole.tolist())
    routing.SetArcCostEvaluatorOfAllVehicles(transit)
    routing.AddDimension(transit, 0, _LONGEST_LEG * len(length), True, "length")
    routing.GetDimensionOrDie("length").SetGlobalSpanCostCoefficient(_SPAN_COST)
    search = pywrapcp.DefaultRoutingSearchParameters()
    search.local_search_metaheuristic = (
        routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    )
    search.time_limit.FromMilliseconds(round(1000 * time_limit))
    routing.CloseModelWithParameters(search)
    first = [list(map(manager.NodeToIndex, route)) for route in _sweep(points, length, vehicles)]
    start = routing.ReadAssignmentFromRoutes(first, True)
    if (solution := routing.SolveFromAssignmentWithParameters(start, search)) is None:
        return None
    routes: list[list[int]] = [[] for _ in range(vehicles)]
    for v, route in enumerate(routes):
        index = routing.Start(v)
        while not routing.IsEnd(index := solution.Value(routing.NextVar(index))):
            route.append(manager.IndexToNode(index))
    return routes


def _sweep(points: Floats, length: Floats, vehicles: int) -> list[list[int]]:
    """Sectors round the depot with equally many cities, each in nearest-neighbour order."""
    east, north = (points[1:] - points[0]).T
    routes = []
    for sector in np.array_split(1 + np.argsort(np.arctan2(north, east)), vehicles):
        route, left = [0], sector.tolist()
        while left:
            route.append(left.pop(int(length[route[-1], left].argmin())))
        routes.append(route[1:])
    return routes
