"""Solomon's instances, in the layout used for orienteering with time windows.

Two header lines, the first with the number of POIs in third place. Then, from the depot on,
`id x y dwell score f a`, a list of `a` numbers, and `open close`. `f` and the list are unused.
"""

import re
from pathlib import Path

from recon_planner.formats.benchmarks.common import Overrides, Row, rows_of, to_mission
from recon_planner.model import InputError, Mission

_LAYOUT = "id x y dwell score f a [a numbers] open close"
_FIXED_COLUMNS = 9


def recognises(text: str) -> bool:
    """Whether the text begins with a line of four whole numbers."""
    return bool(re.match(r"[\s;]*\d+(?:(?:[^\S\n]|;)+\d+){3}(?:[^\S\n]|;)*\n", text))


def read(text: str, source: str, overrides: Overrides) -> Mission:
    """Routes return to the depot by the time that it closes. Legs are rounded down to 0.1."""
    overrides.allow_only(["vehicles"], source, "a Solomon file")
    header = next(lines := rows_of(text, source))
    header.check_point_count(2)
    rows = list(lines)
    if len(rows) < 2:
        raise InputError(f"{source}: ends early; it needs two header lines and a depot")
    _, first, *points = rows
    if header.whole(2) != len(points):
        raise header.error(
            f"announces {header.whole(2)} points after the depot, but {len(points)} follow; "
            "correct the count or restore the rest"
        )
    depot = _point(first)
    if first.number(3) or first.number(4) or first.number(-2):
        raise first.error("the first point is the depot; give it a dwell, score and opening of 0")
    data = {
        "name": Path(source).stem,
        "distance_rule": "tenths",
        "depots": [{"id": depot["id"], "position": depot["position"]}],
        "pois": [_point(row) for row in points],
        "vehicles": overrides.fleet(source, 1, start=depot["id"], max_duration=first.number(-1)),
    }
    return to_mission(data, source, depots=[first], pois=points)


def _point(row: Row) -> dict[str, object]:
    listed = row.whole(6) if len(row.cells) >= _FIXED_COLUMNS else 0
    row.expect(_FIXED_COLUMNS + listed, _LAYOUT)
    return {
        "id": str(row.whole(0)),
        "position": [row.number(1), row.number(2)],
        "dwell": row.number(3),
        "reward": row.number(4),
        "window": [row.number(-2), row.number(-1)],
    }
