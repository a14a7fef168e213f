"""Between an `Itinerary`, in places, and a `Copy` of routes, in nodes."""

import numpy as np

from recon_planner.routing.tour import Itinerary, Tour
from recon_planner.search.tours.problem import Problem
from recon_planner.search.tours.routes import Copy


def read_itinerary(problem: Problem, copy: Copy) -> Itinerary:
    """The tours of the copied routes."""
    places = problem.nodes["place"]
    return tuple(
        Tour(tuple(places[stops[:size]].tolist()), tuple(choices[: max(size - 1, 0)].tolist()))
        for stops, choices, size in zip(copy.stops, copy.choices, copy.sizes, strict=True)
    )


def write_itinerary(problem: Problem, itinerary: Itinerary, copy: Copy) -> None:
    """Write the stops and choices, but for visits that have no task. They need not be valid."""
    places, choices = problem.nodes["place"], max(problem.ways.shape[3], 1)
    copy.sizes[:] = 0
    taken: set[int] = set()
    for v, tour in enumerate(itinerary):
        firsts = np.searchsorted(places, tour.places).tolist()
        for place, node, choice in zip(tour.places, firsts, (*tour.choices, 0), strict=False):
            while node in taken:
                node += 1
            size = copy.sizes[v]
            if node < len(places) and places[node] == place and size < copy.stops.shape[1]:
                copy.stops[v, size], copy.choices[v, size] = node, min(choice, choices - 1)
                copy.sizes[v] += 1
                if node >= problem.depots:
                    taken.add(node)
