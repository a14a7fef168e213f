"""The CSV of a study. Each row is on disk before the next is written, so a kill loses none."""

import contextlib
import csv
import io
import os
import sys
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import BinaryIO

from recon_planner.model import InputError
from recon_planner.simulation.study.cases import FINGERPRINT_LENGTH, Row, StudyCase

_COLUMNS = list(Row.model_fields)
_REMEDY = "choose another file with -o"


class Table:
    """The finished rows of a study, and the means to add more."""

    def __init__(self, path: Path, stream: BinaryIO) -> None:
        self._path, self._stream = path, stream
        stream.seek(0)
        content = stream.read()
        self.rows: list[Row] = []
        whole, newline, last = content.rpartition(b"\n")
        if not newline and _line(_COLUMNS).startswith(last):
            stream.truncate(0)
            self._write(_line(_COLUMNS))
            return
        torn = bool(newline) and not _is_complete(last)
        self._read((whole if torn else content).decode("utf-8-sig", errors="replace"))
        if torn:
            stream.truncate(len(whole) + 1)
        else:
            self._write(b"\n")

    def missing(self, cases: Sequence[StudyCase]) -> list[StudyCase]:
        """The tasks that have no row yet. Refuses tasks whose rows would not compare."""
        fingerprints = {(case.label, case.seed): case.fingerprint for case in cases}
        settings = str(cases[0].settings)
        for row in self.rows:
            if row.settings != settings:
                raise InputError(
                    f"{self._path}: has rows made with '{row.settings}', not '{settings}'; "
                    f"use those settings, or {_REMEDY}"
                )
            if fingerprints.get((row.mission, row.seed), row.fingerprint) != row.fingerprint:
                raise InputError(
                    f"{self._path}: the mission '{row.mission}', or the choice of --vehicle, has "
                    f"changed since its rows were made; undo the change, or {_REMEDY}"
                )
        done = {(row.mission, row.seed, row.availability) for row in self.rows}
        return [case for case in cases if (case.label, case.seed, case.availability) not in done]

    def add(self, row: Row) -> None:
        """Append a row durably."""
        self._write(_line(row.model_dump(round_trip=True).values()))
        self.rows.append(row)

    def _read(self, text: str) -> None:
        lines = text.split("\n")
        if _cells(lines[0]) != _COLUMNS:
            raise InputError(f"{self._path}: exists, and is not the table of a study; {_REMEDY}")
        for number, line in enumerate(lines[1:], 2):
            if not line.strip():
                continue
            where, cells = f"{self._path}: line {number}", _cells(line)
            if len(cells) != len(_COLUMNS):
                raise InputError(f"{where}: is damaged; delete that line to have it made again")
            fields = {name: cell or None for name, cell in zip(_COLUMNS, cells, strict=True)}
            self.rows.append(Row.from_data(fields, where))

    def _write(self, data: bytes) -> None:
        try:
            while data:
                data = data[self._stream.write(data) :]
            os.fsync(self._stream.fileno())
        except OSError as error:
            raise _unwritable(self._path, error) from None


@contextlib.contextmanager
def open_table(path: Path) -> Iterator[Table]:
    """Create the table or resume it, and keep other studies out of it."""
    if path.exists() and not path.is_file():
        raise InputError(f"{path}: is not an ordinary file; {_REMEDY}")
    try:
        stream = path.open("a+b", buffering=0)
    except OSError as error:
        raise _unwritable(path, error) from None
    with stream:
        if sys.platform != "win32":
            import fcntl

            try:
                fcntl.flock(stream, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                raise InputError(f"{path}: another study is writing it; {_REMEDY}") from None
            except OSError:
                pass  # Some network file systems have no locks.
        yield Table(path, stream)


def _unwritable(path: Path, error: OSError) -> InputError:
    return InputError(f"{path}: cannot be written: {str(error.strerror).lower()}; {_REMEDY}")


def _line(cells: Iterable[object]) -> bytes:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerow(cells)
    return text.getvalue().encode()


def _cells(line: str) -> list[str]:
    try:
        return next(csv.reader([line]), [])
    except csv.Error:
        return []


def _is_complete(line: bytes) -> bool:
    """The last column has a fixed length, so a row that was cut anywhere shows it."""
    cells = _cells(line.decode(errors="replace"))
    return len(cells) == len(_COLUMNS) and len(cells[-1]) == FINGERPRINT_LENGTH
