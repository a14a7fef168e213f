"""Why a POI is not served, in words: the limit, and the shortfall."""

import math
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from recon_planner.check.places import PlaceIndex
from recon_planner.check.route import check_route
from recon_planner.model import Mission, Poi, Skipped, Vehicle
from recon_planner.model.flight import ground_turn_radius
from recon_planner.network.motion.heights import passed_points
from recon_planner.network.network import Network, with_slack
from recon_planner.network.reach import Needs, needs, servable
from recon_planner.network.strips import strip_blocker
from recon_planner.physics.heights import ground_at
from recon_planner.routing.schedule import timed_route
from recon_planner.routing.tour import Itinerary, Tour

_MOST_VEHICLES_NAMED = 3
_MOST_POSITIONS_TRIED = 12


def why_skipped(network: Network, pois: Sequence[int]) -> list[Skipped]:
    """A reason for each of these POIs, by place index."""
    able, needed = _able_in_any_way(network), needs(network.relaxed)
    able_but_for_turns = _able_in_any_way(network.relaxed) if network.copies else able
    skipped = []
    for place in pois:
        poi = network.mission.pois[place - len(network.depots)]
        if not able_but_for_turns[:, place].any():
            reason = _why_nobody_can(network.relaxed, needed, place, poi)
        elif not able[:, place].any():
            reason = _why_turns_forbid(network, int(able_but_for_turns[:, place].argmax()), place)
        elif not network.maximises:
            objective = network.mission.objective
            reason = f"it is not required, and earns nothing under the '{objective}' objective"
        elif not network.reward[able[:, place], place].any():
            reason = "it has no reward for any vehicle that can serve it"
        elif network.mission.time_weight:
            reason = "it earns less than its time costs, or other POIs earn more within the limits"
        else:
            reason = "within the fleet's limits, other POIs earn more"
        skipped.append(Skipped(id=poi.id, reason=reason))
    return skipped


def why_not_fitted(network: Network, attempt: Itinerary, place: int) -> str:
    """What breaks if the POI is put into these routes where it does least harm, as a clause."""
    trials = []
    for v in np.flatnonzero(servable(network)[:, place]).tolist():
        route, choices, table = attempt[v].places, attempt[v].choices, network.legs[v].fuel[0]
        for k in range(1, len(route)):
            a, b = route[k - 1], route[k]
            detour = table[a, place] + table[place, b] - table[a, b]
            if math.isfinite(detour):
                legs = (*choices[: k - 1], 0, 0, *choices[k:])
                trials.append((detour, v, Tour((*route[:k], place, *route[k:]), legs)))
    places, fleet = PlaceIndex(network.mission), network.mission.vehicles
    outcomes = [
        check_route(places, fleet[v], timed_route(network, v, tour)).violations
        for _, v, tour in sorted(trials)[:_MOST_POSITIONS_TRIED]
    ]
    least = min(outcomes, key=len, default=None)
    return f"; with it, {least[0].vehicle} {least[0].message}" if least else ""


def _able_in_any_way(network: Network) -> NDArray[np.bool_]:
    """By vehicle and first place of an id: from either end of a strip, and on any heading."""
    able = servable(network)
    for copy in range(len(network.mission.places), len(network.places)):
        able[:, network.index[network.places[copy].id]] |= able[:, copy]
    return able


def _why_turns_forbid(network: Network, v: int, place: int) -> str:
    """For a vehicle that could serve the POI if it turned for free."""
    mission, poi, need = network.mission, network.places[place], needs(network)[v]
    assert isinstance(poi, Poi)
    vehicle, ways = mission.vehicles[v], np.flatnonzero([p.id == poi.id for p in network.places])
    if need.linked[ways].any():
        best = ways[np.lexsort((need.duration[ways], need.fuel[ways]))[0]]
        return f"with its turns, {vehicle.id} {_binding_limit(network, v, need, best, poi)}"
    radius, orbits = ground_turn_radius(mission, vehicle), network.legs[v].orbit
    if (poi.dwell or network.opens[place]) and orbits is not None and np.isnan(orbits[ways]).all():
        return f"the zones leave {vehicle.id} no room to orbit at its turn radius of {radius:.4g} m"
    if mission.elevation:
        from recon_planner.planning.elevation_reasons import why_too_steep

        return why_too_steep(mission, vehicle, poi)
    rises = (np.diff([point[2] for point in poi.strip]) != 0).any()
    cause = "its line is too steep for its climb or descent rate, or " * bool(rises)
    return (
        f"{vehicle.id} finds no way there and back: {cause}the zones leave no room for its turn "
        f"radius of {radius:.4g} m, its take-off and its approach"
    )


def _why_nobody_can(network: Network, needed: Sequence[Needs], place: int, poi: Poi) -> str:
    fleet = network.mission.vehicles
    fitted = [v for v, vehicle in enumerate(fleet) if poi.admits(vehicle)]
    which = "vehicle among its `vehicles`" if poi.vehicles else "vehicle"
    if not fitted:
        return f"no {which} carries sensor '{poi.sensor}'"
    if not any(needed[v].linked[place] for v in fitted):
        causes = {_why_no_path(network.mission, fleet[v], poi) for v in fitted}
        if len(causes) == 1:
            return causes.pop()
    named = fitted[:_MOST_VEHICLES_NAMED]
    clauses = [f"{fleet[v].id} {_binding_limit(network, v, needed[v], place, poi)}" for v in named]
    if len(fitted) > len(named):
        clauses.append(f"nor can {len(fitted) - len(named)} more")
    if len(fitted) < len(fleet):
        lacks = f"carries sensor '{poi.sensor}'" if poi.sensor else "is among its `vehicles`"
        clauses.append(f"no other {which if poi.sensor else 'vehicle'} {lacks}")
    return "; ".join(clauses)


def _binding_limit(network: Network, v: int, need: Needs, place: int, poi: Poi) -> str:
    """The first limit that keeps one vehicle from a POI."""
    vehicle, stated = network.fleet[v], network.mission.vehicles[v]
    fuel, distance, duration = need.fuel[place], need.distance[place], need.duration[place]
    ceiling, closes = stated.ceiling, network.closes[place]
    margin = ", less the margin" * bool(network.mission.window_margin)
    if vehicle.presence == 0:
        return "is not available"
    if ceiling is not None and (height := max(z for _, _, z in poi.strip)) > ceiling:
        return f"has a ceiling of {ceiling:g} m, {height - ceiling:.6g} m too low"
    if not need.linked[place]:
        return "cannot get there: " + _why_no_path(network.mission, stated, poi)
    if fuel > with_slack(vehicle.range):
        return _fuel_shortfall(network.mission, stated, poi, fuel, vehicle.range)
    if math.isinf(duration):
        return "lacks the fuel to get there and to its end, even from station to station"
    if distance > with_slack(vehicle.max_distance):
        return _shortfall("of route", distance, "max_distance", vehicle.max_distance, "m")
    if (late := need.arrival[place] - closes) > 0:
        return f"arrives at least {late:.6g} s after the window closes at {closes:g} s" + margin
    if duration > with_slack(vehicle.max_duration):
        return _shortfall("of time", duration, "max_duration" + margin, vehicle.max_duration, "s")
    exposure, over = need.exposure[place], need.exposure[place] - network.threat_budget
    return f"takes an exposure of at least {exposure:.6g}, {over:.6g} more than the threat budget"


def _fuel_shortfall(
    mission: Mission, vehicle: Vehicle, poi: Poi, need: float, usable: float
) -> str:
    """In the unit that the battery is stated in. It names a climb that takes most of the fuel."""
    held = "reserve and margin" if vehicle.margin else "reserve"
    field = "range" if vehicle.endurance is None else "endurance"
    field += f" less its {held}" * bool(vehicle.fuel_held_back)
    per, unit = (1.0, "m") if vehicle.endurance is None else (vehicle.speed, "s")
    text = _shortfall("of fuel between fills", need / per, field, usable / per, unit)
    if motion := vehicle.motion:
        start = next(depot.position for depot in mission.depots if depot.id == vehicle.start[0])
        height = abs(passed_points(mission, vehicle, poi)[0][2] - ground_at(mission, start))
        rates = (rate for rate in (motion.climb_rate, motion.descent_rate) if rate)
        seconds = sum(height / rate for rate in rates) + motion.takeoff_time + motion.landing_time
        if seconds * vehicle.speed > usable / 2:
            text += f"; the climb to {height:g} m and the descent alone take {seconds:.4g} s"
    return text


def _why_no_path(mission: Mission, vehicle: Vehicle, poi: Poi) -> str:
    """Why no legs lead from the vehicle's start to the POI and on to its end."""
    causes = ["the links"] if mission.links is not None else []
    if mission.elevation:
        from recon_planner.planning import elevation_reasons

        if cause := elevation_reasons.why_the_ground_forbids(mission, vehicle, poi):
            return cause
    on_map = mission.map is not None and vehicle.kind == "ground"
    if mission.has_zones or on_map:
        from recon_planner.physics.obstacles import Obstacles

        obstacles = Obstacles(mission, vehicle)
        if blocker := obstacles.blocker(poi.position, poi.position):
            return f"it lies in, or too close to, {_obstruction(blocker)}"
        if blocker := strip_blocker(mission, vehicle)(poi):
            return f"its line does not keep clear of {_obstruction(blocker)}"
        start = next(depot for depot in mission.depots if depot.id == vehicle.start[0])
        if blocker := obstacles.blocker(start.position, start.position):
            return f"depot '{start.id}' lies in, or too close to, {_obstruction(blocker)}"
        if blocker := obstacles.blocker(start.position, poi.position):
            causes.append(f"the obstacles around it, such as {blocker}")
    if mission.wind and vehicle.kind == "air" and mission.wind.speed >= vehicle.speed:
        causes.append(f"a wind of {mission.wind.speed:g} m/s")
    if mission.limits_exposure and any(t.position == poi.position for t in mission.threats):
        return "it lies right on a threat"
    if mission.keeps_to_roads(vehicle):
        from recon_planner.planning.road_reasons import why_no_road

        return why_no_road(mission, vehicle, poi)
    if mission.elevation:
        causes.append(elevation_reasons.what_may_bar(vehicle))
    return "no way leads there and back, because of " + " and ".join(causes or ["the terrain"])


def _obstruction(blocker: str) -> str:
    return "an obstacle of the map" if blocker == "the map" else blocker


def _shortfall(what: str, needed: float, field: str, limit: float, unit: str) -> str:
    over = needed - limit
    return f"needs at least {needed:.6g} {unit} {what}, {over:.6g} {unit} more than its {field}"
