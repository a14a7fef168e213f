"""Expand a mission file's `file` entries and degrees into plain entries in metres."""

import functools
import logging
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from recon_planner.formats import selection
from recon_planner.formats.importers import import_file
from recon_planner.formats.importers.degrees import parse_coord
from recon_planner.formats.importers.feature import Feature, ImportedFile
from recon_planner.formats.include_entry import RECORD_TYPES, Include
from recon_planner.formats.inline_degrees import in_metres
from recon_planner.formats.projection import Projector, Where
from recon_planner.model import InputError, Origin, Record, quoted
from recon_planner.model.limits import MAX_ENTRIES, MAX_FILES, MAX_POINTS, too_many
from recon_planner.model.record import FieldPath, LineFinder
from recon_planner.physics.file_bytes import require_regular

_log = logging.getLogger(__name__)
_SHAPES_WANTED = {
    "pois": "point or line",
    "depots": "point",
    "threats": "point",
    "areas": "polygon",
}


class _OriginField(Record):
    origin: Origin | None


class _FileFeature(NamedTuple):
    imported: ImportedFile
    feature: Feature

    def where(self) -> str:
        return self.imported.where(self.feature.location)


class IncludeResolver:
    """`data` is the mission in metres, and `line_of` finds where each of its parts came from."""

    def __init__(
        self, data: Mapping[str, Any], source: str, line_of: LineFinder, folder: Path
    ) -> None:
        self.data = dict(data)
        self.files: dict[Path, ImportedFile] = {}
        self._source, self._line_of, self._folder = source, line_of, folder
        self._sources: dict[str, list[int | _FileFeature]] = {}
        self._points = 0
        self._projector = Projector(functools.cache(self._origin))
        self._read_origin()
        self._find_elevation()
        lists = {name: self._listed(name) for name in RECORD_TYPES}
        includes = [e for entries in lists.values() for e in entries if isinstance(e, Include)]
        if len(includes) > MAX_FILES:
            raise InputError(f"{source}: {too_many(MAX_FILES, '`file` entries')}")
        self._picked = {each: self._pick(each) for each in includes if each.options.only}
        self._claimed = {id(feature) for each in self._picked.values() for feature in each}
        for name, entries in lists.items():
            if entries:
                self._expand(name, entries)
        if isinstance(radio := data.get("radio"), dict):
            self.data["radio"] = in_metres(radio, "radio", self._projector, self._where("radio"))
        self._projector.finish()
        for names in (
            ("depots", "pois", "areas"),
            ("threats",),
            *((zones,) for zones in selection.ZONES),
        ):
            self._number_repeated_ids([name for name in names if name in self._sources])
        self._warn_of_unused(includes)

    def line_of(self, path: FieldPath) -> int | str | None:
        """A line of the mission's file, or a location in another."""
        if len(path) < 2 or path[0] not in self._sources or not isinstance(path[1], int):
            return self._line_of(path)
        source = self._sources[str(path[0])][path[1]]
        if isinstance(source, int):
            return self._line_of((path[0], source, *path[2:]))
        return source.where()

    def _where(self, name: str, index: int | None = None) -> Where:
        def where() -> str:
            line = self._line_of((name,) if index is None else (name, index))
            entry = name if index is None else f"{name}[{index}]"
            return f"{self._source}:{line}: {entry}" if line else f"{self._source}: {entry}"

        return where

    def _read_origin(self) -> None:
        given = self.data.get("origin")
        if isinstance(given, dict) and {"lat", "lon"} <= given.keys():
            try:
                coord = parse_coord(given["lat"], given["lon"])
            except ValueError as error:
                raise InputError(f"{self._where('origin')()}: {error}") from None
            self.data["origin"] = given | {"lat": coord.north, "lon": coord.east}

    def _find_elevation(self) -> None:
        """Make its path absolute. A path alone may stand for the whole field."""
        given = self.data.get("elevation")
        fields = {"file": given} if isinstance(given, str) else given
        if isinstance(fields, dict) and isinstance(file := fields.get("file"), str) and file:
            path = self._folder.resolve() / file
            try:
                require_regular(path)
            except InputError as error:
                raise InputError(f"{self._where('elevation')()}: {error}") from None
            self.data["elevation"] = fields | {"file": str(path)}

    def _origin(self) -> Origin | None:
        given = {"origin": self.data.get("origin")}
        return _OriginField.from_data(given, self._source, self._line_of).origin

    def _listed(self, name: str) -> list[Any]:
        """The entries of a list. A path, or one `file` entry, may stand for the whole of it."""
        given = self.data.get(name)
        if isinstance(given, str) or (isinstance(given, dict) and "file" in given):
            entry = {"file": given} if isinstance(given, str) else given
            return [Include(entry, name, self._where(name))]
        return [
            Include(entry, name, self._where(name, i))
            if isinstance(entry, dict) and "file" in entry
            else entry
            for i, entry in enumerate(given if isinstance(given, list) else ())
        ]

    def _read(self, include: Include) -> ImportedFile:
        path = self._folder / include.options.file
        if path not in self.files:
            try:
                self.files[path] = import_file(path)
            except InputError as error:
                raise InputError(f"{include.where()}: {error}") from None
        return self.files[path]

    def _pick(self, include: Include) -> list[Feature]:
        imported = self._read(include)
        try:
            named = selection.named(imported, include.options.only)
        except ValueError as error:
            raise InputError(f"{include.where()}.only: {error}") from None
        return selection.fitting(named, include.name, imported, include.has_radius)

    def _expand(self, name: str, entries: Sequence[Any]) -> None:
        expanded = self.data[name] = []
        sources = self._sources[name] = []
        for i, entry in enumerate(entries):
            if isinstance(entry, Include):
                taken = self._take(entry)
                sources += taken
                if len(sources) > MAX_ENTRIES[name]:
                    raise InputError(f"{entry.where()}: {too_many(MAX_ENTRIES[name])}")
                expanded += [entry.entry(t.feature, self._projector, t.where) for t in taken]
                continue
            if isinstance(entry, dict):
                entry = in_metres(entry, name, self._projector, self._where(name, i))
            sources.append(i)
            expanded.append(entry)

    def _take(self, include: Include) -> list[_FileFeature]:
        imported, name = self._read(include), include.name
        if (features := self._picked.get(include)) is None:
            meant = selection.meant_for(imported, name, self._claimed)
            features = selection.fitting(meant, name, imported, include.has_radius)
        if name in selection.OUTLINED:
            features = selection.as_zones(features, include.has_radius)
        if not features:
            wanted = _SHAPES_WANTED.get(name, "polygon, or point with a `radius`,")
            raise InputError(
                f"{include.where()}: {imported.source} has no {wanted} for `{name}`; remove the "
                "entry, or pick features by name with `only`"
            )
        self._points += sum(len(ring) for feature in features for ring in feature.rings)
        if self._points > MAX_POINTS:
            raise InputError(f"{include.where()}: {too_many(MAX_POINTS, 'points from files')}")
        return [_FileFeature(imported, feature) for feature in features]

    def _number_repeated_ids(self, names: Sequence[str]) -> None:
        """In most formats names need not differ, so a repeated one gets a number."""
        used, renamable = set(), []
        for name in names:
            for entry, source in zip(self.data[name], self._sources[name], strict=True):
                if isinstance(source, _FileFeature) and source.feature.naming != "id":
                    renamable.append((entry, source))
                elif isinstance(entry, dict):
                    used.add(str(entry.get("id")))
        reserved = used | {entry["id"] for entry, _ in renamable}
        counts, renamed = Counter[str](), []
        for entry, source in renamable:
            if (label := entry["id"]) in used:
                while entry["id"] in reserved:
                    counts[label] += 1
                    entry["id"] = f"{label}-{counts[label] + 1}"
                renamed += [(entry, source)] if source.feature.naming == "label" else []
            used.add(entry["id"])
            reserved.add(entry["id"])
        if renamed:
            entry, source = renamed[0]
            more = f", like {len(renamed) - 1} more" if renamed[1:] else ""
            message = "%s: its name is taken, so it is numbered%s: %s; rename it to choose the id"
            _log.warning(message, source.where(), more, quoted(entry["id"]))

    def _warn_of_unused(self, includes: Sequence[Include]) -> None:
        """A fence in a file of waypoints is a rule, and must not be dropped silently."""
        for imported in self.files.values():
            users = [each for each in includes if self._read(each) is imported]
            if all(each.options.only for each in users):
                continue
            left = Counter(
                feature.role
                for feature in imported.features
                if not feature.optional and id(feature) not in self._claimed
            )
            used = ("pois", *(each.name for each in users))
            for role in (role for role in RECORD_TYPES if left[role] and role not in used):
                _log.warning(
                    "%s: has %d marked for `%s`, which the mission leaves out; to use them, add "
                    "`{file: %s}` to that list, or else choose with `only`",
                    *(imported.source, left[role], role, users[0].options.file),
                )
