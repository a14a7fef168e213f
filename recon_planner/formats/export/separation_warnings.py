"""Whether the exported paths keep the vehicles apart, and what the crew must do for that."""

import math
from collections.abc import Iterator, Sequence

from recon_planner.check.separation import approach_warnings
from recon_planner.formats.export.flown_times import PRESET, flown_route
from recon_planner.formats.export.mission_items import Upload
from recon_planner.formats.export.vehicle_path import VehiclePath
from recon_planner.model import Mission


def separation_warnings(mission: Mission, paths: Sequence[VehiclePath]) -> Iterator[str]:
    """An aircraft with no `cruise_height` is judged with the climb that the export gives it."""
    moving = [path for path in paths if path.moving_sorties]
    lifted = {p.vehicle.id for p in moving if p.flies and not p.has_planned_heights}
    routes = [flown_route(path) if path.vehicle.id in lifted else path.route for path in paths]
    warnings = approach_warnings(mission, routes)
    if lifted and not warnings:  # The pace that it will really keep is only a guess.
        yield from approach_warnings(mission, [path.route for path in paths])
    for warning in warnings:
        if not lifted:
            yield warning
        elif mission.separation:
            yield (
                f"{warning} The export's own climbs and heights UNDO THE `separation`, as they are "
                f"not in the plan. Give each aircraft a `motion` with a `cruise_height`, such as "
                f"`motion: {PRESET}`, and plan again."
            )
        else:
            yield f"{warning} This counts the export's climbs, heights and time to fly them."
    aircraft = sum(path.flies for path in moving)
    if mission.separation is None:
        if aircraft > 1:
            yield "Nothing keeps the aircraft apart, in the air or at a depot."
        return
    exempt = "The `separation` exempts those that stand at a depot."
    if aircraft > 1:
        yield f"A pad must be clear before the next aircraft lands on it or takes off. {exempt}"
    if len(moving) - aircraft > 1:
        yield f"A depot must be clear before the next ground vehicle comes to it. {exempt}"


def launch_times(uploads: Sequence[Upload]) -> list[str]:
    """A line for each sortie of the fleet, in the order in which they leave."""
    rows, counts = [], dict.fromkeys((upload.path.vehicle.id for upload in uploads), 0)
    for upload in uploads:
        name = upload.path.vehicle.id
        for sortie in upload.sorties:
            counts[name] += 1
            first, last = sortie.stops[0], sortie.stops[-1]
            by_hand = sortie is upload.sorties[0] and first.departure <= upload.start
            text = f"{name}, sortie {counts[name]}: leaves '{first.id}'"
            text += "" if by_hand else " by itself, after the wait in its file"
            text += f"; due at '{last.id}' at {last.arrival:.0f} s"
            rows.append((math.ceil(first.departure), text))
    return [f"{seconds:>5} s  {text}" for seconds, text in sorted(rows, key=lambda row: row[0])]
