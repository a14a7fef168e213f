"""The WPML and Litchi files of one vehicle, one of each for a sortie."""

from collections.abc import Iterator, Sequence

from recon_planner.formats.export.dji import litchi, wpml
from recon_planner.formats.export.dji.aircraft import DEFAULT_MODEL, MODELS
from recon_planner.formats.export.dji.notes import litchi_notes, wpml_notes
from recon_planner.formats.export.dji.wayline import wayline_of
from recon_planner.formats.export.mission_items import Upload
from recon_planner.formats.geography import LocalFrame
from recon_planner.model import InputError, Vehicle


def is_multirotor(vehicle: Vehicle) -> bool:
    """An aircraft with no `motion` is taken for one."""
    return vehicle.kind == "air" and not vehicle.is_fixed_wing


def can_round_corners(formats: Sequence[str], model: str | None) -> bool:
    """Whether it flies through its waypoints in each of these formats."""
    rounds = MODELS[model or DEFAULT_MODEL].rounds_corners
    return "litchi" not in formats and (rounds or "dji" not in formats)


def wpml_files(
    uploads: Sequence[Upload], frame: LocalFrame, model: str | None
) -> tuple[list[bytes], Iterator[str]]:
    """Also the notes about them."""
    aircraft, motion = MODELS[model or DEFAULT_MODEL], uploads[0].path.vehicle.motion
    rounds = aircraft.rounds_corners and not (motion and motion.corner_share == 1)
    waylines = [wayline_of(upload, frame, rounds) for upload in uploads]
    for k, wayline in enumerate(waylines, 1):
        if (count := len(wayline.waypoints)) > wpml.MOST_WAYPOINTS:
            cause = f"has {count} waypoints, but WPML holds {wpml.MOST_WAYPOINTS}"
            raise _refusal("dji", wayline.upload, k, f"{cause}; plan shorter sorties")
    return [wpml.kmz(wayline, aircraft) for wayline in waylines], wpml_notes(waylines, model)


def litchi_files(uploads: Sequence[Upload], frame: LocalFrame) -> tuple[list[str], Iterator[str]]:
    """Also the notes about them."""
    waylines = [wayline_of(upload, frame, False, litchi.LONGEST_LEG) for upload in uploads]
    for k, wayline in enumerate(waylines, 1):
        if cause := next(litchi.broken_limits(wayline), None):
            raise _refusal("litchi", wayline.upload, k, cause)
    return [litchi.litchi_csv(wayline) for wayline in waylines], litchi_notes(waylines)


def _refusal(name: str, upload: Upload, sortie: int, cause: str) -> InputError:
    return InputError(f"--format {name}: sortie {sortie} of '{upload.path.vehicle.id}' {cause}")
