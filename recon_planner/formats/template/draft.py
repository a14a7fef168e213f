"""A mission file under construction: its fields, and what was assumed to fill them."""

import textwrap
from collections import defaultdict
from pathlib import Path
from typing import Any

from recon_planner.formats.includes import IncludeResolver
from recon_planner.formats.schema import SCHEMA_PATH
from recon_planner.formats.yaml_text import flow
from recon_planner.model import Mission, printable
from recon_planner.model.fields import FORMAT_VERSION

_WIDTH = 98
_FIELD_COMMENTS = {
    "objective": "What the plan is best at. `makespan` serves every POI, and ends soonest.",
    "origin": "Where [0, 0, 0] lies on the Earth. `alt` is the take-off level above the sea.",
    "map": "A Nav2 map. Ground vehicles keep their `radius` from its obstacles.",
    "depots": "Where routes start and end. With `refuel`, a stop there swaps the battery.",
    "pois": (
        "The places to observe. Each may have a `reward`, a `dwell` in seconds and a time "
        "`window`. Beside `file`, such fields are defaults for what the file leaves open."
    ),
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
        self._assumed: dict[str, list[str]] = defaultdict(list)

    def assume(self, field: str, sentence: str) -> None:
        """Tell the user, on the terminal and above the field."""
        self._assumed[field].append(printable(sentence))

    @property
    def assumptions(self) -> list[str]:
        """In the order of the file."""
        return [sentence for field in _FIELD_COMMENTS for sentence in self._assumed[field]]

    def so_far(self) -> Mission:
        """The mission so far, with placeholders for the depot and the fleet that it lacks."""
        folder = Path(self.output).parent
        given = {key: value for key, value in self.fields.items() if value}
        resolved = IncludeResolver(given, self.output, lambda _: None, folder)
        depots = resolved.data.setdefault("depots", [{"id": "\0", "position": [0, 0]}])
        resolved.data["vehicles"] = [{"id": "v", "start": depots[0]["id"]}]
        if "map" in given:
            resolved.data["map"] = str(folder.resolve() / given["map"])
        return Mission.from_data(resolved.data, self.output, resolved.line_of)

    def text(self) -> str:
        """YAML with comments."""
        lines = [
            f"# yaml-language-server: $schema={SCHEMA_PATH.resolve().as_uri()}",
            "# A mission for recon-planner. Metres and seconds; x is east, y north and z up.",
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
