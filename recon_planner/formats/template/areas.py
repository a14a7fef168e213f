"""How the areas of a first mission are swept."""

from typing import Any

from recon_planner.formats.height_warnings import MOST_NAMED, rises
from recon_planner.formats.importers.heights import takeoff_alt_needed
from recon_planner.formats.importers.options import OptionNeeded
from recon_planner.formats.include_warnings import some
from recon_planner.formats.template.draft import Draft
from recon_planner.formats.template.entries import FileEntries
from recon_planner.formats.template.fleet import Fleet
from recon_planner.formats.template.items import Item, names, within
from recon_planner.model import Area, InputError, Mission, Vehicle

USUAL_CAMERA = {
    "focal_length": 8.8,
    "sensor_width": 13.2,
    "image_width": 5472,
    "image_height": 3648,
}
"""20 megapixels on a one-inch sensor, with a lens like 24 mm."""

_SHORTEST_INTERVAL = 2.0  # Seconds between pictures that most cameras keep up.
_LOWEST_SWEEP = 10.0  # Metres. A lower `height` in a GIS file is that of a crop or a roof.


def assign_sweeps(
    file: FileEntries, level: float | None, requested: float | None, fleet: Fleet, draft: Draft
) -> None:
    """Give the file's areas a height or, on the ground, a spacing. `level` is that of take-off."""
    if (entry := file.entries.get("areas")) is None:
        return
    areas = within(file.items, "areas")
    stated = [item for item in areas if "height" in item.feature.fields]
    if not fleet.flies:
        entry["spacing"] = fleet.main.swath
        file.ignore("areas", *["height"] * bool(stated))
        draft.assume("areas", f"Lines are {fleet.main.swath:g} m apart (`spacing`), unless stated.")
        return
    if requested is not None and requested <= 0:
        raise InputError(f"--height: an area is swept from above it, so not at {requested:g} m")

    def is_doubtful(height: object) -> bool:
        return not isinstance(height, float | int) or height < _LOWEST_SWEEP

    plain = [item.feature for item in stated if not item.feature.optional]
    is_replaced = requested is not None or any(is_doubtful(f.fields["height"]) for f in plain)
    if is_replaced or len(stated) < len(areas):
        entry["height"] = requested or fleet.main.survey_height
    if is_replaced and stated:
        file.ignore("areas", "height", "spacing")
        draft.assume(
            "areas",
            f"Swept at {entry['height']:g} m (--height), and not at the file's `height`: "
            f"{some(names(stated), MOST_NAMED)}.",
        )
    others = (item for item in areas if "height" not in item.feature.fields)
    if raised := [(item, z) for item in others if (z := _altitude(item))]:
        listed = some([item.feature.name for item, _ in raised], MOST_NAMED, [z for _, z in raised])
        draft.assume("areas", f"Not swept at the polygon's own altitude (--height): {listed}.")
    if "elevation" not in draft.fields and requested is None:
        _keep_tops(file, level, draft)


def _altitude(area: Item) -> str:
    given = [area.feature.fields.get("alt"), *(c.height or c.alt for c in area.feature.rings[0])]
    highest = max((z for z in given if isinstance(z, float)), default=0.0)
    return f"{highest:g} m" if highest else ""


def _keep_tops(file: FileEntries, level: float | None, draft: Draft) -> None:
    """With no raster, a survey's height above the ground would count from the take-off."""
    tops = []
    for area in (item.feature for item in within(file.items, "areas")):
        if area.top is None:
            continue
        where = file.imported.where(area.location)
        if area.top.above == "sea" and level is None:
            raise takeoff_alt_needed(where, *area.top)
        top = round(area.top.metres - (level or 0.0) * (area.top.above == "sea"), 2)
        if area.references.get("height") != "ground":
            tops.append(top)
        elif rises(area):
            raise OptionNeeded(
                f"{where}: follows the ground to {top:.0f} m above take-off, and would fly into it "
                f"if that were taken as level; add an elevation file, or `--height {top:.0f}`"
            )
    if tops and max(tops) > 0:
        file.ignore("areas", "height")
        file.entries["areas"]["height"] = max(tops)
        draft.assume("areas", f"The file's altitude is {max(tops):g} m above take-off.")


def add_cameras(draft: Draft, mission: Mission, camera: Any, keeps_speed: bool) -> None:
    """Give each aircraft the file's camera, or a usual one, and a speed that it keeps up with."""
    aircraft = draft.aircraft
    if not (mission.areas and aircraft):
        return
    lens = dict(camera or USUAL_CAMERA)
    vehicle = Vehicle.model_validate(aircraft[0] | {"camera": lens})
    speed = vehicle.speed
    trigger = min(area.trigger_distance(vehicle) or 0.0 for area in mission.areas)
    if not (keeps_speed or vehicle.is_fixed_wing):
        speed = min(speed, max(1.0, round(trigger / _SHORTEST_INTERVAL, 1)))
    for entry in aircraft:
        entry |= {"speed": speed, "camera": dict(lens)}
    origin = "that of the file" if camera else "a usual one, of 20 megapixels. Give your own"
    draft.assume(
        "vehicles",
        f"The `camera` is {origin}. At {speed:g} m/s it must take a picture every "
        f"{trigger / speed:.1f} s.",
    )
    for sentence in dict.fromkeys(_sweep(area, vehicle) for area in mission.areas[:5]):
        draft.assume("areas", sentence)
    if not mission.elevation:
        draft.assume("areas", "The ground is taken as flat. On a slope, add an elevation file.")


def _sweep(area: Area, vehicle: Vehicle) -> str:
    assert vehicle.camera
    pixel = 100 * vehicle.camera.ground_resolution(area.height or 0.0)
    return (
        f"At {area.height:g} m up (--height), lines are up to {area.spacing_for(vehicle):.3g} m "
        f"apart and a pixel is {pixel:.2g} cm. The `side_overlap` is {area.side_overlap:g}, and "
        f"the `front_overlap` {area.front_overlap:g}."
    )
