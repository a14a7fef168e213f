"""What a survey in a QGroundControl plan says about its area and its camera."""

import contextlib
from collections.abc import Mapping, Sequence
from typing import Any

from recon_planner.formats.importers.feature import Feature, Height, ImportedFile
from recon_planner.formats.values import finite

_ABOVE_SEA, _ABOVE_TERRAIN = 2, (3, 4)  # Of QGroundControl's altitude modes.
# The names that surveys of version 3 and older have for the settings.
_OLD_NAMES = {
    ("grid", "spacing"): "AdjustedFootprintSide",
    ("grid", "altitude"): "DistanceToSurface",
    ("grid", "relativeAltitude"): "DistanceToSurfaceRelative",
    ("camera", "focalLength"): "FocalLength",
    ("camera", "imageFrontalOverlap"): "FrontalOverlap",
    ("camera", "imageSideOverlap"): "SideOverlap",
    ("camera", "orientationLandscape"): "Landscape",
    ("camera", "resolutionHeight"): "ImageHeight",
    ("camera", "resolutionWidth"): "ImageWidth",
    ("camera", "sensorHeight"): "SensorHeight",
    ("camera", "sensorWidth"): "SensorWidth",
}


def area_fields(
    survey: Mapping[str, Any], level: float | None, imported: ImportedFile
) -> dict[str, object]:
    """Those that it states. Its camera goes to the vehicle. `level` is that of the home."""
    transects = _part(survey, "TransectStyleComplexItem")
    settings = _part(transects, "CameraCalc") or {
        new: _part(survey, part).get(old) for (part, old), new in _OLD_NAMES.items()
    }
    height = _positive(settings, "DistanceToSurface")
    is_absolute = settings.get("DistanceToSurfaceRelative") is False
    if settings.get("DistanceMode") == _ABOVE_SEA or (
        is_absolute and not transects.get("FollowTerrain")
    ):
        level = level if imported.options.takeoff_alt is None else imported.options.takeoff_alt
        if level is None or height <= level:
            imported.leave_out("altitudes of surveys above the sea, with no take-off level below")
        height = 0 if level is None else max(height - level, 0)
    fields = {"spacing": _positive(settings, "AdjustedFootprintSide"), "height": height}
    stated: dict[str, object] = {key: value for key, value in fields.items() if value}
    is_manual = survey.get("manualGrid") or str(settings.get("CameraName")).startswith("Manual")
    if not is_manual and (camera := _camera(settings)):
        if imported.vehicle.setdefault("camera", camera) != camera:
            imported.leave_out("cameras other than that of the first survey")
        for field, key in (("side_overlap", "SideOverlap"), ("front_overlap", "FrontalOverlap")):
            if settings.get(key) is not None:
                stated[field] = _positive(settings, key) / 100
    elif _positive(settings, "AdjustedFootprintFrontal") not in (0, fields["spacing"]):
        imported.leave_out("trigger distances of surveys that name no camera")
    if transects.get("Refly90Degrees") or survey.get("refly90Degrees"):
        imported.leave_out("second passes of surveys, across the first")
    return stated


def follows_terrain(survey: Mapping[str, Any]) -> bool:
    transects = _part(survey, "TransectStyleComplexItem")
    mode = _part(transects, "CameraCalc").get("DistanceMode")
    return mode in _ABOVE_TERRAIN or transects.get("FollowTerrain") is True


def with_top(area: Feature, features: Sequence[Feature]) -> Feature:
    """Where it follows the terrain, its waypoints among `features` tell how high that rises."""
    coords = (each.rings[0][0] for each in features if each.part_of == area.name)
    heights = [c.height for c in coords if c.height is not None and c.height_above != "ground"]
    if not (heights and area.references):
        return area
    return area._replace(top=Height(max(heights), "takeoff"))


def _camera(settings: Mapping[str, Any]) -> dict[str, float] | None:
    """In portrait, the image's height lies across the line."""
    across, along = (
        ("Height", "Width") if settings.get("Landscape") is False else ("Width", "Height")
    )
    camera = {
        "focal_length": _positive(settings, "FocalLength"),
        "sensor_width": _positive(settings, f"Sensor{across}"),
        "image_width": round(_positive(settings, f"Image{across}")),
        "image_height": round(_positive(settings, f"Image{along}")),
    }
    return camera if all(camera.values()) else None


def _part(settings: Mapping[str, Any], key: str) -> Mapping[str, Any]:
    return part if isinstance(part := settings.get(key), dict) else {}


def _positive(settings: Mapping[str, Any], key: str) -> float:
    """The number, or else 0. A mission that takes only the waypoints needs none of them."""
    with contextlib.suppress(ValueError):
        return max(finite(settings.get(key), key), 0.0)
    return 0.0
