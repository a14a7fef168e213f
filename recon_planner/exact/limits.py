"""Whether an itinerary keeps its limits, without a solver's tolerance."""

from recon_planner.network.network import Network, with_slack
from recon_planner.routing.objective import itinerary_exposure
from recon_planner.routing.resources import Leg, Resources, Stay, extend
from recon_planner.routing.schedule import timed_route
from recon_planner.routing.tour import Itinerary, Tour


def groups_over_a_limit(network: Network, itinerary: Itinerary) -> list[list[int]]:
    """Vehicles whose tours together exceed a limit that a solver met within its tolerance."""
    groups = [[v] for v, tour in enumerate(itinerary) if not keeps_limits(network, v, tour)]
    if itinerary_exposure(network, itinerary) > network.exposure_limit:
        groups.append(list(range(len(itinerary))))
    return groups


def keeps_limits(network: Network, v: int, tour: Tour) -> bool:
    """Its vehicle's tank and caps, and the windows."""
    if not tour.places:
        return True
    vehicle, route = network.fleet[v], timed_route(network, v, tour)
    stops = [stop for stop in route.stops if stop.kind != "waypoint"]
    full, on_board = float(with_slack(vehicle.range)), float(with_slack(vehicle.start_range))
    for fuel in network.legs[v].reserves:
        state = Resources(stops[0].departure, on_board)
        legs = zip(tour.choices, tour.places, tour.places[1:], stops[1:], strict=False)
        for choice, origin, place, stop in legs:
            leg = Leg(stop.arrival - state.time, float(fuel[choice, origin, place]))
            refill = full if place in network.depots else None
            stay = Stay(departure=stop.departure, idle_burn=vehicle.idle_burn, refill=refill)
            arrival, state = extend(state, leg, stay)
            late = stop.arrival > with_slack(network.closes[place])
            if late or min(arrival.tank, state.tank) < 0:
                return False
    in_time = stops[-1].arrival <= with_slack(vehicle.max_duration)
    return bool(in_time and (route.distance or 0.0) <= with_slack(vehicle.max_distance))
