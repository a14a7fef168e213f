"""A route with other times or further waypoints, and its figures worked out anew."""

from collections.abc import Sequence

from recon_planner.model import Mission, Route, Stop, Vehicle
from recon_planner.routing.coupled.timetable import RouteBuilder, TimedStop


def with_stops(mission: Mission, vehicle: Vehicle, route: Route, stops: Sequence[Stop]) -> Route:
    """They serve the same places as the route's own."""
    timed = tuple(
        TimedStop(
            s.id or s.via or "",
            bool(s.id),
            s.position,
            s.arrival,
            s.departure,
            s.heading,
            s.orbit or 0.0,
        )
        for s in stops
    )
    built = RouteBuilder(mission).route(vehicle, timed)
    figured = [
        stop.model_copy(update={"fuel": own.fuel, "dry_chance": own.dry_chance})
        for stop, own in zip(stops, built.stops, strict=True)
    ]
    totals = {name: getattr(built, name) for name in ("distance", "fuel_used", "exposure")}
    return route.replace(stops=figured, **totals)


def at_times(stop: Stop, arrival: float, departure: float) -> Stop:
    return stop.model_copy(update={"arrival": arrival, "departure": departure})
