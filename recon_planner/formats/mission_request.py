"""A mission that comes as text over ROS, and the files on this machine that it names."""

import contextlib
import logging
import os
from collections.abc import Iterator
from pathlib import Path

from recon_planner.formats import parse_mission
from recon_planner.formats.include_entry import RECORD_TYPES
from recon_planner.formats.json_text import parse_json
from recon_planner.formats.text import normalise_text
from recon_planner.formats.yaml_text import parse_yaml
from recon_planner.model import InputError, Mission
from recon_planner.physics.occupancy import load_map

_log = logging.getLogger(__name__)


def read_request(text: str, folder: Path) -> Mission:
    """The text is read as if it lay in `folder`. No `InputError` reveals a file's content."""
    try:
        mission = parse_mission(text, "mission", folder)
    except InputError as error:
        raise _redacted(error, dict(_named_files(text)), folder) from None
    if mission.map is None:
        return mission
    try:
        load_map(folder / mission.map)
    except InputError as error:
        raise _redacted(error, {mission.map: "map"}, folder) from None
    return mission.replace(map=str(folder / mission.map))


def _redacted(error: InputError, fields_by_file: dict[str, str], folder: Path) -> InputError:
    """Whoever can call the planner could otherwise read any file of its, an error at a time."""
    if not fields_by_file:
        return error
    for name, field in fields_by_file.items():
        if not os.path.isfile(folder / name):  # noqa: PTH113 - Path.is_file raises on a long name.
            cause = f"the planner has no file {folder / name!s:.300}; give its full path"
            return InputError(f"mission: {field}: {cause}")
    _log.warning("refused a mission: %s", error)
    files = ", ".join(f"{field}: {name}" for name, field in fields_by_file.items())
    return InputError(
        f"mission: cannot be read with the files that it names ({files}). The cause may quote "
        "them, so it is only in the planner's log; or run `recon-planner plan` on your own copies"
    )


def _named_files(text: str) -> Iterator[tuple[str, str]]:
    """Each path, and the field that has it."""
    data = None
    for parse in (parse_json, parse_yaml):
        with contextlib.suppress(InputError):
            data = data or parse(normalise_text(text), "mission")
    for field in (*RECORD_TYPES, "links", "elevation"):
        given = data.get(field) if isinstance(data, dict) else None
        if isinstance(given, str):
            yield given, field
        for entry in given if isinstance(given, list) else [given]:
            if isinstance(entry, dict) and "file" in entry:
                yield str(entry["file"]), field
