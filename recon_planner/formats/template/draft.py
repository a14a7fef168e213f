"""A mission file under construction: its fields, and what was assumed to fill them."""

import itertools
import os
import textwrap
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from recon_planner.formats.atomic import FilePath
from recon_planner.formats.importers import import_file
from recon_planner.formats.importers.feature import ImportedFile
from recon_planner.formats.importers.options import ReadOptions
from recon_planner.formats.includes import IncludeResolver
from recon_planner.formats.schema import SCHEMA_PATH
from recon_planner.formats.yaml_text import flow
from recon_planner.model import Mission, printable
from recon_planner.model.fields import FORMAT_VERSION
from recon_planner.physics.placement import on_ground

_WIDTH = 98
_IN_METRES = ("objective", "clearance", "vehicles", "separation")  # They name no file or degrees.
_FIELD_COMMENTS = {
    "objective": "What the plan is best at. `makespan` does all the work, and ends soonest.",
    "origin": "Where [0, 0, 0] lies on the Earth. `alt` is the take-off level above the sea.",
    "map": "A Nav2 map. Ground vehicles keep their `radius` from its obstacles.",
    "elevation": "The ground's relief. Heights count from it, and aircraft follow it.",
    "roads": "Ground vehicles keep to these, and leave them only to reach a place.",
    "depots": "Where routes start and end. With `refuel`, a stop there swaps the battery.",
    "pois": (
        "The places to observe. Each may have a `reward`, a `dwell` in seconds and a time "
        "`window`. Beside `file`, such fields are defaults for what the file leaves open."
    ),
    "areas": "Polygons to cover whole, along parallel lines.",
    "threats": "Points to stay away from.",
    "keep_in": "Every path stays inside these zones.",
    "keep_out": "No path enters these zones.",
    "clearance": "Metres to spare, as a vehicle cuts corners and a fence has a margin.",
    "vehicles": (
        "`motion` says what take-off, turns and landing take. `speed` is in metres per second. A "
        "full battery lasts for `endurance` in seconds, or for `range` in metres."
    ),
    "separation": (
        "No two vehicles come within both distances, even if one is `time` seconds early or late. "
        "One that stands at a depot is exempt."
    ),
}
_OTHER_OBJECTIVE = "# objective: cost               # Visit every POI, on the least fuel."
_FOOTER = """\
# wind: {velocity: [3, 0]}      # Metres per second towards east and north.
# threat_budget_fraction: 0.5   # Half of the exposure to threats of a plan that ignores them.
"""


class Draft:
    """`fields` is plain data, as in the file."""

    def __init__(self, name: str, output: str) -> None:
        self.name, self.output = name, output
        self.fields: dict[str, Any] = defaultdict(list)
        self.aircraft: list[dict[str, Any]] = []
        """Those among its `vehicles`."""
        self.summary: list[str] = []
        self.is_in_degrees = False
        """Whether the user's files are."""
        self.centre: Sequence[float] = (0.0, 0.0)
        """Of the site, for want of any place."""
        self._names: dict[str, FilePath] = {}
        self._files: dict[tuple[FilePath, ReadOptions], ImportedFile] = {}
        self._resolved: tuple[str, IncludeResolver] | None = None
        self._assumed: dict[str, list[str]] = defaultdict(list)

    def assume(self, field: str, sentence: str) -> None:
        """Tell the user, on the terminal and above the field."""
        if (sentence := printable(sentence)) not in self._assumed[field]:
            self._assumed[field].append(sentence)

    @property
    def assumptions(self) -> list[str]:
        """In the order of the file."""
        return [sentence for field in _FIELD_COMMENTS for sentence in self._assumed[field]]

    def read(self, path: FilePath, options: ReadOptions) -> ImportedFile:
        """Each file is read once, and keeps the name by which it first was."""
        name = self._names.setdefault(os.path.realpath(path), path)
        if (name, options) not in self._files:
            self._files[name, options] = import_file(name, options)
        return self._files[name, options]

    def resolved(self) -> IncludeResolver:
        """The fields so far, in metres."""
        given = {key: value for key, value in self.fields.items() if value}
        key = repr([field for field in given.items() if field[0] not in _IN_METRES])
        if self._resolved is None or self._resolved[0] != key:
            folder = Path(self.output).parent
            self._resolved = key, IncludeResolver(given, self.output, _no_line, folder, self.read)
        return self._resolved[1]

    def so_far(self) -> Mission:
        """The mission so far, with placeholders for the depot and the fleet that it lacks."""
        resolved = self.resolved()
        data = resolved.data | {key: self.fields[key] for key in _IN_METRES if self.fields.get(key)}
        if "depots" not in data:
            places = (each["position"] for each in data.get("pois", ()))
            corners = (each["polygon"][0] for each in data.get("areas", ()))
            position = next(itertools.chain(places, corners), self.centre)
            data["depots"] = [{"id": "\0", "position": position}]
        data.setdefault("vehicles", [{"id": "v", "start": data["depots"][0]["id"]}])
        if "map" in data:
            data["map"] = str(Path(self.output).parent.resolve() / data["map"])
        mission = Mission.from_data(data, self.output, resolved.line_of)
        return on_ground(mission) if self.fields["depots"] else mission

    def text(self) -> str:
        """YAML with comments."""
        lines = [
            f"# yaml-language-server: $schema={SCHEMA_PATH.resolve().as_uri()}",
            "# A mission for recon-planner. Metres and seconds; x is east, y north and z up.",
            *(f"# {line}" for line in self.summary),
            f"version: {FORMAT_VERSION}",
            f"name: {flow(self.name)}",
        ]
        for field, explanation in _FIELD_COMMENTS.items():
            value, assumed = self.fields.get(field), self._assumed[field]
            if not (value or assumed):
                continue
            lines.append("")
            for comment in (explanation, *(f"CHECK: {sentence}" for sentence in assumed)):
                lines += [f"# {line}" for line in textwrap.wrap(comment, _WIDTH)]
            if isinstance(value, list) and value:
                lines += [f"{field}:", *(f"  - {flow(entry)}" for entry in value)]
            elif value:
                lines.append(f"{field}: {flow(value)}")
        lines += ["", "# More rules to try:"]
        lines += [] if self.fields.get("objective") else [_OTHER_OBJECTIVE]
        return "\n".join([*lines, _FOOTER])


def _no_line(_: object) -> None:
    return None
