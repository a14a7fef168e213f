"""How large an input may be. Each limit lies above real use, and stops a mistake early."""

from collections.abc import Mapping, Sized
from typing import Any

from recon_planner.model.errors import FieldError

MAX_BYTES = 64_000_000
MAX_MAP_DESCRIPTION_BYTES = 100_000
MAX_DEPTH = 20
MAX_XML_DEPTH = 64
MAX_CORNERS = 50_000
MAX_FILES = 1000
"""The `file` entries of one mission."""
MAX_MEMBERS = 20_000
"""The files in an archive."""
MAX_COLUMNS = 256
"""Those of a sheet in which its header is looked for."""
MAX_FEATURES = 30_000
"""The rows, features, placemarks or waypoints of one file."""
MAX_POINTS = 200_000
"""The coordinates in one file, and those that one mission takes from files."""
MAX_LINES = 1500
"""Those that sweep a mission's areas, all together."""
MAX_DISTANCE = 1_000_000.0
"""Metres from the origin. Lengths there are 0.4 % too long on the flat frame."""
USUAL_MAX_HEIGHT = 120.0
"""Metres. Most rules for small aircraft end here, so a greater height is pointed out."""

MAX_ENTRIES: Mapping[str, int] = {
    "depots": 20_000,
    "pois": 20_000,
    "areas": 1000,
    "roads": 100_000,
    "vehicles": 10_000,
    "threats": 20_000,
    "keep_out": 10_000,
    "keep_in": 10_000,
    "polygon": MAX_CORNERS,
    "line": MAX_CORNERS,
}
"""By the name of the list."""


def too_many(limit: int, what: str = "entries") -> str:
    """The cause and remedy for something that is too long."""
    return f"has over {limit:,} {what}, which is the limit; keep fewer, or split the mission"


def refuse_long_lists(fields: Mapping[Any, object]) -> None:
    """Raise a `FieldError` before any time is spent on the entries."""
    for name, limit in MAX_ENTRIES.items():
        entries = fields.get(name)
        if isinstance(entries, Sized) and len(entries) > limit and not isinstance(entries, str):
            raise FieldError(f"{name}: {too_many(limit)}", name)
