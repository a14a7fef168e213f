"""The one place where the bytes of an input file become text."""

import codecs
import contextlib
import logging
import re

from recon_planner.formats.atomic import FilePath
from recon_planner.model import InputError
from recon_planner.physics.file_bytes import read_bytes

_log = logging.getLogger(__name__)

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_MARKED = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_DECLARED = re.compile(
    rb"""\s{0,99}<\?xml[^>]{0,99}encoding=["']((?:iso|windows|cp|latin|koi|shift|euc|gb|big)[\w-]*)""",
    re.IGNORECASE,
)
_NOT_UTF8 = "is not UTF-8, so it is read as Windows-1252; if ids look wrong, save it as UTF-8"


def read_text(path: FilePath) -> str:
    """The text of a file or a pipe."""
    return decode(read_bytes(path), str(path))


def decode(raw: bytes, source: str) -> str:
    """The text, with plain newlines and no byte-order mark."""
    text = _decode(raw, source)
    if "\0" in text:
        raise InputError(f"{source}: is not a text file; save it as UTF-8 text")
    return normalise_text(text)


def normalise_text(text: str) -> str:
    """Drop what only an editor or an operating system put there."""
    return text.lstrip("\ufeff").rstrip("\x1a").replace("\r\n", "\n").replace("\r", "\n")


def _decode(raw: bytes, source: str) -> str:
    detected = _detected_encoding(raw)
    try:
        return raw.decode(detected or "utf-8")
    except UnicodeDecodeError as error:
        line = raw[: error.start].decode(error.encoding, "replace").count("\n") + 1
    if not detected and (declared := _DECLARED.match(raw)):
        with contextlib.suppress(LookupError, UnicodeError):
            return raw.decode(declared[1].decode())
    # Partly UTF-8 means damaged or mixed, and Windows-1252 would garble the part that is valid.
    mixed = not raw.decode("utf-8", "ignore").isascii()
    if not (detected or mixed or b"\0" in raw):
        with contextlib.suppress(UnicodeDecodeError):
            text = raw.decode("cp1252")
            _log.warning("%s:%d: %s", source, line, _NOT_UTF8)
            return text
    name = (detected or "utf-8").upper()
    raise InputError(f"{source}:{line}: is not {name} text; save it as UTF-8 text")


def _detected_encoding(raw: bytes) -> str | None:
    for mark, encoding in _MARKED:
        if raw.startswith(mark):
            return encoding
    # Every format begins with an ASCII character, half of which is a zero byte in UTF-16.
    if len(raw) >= 2 and raw[:2].count(0) == 1:
        return "utf-16-be" if raw[0] == 0 else "utf-16-le"
    return None
