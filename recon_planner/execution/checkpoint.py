"""A vehicle's progress on disk, so that a restarted node neither starts over nor serves twice."""

from pathlib import Path

from pydantic import NonNegativeInt

from recon_planner.formats.atomic import ensure_writable, write_atomically
from recon_planner.model import Id, InputError, NonNegative, Record


class Checkpoint(Record):
    """It holds for one vehicle in the mission that began at `mission_start`."""

    vehicle: Id
    mission_start: float
    revision: int
    waypoint: NonNegativeInt
    under_way: bool
    done: tuple[Id, ...]
    missed: tuple[Id, ...]
    distance: NonNegative
    launched: bool = False
    """Whether an autopilot was on a sortie, and not between two."""
    failure: str = ""
    """Why an autopilot is left alone. A restart must not take control back from its pilot."""


def load_checkpoint(file: str, vehicle: str) -> Checkpoint | None:
    """What the file holds, if it is there yet. A file that is not ours is never overwritten."""
    where, remedy = "parameter: state_file", "remove it, or name another"
    try:
        ensure_writable(file)
        checkpoint = Checkpoint.model_validate_json(Path(file).read_bytes())
    except FileNotFoundError:
        return None
    except InputError as error:
        raise InputError(f"{where}: {error}") from None
    except (OSError, ValueError):
        raise InputError(f"{where}: {file}: is not a vehicle's state file; {remedy}") from None
    if checkpoint.vehicle != vehicle:
        raise InputError(f"{where}: {file}: is that of '{checkpoint.vehicle}'; {remedy}")
    return checkpoint


def save_checkpoint(file: str, checkpoint: Checkpoint) -> None:
    """Replace the file, whole or not at all."""
    write_atomically(file, checkpoint.model_dump_json() + "\n")
