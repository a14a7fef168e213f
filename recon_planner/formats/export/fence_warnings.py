"""Choose a vehicle's fences, and say where they or its clearance fall short."""

from collections.abc import Iterator, Sequence

import shapely

from recon_planner.formats.export.fence_simplification import (
    FENCE_STORAGE,
    ground_given_up,
    simplified,
)
from recon_planner.formats.export.fences import Fence, fences_for, ground_track
from recon_planner.formats.export.vehicle_path import VehiclePath
from recon_planner.model import Vehicle

_ROUNDING = 1e-3


def needed_clearance(vehicle: Vehicle) -> float:
    """The metres that keep an autopilot from triggering its fence. docs/export.md says why."""
    if vehicle.is_fixed_wing:
        return 50.0
    return 4.0 if vehicle.kind == "air" else 2.0


def fitted_fences(path: VehiclePath, autopilot: str) -> tuple[list[Fence], list[str]]:
    """The fences to export, and the warnings about them."""
    exact, storage = fences_for(path.mission, path.route), FENCE_STORAGE[autopilot]
    track, needed = ground_track(path.route), needed_clearance(path.vehicle)
    fences, warnings = exact, []
    if (points := storage.used_by(*exact)) > storage.points:
        size = f"its fence has {points} points, and the autopilot stores {storage.points}"
        if smaller := simplified(exact, track, max(path.mission.clearance, needed), storage):
            fences = smaller
            warnings.append(
                f"{size}. It is simplified to {storage.used_by(*fences)}, which forbids "
                f"{ground_given_up(exact, fences):,.0f} m² more and allows nothing new. The route "
                f"stays {_room(fences, track):.1f} m inside it."
            )
        else:
            warnings.append(
                f"{size}. No simpler fence leaves room for the route, so it is written whole, and "
                "its UPLOAD MAY FAIL. Join or simplify the zones, or raise the `clearance`."
            )
    warnings += _clearance_warnings(path, fences, track, needed)
    return fences, [f"{path.vehicle.id}: {warning}" for warning in warnings]


def _room(fences: Sequence[Fence], track: shapely.Geometry) -> float:
    return max(min(fence.distance_to(track) for fence in fences), 0.0)


def _clearance_warnings(
    path: VehiclePath, fences: Sequence[Fence], track: shapely.Geometry, needed: float
) -> Iterator[str]:
    if fences and (room := _room(fences, track)) < needed - _ROUNDING:
        enough = path.mission.clearance >= needed
        remedy = "a larger `clearance`" if enough else f"a `clearance` of {needed:g} or more"
        yield (
            f"passes within {room:.1f} m of a fence, but needs {needed:g} m so as not to trigger "
            f"it. Give the mission {remedy}."
        )
