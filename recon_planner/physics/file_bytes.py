"""Read an input file, without waiting for ever or filling the memory."""

import os
import stat
from pathlib import Path

from recon_planner.model import InputError
from recon_planner.model.errors import cause_of
from recon_planner.model.limits import MAX_BYTES


def read_bytes(
    path: str | os.PathLike[str], limit: int = MAX_BYTES, *, regular_only: bool = False
) -> bytes:
    """The content, or an `InputError`. A path found in a file is `regular_only`: no pipe."""
    try:
        status = Path(path).stat()
        if regular_only and (cause := why_not_regular(status)):
            raise InputError(f"{path}: {cause}")
        if status.st_size <= limit:
            with Path(path).open("rb") as stream:
                # Kernel files report a size of 0, and reading some of them blocks.
                raw = stream.read(status.st_size if regular_only else limit + 1)
            if len(raw) <= limit:
                return raw
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise _unreadable(path, error) from None
    raise InputError(
        f"{path}: is larger than {limit:,} bytes, which is the limit; check that it is the right "
        "file, and leave out what is not needed"
    )


def require_regular(path: str | os.PathLike[str]) -> None:
    """Raise an `InputError` unless this is an ordinary file. It is not read."""
    try:
        status = Path(path).stat()
    except (OSError, ValueError) as error:
        raise _unreadable(path, error) from None
    if cause := why_not_regular(status):
        raise InputError(f"{path}: {cause}")


def _unreadable(path: str | os.PathLike[str], error: OSError | ValueError) -> InputError:
    return InputError(f"{path!s:.500}: cannot be read: {cause_of(error)}; check the path")


def why_not_regular(status: os.stat_result) -> str | None:
    """The cause and remedy, unless this is a regular file."""
    if stat.S_ISREG(status.st_mode):
        return None
    what = "a directory" if stat.S_ISDIR(status.st_mode) else "a pipe, socket or device"
    return f"is {what}; name an ordinary file"
