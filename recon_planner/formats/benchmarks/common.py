"""What the readers of benchmark files share: rows of numbers, and the caller's overrides."""

import contextlib
import math
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

from recon_planner.model import InputError, Mission
from recon_planner.model.limits import MAX_ENTRIES, too_many
from recon_planner.model.record import FieldPath

_MAX_VEHICLES = MAX_ENTRIES["vehicles"]
_CELL = re.compile(r"[^\s;]+")


class Overrides(NamedTuple):
    """What a benchmark file leaves to the caller. `None` is not given."""

    vehicles: int | None
    depots: Sequence[int | str] | None
    range: float | None

    def allow_only(self, names: Collection[str], source: str, kind: str) -> None:
        """Refuse any other override, which this kind of file would ignore."""
        for name, value in self._asdict().items():
            if value is not None and name not in names:
                raise InputError(f"{source}: --{name} does not apply to {kind}; leave it out")

    def fleet(self, source: str, default: int, **fields: object) -> list[dict[str, object]]:
        """Identical vehicles `v1`, `v2` and so on."""
        size = default if self.vehicles is None else self.vehicles
        if not hasattr(size, "__index__") or not 1 <= size <= _MAX_VEHICLES:
            raise InputError(
                f"{source}: the number of vehicles must be a whole number from 1 to "
                f"{_MAX_VEHICLES}, but is {size!r}"
            )
        return [{"id": f"v{k + 1}", **fields} for k in range(size)]


class Row(NamedTuple):
    """A line that is not blank, split at white space and semicolons."""

    source: str
    line: int
    cells: list[str]

    def error(self, message: str) -> InputError:
        return InputError(f"{self.source}:{self.line}: {message}")

    def expect(self, count: int, layout: str) -> None:
        """Refuse a row that does not have `count` cells."""
        if len(self.cells) != count:
            raise self.error(f"has {len(self.cells)} values, not {count}; write `{layout}`")

    def number(self, column: int) -> float:
        """The finite number in a cell."""
        with contextlib.suppress(ValueError):
            if math.isfinite(value := float(self.cells[column])):
                return value
        raise self.error(f"'{self.cells[column]:.40}' is not a number; write it like 12.5")

    def whole(self, column: int) -> int:
        """The count or node number in a cell."""
        value = self.number(column)
        if value < 0 or not value.is_integer():
            raise self.error(f"'{self.cells[column]}' is not a whole number; write it like 12")
        return int(value)

    def check_point_count(self, column: int) -> None:
        """Refuse a file by the number of points that it declares, before they are read."""
        if self.whole(column) > MAX_ENTRIES["pois"] + 2:
            raise self.error(too_many(MAX_ENTRIES["pois"], "POIs"))


def rows_of(text: str, source: str) -> Iterator[Row]:
    for k, line in enumerate(text.split("\n")):
        if cells := _CELL.findall(line):
            yield Row(source, k + 1, cells)


def to_mission(data: Mapping[str, object], source: str, **rows: Sequence[Row]) -> Mission:
    """Validate what was read. `rows` gives, for `depots` and `pois`, where each came from."""

    def line_of(path: FieldPath) -> int | None:
        listed = rows.get(str(path[0]))
        return listed[int(path[1])].line if listed and len(path) > 1 else None

    return Mission.from_data(data, source, line_of)
