"""Zip archives, unpacked in memory and within the limits."""

import contextlib
import io
import zipfile
from collections.abc import Iterator

from recon_planner.model import InputError
from recon_planner.model.limits import MAX_BYTES, MAX_MEMBERS, too_many

MAGIC = (b"PK\x03\x04", b"PK\x05\x06")


class Archive:
    """All that is read from it counts towards one limit."""

    def __init__(self, raw: bytes, source: str) -> None:
        self.raw, self._source, self._room = raw, source, MAX_BYTES
        if raw.count(b"PK\x01\x02") > MAX_MEMBERS:
            raise InputError(f"{source}: {too_many(MAX_MEMBERS, 'members')}")
        with self._errors():
            self._zip = zipfile.ZipFile(io.BytesIO(raw))
        self.names = list(dict.fromkeys(self._zip.namelist()))

    def ending_in(self, *suffixes: str) -> list[str]:
        """The members, less the hidden files that macOS adds."""
        found = (name for name in self.names if name.lower().endswith(suffixes))
        return [name for name in found if not base_name(name).startswith(".")]

    def read(self, name: str) -> bytes:
        member = self._zip.getinfo(name)
        self._room -= member.file_size
        if self._room < 0:
            raise InputError(f"{self._source}: {too_many(MAX_BYTES, 'bytes when unpacked')}")
        # The other methods unpack a whole block, whatever size the archive declares.
        if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
            cause = "is packed in an unusual way; unpack it, and give the file in it"
            raise InputError(f"{self._source}: {cause}")
        with self._errors(), self._zip.open(member) as stream:
            return stream.read(member.file_size + 1)

    @contextlib.contextmanager
    def _errors(self) -> Iterator[None]:
        try:
            yield
        except Exception:  # zipfile has no one exception for a damaged archive.
            cause = "is a damaged or locked archive; save it again, with no password"
            raise InputError(f"{self._source}: {cause}") from None


def base_name(member: str) -> str:
    """Without its folders, which Windows programs may separate by backslashes."""
    return member.replace("\\", "/").rpartition("/")[2]
