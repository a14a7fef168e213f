"""Read an input file, without waiting for ever or filling the memory."""

import os
import stat
from pathlib import Path

from recon_planner.model import InputError
from recon_planner.model.limits import MOST_BYTES


def read_bytes(
    path: str | os.PathLike[str], most: int = MOST_BYTES, *, named_in_a_file: bool = False
) -> bytes:
    """The content, or an `InputError`. Only the caller may name a pipe: a file may not."""
    try:
        status = Path(path).stat()
        if named_in_a_file and (cause := why_not_plain(status)):
            raise InputError(f"{path}: {cause}")
        if status.st_size <= most:
            with Path(path).open("rb") as stream:
                # Files of the kernel claim to be empty, and reading some of them waits.
                raw = stream.read(status.st_size if named_in_a_file else most + 1)
            if len(raw) <= most:
                return raw
    except InputError:
        raise
    except (OSError, ValueError) as error:
        cause = (getattr(error, "strerror", None) or str(error)).lower()
        raise InputError(f"{path!s:.500}: cannot be read: {cause}; check the path") from None
    raise InputError(
        f"{path}: is larger than {most:,} bytes, which is the limit; check that it is the right "
        "file, and leave out what is not needed"
    )


def why_not_plain(status: os.stat_result) -> str | None:
    """The cause and remedy, unless this is an ordinary file."""
    if stat.S_ISREG(status.st_mode):
        return None
    what = "a directory" if stat.S_ISDIR(status.st_mode) else "a pipe, socket or device"
    return f"is {what}; name an ordinary file"
