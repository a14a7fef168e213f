"""What the pilot of a DJI aircraft must set, and where its flight differs from the plan."""

import math
from collections.abc import Iterator, Sequence

from recon_planner.formats.export.dji.aircraft import DEFAULT_MODEL
from recon_planner.formats.export.dji.litchi import WAYPOINTS_AT_ONCE
from recon_planner.formats.export.dji.wayline import LEAST_SPACING, TOP_SPEED, Wayline
from recon_planner.formats.export.dji.wpml import flies_on_without_signal
from recon_planner.formats.export.flown_times import PRESET
from recon_planner.formats.export.heights import return_height
from recon_planner.model import Motion
from recon_planner.model.limits import USUAL_MAX_HEIGHT

_NOTICEABLE = 0.02  # Of a sortie's time.


def wpml_notes(waylines: Sequence[Wayline], model: str | None) -> Iterator[str]:
    """For the sorties of one vehicle. `model` is None if none was chosen."""
    if model is None:
        yield f"its KMZ is for the {DEFAULT_MODEL.upper()}. For another aircraft, give --dji-model."
    if flies_on_without_signal(waylines[0].upload.path.mission):
        yield (
            "if the signal is lost, its KMZ FLIES ON, as a straight way home is not checked. "
            "DJI Pilot 2 can change that."
        )
    yield from _shared_notes(waylines, "its KMZ")


def litchi_notes(waylines: Sequence[Wayline]) -> Iterator[str]:
    """For the sorties of one vehicle."""
    away = [k for k, wayline in enumerate(waylines, 1) if not wayline.returns]
    finish = "Land" if away else "RTH"
    yield (
        "a Litchi file holds no settings. Set Path Mode to Straight Lines, or it skips each hover "
        f"and picture at a waypoint; Heading Mode to Auto (TNW); and Finish Action to {finish}"
        + ", as it does not always end where it took off" * bool(away)
        + ". Speeds may change only within range of the controller."
    )
    if (most := max(len(wayline.waypoints) for wayline in waylines)) > WAYPOINTS_AT_ONCE:
        yield (
            f"a Litchi file has {most} waypoints. Beyond {WAYPOINTS_AT_ONCE}, they are uploaded in "
            "flight, so it must stay within range of the controller."
        )
    if (upload := waylines[0].upload).path.mission.elevation:
        height = max(return_height(upload.path, w.upload.sorties[0]) for w in waylines)
        yield f"in Litchi, set the return height to {height} m or more, to clear the ground."
    yield from _shared_notes(waylines, "Litchi")


def _shared_notes(waylines: Sequence[Wayline], what: str) -> Iterator[str]:
    mission, waypoints = waylines[0].upload.path.mission, [p for w in waylines for p in w.waypoints]
    if mission.has_zones:
        yield "a DJI file holds no fence. The route keeps to the zones, but nothing enforces them."
    if (top := max(waypoint.position[2] for waypoint in waypoints)) > USUAL_MAX_HEIGHT:
        yield f"set the DJI aircraft's maximum altitude to {math.ceil(top)} m or more."
    if merged := sum(wayline.merged for wayline in waylines):
        yield (
            f"DJI takes no waypoints under {LEAST_SPACING:g} m apart, so {merged} became part of "
            "the one before, with any hover and picture."
        )
    for k, wayline in enumerate(waylines, 1):
        yield from _lateness(wayline, f"with {what}, sortie {k}")


def _lateness(wayline: Wayline, subject: str) -> Iterator[str]:
    vehicle, sortie = wayline.upload.path.vehicle, wayline.upload.sorties[0]
    planned = sortie.stops[-1].arrival - sortie.stops[0].departure
    stopping, slower = _stopping_seconds(wayline), _slowed_seconds(wayline)
    if stopping + slower <= _NOTICEABLE * planned:
        return
    note = f"{subject} takes about {stopping + slower:.0f} s more than the planned {planned:.0f} s"
    if vehicle.capacity and vehicle.motion:
        charge = vehicle.start_fuel if sortie is wayline.upload.path.sorties[0] else 1.0
        share = (planned + stopping + slower) * vehicle.speed / (vehicle.capacity * charge)
        note += f", and {100 * share:.0f} % of its charge" + ": it would RUN OUT" * (share > 1)
    causes = (
        (stopping, "It stops at corners: give its `motion` a `corner_share` of 1."),
        (slower, f"DJI flies at most {TOP_SPEED:g} m/s over the ground: lower its `speed`."),
    )
    yield " ".join([f"{note}.", *(cause for seconds, cause in causes if seconds)])


def _stopping_seconds(wayline: Wayline) -> float:
    """What it loses, by its `motion`, where it stops and the plan flies through."""
    motion = wayline.upload.path.vehicle.motion or Motion.model_validate(PRESET)
    acceleration, waypoints, seconds = motion.acceleration or math.inf, wayline.waypoints, 0.0
    for k, length in enumerate(wayline.lengths):
        top = min(waypoints[k].speed, math.sqrt(length * acceleration))
        for end in {k, k + 1} - {0, len(waypoints) - 1}:
            if waypoints[end].stops and not waypoints[end].hover:
                share = 1 - motion.corner_share * waypoints[end].in_plan
                seconds += share * (top / acceleration + motion.settle_time) / 2
    return seconds


def _slowed_seconds(wayline: Wayline) -> float:
    legs = zip(wayline.waypoints, wayline.lengths, strict=False)
    return sum(
        length / TOP_SPEED - length / start.planned_speed
        for start, length in legs
        if start.planned_speed > TOP_SPEED
    )
