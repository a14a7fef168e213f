"""The layers of a chart that show the relief, roads and areas."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import shapely
from matplotlib.collections import LineCollection
from matplotlib.image import AxesImage
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from recon_planner.model import Mission
from recon_planner.physics.elevation import Bounds
from recon_planner.report.areas import AreaCover
from recon_planner.report.hazard_layers import polygon_patch
from recon_planner.report.relief import relief_of

_CONTOUR: dict[str, Any] = {"color": "#9A8569", "linewidth": 0.5}
_ROAD: dict[str, Any] = {"color": "#B9C0C9", "linewidth": 2.2}
_MANY_ROADS = 1500
_ARROW = "#566170"
_ARROWS_ACROSS = 28
_OUTLINE: dict[str, Any] = {"facecolor": "none", "edgecolor": "#2F5D3A", "linewidth": 1.1}
_PARTS: dict[str, dict[str, Any]] = {
    "covered": {"facecolor": "#7FBF7B66", "linewidth": 0},
    "not covered": {"facecolor": "#F6C9C466", "edgecolor": "#B2182B", "hatch": "\\\\", "lw": 1.1},
    "blocked": {"facecolor": "#8A94A199", "linewidth": 0},
}


def draw_areas(covers: Sequence[AreaCover], axes: Any) -> list[Any]:
    """Return the legend's entries."""
    drawn = {}
    for cover in covers:
        parts = zip(_PARTS.items(), (cover.covered, cover.gaps, cover.blocked), strict=True)
        for (label, style), shape in ((("area", _OUTLINE), cover.shape), *parts):
            if not shape.is_empty:
                axes.add_patch(polygon_patch(shape, label=label, zorder=0.65, **style))
                drawn[label] = style
    return [Patch(label=label, **drawn[label]) for label in ("area", *_PARTS) if label in drawn]


def draw_ground(mission: Mission, axes: Any) -> list[Any]:
    """Within the view as it is by now, which stays. Return the legend's entries."""
    if not (mission.elevation or mission.roads):
        return []
    axes.set(xlim=axes.get_xlim(), ylim=axes.get_ylim(), adjustable="box")
    return _draw_relief(mission, axes) + _draw_roads(mission, axes)


def _draw_relief(mission: Mission, axes: Any) -> list[Any]:
    if (relief := relief_of(mission, tuple(axes.viewLim.extents))) is None:
        return []
    west, south, east, north = relief.bounds
    image = AxesImage(axes, cmap="gray", origin="lower", extent=(west, east, south, north))
    image.set(data=relief.shade, clim=(0, 1), interpolation="bilinear", zorder=0.1)
    axes.add_image(image)
    axes.grid(False)
    if not relief.levels:
        return []
    style = {"colors": _CONTOUR["color"], "linewidths": _CONTOUR["linewidth"], "linestyles": "-"}
    contours = axes.contour(*relief, levels=relief.levels, zorder=0.2, **style)
    axes.clabel(contours, fmt="%.0f", fontsize=6.5, colors="#6F5B3E", zorder=0.3)
    return [Line2D([], [], label=f"contours, {relief.interval:g} m apart", **_CONTOUR)]


def _draw_roads(mission: Mission, axes: Any) -> list[Any]:
    if not mission.roads:
        return []
    lines = [np.array(road.line)[:, :2] for road in mission.roads]
    seen = sum(axes.viewLim.contains(*line[0]) for line in lines)
    style = _ROAD | ({"linewidth": 0.6} if seen > _MANY_ROADS else {})
    axes.add_collection(LineCollection(lines, label="road", zorder=0.68, **style), autolim=False)
    handles = [Line2D([], [], label="road", **_ROAD)]
    one_way = [line for line, road in zip(lines, mission.roads, strict=True) if road.one_way]
    if arrows := _arrows(one_way, axes.viewLim.extents):
        size = {"scale": 11, "scale_units": "inches", "units": "inches", "width": 0.012}
        head = {"headwidth": 6, "headlength": 7, "headaxislength": 6, "pivot": "middle"}
        axes.quiver(*np.transpose(arrows), color=_ARROW, zorder=0.69, **size, **head)
        handles.append(Line2D([], [], ls="", marker=">", color=_ARROW, label="one way"))
    return handles


def _arrows(lines: Sequence[Any], view: Bounds) -> list[tuple[float, ...]]:
    """The x, y and direction of points that are spread along the longer lines in view."""
    gap, box = (view[2] - view[0]) / _ARROWS_ACROSS, shapely.box(*view)
    found: dict[tuple[int, ...], tuple[float, ...]] = {}
    for line in filter(box.intersects, map(shapely.LineString, lines)):
        if line.length < gap / 3:
            continue
        count = min(int(line.length / (2 * gap)) + 1, 1000)
        along = (np.arange(count) + 0.4) * line.length / count
        here, on = (shapely.get_coordinates(line.interpolate(along + d)) for d in (0, 1e-3))
        for (x, y), (east, north) in zip(here, (on - here) / 1e-3, strict=True):
            cell = int(x // gap), int(y // gap), round(east), round(north)
            found.setdefault(cell, (x, y, east, north))
    return list(found.values())
