"""Write a file, or a set of files, whole or not at all."""

import contextlib
import errno
import os
import shutil
import uuid
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path

from recon_planner.model import InputError
from recon_planner.model.errors import cause_of

FilePath = str | os.PathLike[str]


def write_atomically(path: FilePath, data: str | bytes) -> None:
    """Replace the file with `data` (text as UTF-8). After any failure it is as it was."""
    with _temporary_for(path) as temporary:
        if temporary is None:
            Path(path).write_bytes(_encoded(data))
        else:
            target = Path(os.path.realpath(path))
            _stage(temporary, target, data)
            temporary.replace(target)


def ensure_writable(path: FilePath) -> None:
    """Raise now the `InputError` that writing would, so that no long solve is wasted."""
    with _temporary_for(path):
        pass


def ensure_folder(folder: Path, names: Iterable[str]) -> None:
    """Raise now the `InputError` that making the folder and writing these files would."""
    nearest = next(path for path in (folder, *folder.parents) if os.path.lexists(path))
    if not nearest.is_dir():
        raise InputError(f"{nearest}: is not a folder; name a folder for the files")
    if not os.access(nearest, os.W_OK | os.X_OK):
        raise InputError(_unwritable(folder, "permission denied"))
    if nearest == folder:
        for name in names:
            ensure_writable(folder / name)


def write_together(files: Mapping[Path, str | bytes]) -> None:
    """Replace all of these files, making their folders. After any failure all are as they were."""
    path = None
    try:
        with contextlib.ExitStack() as cleanup, contextlib.ExitStack() as undo:
            staged = []
            for path, data in files.items():
                path.parent.mkdir(parents=True, exist_ok=True)
                target = Path(os.path.realpath(path))
                if target.exists() and not target.is_file():
                    raise InputError(f"{path}: is not an ordinary file; choose another place")
                temporary, backup = cleanup.enter_context(_beside(target)), None
                _stage(temporary, target, data)
                if target.exists():
                    backup = cleanup.enter_context(_beside(target))
                    shutil.copy2(target, backup)
                staged.append((path, target, temporary, backup))
            # Only renames are left, which need no room on the disk.
            for path, target, temporary, backup in staged:  # noqa: B007 (the message names `path`)
                undo.callback(_restore, target, temporary, backup)
                temporary.replace(target)
            undo.pop_all()
    except OSError as error:
        raise InputError(f"{_unwritable(path, cause_of(error))}. No file was changed") from None


@contextlib.contextmanager
def _temporary_for(path: FilePath) -> Iterator[Path | None]:
    """An empty file beside the target. `None` for a device or pipe, which must not be replaced."""
    given = Path(path)
    try:
        if given.is_dir() or str(path).endswith("/"):
            raise InputError(f"{path}: is a folder; name a file in it")
        if given.exists() and not os.access(given, os.W_OK):
            raise OSError(errno.EACCES, "It is read-only")
        if given.exists() and not given.is_file():
            yield None
            return
        with _beside(Path(os.path.realpath(path))) as temporary:
            yield temporary
    except FileNotFoundError:
        raise InputError(
            f"{path}: cannot be written: there is no folder '{given.parent}'; create it first"
        ) from None
    except OSError as error:
        raise InputError(_unwritable(path, cause_of(error))) from None


@contextlib.contextmanager
def _beside(target: Path) -> Iterator[Path]:
    """A new empty file in the target's folder. It is removed afterwards, unless it was renamed."""
    path = target.with_name(f".{uuid.uuid4().hex}.tmp")
    path.touch(exist_ok=False)
    try:
        yield path
    finally:
        path.unlink(missing_ok=True)


def _stage(temporary: Path, target: Path, data: str | bytes) -> None:
    """Put the target's new content on the disk, with the target's permissions."""
    with temporary.open("wb") as stream:
        if target.exists():
            shutil.copymode(target, temporary)
        stream.write(_encoded(data))
        stream.flush()
        os.fsync(stream.fileno())


def _restore(target: Path, temporary: Path, backup: Path | None) -> None:
    if temporary.exists():  # It never replaced the target.
        return
    if backup is None:
        target.unlink()
    else:
        backup.replace(target)


def _encoded(data: str | bytes) -> bytes:
    return data.encode() if isinstance(data, str) else data


def _unwritable(path: FilePath | None, cause: str) -> str:
    return f"{path}: cannot be written: {cause}; choose another place"
