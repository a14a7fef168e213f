"""The background layers of a chart: the map, zones, threats and wind."""

from typing import Any

import numpy as np
import shapely
from matplotlib.colors import ListedColormap
from matplotlib.image import AxesImage
from matplotlib.lines import Line2D
from matplotlib.patches import Circle, Patch, PathPatch
from matplotlib.path import Path
from matplotlib.transforms import Affine2D
from shapely.geometry.base import BaseGeometry as Geometry
from shapely.geometry.polygon import orient

from recon_planner.model import Mission, Wind, Zone
from recon_planner.report.layout import keep_in_rings, map_image

_THREAT = "#B2182B"
_ZONE: dict[str, Any] = {"facecolor": "#F4D9B8", "edgecolor": "#A8763E", "hatch": "///", "lw": 0.8}
_FENCE: dict[str, Any] = {"color": "0.25", "dashes": (6, 2, 1, 2, 1, 2), "zorder": 0.75}
_MAX_PIXELS = 900


def draw_hazards(mission: Mission, axes: Any) -> list[Any]:
    """Draw what the mission has, beneath its routes, and return the legend's entries."""
    handles: list[Any] = []
    if mission.map:
        _draw_map(mission.map, axes)
        handles.append(Patch(color="0.75", label="occupied or unknown"))
    for zone in mission.keep_out:
        axes.add_patch(_zone_patch(zone))
    if mission.keep_out:
        handles.append(Patch(label="keep-out zone", **_ZONE))
    for k, ring in enumerate(keep_in_rings(mission)):
        fence = axes.plot(*zip(*ring, strict=True), label="keep-in fence", **_FENCE)
        handles += fence if k == 0 else []
    if mission.threats:
        handles.append(_draw_threats(mission, axes))
    if mission.wind and mission.wind.speed:
        handles.append(_wind_arrow(mission.wind))
    return handles


def _draw_map(path: str, axes: Any) -> None:
    shrunk = map_image(path, _MAX_PIXELS)
    cells, (x, y, yaw) = shrunk.cells, shrunk.origin
    placed = Affine2D().scale(shrunk.side).rotate(yaw).translate(x, y)
    image = AxesImage(
        axes,
        cmap=ListedColormap(["none", "0.75"]),
        origin="lower",
        extent=(0, cells.shape[1], 0, cells.shape[0]),
        interpolation="nearest",
        transform=placed + axes.transData,
        clim=(0, 1),
        zorder=0.6,
    )
    image.set_data(cells)
    axes.add_image(image)
    if shrunk.corners:
        axes.update_datalim(shrunk.corners)


def _zone_patch(zone: Zone) -> Any:
    style: dict[str, Any] = _ZONE | {"zorder": 0.7, "alpha": 0.7, "label": f"zone {zone.id}"}
    if zone.centre and zone.radius:
        return Circle(zone.centre, zone.radius, **style)
    return polygon_patch(shapely.Polygon(zone.polygon, zone.holes), **style)


def polygon_patch(shape: Geometry, **style: Any) -> Any:
    """Of one or several polygons."""
    # A hole is left unfilled only if it winds against the outline.
    rings = shapely.get_rings([orient(part) for part in shapely.get_parts(shape)])
    paths = (Path(ring.coords, closed=True) for ring in rings)
    return PathPatch(Path.make_compound_path(*paths), **style)


def _draw_threats(mission: Mission, axes: Any) -> Any:
    """A disc's radius goes with the fourth root of strength, so all rims have equal exposure."""
    xs, ys, _ = np.transpose([threat.position for threat in mission.threats])
    radii = np.array([threat.strength for threat in mission.threats]) ** 0.25
    sizes = (radii / (radii.max() or 1)) ** 2 * min(1400, 20_000 / len(radii))
    axes.scatter(xs, ys, sizes, color=_THREAT, alpha=0.13, linewidths=0, zorder=0.8)
    return axes.plot(xs, ys, "^", color=_THREAT, markersize=6, zorder=1.6, label="threat")[0]


def _wind_arrow(wind: Wind) -> Any:
    """An entry of the legend whose marker points where the wind blows."""
    along = np.divide(wind.velocity, wind.speed)
    arrow = [(1, 0), (0.2, 0.5), (0.2, 0.15), (-1, 0.15), (-1, -0.15), (0.2, -0.15), (0.2, -0.5)]
    outline = np.array([*arrow, arrow[0]]) @ [along, (-along[1], along[0])]
    label = f"wind {wind.speed:.3g}" + (f" ± {wind.spread:.3g}" if wind.spread else "") + " m/s"
    marker: Any = outline.tolist()
    return Line2D([], [], ls="", marker=marker, markersize=20, mew=0, color="0.25", label=label)
