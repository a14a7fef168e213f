"""The report's tables. They need no script."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from recon_planner.model import Mission, Plan, Route, Vehicle
from recon_planner.report.areas import AreaCover, SweptLine, swept_lines
from recon_planner.report.flight import layer_of, orbits_of, takeoffs_and_landings, vehicle_of
from recon_planner.report.headlines import Vss, vss_details
from recon_planner.report.layout import place_indices, used_routes
from recon_planner.report.markup import (
    Content,
    Html,
    clock,
    covered_percent,
    length,
    number,
    percent,
    resolution,
    surface,
    table,
    tag,
)
from recon_planner.report.relief import flown_heights
from recon_planner.report.timeline import Timelines


def sections(
    mission: Mission, plan: Plan, covers: Sequence[AreaCover], vss: Vss | str
) -> Iterator[Html]:
    """Each is left out if it has nothing to say."""
    tables = _Tables(mission, plan)
    notes = [tag("li", note) for note in plan.notes]
    has_pois = bool(mission.pois or not covers)
    details = isinstance(vss, Vss) and vss_details(vss)
    for name, title, wide, content in (
        ("areas", "Areas", True, bool(covers) and tables.areas(covers)),
        ("vehicles", "Vehicles", True, plan.found and tables.vehicles()),
        ("skipped", "Skipped POIs", False, plan.found and has_pois and tables.skipped()),
        ("chance", "Value of the stochastic solution (VSS)", False, details),
        ("deliveries", "Chance of delivery", False, tables.deliveries()),
        ("notes", "Notes", False, bool(notes) and tag("ul", notes)),
        ("stops", "Stop by stop", True, [tables.stops(route) for route in used_routes(plan)]),
    ):
        if content:
            yield tag("section.card" + ".wide" * wide, tag("h2", title), content, id=name)


class _Tables:
    def __init__(self, mission: Mission, plan: Plan) -> None:
        self._mission, self._plan, self._timelines = mission, plan, Timelines(mission)
        self._index = place_indices(mission)
        self._routes = {route.vehicle: route for route in used_routes(plan)}
        self._lines = {name: swept_lines(route) for name, route in self._routes.items()}
        self._numbers = {name: k for k, name in enumerate(self._routes)}

    def _place(self, name: str) -> Html:
        """A button that shows the place on the map."""
        return tag("button.place", name, type="button", data_place=self._index[name])

    def _vehicle(self, name: str) -> Html:
        key = tag("span", data_key=self._numbers[name]) if name in self._numbers else None
        return tag("span.vehicle", key, name)

    def areas(self, covers: Sequence[AreaCover]) -> Html:
        sweepers, rows = defaultdict(list), []
        for name, lines in self._lines.items():
            for line in lines:
                sweepers[line.area].append(name)
        reasons = {skipped.id: skipped.reason for skipped in self._plan.skipped}
        for cover in covers:
            area, figures, names = cover.area, cover.figures, sweepers[cover.area.id]
            earned = f"{area.reward * figures.share:.4g} of {number(area.reward)}"
            row: list[Content] = [
                self._place(area.id),
                surface(cover.shape.area),
                covered_percent(figures.share),
                *(surface(part.area) if part.area else "" for part in (cover.gaps, cover.blocked)),
                earned if self._mission.maximises else "",
                str(len(names)),
                length(figures.spacing),
                resolution(figures.ground_resolution),
                length(figures.trigger_distance),
                tag("span.places", map(self._vehicle, dict.fromkeys(names))) if names else "",
                reasons.get(area.id, ""),
            ]
            rows.append(row)
        headings = ["Area", ">Size", ">Covered", ">Gaps", ">Blocked", ">Reward", ">Lines"]
        headings += [">Spacing", ">Ground resolution", ">Trigger distance", "Swept by", "Skipped"]
        return table("Areas", headings, rows)

    def vehicles(self) -> Html:
        mission, rows = self._mission, []
        for vehicle in mission.vehicles:
            route = self._routes.get(vehicle.id)
            kind = vehicle.motion.model.replace("_", " ") if vehicle.motion else vehicle.kind
            role = kind + ", relay" * vehicle.relay + ", not used" * (route is None)
            figures = self._figures(route, vehicle) if route else [""] * 14
            available = percent(mission.presence(vehicle))
            rows.append([self._vehicle(vehicle.id), role, available, *figures])
        headings = ["Vehicle", "Kind", ">Available", ">POIs", ">Lines", ">Reward", ">Distance"]
        headings += [">Sets out", ">Ends", ">Layer (z)", ">Above ground", ">Refuels", ">Least fuel"]
        headings += [">Reserve", ">Exposure", ">Runs dry", ">Returns"]
        return table("Vehicles", headings, rows)

    def _figures(self, route: Route, vehicle: Vehicle) -> list[Content]:
        full, least = vehicle.capacity, min(metres for _, metres in self._timelines.fuel(route))
        refuels = sum(entry.kind == "refuel" for entry in self._timelines.entries(route))
        dry = [stop.dry_chance for stop in route.stops if stop.dry_chance is not None]
        heights, sweeps = flown_heights(self._mission, route), bool(self._mission.areas)
        return [
            str(len(route.pois)) if self._mission.pois or not sweeps else "",
            str(len(self._lines[route.vehicle])) if sweeps else "",
            number(route.reward) if self._mission.maximises else "",
            length(route.distance),
            clock(route.stops[0].departure),
            clock(route.stops[-1].arrival),
            length(layer_of(self._mission, route)) if self._mission.separation else "",
            " to ".join(map(length, heights or ())),
            "" if full is None else str(refuels),
            f"{_fuel(vehicle, least)} ({least / full:.0%})".replace("%", " %") if full else "",
            percent(vehicle.reserve) if full and vehicle.reserve else "",
            "" if route.exposure is None else f"{route.exposure:.3g}",
            percent(max(dry, default=None)),
            percent(route.return_chance),
        ]

    def skipped(self) -> Content:
        """POIs with the same reason share a row."""
        served = {poi for route in self._routes.values() for poi in route.pois}
        reasons = {skipped.id: skipped.reason for skipped in self._plan.skipped}
        groups = defaultdict(list)
        for poi in self._mission.pois:
            if poi.id not in served:
                groups[reasons.get(poi.id, "the plan gives no reason")].append(poi)
        if not groups:
            return tag("p.note", "None: every POI is served.")
        rewarded = self._mission.maximises
        ranked = sorted(groups.items(), key=lambda group: -sum(poi.reward for poi in group[1]))
        rows: list[list[Content]] = []
        for reason, pois in ranked:
            buttons = tag("span.places", [self._place(poi.id) for poi in pois])
            reward = number(sum(poi.reward for poi in pois)) if rewarded else ""
            rows.append([reason, buttons, reward])
        return table("Skipped POIs", ["Reason", "POIs", ">Reward"], rows)

    def deliveries(self) -> Content:
        rewards = {poi.id: poi.reward for poi in self._mission.pois}
        rows = [
            [self._place(delivery.id), number(rewards[delivery.id]), percent(delivery.chance)]
            for delivery in self._plan.deliveries
            if delivery.id in rewards
        ]
        return table("Deliveries", ["POI", ">Reward", ">Gets to the base"], rows) if rows else None

    def stops(self, route: Route) -> Html:
        mission, rows = self._mission, []
        vehicle, phases = vehicle_of(mission, route), takeoffs_and_landings(mission, route)
        apart = mission.separation is not None
        laps = {id(orbit.stop): orbit.whole for orbit in orbits_of(mission, route)}
        sweeps = self._sweeps(route)
        for k, stop in enumerate(route.stops):
            height = length(stop.position[2]) if apart and vehicle.kind == "air" else ""
            name = stop.id or stop.via
            if name or stop.departure > stop.arrival or stop.transmit:
                passing = "passes" if name else "waits"
                what = {"poi": "observes", "depot": "depot", "waypoint": passing}[stop.kind]
                if stop.kind == "depot":
                    what += ", lands" * (k in phases) + ", takes off" * (k + 1 in phases)
                elif count := laps.get(id(stop)):
                    what += f", {count} lap{'s' * (count > 1)}"
                if apart and name and (wait := self._timelines.wait_at(route, k)) >= 0.5:
                    what += f", waits {wait:.0f} s"
                place = self._place(name) if name else "turning point"
                figures = (clock(stop.arrival), clock(stop.departure), _fuel(vehicle, stop.fuel))
                rows.append([place, what + ", transmits" * stop.transmit, height, *figures])
            if lines := sweeps.get(k):
                what = f"sweeps {len(lines)} line{'s' * (len(lines) > 1)}"
                times = clock(stop.departure), clock(route.stops[lines[-1].last].arrival)
                rows.append(
                    [self._place(lines[0].area), what, "", *times, _fuel(vehicle, stop.fuel)]
                )
        headings = ["Place", "What", ">z", ">Arrives", ">Leaves", ">Fuel on arrival"]
        summary = tag("summary", self._vehicle(route.vehicle), tag("small", f" {len(rows)} stops"))
        return tag("details", summary, table(f"Stops of {route.vehicle}", headings, rows))

    def _sweeps(self, route: Route) -> dict[int, list[SweptLine]]:
        """By their first stop: the lines of one area in a row, with no place or wait between."""
        runs: list[list[SweptLine]] = []
        for line in self._lines[route.vehicle]:
            between = route.stops[runs[-1][-1].last : line.first + 1] if runs else ()
            stays = any(stop.id or stop.departure > stop.arrival for stop in between)
            if not runs or stays or runs[-1][-1].area != line.area:
                runs.append([])
            runs[-1].append(line)
        return {run[0].first: run for run in runs}


def _fuel(vehicle: Vehicle, metres: float | None) -> str:
    """In the unit in which the mission states its battery."""
    if metres is None or vehicle.endurance is None:
        return length(metres)
    return clock(metres / vehicle.speed)
