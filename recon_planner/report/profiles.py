"""The panels of a chart that show height and fuel over time, and routes over the ground."""

from typing import Any

from matplotlib.ticker import FuncFormatter, MaxNLocator

from recon_planner.formats.export.colours import route_colour
from recon_planner.model import Mission, Plan
from recon_planner.report.flight import vehicle_of
from recon_planner.report.layout import route_dashes, used_routes
from recon_planner.report.markup import clock
from recon_planner.report.plotting import literal
from recon_planner.report.relief import ground_profile
from recon_planner.report.timeline import Timelines

_MOST_GROUND_PROFILES = 8
_BESIDE: dict[str, Any] = {"bbox_to_anchor": (1.01, 0), "loc": "lower left", "frameon": False}

Curves = dict[int, list[tuple[float, float]]]
"""Seconds and values, by the route's index among those that have stops."""


class Profiles:
    """Of the vehicles with a `motion` or a `reserve`, and of those that a `separation` raises."""

    def __init__(self, mission: Mission, plan: Plan) -> None:
        heights: Curves = {}
        fuel: Curves = {}
        self._reserves: dict[int, float] = {}
        timelines = Timelines(mission)
        for k, route in enumerate(used_routes(plan)):
            vehicle = vehicle_of(mission, route)
            climbs = mission.separation and len({stop.position[2] for stop in route.stops}) > 1
            if vehicle.kind == "air" and (vehicle.motion or climbs) and not mission.elevation:
                stops = route.stops
                heights[k] = [(t, s.position[2]) for s in stops for t in (s.arrival, s.departure)]
            if (full := vehicle.capacity) and (vehicle.motion or vehicle.reserve):
                fuel[k] = [(time, 100 * left / full) for time, left in timelines.fuel(route)]
                self._reserves[k] = 100 * vehicle.reserve
        self._heights, self._fuel = heights, fuel
        self.count = bool(heights) + bool(fuel)
        """How many panels it needs."""

    def draw(self, panels: list[Any]) -> None:
        """On `count` pairs of axes that share their time, from the top down."""
        if self._heights:
            _draw_curves(panels[0], self._heights, "z (m)")
        if self._fuel:
            _draw_curves(panels[-1], self._fuel, "battery (%)")
            self._draw_reserves(panels[-1])
        for panel in panels:
            panel.tick_params(labelbottom=panel is panels[-1])
        if panels:
            panels[-1].set_xlim(left=0)
            end = panels[-1].get_xlim()[1]
            unit = next((unit for unit in (3600, 60) if end > 3 * unit), 1)
            ticks = MaxNLocator(steps=[1, 2, 5, 10], integer=True).tick_values(0, end / unit)
            panels[-1].set_xticks([unit * tick for tick in ticks if unit * tick <= end])
            panels[-1].xaxis.set_major_formatter(FuncFormatter(lambda time, _: clock(time)))
            panels[-1].set_xlabel("mission time")

    def _draw_reserves(self, panel: Any) -> None:
        panel.set_ylim(0, 105)
        for k, reserve in self._reserves.items():
            if reserve:
                span = self._fuel[k][0][0], self._fuel[k][-1][0]
                style = {"color": route_colour(k), "alpha": 0.15, "linewidth": 0}
                panel.fill_between(span, reserve, label="reserve", **style)
        if any(self._reserves.values()):
            key = panel.fill_between([], [], color="0.85", label="reserve")
            panel.legend(handles=[key], fontsize=9, **_BESIDE)


class GroundProfiles:
    """With `elevation`: the ground, the band of heights and the path of the first few routes."""

    def __init__(self, mission: Mission, plan: Plan) -> None:
        self._routes = used_routes(plan) if mission.elevation else []
        self._mission = mission
        self.count = min(len(self._routes), _MOST_GROUND_PROFILES)
        """How many panels it needs."""

    def draw(self, panels: list[Any]) -> None:
        """On `count` pairs of axes that share their distance, from the top down."""
        for k, (panel, route) in enumerate(zip(panels, self._routes, strict=False)):
            profile = ground_profile(self._mission, route)
            assert profile
            along, ground, colour = profile.distance, profile.ground, route_colour(k)
            panel.plot(along, profile.path, color=colour, lw=1.2, label=literal(route.vehicle, 16))
            if band := profile.band:
                style = {"color": colour, "alpha": 0.15, "linewidth": 0}
                label = f"{band[0]:g} to {band[1]:g} m above"
                panel.fill_between(along, ground + band[0], ground + band[1], label=label, **style)
            panel.plot(along, ground, color="#6F5B3E", linewidth=0.6)
            bottom, top = panel.get_ylim()
            panel.fill_between(along, bottom, ground, color="#D9CDB8", linewidth=0, label="ground")
            panel.set(ylim=(bottom, top), ylabel="altitude (m)")
            panel.ticklabel_format(useOffset=False, style="plain")
            panel.tick_params(labelbottom=panel is panels[-1])
            panel.legend(fontsize=9, **_BESIDE)
        if panels:
            left_out = len(self._routes) - self.count
            more = f"; the page has {left_out} more routes" * bool(left_out)
            panels[-1].set_xlim(left=0)
            panels[-1].set_xlabel(f"distance along the route (m){more}")


def _draw_curves(panel: Any, curves: Curves, label: str) -> None:
    for k, curve in curves.items():
        style = (0, dashes) if (dashes := route_dashes(k)) else "solid"
        panel.plot(*zip(*curve, strict=True), color=route_colour(k), linestyle=style)
    panel.set_ylabel(label)
    panel.grid(color="0.93")
    panel.set_axisbelow(True)
