"""From a model's solution to an itinerary."""

from recon_planner.exact.milp.model import ArcRoutes
from recon_planner.routing.tour import Itinerary, Tour


def itinerary_of(routes: ArcRoutes) -> Itinerary:
    """The stops and legs along each vehicle's arcs."""
    return tuple(
        Tour(
            (route[0].tail, *(stop for arc in route for stop in (*arc.stations, arc.head))),
            tuple(choice for arc in route for choice in arc.choices),
        )
        if route
        else Tour()
        for route in routes
    )
