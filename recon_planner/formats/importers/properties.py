"""The cells of a row, or the properties of a shape, as a name, tags and fields."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from recon_planner.formats.importers import road_tags
from recon_planner.formats.importers.columns import (
    ABOUT_HEIGHTS,
    COORDINATES,
    HEIGHTS,
    UNITS,
    Column,
    column_for,
    columns_of,
    reference_in,
)
from recon_planner.formats.importers.feature import Feature, ImportedFile, Location
from recon_planner.formats.importers.numbers import Notation
from recon_planner.formats.importers.references import Reference
from recon_planner.formats.importers.roles import hazard_among
from recon_planner.model import quoted

NUMBERS = {*UNITS, "reward", "max_visits", "transmit", "open_cost", "strength"}
NUMBERS -= {"lat", "lon", "latlon"}

_EMPTY_WORDS = {"", "-", "–", "—", "n/a", "na", "null", "none"}
_BOOLEANS = dict.fromkeys(("x", "✓", "ja", "oui", "sí", "si", "wahr", "vrai", "verdadero"), True)
_BOOLEANS |= dict.fromkeys(("nein", "non", "falsch", "faux", "falso"), False)
_LATEST = 1e12
_PERCENT = {"transmit": {"%": 0.01}}


class Unreadable(NamedTuple):
    """Stands for a value. It is an error only if a mission takes that field."""

    cause: str


def from_cells(
    location: Location, cells: Sequence[tuple[Column, object]], notation: Notation
) -> Feature:
    """A feature that still lacks its shape."""
    fields: dict[str, object] = {}
    references: dict[str, Reference] = {}
    tags = []
    said = {column.meaning: str(cell) for column, cell in cells if column.meaning in ABOUT_HEIGHTS}
    if above := reference_in(said["height_mode"]) if "height_mode" in said else None:
        references["shape"] = above
    for column, cell in _as_the_row_says(cells, said.get("height_unit"), above) if said else cells:
        if isinstance(cell, str):
            cell = unwrapped(cell)
        if cell is None or cell == "" or column.meaning in COORDINATES:
            continue
        if column.meaning == "tag":
            tags.append(str(cell))
        elif (value := _value(column, cell, notation)) is not None:
            fields[column.meaning] = value
            if column.meaning in ("height", "alt"):
                references[column.meaning] = column.above
    if "earliest" in fields or "latest" in fields:
        ends = [fields.pop("earliest", 0.0), fields.pop("latest", _LATEST)]
        fields["window"] = next((end for end in ends if isinstance(end, Unreadable)), ends)
    name, label = fields.pop("id", None), fields.pop("name", "")
    feature = Feature("point", (), location, str(label), "label", tags, fields, False, references)
    return (
        feature if name is None else feature._replace(name=str(name), naming="id", label=str(label))
    )


def from_properties(location: Location, properties: Mapping[str, object]) -> Feature:
    """The same, from the properties of GeoJSON or KML."""
    values = list(properties.values())
    columns, _ = columns_of(list(properties))
    cells = [(column, values[i]) for i, column in columns.items()]
    feature = from_cells(location, cells, Notation())
    return feature._replace(properties=properties, remark=hazard_among(properties))


def _as_the_row_says(
    cells: Sequence[tuple[Column, object]], unit: str | None, above: Reference | None
) -> Iterable[tuple[Column, object]]:
    """A row may state the unit and the reference of its height in cells of their own."""
    scale = UNITS["alt"].get(str(unit).strip().lower())
    stated = {column.meaning for column, _ in cells}
    applied = []
    for column, cell in cells:
        if column.meaning in HEIGHTS:
            column = column._replace(scale=column.scale or scale)
        is_open = column.meaning in ("height", "alt") and column.above == "unknown"
        if above and is_open and not {"height", "alt"} <= stated:
            column = column.measured_from(above)
        if column.meaning not in ABOUT_HEIGHTS:
            applied.append((column, cell))
    return applied


def note_unused_properties(features: Sequence[Feature], imported: ImportedFile) -> None:
    """Name those that have a value and no meaning. Roads have meanings of their own."""
    names = (
        name
        for each in features
        if not road_tags.is_road(each.properties)
        for name, value in each.properties.items()
        if value not in (None, "") and not column_for(name) and each.remark not in (name, value)
    )
    imported.note_unused("Properties", names)


def unwrapped(cell: str) -> str:
    """Without what keeps a spreadsheet from taking text for a number or a formula."""
    cell = cell.strip().strip("\u200b\ufeff").strip()
    if cell.startswith('="') and cell.endswith('"'):
        return cell[2:-1]
    return cell[1:] if cell.startswith(("'=", "'+", "'-", "'@")) else cell


def number_in(column: Column, cell: object, notation: Notation) -> float:
    """In metres or seconds, or a `ValueError` that names the column."""
    units = UNITS.get(column.meaning) or _PERCENT.get(column.meaning)
    try:
        if column.unknown_unit:
            raise ValueError(f"has the unknown unit {quoted(column.unknown_unit)}; use m or s")
        if isinstance(cell, str):
            return notation.number(cell, units, column.scale)
        if isinstance(cell, bool) or not isinstance(cell, int | float) or not math.isfinite(cell):
            raise ValueError(f"must be a finite number, but is {quoted(cell)}; write it like 12.5")
    except ValueError as error:
        raise ValueError(f"{quoted(column.heading)}: {error}") from None
    return float(cell) * (column.scale or 1)


def _value(column: Column, cell: object, notation: Notation) -> object:
    word = cell.casefold() if isinstance(cell, str) else None
    if word in _EMPTY_WORDS and column.meaning not in ("id", "name"):
        return None
    if word == "nan" and column.meaning in HEIGHTS:  # Planners write it off their terrain model.
        return None
    if column.meaning in NUMBERS:
        try:
            return number_in(column, cell, notation)
        except ValueError as error:
            return Unreadable(str(error))
    if word and column.meaning in ("required", "refuel"):
        return _BOOLEANS.get(word, word)
    return cell
