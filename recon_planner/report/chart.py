"""A Matplotlib map of a plan's routes, places and labels."""

import functools
import itertools
import math
from collections.abc import Sequence
from typing import Any

from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.transforms import Bbox

from recon_planner.formats.export.colours import route_colour
from recon_planner.model import Area, Depot, Mission, Plan, Poi, Route
from recon_planner.physics.geometry import interpolate
from recon_planner.physics.placement import on_ground
from recon_planner.report.areas import AreaCover, area_covers, covered_in_all, swept_lines, transits
from recon_planner.report.flight import orbits_of, takeoffs_and_landings, vehicle_of
from recon_planner.report.ground_layers import draw_areas, draw_ground
from recon_planner.report.hazard_layers import draw_hazards
from recon_planner.report.layout import Point, plot_xy, route_dashes, used_routes
from recon_planner.report.markup import covered_percent, percent
from recon_planner.report.plotting import broken, literal
from recon_planner.report.profiles import GroundProfiles, Profiles
from recon_planner.report.rule_layers import draw_rules

_MAX_IN_LEGEND = 20
_MAX_LABELS = 60
_SIDES = ((1, 1), (-1, 1), (1, -1), (-1, -1), (1, 0), (-1, 0), (0, 1), (0, -1))
_MIDDLE = ((0, 0), (0, 1), (0, -1))
_TURNING: dict[str, Any] = {"marker": "o", "markersize": 3.5, "mfc": "white", "ls": "none"}
_ORBIT: dict[str, Any] = {"linewidth": 0.8, "label": "orbit"}
_SLOPE: dict[str, Any] = {
    "linewidth": 7,
    "dashes": (0.15, 0.5),
    "label": "climb-out, final approach",
}
_TRANSIT: dict[str, Any] = {"linewidth": 0.7, "alpha": 0.8}
_MAP_INCHES, _PANEL_INCHES = 8, 1.4


def draw(mission: Mission, plan: Plan) -> Any:
    """The Matplotlib figure. It uses no global state, so any thread may draw one."""
    mission = on_ground(mission)
    profiles, sections = Profiles(mission, plan), GroundProfiles(mission, plan)
    figure, axes, (by_distance, by_time) = _figure(sections.count, profiles.count)
    sections.draw(by_distance)
    profiles.draw(by_time)
    covers = area_covers(mission, plan)
    chart = _Chart(mission, covers, axes)
    used = used_routes(plan)
    handles = [chart.route(route, k) for k, route in enumerate(used)][:_MAX_IN_LEGEND]
    if len(used) > len(handles):
        handles += axes.plot([], [], " ", label=f"and {len(used) - len(handles)} more vehicles")
    handles += chart.places({poi for route in used for poi in route.pois})
    if any(_turning_points(mission, route) for route in used):
        handles += axes.plot([], [], markeredgecolor="0.3", label="turning point", **_TURNING)
    for style in (_ORBIT, _SLOPE):
        if any(line.get_label() == style["label"] for line in axes.lines):
            handles += axes.plot([], [], color="0.3", **style)
    if any(map(swept_lines, used)):
        handles += axes.plot([], [], color="0.3", linewidth=1.8, label="swept line")
        handles += axes.plot([], [], color="0.3", label="transit", **_TRANSIT)
    handles += draw_areas(covers, axes)
    handles += draw_rules(mission, plan, axes)
    handles += draw_hazards(mission, axes)
    chart.frame(_title(mission, plan, covers))
    handles += draw_ground(mission, axes)
    chart.labels({delivery.id: delivery.chance for delivery in plan.deliveries})
    axes.legend(
        handles=handles,
        loc="upper left",
        bbox_to_anchor=(1.01, 1),
        frameon=False,
        fontsize=min(9, 280 / sum(1 + h.get_label().count("\n") for h in handles)),
        labelspacing=0.7,
        handlelength=3,
    )
    return figure


def _figure(*counts: int) -> tuple[Any, Any, list[list[Any]]]:
    """With the axes of the map, and beneath it groups of so many panels that share their x."""
    below = sum(count and count * _PANEL_INCHES + 0.5 for count in counts)
    figure = Figure(figsize=(11, _MAP_INCHES + below), dpi=130)

    def add(bottom: float, height: float, **shared: Any) -> Any:
        inches = figure.get_figheight()
        return figure.add_axes((0.08, bottom / inches, 0.69, height / inches), **shared)

    axes = add(below + 0.07 * _MAP_INCHES, 0.87 * _MAP_INCHES)
    groups: list[list[Any]] = [[] for _ in counts]
    for count, panels in zip(counts, groups, strict=True):
        for _ in range(count):
            below -= _PANEL_INCHES
            panels.append(add(below, _PANEL_INCHES - 0.15, sharex=panels[0] if panels else None))
        below -= 0.5 * bool(count)
    return figure, axes, groups


def _turning_points(mission: Mission, route: Route) -> list[Sequence[float]]:
    """Those that are neither at a place, nor above a depot, nor on a fixed wing's arcs.

    Lines, roads and hills have so many that they would hide the route.
    """
    on_roads = mission.keeps_to_roads(vehicle_of(mission, route))
    if on_roads or mission.elevation or swept_lines(route):
        return []
    pads = {stop.position[:2] for stop in route.stops if stop.kind == "depot"}
    free = (stop for stop in route.stops if not (stop.id or stop.via) and stop.heading is None)
    return [stop.position for stop in free if stop.position[:2] not in pads]


def _title(mission: Mission, plan: Plan, covers: Sequence[AreaCover]) -> str:
    name = literal(mission.name, 40)
    if plan.value is None:
        return f"{name}: no plan ({plan.status})"
    bound = "" if plan.bound is None else f", bound {plan.bound:.7g}"
    exposure = "" if plan.exposure is None else f"; exposure {plan.exposure:.3g}"
    if exposure and (budget := plan.threat_budget(mission)) is not None:
        exposure += f" of {budget:.3g}"
    part, whole = covered_in_all(covers)
    covered = f"; {covered_percent(part / whole)} covered" if whole else ""
    return f"{name}: {mission.objective} {plan.value:.7g}{bound} ({plan.status}){exposure}{covered}"


class _Chart:
    """Draws the parts of one mission on one pair of axes."""

    def __init__(self, mission: Mission, covers: Sequence[AreaCover], axes: Any) -> None:
        self._mission, self._covers, self._axes = mission, covers, axes
        self._at = functools.partial(plot_xy, mission)
        self._lines: list[Any] = []
        self._scale = min(1.0, max(0.6, 8 / math.sqrt(len(mission.places))))
        corners = (corner for area in mission.areas for corner in area.polygon)
        xs, ys = zip(*(self._at(place.position) for place in mission.places), *corners, strict=True)
        self._extent = max(max(xs) - min(xs), max(ys) - min(ys)) or 1.0

    def route(self, route: Route, k: int) -> Any:
        colour, dashes = route_colour(k), route_dashes(k)
        chance = percent(route.return_chance)
        returns = chance and f",\nreturns with {chance}"
        relay = any(v.relay and v.id == route.vehicle for v in self._mission.vehicles)
        role = "relay, " if relay and self._mission.radio else ""
        points = [self._at(stop.position) for stop in route.stops]
        style = {"color": colour, "linestyle": (0, dashes) if dashes else "solid"}
        shown, width, work = points, 0.8 + self._scale, f"{len(route.pois)} served"
        if swept := swept_lines(route):
            between = broken([points[k] for k in stops] for stops in transits(route))
            self._lines += self._axes.plot(*zip(*between, strict=True), **style, **_TRANSIT)
            shown = broken((points[line.first], points[line.last]) for line in swept)
            width = min(width, self._closest_lines(route) / 3)
            work = f"{len(swept)} line{'s' * (len(swept) > 1)}" + f", {work}" * bool(route.pois)
        label = f"{literal(route.vehicle, 16)} ({role}{work}{returns})"
        (line,) = self._axes.plot(*zip(*shown, strict=True), linewidth=width, label=label, **style)
        self._lines.append(line)
        if width < 1:  # Too faint for the legend, and too fine for dashes.
            line.set_linestyle("solid")
            (line,) = self._axes.plot([], [], label=label, **style)
        served = [self._at(stop.position) for stop in route.stops if stop.kind == "poi"]
        self._mark(served, "o", 7, color=colour, markeredgecolor="white", markeredgewidth=0.5)
        if turning := [self._at(position) for position in _turning_points(self._mission, route)]:
            self._axes.plot(*zip(*turning, strict=True), markeredgecolor=colour, **_TURNING)
        for orbit in orbits_of(self._mission, route):
            lap = zip(*map(self._at, orbit.points.tolist()), strict=True)
            self._lines += self._axes.plot(*lap, color=colour, **_ORBIT)
        for end in takeoffs_and_landings(self._mission, route):
            if points[end - 1] != points[end]:
                slope = zip(points[end - 1], points[end], strict=True)
                self._axes.plot(*slope, color=colour, **_SLOPE)
        for stops in transits(route) if swept else ():
            self._arrows([points[k] for k in stops], colour, on_short_legs=False)
        if not swept:
            self._arrows(points, colour, on_short_legs=True)
        return line

    def _closest_lines(self, route: Route) -> float:
        """About how many points of type lie between two of those that it sweeps."""
        vehicle, names = vehicle_of(self._mission, route), {stop.area for stop in route.stops}
        spacings = (area.spacing_for(vehicle) for area in self._mission.areas if area.id in names)
        return min(filter(None, spacings), default=math.inf) / self._extent * 0.8 * 72 * _MAP_INCHES

    def _arrows(self, points: Sequence[Point], colour: str, on_short_legs: bool) -> None:
        """Arrowheads at intervals, short of mid-leg so that a leg out and back shows both."""
        legs = list(itertools.pairwise(points))
        longest = max((math.dist(*leg) for leg in legs), default=0.0)
        min_length = min(0.04 * self._extent, longest) if on_short_legs else 0.1 * self._extent
        since = math.inf
        for a, b in legs:
            length = math.dist(a, b)
            since += length
            if length >= min_length > 0 and since >= 0.15 * self._extent:
                since = 0.0
                dx, dy = (b[0] - a[0]) / length, (b[1] - a[1]) / length
                dart = [(dx, dy), (-dx - 0.7 * dy, -dy + 0.7 * dx), (-0.5 * dx, -0.5 * dy)]
                dart += [(-dx + 0.7 * dy, -dy - 0.7 * dx), dart[0]]
                x, y = interpolate(a, b, 0.42)
                self._mark([(x, y)], dart, 4 + 7.5 / self._scale, color=colour, markeredgewidth=0)

    def _mark(self, points: Sequence[Point], shape: Any, size: float, **style: Any) -> Any:
        xs, ys = [x for x, _ in points], [y for _, y in points]
        style = {"linestyle": "none", "markersize": size * self._scale, "zorder": 3} | style
        return self._axes.plot(xs, ys, marker=shape, **style)[0]

    def places(self, served: set[str]) -> list[Any]:
        """Draw what no route has drawn, and return the legend's entries for places."""
        mission = self._mission
        handles = [self._mark([], "o", 7, color="0.3", label="served POI")] if served else []
        skipped = [poi for poi in mission.pois if poi.id not in served]
        depot = {"color": "black", "zorder": 4, "markersize": 10, "markeredgewidth": 1.3}
        kinds: list[tuple[str, Sequence[Depot | Poi], str, dict[str, Any]]] = [
            ("skipped POI", skipped, "x", {"color": "0.5", "zorder": 1.5}),
            ("depot", [d for d in mission.depots if not d.refuel], "s", depot),
            ("refuelling station", [d for d in mission.depots if d.refuel], "D", depot),
        ]
        for label, places, shape, style in kinds:
            if places:
                points = [self._at(place.position) for place in places]
                fill = "white" if shape == "D" else style["color"]
                marks = self._mark(points, shape, 7, label=label, markerfacecolor=fill, **style)
                handles.append(marks)
        return handles

    def frame(self, title: str) -> None:
        axes, geographic = self._axes, self._mission.distance_rule == "geo"
        axes.set_title(title, loc="left")
        axes.set_xlabel("longitude (degrees.minutes)" if geographic else "x, east (m)")
        axes.set_ylabel("latitude (degrees.minutes)" if geographic else "y, north (m)")
        axes.ticklabel_format(useOffset=False, style="plain")
        axes.grid(color="0.93")
        axes.set_axisbelow(True)
        axes.margins(0.07)
        axes.set_aspect("equal", adjustable="datalim")
        axes.apply_aspect()

    def labels(self, delivered: dict[str, float]) -> None:
        """Name depots, and POIs and areas if few, on the free side that hides the fewest routes."""
        mission, axes = self._mission, self._axes
        renderer = FigureCanvasAgg(axes.figure).get_renderer()  # type: ignore[no-untyped-call]
        places = mission.places if len(mission.pois) <= _MAX_LABELS else mission.depots
        named = [
            (place, self._at(place.position), percent(delivered.get(place.id))) for place in places
        ]
        pixels = axes.transData.transform([at for _, at, _ in named])
        taken = [Bbox.from_bounds(x - 5, y - 5, 10, 10) for x, y in pixels]
        routes = [axes.transData.transform_path(line.get_path()) for line in self._lines]
        few = self._covers if len(self._covers) <= _MAX_LABELS else ()
        areas = [(one.area, one.middle, covered_percent(one.figures.share)) for one in few]
        for place, at, suffix in (*named[: 2 * _MAX_LABELS], *areas):
            depot, area = isinstance(place, Depot), isinstance(place, Area)
            text = axes.annotate(
                literal(place.id) + (suffix and ("\n" if area else " · ") + suffix),
                at,
                xytext=(0, 0),
                textcoords="offset points",
                fontsize=9 if depot else 7.5,
                fontweight="bold" if depot else "normal",
                bbox={"facecolor": "white", "alpha": 0.7, "linewidth": 0, "pad": 0.5},
                zorder=5,
            )
            options = []
            for right, up in _MIDDLE if area else _SIDES:
                _offset_label(text, right, up, 7 if depot else 4.5)
                box = text.get_window_extent(renderer)
                inside = axes.bbox.x0 <= box.x0 and box.x1 <= axes.bbox.x1
                if inside and not box.count_overlaps(taken):
                    crossed = sum(path.intersects_bbox(box, filled=False) for path in routes)
                    options.append((crossed, right, up, box))
                    if not crossed or area:
                        break
            if options:
                _, right, up, box = min(options, key=lambda option: option[0])
                _offset_label(text, right, up, 7 if depot else 4.5)
                taken.append(box.padded(3))
            else:
                text.remove()


def _offset_label(text: Any, right: int, up: int, offset: float) -> None:
    offset *= 1 if right and up else 1.4
    text.set(
        position=(right * offset, up * offset),
        ha=("right", "center", "left")[right + 1],
        va=("top", "center", "bottom")[up + 1],
    )
