"""Turn what only a mission's file may say, other files and degrees, into entries in metres."""

import functools
import logging
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from recon_planner.formats import selection
from recon_planner.formats.importers import read_source
from recon_planner.formats.importers.degrees import spot_at
from recon_planner.formats.importers.feature import Contents, Feature
from recon_planner.formats.include_entry import RECORDS, Reference
from recon_planner.formats.inline_degrees import in_metres
from recon_planner.formats.projection import Placer, Where
from recon_planner.model import InputError, Origin
from recon_planner.model.errors import quoted
from recon_planner.model.limits import MAX_ENTRIES, MAX_FILES, MAX_POINTS, too_many
from recon_planner.model.record import FieldPath, LineFinder, Record

_log = logging.getLogger(__name__)
_WANTED = {"pois": "point or line", "depots": "point", "threats": "point"}


class _Located(Record):
    origin: Origin | None


class _Taken(NamedTuple):
    contents: Contents
    feature: Feature

    def where(self) -> str:
        return self.contents.where(self.feature.place)


class Resolution:
    """`data` is the mission in metres, and `line_of` finds where each of its parts came from."""

    def __init__(
        self, data: Mapping[str, Any], source: str, line_of: LineFinder, folder: Path
    ) -> None:
        self.data = dict(data)
        self.files: dict[Path, Contents] = {}
        self._source, self._line_of, self._folder = source, line_of, folder
        self._homes: dict[str, list[int | _Taken]] = {}
        self._points = 0
        self._placer = Placer(functools.cache(self._origin))
        self._read_origin()
        lists = {name: self._listed(name) for name in RECORDS}
        references = [e for entries in lists.values() for e in entries if isinstance(e, Reference)]
        if len(references) > MAX_FILES:
            raise InputError(f"{source}: {too_many(MAX_FILES, '`file` entries')}")
        self._picked = {each: self._pick(each) for each in references if each.options.only}
        self._claimed = {id(feature) for each in self._picked.values() for feature in each}
        for name, entries in lists.items():
            if entries:
                self._expand(name, entries)
        if isinstance(radio := data.get("radio"), dict):
            self.data["radio"] = in_metres(radio, "radio", self._placer, self._where("radio"))
        self._placer.finish()
        for names in (("depots", "pois"), ("threats",), *((zones,) for zones in selection.ZONES)):
            self._number_namesakes([name for name in names if name in self._homes])
        self._warn_of_the_left_out(references)

    def line_of(self, path: FieldPath) -> int | str | None:
        """A line of the mission's file, or a place in another."""
        if len(path) < 2 or path[0] not in self._homes or not isinstance(path[1], int):
            return self._line_of(path)
        home = self._homes[str(path[0])][path[1]]
        return self._line_of((path[0], home, *path[2:])) if isinstance(home, int) else home.where()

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
                spot = spot_at(given["lat"], given["lon"])
            except ValueError as error:
                raise InputError(f"{self._where('origin')()}: {error}") from None
            self.data["origin"] = given | {"lat": spot.north, "lon": spot.east}

    def _origin(self) -> Origin | None:
        given = {"origin": self.data.get("origin")}
        return _Located.from_data(given, self._source, self._line_of).origin

    def _listed(self, name: str) -> list[Any]:
        """The entries of a list. A path, or one `file` entry, may stand for the whole of it."""
        given = self.data.get(name)
        if isinstance(given, str) or (isinstance(given, dict) and "file" in given):
            entry = {"file": given} if isinstance(given, str) else given
            return [Reference(entry, name, self._where(name))]
        return [
            Reference(entry, name, self._where(name, i))
            if isinstance(entry, dict) and "file" in entry
            else entry
            for i, entry in enumerate(given if isinstance(given, list) else ())
        ]

    def _contents(self, reference: Reference) -> Contents:
        path = self._folder / reference.options.file
        if path not in self.files:
            try:
                self.files[path] = read_source(path)
            except InputError as error:
                raise InputError(f"{reference.where()}: {error}") from None
        return self.files[path]

    def _pick(self, reference: Reference) -> list[Feature]:
        contents = self._contents(reference)
        try:
            named = selection.named(contents, reference.options.only)
        except ValueError as error:
            raise InputError(f"{reference.where()}.only: {error}") from None
        return selection.fitting(named, reference.name, contents, reference.has_radius)

    def _expand(self, name: str, entries: Sequence[Any]) -> None:
        expanded = self.data[name] = []
        homes = self._homes[name] = []
        for i, entry in enumerate(entries):
            if isinstance(entry, Reference):
                taken = self._take(entry)
                homes += taken
                if len(homes) > MAX_ENTRIES[name]:
                    raise InputError(f"{entry.where()}: {too_many(MAX_ENTRIES[name])}")
                expanded += [entry.entry(t.feature, self._placer, t.where) for t in taken]
                continue
            if isinstance(entry, dict):
                entry = in_metres(entry, name, self._placer, self._where(name, i))
            homes.append(i)
            expanded.append(entry)

    def _take(self, reference: Reference) -> list[_Taken]:
        contents, name = self._contents(reference), reference.name
        if (features := self._picked.get(reference)) is None:
            meant = selection.meant_for(contents, name, self._claimed)
            features = selection.fitting(meant, name, contents, reference.has_radius)
        if name in selection.ZONES:
            features = selection.as_zones(features, reference.has_radius)
        if not features:
            wanted = _WANTED.get(name, "polygon, or point with a `radius`,")
            raise InputError(
                f"{reference.where()}: {contents.source} has no {wanted} for `{name}`; remove the "
                "entry, or pick features by name with `only`"
            )
        self._points += sum(len(ring) for feature in features for ring in feature.rings)
        if self._points > MAX_POINTS:
            raise InputError(f"{reference.where()}: {too_many(MAX_POINTS, 'points from files')}")
        return [_Taken(contents, feature) for feature in features]

    def _number_namesakes(self, names: Sequence[str]) -> None:
        """In most formats names need not differ, so such ids are made to."""
        used, loose = set(), []
        for name in names:
            for entry, home in zip(self.data[name], self._homes[name], strict=True):
                if isinstance(home, _Taken) and home.feature.naming != "id":
                    loose.append((entry, home))
                elif isinstance(entry, dict):
                    used.add(str(entry.get("id")))
        reserved, counts, renamed = used | {entry["id"] for entry, _ in loose}, Counter[str](), []
        for entry, home in loose:
            if (label := entry["id"]) in used:
                while entry["id"] in reserved:
                    counts[label] += 1
                    entry["id"] = f"{label}-{counts[label] + 1}"
                renamed += [(entry, home)] if home.feature.naming == "label" else []
            used.add(entry["id"])
            reserved.add(entry["id"])
        if renamed:
            entry, home = renamed[0]
            more = f", like {len(renamed) - 1} more" if renamed[1:] else ""
            message = "%s: its name is taken, so it is numbered%s: %s; rename it to choose the id"
            _log.warning(message, home.where(), more, quoted(entry["id"]))

    def _warn_of_the_left_out(self, references: Sequence[Reference]) -> None:
        """A fence in a file of waypoints is a rule, and must not be dropped silently."""
        for contents in self.files.values():
            users = [each for each in references if self._contents(each) is contents]
            if all(each.options.only for each in users):
                continue
            left = Counter(
                feature.role
                for feature in contents.features
                if not feature.spare and id(feature) not in self._claimed
            )
            used = ("pois", *(each.name for each in users))
            for role in (role for role in RECORDS if left[role] and role not in used):
                _log.warning(
                    "%s: has %d marked for `%s`, which the mission leaves out; to use them, add "
                    "`{file: %s}` to that list, or else choose with `only`",
                    *(contents.source, left[role], role, users[0].options.file),
                )
