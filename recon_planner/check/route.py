"""Follow one route stop by stop."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

from recon_planner.check.places import PlaceIndex
from recon_planner.check.strips import missed_point
from recon_planner.check.verdict import Violation, differs, exceeds
from recon_planner.check.wind import Flight, Sortie
from recon_planner.model import Depot, Poi, Route, Stop, Vehicle


@dataclass
class Journey:
    """What a vehicle really does on a route, and the rules that it breaks."""

    vehicle: Vehicle
    distance: float = 0.0
    fuel_used: float = 0.0
    pois: list[Poi] = field(default_factory=list)
    depots: list[Depot] = field(default_factory=list)
    sorties: list[Sortie] = field(default_factory=list)
    """Empty if the range is unlimited."""
    flight: Flight | None = None
    """Only for an aircraft in wind."""
    violations: list[Violation] = field(default_factory=list)

    def breaks(self, rule: str, message: str) -> None:
        """Record a violation by this vehicle."""
        self.violations.append(Violation(rule, message, self.vehicle.id))


def misnamed_stops(ground: PlaceIndex, route: Route) -> Iterator[Violation]:
    """Stops that are not the place that they claim to be. Such a route cannot be followed."""
    for k, stop in enumerate(route.stops):
        name = stop.via if stop.kind == "waypoint" else stop.id
        place = ground.places.get(name or "")
        kind = "depot" if isinstance(place, Depot) else "poi"
        if stop.kind == "waypoint" and stop.id is not None:
            problem = "is a waypoint, so its id must be null"
        elif stop.kind == "waypoint" and name is None:
            continue
        elif place is None or stop.kind not in (kind, "waypoint"):
            problem = f"is no {'place' if stop.kind == 'waypoint' else stop.kind} of the mission"
        elif not ground.is_at(stop, place):
            problem = f"is at {list(stop.position)}, but the mission has {list(place.position)}"
        else:
            continue
        yield Violation("place", f"{stop_label(k, stop)} {problem}", route.vehicle)


def follow(ground: PlaceIndex, vehicle: Vehicle, route: Route) -> Journey:
    """Recompute a route whose stops are all well named."""
    journey = Journey(vehicle)
    if route.stops:
        _check_ends(journey, route)
        _travel(journey, ground, route)
        _check_strips(journey, ground, route)
        _check_caps(journey, route)
        _check_chances(journey, route)
    reward = sum(poi.reward_for(vehicle.id) for poi in journey.pois)
    for name, stated, actual in (
        ("distance", route.distance, journey.distance),
        ("fuel_used", route.fuel_used, journey.fuel_used),
        ("reward", route.reward, reward),
    ):
        if stated is not None and differs(stated, actual):
            journey.breaks("figures", f"states a {name} of {stated:.9g}, but it is {actual:.9g}")
    return journey


def stop_label(k: int, stop: Stop) -> str:
    """How messages name the stop with this index."""
    name = stop.id or stop.via
    return f"stop {k} ('{name}')" if name else f"stop {k}"


def _check_ends(journey: Journey, route: Route) -> None:
    vehicle, first, last = journey.vehicle, route.stops[0], route.stops[-1]
    if first.id not in vehicle.start:
        allowed = " or ".join(vehicle.start)
        journey.breaks("start", f"starts at {stop_label(0, first)}, not at depot {allowed}")
    ends = vehicle.end or ((first.id,) if first.id in vehicle.start else vehicle.start)
    if last.id not in ends:
        where, allowed = stop_label(len(route.stops) - 1, last), " or ".join(map(str, ends))
        journey.breaks("end", f"ends at {where}, not at depot {allowed}")
    if exceeds(0.0, first.arrival):
        journey.breaks("time", f"starts at {first.arrival:g} s, before the mission does")


def _check_strips(journey: Journey, ground: PlaceIndex, route: Route) -> None:
    for k, stop in enumerate(route.stops):
        poi = ground.places.get(stop.id or "")
        if isinstance(poi, Poi) and poi.line and (point := missed_point(poi, route.stops[k:])):
            journey.breaks("line", f"leaves the line of {stop_label(k, stop)} before {list(point)}")


def _check_caps(journey: Journey, route: Route) -> None:
    vehicle, end = journey.vehicle, route.stops[-1].arrival
    if exceeds(journey.distance, vehicle.max_distance):
        journey.breaks(
            "distance",
            f"travels {journey.distance:.9g} m; max_distance is {vehicle.max_distance:g} m",
        )
    if exceeds(end, vehicle.max_duration):
        journey.breaks(
            "duration", f"ends at {end:.9g} s; max_duration is {vehicle.max_duration:g} s"
        )


def _check_chances(journey: Journey, route: Route) -> None:
    if journey.flight:
        journey.violations += journey.flight.thin_reserves(journey.sorties)
        journey.violations += journey.flight.misstated_chances(journey.sorties)
    elif any(stop.dry_chance for stop in route.stops):
        journey.breaks("figures", "states a dry_chance, but no wind acts on it")


def _travel(journey: Journey, ground: PlaceIndex, route: Route) -> None:
    vehicle, stops = journey.vehicle, route.stops
    legs = ground.leg_lengths(stops)
    if ground.wind and vehicle.kind == "air":
        journey.flight = Flight(ground.wind, vehicle, stops, legs)
    full = vehicle.range
    on_board = None if full is None else full * vehicle.start_fuel
    burnt, dry, filled_at = 0.0, False, 0
    for k, stop in enumerate(stops):
        label, place = stop_label(k, stop), ground.places.get(stop.id or "")
        if ground.revisits and isinstance(place, Poi) and any(place is p for p in journey.pois):
            place = None  # It was gathered on the first visit, and is only passed now.
        on_the_way = 0 < k < len(stops) - 1
        moving = _move(journey, k, legs[k - 1], stops[k - 1].departure, stop) if k else 0.0
        burnt += moving
        if on_board is not None and stop.fuel is not None and not exceeds(burnt, on_board):
            left = on_board - burnt
            if differs(stop.fuel + burnt, on_board):
                journey.breaks("figures", f"has {left:.9g} m of fuel at {label}, not {stop.fuel:g}")

        refuels = on_the_way and isinstance(place, Depot) and place.refuel
        _stay(journey, label, stop, place, refuels)
        may_stop = refuels or stop.kind == "poi" or (ground.revisits and (stop.id or stop.via))
        if on_the_way and not (may_stop or ground.allows_turning_points):
            journey.breaks("link", f"{label} is a turning point, which the distance_rule forbids")
        airborne = vehicle.kind == "air" and on_the_way and not refuels
        idle = vehicle.speed * max(stop.departure - stop.arrival, 0.0) if airborne else 0.0
        burnt += idle
        journey.fuel_used += moving + idle
        if on_board is not None and not dry and exceeds(burnt, on_board):
            dry = True
            journey.breaks("fuel", f"runs out of fuel by {label}, {burnt - on_board:.6g} m short")
        if on_board is not None and (refuels or k == len(stops) - 1):
            journey.sorties.append(Sortie(filled_at, k, on_board, burnt))
            on_board, burnt, dry, filled_at = full, 0.0, False, k


def _move(journey: Journey, k: int, length: float | None, left: float, stop: Stop) -> float:
    """Travel the leg into stop `k`, and return the fuel that it burns."""
    speed, flight, label = journey.vehicle.speed, journey.flight, stop_label(k, stop)
    if length is None:
        journey.breaks("link", f"no link leads to {label} from the stop before it")
        length = 0.0
    journey.distance += length
    least = float(flight.fuel[k - 1]) if flight else length
    if math.isinf(least):
        journey.breaks("wind", f"can make no headway against the wind on the way to {label}")
        return speed * max(stop.arrival - left, 0.0)
    earliest = left + least / speed
    if exceeds(earliest, stop.arrival):
        journey.breaks(
            "speed", f"arrives at {label} at {stop.arrival:.9g} s, but needs until {earliest:.9g} s"
        )
    if not exceeds(stop.arrival, earliest):
        return least
    if flight and not flight.can_dawdle(k - 1, stop.arrival - left):
        journey.breaks("wind", f"cannot hold so slow a pace in the wind on the way to {label}")
    # The engine runs for as long as the vehicle moves, so a slower leg burns more.
    return speed * (stop.arrival - left)


def _stay(
    journey: Journey, label: str, stop: Stop, place: Depot | Poi | None, refuels: bool
) -> None:
    """Do what the stop is for, and see that there is time for it."""
    rule, ready = "time", stop.arrival
    if isinstance(place, Poi):
        rule, ready = "dwell", _observe(journey, label, stop, place)
    elif place is not None:
        journey.depots.append(place)
        if refuels:
            rule, ready = "refuel_time", stop.arrival + place.refuel_time
    if exceeds(ready, stop.departure):
        journey.breaks(
            rule if exceeds(ready, stop.arrival) else "time",
            f"leaves {label} at {stop.departure:.9g} s, but is not done until {ready:.9g} s",
        )


def _observe(journey: Journey, label: str, stop: Stop, poi: Poi) -> float:
    """Serve a POI, and return when that is done."""
    vehicle = journey.vehicle
    journey.pois.append(poi)
    if poi.sensor is not None and poi.sensor not in vehicle.sensors:
        journey.breaks("sensor", f"lacks the sensor '{poi.sensor}' that {label} needs")
    if vehicle.ceiling is not None and max(z for _, _, z in poi.strip) > vehicle.ceiling:
        journey.breaks("ceiling", f"{label} is above its ceiling of {vehicle.ceiling:g} m")
    opens, closes = poi.window or (0.0, None)
    if exceeds(stop.arrival, closes):
        journey.breaks(
            "window", f"reaches {label} at {stop.arrival:.9g} s, after it closes at {closes:g} s"
        )
    return max(stop.arrival, opens) + poi.dwell
