"""Write several files, all or none."""

import contextlib
import os
import shutil
import uuid
from collections.abc import Iterable, Mapping
from pathlib import Path

from recon_planner.formats.atomic import ensure_writable
from recon_planner.model import InputError


def ensure_folder(folder: Path, names: Iterable[str]) -> None:
    """Raise now the `InputError` that making the folder and writing these files would."""
    nearest = next(path for path in (folder, *folder.parents) if os.path.lexists(path))
    if not nearest.is_dir():
        raise InputError(f"{nearest}: is not a folder; name a folder for the files")
    if not os.access(nearest, os.W_OK | os.X_OK):
        raise InputError(f"{folder}: cannot be written: permission denied; choose another place")
    if nearest == folder:
        for name in names:
            ensure_writable(folder / name)


def write_together(files: Mapping[Path, str | bytes]) -> None:
    """Replace all of these files, making their folders. After any failure all are as they were."""
    path = None
    try:
        with contextlib.ExitStack() as tidy, contextlib.ExitStack() as undo:
            staged = []
            for path, data in files.items():
                path.parent.mkdir(parents=True, exist_ok=True)
                target = Path(os.path.realpath(path))
                if target.exists() and not target.is_file():
                    raise InputError(f"{path}: is not an ordinary file; choose another place")
                draft = _beside(target, tidy)
                _write(draft, data.encode() if isinstance(data, str) else data)
                spare = None
                if target.exists():
                    shutil.copymode(target, draft)
                    spare = _beside(target, tidy)
                    shutil.copy2(target, spare)
                staged.append((path, target, draft, spare))
            # Only renames are left, which need no room on the disk.
            for path, target, draft, spare in staged:  # noqa: B007 (the message names `path`)
                undo.callback(_restore, target, draft, spare)
                draft.replace(target)
            undo.pop_all()
    except OSError as error:
        cause = (error.strerror or str(error)).lower()
        raise InputError(
            f"{path}: cannot be written: {cause}; choose another place. No file was changed"
        ) from None


def _beside(target: Path, tidy: contextlib.ExitStack) -> Path:
    path = target.with_name(f".{uuid.uuid4().hex}.tmp")
    tidy.callback(path.unlink, missing_ok=True)
    return path


def _write(path: Path, content: bytes) -> None:
    with path.open("xb") as stream:
        stream.write(content)
        stream.flush()
        os.fsync(stream.fileno())


def _restore(target: Path, draft: Path, spare: Path | None) -> None:
    if draft.exists():  # It never took the target's place.
        return
    if spare is None:
        target.unlink()
    else:
        spare.replace(target)
