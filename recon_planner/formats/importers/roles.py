"""Which list of a mission the name of a type, a folder or a feature stands for."""

import functools
import re

from recon_planner.formats.importers.columns import words_of

_LISTS = {
    "depots": "depot base home launch takeoff",
    "pois": "poi pointofinterest pointsofinterest",
    "threats": "threat",
    "keep_out": "keepout nofly nogo nfz exclusion",
    "keep_in": "keepin inclusion fence geofence boundary",
}
_LIST_OF = {word: name for name, words in _LISTS.items() for word in words.split()}
_MAX_NAME_LENGTH = 60


@functools.lru_cache(maxsize=1024)
def list_named_by(tag: str) -> str | None:
    """The list of a mission that a type or a folder's name stands for, such as `No-fly zones`."""
    word = "".join(words_of(tag[:_MAX_NAME_LENGTH]))
    stems = (word, word.removesuffix("s"), re.sub(r"(zone|area|point|site)s?$", "", word))
    return next(filter(None, map(_LIST_OF.get, stems)), None)


def role_of(name: str, tags: tuple[str, ...], shape: str) -> str | None:
    """The list that a file means a feature for, if it says."""
    return next(filter(None, map(list_named_by, tags)), None)
