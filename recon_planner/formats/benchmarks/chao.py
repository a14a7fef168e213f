"""Team orienteering files: lines for `n`, `m` and `tmax`, then `x y score` for each point.

From Chao, Golden and Wasil, "The team orienteering problem". The files of Dang, Guibadj and
Moukrim differ only in their semicolons.
"""

import re
from pathlib import Path

from recon_planner.formats.benchmarks.common import Overrides, Row, rows_of, to_mission
from recon_planner.model import InputError, Mission

_HEADER = ("n", "m", "tmax")


def recognises(text: str) -> bool:
    """Whether the text begins with the number of points."""
    return bool(re.match(r"[\s;]*n[\s;]+\d", text, re.IGNORECASE))


def read(text: str, source: str, overrides: Overrides) -> Mission:
    """Routes run from the first point to the last, and are at most `tmax` long."""
    overrides.allow_only(["vehicles"], source, "a Chao or Dang file")
    first = next(lines := rows_of(text, source))
    if len(first.cells) == 2:
        first.check_point_count(1)
    rows = [first, *lines]
    if len(rows) < len(_HEADER) + 2:
        raise InputError(f"{source}: ends early; it needs n, m, tmax, a start and an end point")
    for row, name in zip(rows, _HEADER, strict=False):
        if row.cells[0].lower() != name or len(row.cells) != 2:
            raise row.error(f"is not the line for {name}; write `{name} NUMBER`")
    (size, fleet, limit), points = rows[:3], rows[3:]
    if size.whole(1) != len(points):
        raise size.error(
            f"n is {size.whole(1)}, but {len(points)} points follow; correct n or restore the rest"
        )
    if limit.number(1) < 0:
        raise limit.error("tmax is negative; give the longest route allowed")
    start, *pois, end = (_point(i, row) for i, row in enumerate(points))
    for depot, row in ((start, points[0]), (end, points[-1])):
        if depot.pop("reward"):
            raise row.error("the first and last points are depots, which earn nothing; score it 0")
    vehicles = overrides.fleet(
        source, fleet.whole(1), start=start["id"], end=end["id"], max_distance=limit.number(1)
    )
    data = {"name": Path(source).stem, "depots": [start, end], "pois": pois, "vehicles": vehicles}
    return to_mission(data, source, depots=[points[0], points[-1]], pois=points[1:-1])


def _point(index: int, row: Row) -> dict[str, object]:
    row.expect(3, "x y score")
    return {"id": str(index), "position": [row.number(0), row.number(1)], "reward": row.number(2)}
