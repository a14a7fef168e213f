"""Check one route stop by stop, with the checker's own arithmetic for time and fuel."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field

from recon_planner.check.fixed_wing import fixed_wing_problems
from recon_planner.check.motion import Track, height_problems, stopping_problems
from recon_planner.check.places import PlaceIndex
from recon_planner.check.strips import missed_point
from recon_planner.check.verdict import Violation, differs, exceeds, stop_label
from recon_planner.check.wind import Flight, Sortie
from recon_planner.model import Depot, Poi, Route, Stop, Vehicle
from recon_planner.model.flight import planned_window


@dataclass
class CheckedRoute:
    """A route's recomputed figures, and its violations."""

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

    def flag(self, rule: str, message: str) -> None:
        self.violations.append(Violation(rule, message, self.vehicle.id))


def place_violations(places: PlaceIndex, route: Route) -> Iterator[Violation]:
    """Stops whose id or position is not that of a place. Such a route cannot be recomputed."""
    for k, stop in enumerate(route.stops):
        name = stop.via if stop.kind == "waypoint" else stop.id
        place = places.get(name)
        kind = "depot" if isinstance(place, Depot) else "poi"
        if stop.kind == "waypoint" and stop.id is not None:
            problem = "is a waypoint, so its id must be null"
        elif stop.kind == "waypoint" and name is None:
            continue
        elif place is None or stop.kind not in (kind, "waypoint"):
            problem = f"is no {'place' if stop.kind == 'waypoint' else stop.kind} of the mission"
        elif not places.is_at(stop, place, route.vehicle):
            problem = f"is at {list(stop.position)}, but the mission has {list(place.position)}"
        else:
            continue
        yield Violation("place", f"{stop_label(k, stop)} {problem}", route.vehicle)


def check_route(
    places: PlaceIndex, vehicle: Vehicle, route: Route, swept: float = 0.0
) -> CheckedRoute:
    """Recompute a route that has no `place_violations`, and earns `swept` from areas."""
    checked = CheckedRoute(vehicle)
    if route.stops:
        _check_ends(checked, route)
        legs = places.leg_lengths(route.stops, vehicle.is_fixed_wing)
        _travel(checked, places, route, legs)
        if vehicle.motion:
            _check_motion(checked, places, route, [length or 0.0 for length in legs])
        _check_strips(checked, places, route)
        if places.mission.elevation:
            from recon_planner.check.elevation import elevation_problems

            for rule, message in elevation_problems(places, vehicle, route.stops):
                checked.flag(rule, message)
        if places.mission.keeps_to_roads(vehicle):
            from recon_planner.check.roads import road_problems

            for problem in road_problems(places, vehicle, route.stops):
                checked.flag("road", problem)
        _check_limits(checked, route)
        _check_chances(checked, route)
    reward = swept + sum(poi.reward_for(vehicle.id) for poi in checked.pois)
    for name, stated, actual in (
        ("distance", route.distance, checked.distance),
        ("fuel_used", route.fuel_used, checked.fuel_used),
        ("reward", route.reward, reward),
    ):
        if stated is not None and differs(stated, actual):
            checked.flag("figures", f"states a {name} of {stated:.9g}, but it is {actual:.9g}")
    return checked


def _check_ends(checked: CheckedRoute, route: Route) -> None:
    vehicle, first, last = checked.vehicle, route.stops[0], route.stops[-1]
    if first.id not in vehicle.start:
        allowed = " or ".join(vehicle.start)
        checked.flag("start", f"starts at {stop_label(0, first)}, not at depot {allowed}")
    ends = vehicle.end or ((first.id,) if first.id in vehicle.start else vehicle.start)
    if last.id not in ends:
        where, allowed = stop_label(len(route.stops) - 1, last), " or ".join(map(str, ends))
        checked.flag("end", f"ends at {where}, not at depot {allowed}")
    if exceeds(0.0, first.arrival):
        checked.flag("time", f"starts at {first.arrival:g} s, before the mission does")


def _check_motion(
    checked: CheckedRoute, places: PlaceIndex, route: Route, lengths: list[float]
) -> None:
    vehicle, fuel = checked.vehicle, checked.flight.fuel.tolist() if checked.flight else lengths
    track = Track.of(places, vehicle, route.stops, lengths, fuel)
    moves = (
        fixed_wing_problems(places.mission, track)
        if vehicle.is_fixed_wing
        else stopping_problems(track)
    )
    for problem in (*height_problems(track), *moves):
        checked.flag(*problem)


def _check_strips(checked: CheckedRoute, places: PlaceIndex, route: Route) -> None:
    vehicle = checked.vehicle
    for k, stop in enumerate(route.stops):
        poi = places.get(stop.id)
        if isinstance(poi, Poi) and poi.line:
            strip = places.strip_as_passed(poi, vehicle.id, route.stops[k:])
            onward = route.stops[k:]
            if places.mission.elevation:  # Its heights are checked against the ground.
                strip, onward = [(x, y, 0.0) for x, y, _ in strip], (*map(_at_zero, onward),)
            if point := missed_point(strip, onward, loops=vehicle.is_fixed_wing):
                checked.flag(
                    "line", f"leaves the line of {stop_label(k, stop)} before {list(point)}"
                )


def _at_zero(stop: Stop) -> Stop:
    return stop.model_copy(update={"position": (*stop.position[:2], 0.0)})


def _check_limits(checked: CheckedRoute, route: Route) -> None:
    vehicle, end = checked.vehicle, route.stops[-1].arrival
    if exceeds(checked.distance, vehicle.max_distance):
        message = f"travels {checked.distance:.9g} m; max_distance is {vehicle.max_distance:g} m"
        checked.flag("distance", message)
    if exceeds(end, vehicle.planned_duration):
        message = f"ends at {end:.9g} s; max_duration is {vehicle.max_duration:g} s"
        if vehicle.margin:
            message += f", and its margin leaves {vehicle.planned_duration:.6g} s"
        checked.flag("duration", message)


def _check_chances(checked: CheckedRoute, route: Route) -> None:
    if checked.flight:
        checked.violations += checked.flight.reserve_violations(checked.sorties)
        checked.violations += checked.flight.dry_chance_violations(checked.sorties)
    elif any(stop.dry_chance for stop in route.stops):
        checked.flag("figures", "states a dry_chance, but no wind acts on it")


def _travel(
    checked: CheckedRoute, places: PlaceIndex, route: Route, legs: list[float | None]
) -> None:
    vehicle, stops = checked.vehicle, route.stops
    if places.wind and vehicle.kind == "air":
        checked.flight = Flight(places.wind, vehicle, stops, legs)
    full = vehicle.capacity
    on_board = None if full is None else full * vehicle.start_fuel
    burnt, dry, filled_at = 0.0, False, 0
    for k, stop in enumerate(stops):
        label, place = stop_label(k, stop), places.get(stop.id)
        if places.allows_revisits and any(place is poi for poi in checked.pois):
            place = None  # It was gathered on the first visit, and is only passed now.
        en_route = 0 < k < len(stops) - 1
        moving = _move(checked, k, legs[k - 1], stops[k - 1].departure, stop) if k else 0.0
        burnt += moving
        if on_board is not None and stop.fuel is not None and not exceeds(burnt, on_board):
            left = on_board - burnt
            if differs(stop.fuel + burnt, on_board):
                checked.flag("figures", f"has {left:.9g} m of fuel at {label}, not {stop.fuel:g}")

        refuels = en_route and isinstance(place, Depot) and place.refuel
        _stay(checked, places, label, stop, place, refuels)
        passes_a_place = places.allows_revisits and (stop.id or stop.via)
        may_stop = refuels or stop.kind == "poi" or passes_a_place
        if en_route and not (may_stop or places.allows_turning_points):
            checked.flag("link", f"{label} is a turning point, which the distance_rule forbids")
        airborne = vehicle.kind == "air" and en_route and not refuels
        idle = vehicle.speed * max(stop.departure - stop.arrival, 0.0) if airborne else 0.0
        burnt += idle
        checked.fuel_used += moving + idle
        if on_board is not None and not dry and exceeds(burnt, on_board):
            dry = True
            checked.flag("fuel", f"runs out of fuel by {label}, {burnt - on_board:.6g} m short")
        if on_board is not None and (refuels or k == len(stops) - 1):
            sortie = Sortie(filled_at, k, on_board, burnt, min(vehicle.fuel_held_back, on_board))
            checked.sorties.append(sortie)
            if not dry and exceeds(burnt, sortie.usable):
                lands = f"reaches {label} with {on_board - burnt:.6g} m of fuel"
                kept = "reserve and margin ask" if vehicle.margin else "reserve asks"
                checked.flag("reserve", f"{lands}, but its {kept} for {sortie.held_back:.6g} m")
            on_board, burnt, dry, filled_at = full, 0.0, False, k


def _move(checked: CheckedRoute, k: int, length: float | None, start: float, stop: Stop) -> float:
    """Travel the leg into stop `k`, and return the fuel that it burns."""
    speed, flight, label = checked.vehicle.speed, checked.flight, stop_label(k, stop)
    if length is None:
        checked.flag("link", f"no link leads to {label} from the stop before it")
        length = 0.0
    checked.distance += length
    least = float(flight.fuel[k - 1]) if flight else length
    if math.isinf(least):
        checked.flag("wind", f"can make no headway against the wind on the way to {label}")
        return speed * max(stop.arrival - start, 0.0)
    earliest = start + least / speed
    if exceeds(earliest, stop.arrival):
        message = f"arrives at {label} at {stop.arrival:.9g} s, but needs until {earliest:.9g} s"
        checked.flag("speed", message)
    if not exceeds(stop.arrival, earliest):
        # The many short legs of an arc each take a little longer than their chords.
        return max(least, speed * (stop.arrival - start)) if checked.vehicle.motion else least
    if flight and not flight.can_fly_slowly(k - 1, stop.arrival - start):
        checked.flag("wind", f"cannot hold so slow a pace in the wind on the way to {label}")
    # The engine runs for as long as the vehicle moves, so a slower leg burns more.
    return speed * (stop.arrival - start)


def _stay(
    checked: CheckedRoute,
    places: PlaceIndex,
    label: str,
    stop: Stop,
    place: Depot | Poi | None,
    refuels: bool,
) -> None:
    """Serve the POI or refuel, and check that the stop is long enough for it."""
    rule, ready = "time", stop.arrival
    if isinstance(place, Poi):
        rule, ready = "dwell", _serve(checked, label, stop, place, places)
    elif place is not None:
        checked.depots.append(place)
        if refuels:
            rule, ready = "refuel_time", stop.arrival + place.refuel_time
    if exceeds(ready, stop.departure):
        message = f"leaves {label} at {stop.departure:.9g} s, but is not done until {ready:.9g} s"
        checked.flag(rule if exceeds(ready, stop.arrival) else "time", message)


def _serve(checked: CheckedRoute, label: str, stop: Stop, poi: Poi, places: PlaceIndex) -> float:
    """Serve a POI, and return when that is done."""
    vehicle, margin = checked.vehicle, places.window_margin
    layers = vehicle.motion and places.mission.separation
    checked.pois.append(poi)
    if poi.sensor is not None and poi.sensor not in vehicle.sensors:
        checked.flag("sensor", f"lacks the sensor '{poi.sensor}' that {label} needs")
    if poi.vehicles and vehicle.id not in poi.vehicles:
        checked.flag("vehicles", f"is not among the `vehicles` of {label}")
    highest = max(z for _, _, z in (*poi.strip, stop.position if layers else poi.position))
    if vehicle.ceiling is not None and highest > vehicle.ceiling:
        checked.flag("ceiling", f"{label} is above its ceiling of {vehicle.ceiling:g} m")
    opens, closes = planned_window(poi, margin)
    if poi.window and exceeds(stop.arrival, closes):
        message = f"reaches {label} at {stop.arrival:.9g} s, after it closes at {closes:g} s"
        checked.flag("window", message + f" ({poi.window[1]:g} s less the margin)" * bool(margin))
    return max(stop.arrival, opens) + poi.dwell
