"""Escape ids for file names, spreadsheet cells and XML."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence

_MAX_STEM_LENGTH = 48  # At four bytes a letter, this leaves room for a suffix within 255.
_DEVICE = re.compile(r"con|prn|aux|nul|(com|lpt)\d")  # Windows opens these in place of a file.
# A spreadsheet set to another separator starts a cell after a semicolon or a tab, too.
_FORMULA = re.compile(r'(^|[;\t\r\n])(?=[\s"]*[-=+@－＝＋＠])')
_NOT_XML = re.compile("[^\t\n\r\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


def file_stems(ids: Sequence[str]) -> dict[str, str]:
    """A file name for each id. They differ even on a disk that ignores case and accents' forms.

    An id that cannot serve as it is gets `~` and its number in the list. No other stem has a `~`,
    and none has a dot.
    """
    plain = [re.sub(r"[^\w-]+", "_", name).lstrip("-")[:_MAX_STEM_LENGTH] for name in ids]
    folded = [unicodedata.normalize("NFKC", stem).upper().casefold() for stem in plain]
    uses = Counter(key for key, stem, name in zip(folded, plain, ids, strict=True) if stem == name)
    stems = {}
    for k, (name, stem, key) in enumerate(zip(ids, plain, folded, strict=True), 1):
        usable = stem == name and uses[key] == 1 and not _DEVICE.fullmatch(key)
        stems[name] = stem if usable else f"{stem.strip('_-') or 'vehicle'}~{k}"
    return stems


def cell_text(text: str) -> str:
    """With an apostrophe before whatever a spreadsheet would run as a formula."""
    return _FORMULA.sub(r"\1'", xml_text(text))


def xml_text(text: str) -> str:
    """Without the characters that XML cannot hold, even escaped."""
    return _NOT_XML.sub("\ufffd", text)
