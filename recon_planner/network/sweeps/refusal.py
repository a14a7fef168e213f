"""The areas that cannot be planned as they are stated."""

from recon_planner.model import Area, InputError, Mission, printable
from recon_planner.model.limits import MAX_LINES
from recon_planner.model.sweeping import sweepers
from recon_planner.network.sweeps.directions import fewest_lines
from recon_planner.network.sweeps.room import edges_of
from recon_planner.physics.coverable import coverable


def refuse_bad_areas(mission: Mission, areas: list[Area]) -> None:
    """Raise an `InputError` for any of these, before time is spent on lines."""
    counts = {}
    for area in areas:
        if cause := _cause(mission, area):
            raise _error(mission, area, cause)
        if sweepers(mission, area) and (region := coverable(mission, area)).area:
            counts[area] = fewest_lines(edges_of(region), _narrowest(mission, area))
    refuse_too_many(mission, counts, "at least ")


def refuse_too_many(mission: Mission, counts: dict[Area, int], about: str = "") -> None:
    """Raise an `InputError` that names the area with the most of these lines."""
    if (total := sum(counts.values())) > MAX_LINES:
        area = max(counts, key=lambda area: counts[area])
        spacing = _narrowest(mission, area)
        others = f", and all areas together {total:,}" * (total > counts[area])
        wider = "raise the `spacing`" if area.spacing else "fly higher or lower the `side_overlap`"
        raise _error(
            mission,
            area,
            f"needs {about}{counts[area]:,} lines, {spacing:.3g} m apart{others}, but the limit "
            f"is {MAX_LINES:,}; {wider}, or split the mission",
        )


def _narrowest(mission: Mission, area: Area) -> float:
    return min(area.spacing_for(vehicle) or 0.0 for vehicle in sweepers(mission, area))


def _cause(mission: Mission, area: Area) -> str | None:
    if other := _conflict(mission):
        return f"cannot be combined with {other}; keep one"
    if all(area.spacing_for(vehicle) is None for vehicle in mission.vehicles):
        cameras = any(vehicle.camera for vehicle in mission.vehicles)
        needed = ["give it a `height` above 0"] * (not area.height)
        needed += ["give a vehicle a `camera`"] * (not cameras)
        remedy = " and ".join(needed)
        return f"nothing says how far apart its lines are; state its `spacing`, or {remedy}"
    flown = any(vehicle.kind == "air" for vehicle in sweepers(mission, area))
    if flown and mission.elevation and (area.height or 0.0) > mission.elevation.max_height:
        return (
            f"its height of {area.height:g} m is above the elevation's max_height of "
            f"{mission.elevation.max_height:g} m; change one of them"
        )
    return None


def _conflict(mission: Mission) -> str | None:
    if mission.links is not None:
        return "`links`, as lines need open ground"
    if mission.max_per_leg is not None and mission.max_per_leg < len(mission.vehicles):
        return "`max_per_leg`, which counts legs between places"
    for vehicle in mission.vehicles if mission.maximises else ():
        if vehicle.failure_per_poi:
            return f"the `failure_per_poi` of '{vehicle.id}', as a line is no POI"
        if mission.radio and vehicle.relay and mission.presence(vehicle) < 1:
            return f"the relay '{vehicle.id}', which may be absent"
    return None


def _error(mission: Mission, area: Area, cause: str) -> InputError:
    return InputError(printable(f"areas[{mission.areas.index(area)}] ('{area.id:.60}'): {cause}"))
