"""A mission and its plan as the data that the page's script draws."""

from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from recon_planner.check.radio import links_over_time
from recon_planner.check.separation import describe
from recon_planner.formats.export.colours import route_colour
from recon_planner.model import Depot, Mission, Plan, Poi, Route, Zone
from recon_planner.physics.heights import ground_at
from recon_planner.report import layout, page_layers
from recon_planner.report.areas import AreaCover, swept_lines
from recon_planner.report.flight import orbits_of, timed_path, vehicle_of
from recon_planner.report.markup import clock, number, percent
from recon_planner.report.timeline import Timelines


def page_data(mission: Mission, plan: Plan, covers: Sequence[AreaCover]) -> dict[str, Any]:
    """Places and areas are named by their `place_indices`, and routes by theirs in `routes`."""
    used = layout.used_routes(plan)
    timelines, index = Timelines(mission), layout.place_indices(mission)
    routes = [_route(mission, route, k, timelines, index) for k, route in enumerate(used)]
    if mission.radio and used:
        _add_links(mission, plan, routes)
    radio, wind = mission.radio, mission.wind
    return {
        "end": max((route.stops[-1].departure for route in used), default=0.0),
        "metric": mission.distance_rule not in ("geo", "direct_links"),
        "yaw": mission.origin.yaw if mission.origin else 0.0,
        "places": _places(mission, plan, routes),
        "areas": [page_layers.area_data(mission, plan, cover) for cover in covers],
        "routes": routes,
        "roads": page_layers.roads_data(mission),
        "relief": page_layers.relief_data(mission, plan),
        "links": layout.link_lines(mission),
        "alternatives": layout.alternative_lines(mission),
        "merges": layout.merge_lines(mission, plan),
        "approach": _approach(mission, plan),
        "threats": [
            {"id": threat.id, "at": threat.position[:2], "strength": threat.strength}
            for threat in mission.threats
        ],
        "keepOut": [_zone(zone) for zone in mission.keep_out],
        "keepIn": layout.keep_in_rings(mission),
        "mapImage": page_layers.map_data(mission.map) if mission.map else None,
        "wind": {"velocity": wind.velocity, "spread": wind.spread} if wind and wind.speed else None,
        "radio": radio
        and {
            "at": radio.station[:2],
            "reach": radio.station_reach,
            "range": radio.station_range,
            "relayReach": radio.relay_reach,
        },
    }


def _approach(mission: Mission, plan: Plan) -> dict[str, Any] | None:
    if not (closest := layout.closest_approach(mission, plan)):
        return None
    return {"id": "Risk of collision", "at": closest[0], "facts": [describe(closest[1])]}


def _route(
    mission: Mission, route: Route, k: int, timelines: Timelines, index: dict[str, int]
) -> dict[str, Any]:
    vehicle = vehicle_of(mission, route)
    return {
        "id": vehicle.id,
        "colour": route_colour(k),
        "dashes": layout.route_dashes(k),
        "relay": vehicle.relay and mission.radio is not None,
        "range": vehicle.capacity,
        "endurance": vehicle.endurance,
        "reserve": vehicle.reserve,
        "path": [(time, *layout.plot_xy(mission, at)) for time, at in timed_path(mission, route)],
        "orbits": [(orbit.stop.arrival, orbit.departure) for orbit in orbits_of(mission, route)],
        "activities": [
            (start, end, kind, index.get(place or ""))
            for start, end, kind, place in timelines.entries(route)
        ],
        "sweeps": _sweeps(mission, route),
        "profile": page_layers.profile_data(mission, route),
        "fuel": timelines.fuel(route),
        "transmissions": [
            (stop.departure, *layout.plot_xy(mission, stop.position))
            for stop in route.stops
            if stop.transmit
        ],
        "links": [],
    }


def _sweeps(mission: Mission, route: Route) -> list[dict[str, Any]]:
    """For each area that it sweeps: when each of its lines begins and ends."""
    times, vehicle = defaultdict(list), vehicle_of(mission, route)
    for area, first, last in swept_lines(route):
        times[area].append((route.stops[first].departure, route.stops[last].arrival))
    return [
        {"area": k, "spacing": area.spacing_for(vehicle), "rows": times[area.id]}
        for k, area in enumerate(mission.areas)
        if area.id in times
    ]


def _add_links(mission: Mission, plan: Plan, routes: list[dict[str, Any]]) -> None:
    """Each span's start, end and uplink: -1 for the station, a relay's route, or `None`."""
    index = {route["id"]: k for k, route in enumerate(routes)}
    spans = links_over_time(mission, plan)
    for route in routes:
        links = route["links"]
        for span in spans.get(route["id"], ()):
            via = -1 if span.direct else min((index[name] for name in span.relays), default=None)
            start = links.pop()[0] if links and links[-1][2] == via else span.start
            links.append((start, span.end, via))


def _places(mission: Mission, plan: Plan, routes: list[dict[str, Any]]) -> list[dict[str, Any]]:
    visits: dict[int, dict[int, tuple[float, float]]] = defaultdict(dict)
    for k, route in enumerate(routes):
        for start, end, kind, place in route["activities"]:
            if kind == "observe":
                visits[place][k] = (visits[place].get(k, (start,))[0], end)
    reasons = {skipped.id: skipped.reason for skipped in plan.skipped}
    chances = {delivery.id: delivery.chance for delivery in plan.deliveries}
    places = []
    for i, place in enumerate(mission.places):
        entry: dict[str, Any] = {"id": place.id, "at": layout.plot_xy(mission, place.position)}
        if isinstance(place, Depot):
            entry["kind"] = "station" if place.refuel else "depot"
            refuels = f"Refuels in {clock(place.refuel_time)}" if place.refuel else "Depot"
            entry["facts"] = [refuels, *["Not used"] * (place.id in plan.unused_depots)]
        else:
            entry["kind"] = "served" if visits[i] else "skipped"
            entry["weight"] = max([place.reward, *place.rewards.values()])
            entry["visits"] = [(k, end) for k, (_, end) in visits[i].items()]
            entry["facts"] = facts = _tooltip(mission, place)
            facts += [f"{routes[k]['id']} at {clock(t)}" for k, (t, _) in visits[i].items()]
            if not visits[i]:
                facts.append(f"Skipped: {reasons.get(place.id, 'the plan gives no reason')}")
            if place.id in chances:
                entry["chance"] = percent(chances[place.id])
                facts.append(f"Delivered with a chance of {entry['chance']}")
            if place.line:
                entry["line"] = [point[:2] for point in place.strip]
        places.append(entry)
    return places


def _tooltip(mission: Mission, poi: Poi) -> list[str]:
    rewards = "".join(f", {number(value)} for {name}" for name, value in poi.rewards.items())
    height = poi.position[2]
    if mission.elevation:
        height = round(height - ground_at(mission, poi.position), 1)
    facts = (
        mission.maximises and f"Reward {number(poi.reward)}{rewards}",
        mission.requires(poi) and "Required",
        height and f"Height {number(height)} m" + " above the ground" * bool(mission.elevation),
        poi.dwell and f"Dwell {number(poi.dwell)} s",
        poi.window and f"Window {clock(poi.window[0])} to {clock(poi.window[1])}",
        poi.sensor and f"Needs the sensor {poi.sensor}",
        poi.vehicles and f"Only for {', '.join(poi.vehicles)}",
        poi.group and f"An alternative in the group {poi.group}",
        mission.objective == "intel" and f"A transmission succeeds in {percent(poi.transmit)}",
    )
    return [fact for fact in facts if isinstance(fact, str)]


def _zone(zone: Zone) -> dict[str, Any]:
    if zone.polygon:
        return {"id": zone.id, "rings": [zone.polygon, *zone.holes]}
    return {"id": zone.id, "at": zone.centre, "radius": zone.radius}
