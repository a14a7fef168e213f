"""Where the rows of a table lie: in degrees, on a grid, or in the mission's frame."""

import functools
import math
from collections import defaultdict
from collections.abc import Mapping

from recon_planner.formats.importers import crs, geojson, grid, unnamed_crs
from recon_planner.formats.importers.columns import HEIGHTS, Column, words_of
from recon_planner.formats.importers.degrees import parse_coord, split_pair
from recon_planner.formats.importers.feature import Coord, Feature, ImportedFile
from recon_planner.formats.importers.numbers import Notation
from recon_planner.formats.importers.options import OptionNeeded
from recon_planner.formats.importers.properties import Unreadable, number_in
from recon_planner.model import quoted

SYSTEM_COLUMNS = {
    "x": ("crs", "zone", "band"),
    "wkt": ("crs",),
}
"""By the first column of a layout, those that can name its system."""


class RowPlaces:
    """Adds each row at once, and converts those of one coordinate system together in `finish`."""

    def __init__(
        self, columns: Mapping[str, Column], notation: Notation, imported: ImportedFile
    ) -> None:
        self._columns, self._notation, self._imported = columns, notation, imported
        self._by_system: dict[str | None, list[int]] = defaultdict(list)

    @functools.cached_property
    def _datum(self) -> str | None:
        """Of latitude and longitude. An option that names a grid is meant for another file."""
        lat, option = self._columns.get("lat"), self._imported.options.crs
        if not (name := (lat and lat.system) or option) or crs.is_local(name):
            return None
        return name if crs.system_named(name).is_geographic else None

    def add(self, row: Feature, cells: Mapping[str, str]) -> None:
        """`cells` are those that give the place, by meaning."""
        if not any(cell for key, cell in cells.items() if key not in SYSTEM_COLUMNS["x"]):
            raise ValueError("has no coordinates; add them, or remove the row")
        imported, first = self._imported, len(self._imported.features)
        if "wkt" in cells:
            system, text = geojson.split_srid(cells["wkt"])
            system = system or next(filter(crs.is_known, [cells.get("crs", "")]), None)
            is_plain = not (system or imported.options.crs)
            imported.add_parts(row, geojson.parts_of_wkt(text, in_degrees=is_plain))
            if is_plain:
                return
        elif "x" in cells or "utm" in cells:
            system, coord = self._on_a_plane(row, cells)
            imported.add(row._replace(rings=[[coord]]))
        else:
            imported.add(row._replace(rings=[[self._in_degrees(cells)]]))
            if "mgrs" in cells or not (system := self._datum):
                return
        self._by_system[system] += range(first, len(imported.features))

    def _in_degrees(self, cells: Mapping[str, str]) -> Coord:
        if "mgrs" in cells:
            coord, side = grid.parse_mgrs(cells["mgrs"])
            if side > 1:
                self._imported.note(
                    f"MGRS squares of {side} m are taken at their south-west corner."
                )
            return coord
        if "latlon" in cells:
            return parse_coord(*split_pair(cells["latlon"]))
        return parse_coord(cells["lat"], cells["lon"])

    def _on_a_plane(self, row: Feature, cells: Mapping[str, str]) -> tuple[str | None, Coord]:
        named, option = None, self._imported.options.crs
        if "utm" in cells:
            zone, x, y = grid.split_utm(cells["utm"])
        else:
            x, y = (number_in(self._columns[axis], cells[axis], self._notation) for axis in "xy")
            named = (
                self._named_in(cells.get("crs", ""), x, y)
                or self._columns["x"].system
                or self._columns["y"].system
            )
            # A site's own zones have numbers too.
            zone = cells.get("zone", "") if grid.is_in_a_zone(x, y) else ""
            if zone and (band := cells.get("band")):
                is_side = words_of(self._columns["band"].heading) != ["band"] and band in "NSns"
                zone += f" {'south' if band in 'Ss' else 'north'}" if is_side else f" {band}"
        if not named and any(map(str.isdigit, zone)) and not crs.is_local(option):
            named = grid.zone_system(zone, y)
            if not (named or option):
                where = self._imported.where(row.location)
                cause = f"the zone {quoted(zone)} may be north or south of the equator; say which"
                number = "".join(filter(str.isdigit, zone.partition(".")[0]))
                raise OptionNeeded.asking_for("crs", f"UTM{number}N", f"{where}: {cause}, N or S")
        return named, Coord(y, x, in_degrees=False, on_grid=(x, y))

    def _named_in(self, cell: str, x: float, y: float) -> str | None:
        """Beside a site's own metres, the cell may name a frame of its own, such as `map`."""
        is_unknown = cell and not (crs.is_local(cell) or crs.is_known(cell))
        if is_unknown and unnamed_crs.doubt_about([(x, y)]) != "grid":
            self._imported.leave_out("names of coordinate systems that are not known")
            return None
        return cell

    def finish(self) -> None:
        """Convert what is not yet in WGS 84 degrees or the frame's metres."""
        features, unnamed = self._imported.features, self._by_system.get(None)
        if unnamed and len(self._by_system) > 1 and not self._imported.options.crs:
            cause = "fits no zone or system, although the other rows do; correct it"
            raise self._imported.error(features[unnamed[0]].location, cause)
        for system, indices in self._by_system.items():
            rows = [features[i] for i in indices]
            if "wkt" in self._columns:
                rows = unnamed_crs.placed(rows, system, self._imported)
            else:
                rows = self._converted(rows, system or self._imported.options.crs)
            for i, row in zip(indices, rows, strict=True):
                features[i] = row

    def _converted(self, rows: list[Feature], system: str | None) -> list[Feature]:
        imported, points = self._imported, unnamed_crs.points_of(rows)
        scale = self._columns["x"].scale if "x" in self._columns else None
        if not (system or scale) and unnamed_crs.look_like_degrees(points):
            imported.note("X and Y are taken as longitude and latitude, in degrees (--crs).")
            system = crs.WGS84
        if not system or crs.is_local(system):
            doubt = None if system else unnamed_crs.doubt_about(points)
            doubt = None if scale and doubt == "degrees" else doubt
            return [
                self._in_the_frame(row).changed(lambda c: c._replace(doubt=doubt)) for row in rows
            ]
        with imported.errors_at(rows[0].location):
            named = crs.system_named(system)
        unit = crs.metres_per_unit(named)
        if unit != 1:
            rows = [self._without_bare_heights(row) for row in rows]
        if named.is_geographic or imported.options.crs:
            rows = [row.changed(lambda c: c._replace(on_grid=None)) for row in rows]
        if named.is_projected and scale:
            # A heading's feet are the system's own, if it has any: the kinds differ by metres.
            unit = scale if math.isclose(scale, unit, rel_tol=1e-4) else unit
            rows = [
                row.changed(lambda c: c._replace(north=c.north / unit, east=c.east / unit))
                for row in rows
            ]
        return crs.in_degrees(rows, system, imported)

    def _without_bare_heights(self, row: Feature) -> Feature:
        """On a grid in feet, a height with no unit is as likely in feet as in metres."""
        bare = {
            key: Unreadable(f"{quoted(column.heading)} has no unit; add `(ft)` or `(m)` to it")
            for key in HEIGHTS
            if key in row.fields and (column := self._columns.get(key)) and not column.scale
        }
        return row._replace(fields={**row.fields, **bare})

    def _in_the_frame(self, row: Feature) -> Feature:
        height = self._columns.get("height")
        if height and height.above == "unknown" and "z" in words_of(height.heading):
            return row._replace(references={**row.references, "height": "origin"})
        return row
