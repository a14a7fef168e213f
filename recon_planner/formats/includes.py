"""Expand a mission file's `file` entries and degrees into plain entries in metres."""

import functools
import logging
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

from recon_planner.formats import selection
from recon_planner.formats.importers import import_file
from recon_planner.formats.importers.degrees import parse_coord
from recon_planner.formats.importers.feature import ImportedFile
from recon_planner.formats.importers.options import ReadOptions
from recon_planner.formats.include_entry import RECORD_TYPES, Include, Source
from recon_planner.formats.include_warnings import other_roles, warn_of_move, warn_of_roles
from recon_planner.formats.inline_degrees import in_metres
from recon_planner.formats.projection import Projector, Where
from recon_planner.formats.roads import connect_roads
from recon_planner.model import Elevation, InputError, Origin, Record, quoted
from recon_planner.model.limits import MAX_ENTRIES, MAX_FILES, MAX_POINTS, too_many
from recon_planner.model.record import FieldPath, LineFinder
from recon_planner.physics.elevation import load_ground
from recon_planner.physics.file_bytes import require_regular

_log = logging.getLogger(__name__)
_SHAPES_WANTED = {
    "depots": "point",
    "pois": "point or line",
    "areas": "polygon",
    "threats": "point",
    "roads": "line",
    **dict.fromkeys(selection.ZONES, "polygon, or point with a `radius`,"),
}


class _ElevationField(Record):
    elevation: Elevation


class _OriginField(Record):
    origin: Origin | None


class IncludeResolver:
    """`data` is the mission in metres, and `line_of` finds where each of its parts came from."""

    def __init__(
        self,
        data: Mapping[str, Any],
        source: str,
        line_of: LineFinder,
        folder: Path,
        read: Callable[[Path, ReadOptions], ImportedFile] = import_file,
    ) -> None:
        self.data = dict(data)
        self.files: dict[Include, ImportedFile] = {}
        self.taken: dict[Include, list[int]] = {}
        """The indices of the features that each `file` entry takes."""
        self.sources: dict[str, list[int | Source]] = {}
        """For each entry of a list, its feature, or else its index in the mission's file."""
        self._source, self._line_of, self._folder = source, line_of, folder
        self._points = 0
        self._read_origin()
        self._find_elevation()
        ground = self._ground if self.data.get("elevation") else None
        self._projector = Projector(functools.cache(self._origin), ground)
        lists = {name: self._listed(name) for name in RECORD_TYPES}
        lists["roads"] += self._roads_among_links()
        includes = [e for entries in lists.values() for e in entries if isinstance(e, Include)]
        if len(includes) > MAX_FILES:
            raise InputError(f"{source}: {too_many(MAX_FILES, '`file` entries')}")
        groups = self._read(includes, functools.cache(read))
        for group in groups:
            self._share_out(group)
            self._move_hazards(group, lists)
        for name, entries in lists.items():
            if entries:
                self._expand(name, entries)
        if isinstance(radio := data.get("radio"), dict):
            self.data["radio"] = in_metres(radio, "radio", self._projector, self._where("radio"))
        self._projector.finish(self.data.get("depots"))
        for include in self.files:
            include.widen_lines()
        self._connect_roads([include for include in includes if include.roads])
        for names in (("depots", "pois", "areas"), ("threats",), ("keep_out",), ("keep_in",)):
            self._number_repeated_ids([name for name in names if name in self.sources])
        for group in groups:
            warn_of_roles(self.files[group[0]], {each: self.taken[each] for each in group})

    def line_of(self, path: FieldPath) -> int | str | None:
        """A line of the mission's file, or a location in another."""
        if len(path) < 2 or path[0] not in self.sources or not isinstance(path[1], int):
            return self._line_of(path)
        source = self.sources[str(path[0])][path[1]]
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

    def _ground(self, x: float, y: float) -> float:
        given = {"elevation": self.data["elevation"]}
        elevation = _ElevationField.from_data(given, self._source, self._line_of).elevation
        return load_ground(elevation.file, self._origin(), elevation.unit).height((x, y))

    def _origin(self) -> Origin | None:
        given = {"origin": self.data.get("origin")}
        return _OriginField.from_data(given, self._source, self._line_of).origin

    def _listed(self, name: str, field: str = "") -> list[Any]:
        """The entries of a list. A path, or one `file` entry, may stand for the whole of it."""
        given = self.data.get(field := field or name)
        if isinstance(given, str) or (isinstance(given, dict) and "file" in given):
            entry = {"file": given} if isinstance(given, str) else given
            return [Include(entry, name, self._where(field))]
        return [
            Include(entry, name, self._where(field, i))
            if isinstance(entry, dict) and "file" in entry
            else entry
            for i, entry in enumerate(given if isinstance(given, list) else ())
        ]

    def _roads_among_links(self) -> list[Include]:
        """A file has lines and no ids of places, so under `links` it means `roads`."""
        entries = self._listed("roads", "links")
        files = [entry for entry in entries if isinstance(entry, Include)]
        if files and len(files) < len(entries):
            cause = "a `file` gives `roads`, which cannot be combined with other links; keep one"
            raise InputError(f"{files[0].where()}: {cause}")
        if files:
            del self.data["links"]
        return files

    def _read(
        self, includes: Sequence[Include], read: Callable[[Path, ReadOptions], ImportedFile]
    ) -> list[list[Include]]:
        """Returns those that take from the same features, in groups."""
        groups = defaultdict(list)
        for include in includes:
            path, options = self._folder / include.options.file, include.options.for_reading
            try:
                self.files[include] = imported = read(path, options)
            except InputError as error:
                raise InputError(f"{include.where()}: {error}") from None
            groups[path, options.layer, len(imported.features)].append(include)
        return list(groups.values())

    def _share_out(self, group: Sequence[Include]) -> None:
        requests = [include.request for include in group]
        try:
            shares = selection.share_out(self.files[group[0]], requests)
        except selection.UnknownName as error:
            include = group[requests.index(error.request)]
            raise InputError(f"{include.where()}.only: {error}") from None
        self.taken.update(zip(group, shares, strict=True))

    def _move_hazards(self, group: list[Include], lists: dict[str, list[Any]]) -> None:
        """A fence or targets that turn out to be only hazards are kept away from instead."""
        imported = self.files[group[0]]
        for include in [each for each in group if each.name in ("keep_in", "pois")]:
            if self.taken[include] or include.options.only:
                continue
            used = {k for each in group for k in self.taken[each]}
            shapes = selection.USUAL_SHAPES[include.name]
            hazards = [
                k
                for k, feature in enumerate(imported.features)
                if feature.shape in shapes and selection.role(feature) == ("keep_out", "hazard")
            ]
            if not hazards:
                continue
            warn_of_move(include, [imported.features[k].name for k in hazards])
            lists[include.name].remove(include)
            self.data[include.name] = []
            if free := [k for k in hazards if k not in used]:
                zones = Include({"file": include.options.file}, "keep_out", include.where)
                self.files[zones], self.taken[zones] = imported, free
                lists["keep_out"].append(zones)
                group.append(zones)

    def _expand(self, name: str, entries: Sequence[Any]) -> None:
        expanded = self.data[name] = []
        sources = self.sources[name] = []
        for i, entry in enumerate(entries):
            if isinstance(entry, Include):
                for source, fields in self._take(entry):
                    sources.append(source)
                    expanded.append(fields)
                if len(sources) > MAX_ENTRIES[name]:
                    raise InputError(f"{entry.where()}: {too_many(MAX_ENTRIES[name])}")
                continue
            if isinstance(entry, dict):
                entry = in_metres(entry, name, self._projector, self._where(name, i))
            sources.append(i)
            expanded.append(entry)

    def _take(self, include: Include) -> list[tuple[Source, dict[str, Any]]]:
        imported, name = self.files[include], include.name
        features = [imported.features[k] for k in self.taken[include]]
        self._points += sum(len(ring) for feature in features for ring in feature.rings)
        if self._points > MAX_POINTS:
            raise InputError(f"{include.where()}: {too_many(MAX_POINTS, 'points from files')}")
        if entries := include.entries(features, imported, self._projector):
            return entries
        raise InputError(
            f"{include.where()}: {imported.source} has no {_SHAPES_WANTED[name]} for `{name}`"
            f"{other_roles(imported, name)}; remove the entry, or pick features by name with `only`"
        )

    def _connect_roads(self, includes: Sequence[Include]) -> None:
        """Those of several files meet too."""
        for snap in dict.fromkeys(include.options.snap for include in includes):
            alike = [include for include in includes if include.options.snap == snap]
            files = ", ".join(dict.fromkeys(self.files[include].source for include in alike))
            connect_roads([road for include in alike for road in include.roads], files, snap)

    def _number_repeated_ids(self, names: Sequence[str]) -> None:
        """In most formats names need not differ, so a repeated one gets a number."""
        used, renamable = set(), []
        for name in names:
            for entry, source in zip(self.data[name], self.sources[name], strict=True):
                if isinstance(source, Source) and source.feature.naming != "id":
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
