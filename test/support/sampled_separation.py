"""Whether a plan keeps a separation, by sampling. It shares no code with the checker."""

import itertools

import numpy as np


def track(mission, route, times):
    """Positions at these times. NaN where it stands at a depot, or its route is not under way."""
    vehicle = next(v for v in mission.vehicles if v.id == route.vehicle)
    stations = {depot.id for depot in mission.depots if depot.refuel or vehicle.kind == "ground"}
    knots = np.maximum.accumulate([t for s in route.stops for t in (s.arrival, s.departure)])
    points = np.repeat([stop.position for stop in route.stops], 2, axis=0)
    positions = np.column_stack([np.interp(times, knots, axis) for axis in points.T])
    for k, stop in enumerate(route.stops):
        during = (times > stop.arrival - 1e-5) & (times < stop.departure + 1e-5)
        if stop.id in stations or k in (0, len(route.stops) - 1):
            positions[during] = np.nan
        elif stop.orbit:
            turned = vehicle.speed * (times[during] - stop.arrival) / stop.orbit
            moved = -1j * stop.orbit * np.exp(1j * stop.heading) * (np.exp(1j * turned) - 1)
            positions[during, :2] += np.column_stack([moved.real, moved.imag])
    positions[(times < knots[0]) | (times > knots[-1])] = np.nan
    return positions


def least_distance(mission, plan, rule, samples=3000, shifts=9):
    """Horizontally, of any two like vehicles while they are within the vertical distance."""
    kinds = {vehicle.id: vehicle.kind for vehicle in mission.vehicles}
    routes, least = [route for route in plan.routes if route.stops], np.inf
    for one, other in itertools.combinations(routes, 2):
        if kinds[one.vehicle] != kinds[other.vehicle]:
            continue
        times = np.linspace(one.stops[0].arrival, one.stops[-1].departure, samples)
        here = track(mission, one, times)
        for shift in np.unique(np.linspace(-rule.time, rule.time, shifts)):
            gaps = here - track(mission, other, times + shift)
            level = np.abs(gaps[:, 2]) < (np.inf if rule.vertical is None else rule.vertical - 1e-5)
            least = min(least, np.hypot(*gaps[level, :2].T).min(initial=np.inf))
    return least
