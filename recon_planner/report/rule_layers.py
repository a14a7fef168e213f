"""A chart's links, strips, alternatives, merging, transmissions, closest approach and radio."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.patches import Circle
from matplotlib.path import Path

from recon_planner.check.radio import LinkSpan, links_over_time
from recon_planner.model import Mission, Plan, Radio
from recon_planner.report import layout
from recon_planner.report.flight import timed_path
from recon_planner.report.markup import clock, length
from recon_planner.report.plotting import broken

_RADIO = "#5B3A9B"
_DANGER = "#B2182B"


def draw_rules(mission: Mission, plan: Plan, axes: Any) -> list[Any]:
    """Draw what the mission and the plan have, and return the legend's entries."""
    links = [(a, b) for a, b, _ in layout.link_lines(mission)]
    strips = [[p[:2] for p in poi.strip] for poi in mission.pois if poi.line]
    groups, merges = layout.alternative_lines(mission), layout.merge_lines(mission, plan)
    handles = _lines(axes, links, "link", color="0.8", zorder=1)
    handles += _lines(axes, strips, "strip", color="0.5", alpha=0.4, linewidth=8, zorder=1.1)
    handles += _lines(axes, groups, "alternatives", color="0.35", linestyle=":", zorder=1.2)
    spoke = {"color": "black", "linewidth": 0.7, "marker": ".", "markersize": 4, "zorder": 2.5}
    handles += _lines(axes, merges, "observed from nearby", **spoke)
    stops = (stop for route in plan.routes for stop in route.stops)
    sends = [[layout.plot_xy(mission, stop.position)] for stop in stops if stop.transmit]
    waves = {"marker": _waves(), "markersize": 21, "fillstyle": "none", "linestyle": "none"}
    handles += _lines(axes, sends, "transmits", color="black", zorder=4, **waves)
    if closest := layout.closest_approach(mission, plan):
        ring = {"marker": "8", "markersize": 26, "mew": 2.5, "fillstyle": "none", "ls": "none"}
        label = f"risk of collision\nat {clock(closest[1].times[0])}"
        handles += _lines(axes, [[closest[0]]], label, color=_DANGER, zorder=4.6, **ring)
    if plan.deliveries:
        handles += axes.plot([], [], " ", label="% at a POI: its chance\nof delivery")
    if mission.radio:
        handles += _ranges(mission.radio, axes) + _links(mission, mission.radio, plan, axes)
    return handles


def _lines(axes: Any, lines: Sequence[Sequence[Any]], label: str, **style: Any) -> list[Any]:
    """All as one artist, with breaks between them."""
    points = broken(lines)
    return list(axes.plot(*np.transpose(points), label=label, **style)) if points else []


def _waves() -> Any:
    """A marker of two arcs on each side of its point."""
    outer = [Path.arc(-35, 35), Path.arc(145, 215)]
    inner = [Path(np.multiply(arc.vertices, 0.72), arc.codes) for arc in outer]
    return Path.make_compound_path(*outer, *inner)


def _circle(axes: Any, centre: Sequence[float], radius: float, label: str, **style: Any) -> Any:
    style = {"edgecolor": _RADIO, "facecolor": _RADIO + "0C", "zorder": 0.9} | style
    # Unlike a patch, an artist leaves the view alone, so a long range cannot shrink the routes.
    return axes.add_artist(Circle((centre[0], centre[1]), radius, label=label, **style))


def _ranges(radio: Radio, axes: Any) -> list[Any]:
    icon = {"marker": "H", "markersize": 17, "mew": 2, "fillstyle": "none", "linestyle": "none"}
    handles = _lines(axes, [[radio.station[:2]]], "radio station", color=_RADIO, zorder=4.5, **icon)
    reach = radio.station_reach
    handles.append(_circle(axes, radio.station, reach, f"its reach, {length(reach)}"))
    if radio.margin:
        style = {"facecolor": "none", "linestyle": ":"}
        label = "without the margin"
        handles.append(_circle(axes, radio.station, radio.station_range, label, **style))
    return handles


def _links(mission: Mission, radio: Radio, plan: Plan, axes: Any) -> list[Any]:
    """Who is linked to whom, at the moment when most vehicles depend on a relay."""
    spans = links_over_time(mission, plan)
    if (time := _most_relayed_time([span for own in spans.values() for span in own])) is None:
        return []
    at = {}
    for route in layout.used_routes(plan):
        times, x, y = np.transpose([(t, *point[:2]) for t, point in timed_path(mission, route)])
        at[route.vehicle] = [float(np.interp(time, times, axis)) for axis in (x, y)]
    relays = {vehicle.id for vehicle in mission.vehicles if vehicle.relay}
    links, circles = [], []
    for name, own in spans.items():
        span = next((span for span in own if span.start <= time <= span.end and span.linked), None)
        if span is None:
            continue
        links.append([radio.station[:2] if span.direct else at[min(span.relays)], at[name]])
        if span.direct and name in relays:
            label = f"relay's reach, {length(radio.relay_reach)}"
            circles.append(_circle(axes, at[name], radio.relay_reach, label, linestyle="--"))
    style = {"color": _RADIO, "linewidth": 1, "marker": "*", "markersize": 11, "zorder": 3.5}
    return circles[:1] + _lines(axes, links, f"vehicles and radio\nlinks at {clock(time)}", **style)


def _most_relayed_time(spans: Sequence[LinkSpan]) -> float | None:
    """The middle of the span that most relayed spans overlap, and of those the longest."""
    relayed = [span for span in spans if not span.direct]
    starts, ends = np.sort([s.start for s in relayed]), np.sort([s.end for s in relayed])

    def rank(span: LinkSpan) -> tuple[int, float]:
        middle = (span.start + span.end) / 2
        overlaps = np.searchsorted(starts, middle, "right") - np.searchsorted(ends, middle)
        return int(overlaps), span.end - span.start

    best = max(relayed or spans, key=rank, default=None)
    return None if best is None else (best.start + best.end) / 2
