"""The YAML file of a Nav2 map."""

import codecs
from pathlib import Path
from typing import Annotated, Any, Literal

import yaml
from pydantic import BeforeValidator, ConfigDict, model_validator

from recon_planner.model import FieldError, Fraction, Id, InputError, Positive, Record
from recon_planner.model.fields import Number
from recon_planner.model.limits import MAX_MAP_DESCRIPTION_BYTES
from recon_planner.physics.file_bytes import read_bytes

_REMEDY = "give the YAML file that has the map's `image`, `resolution` and `origin`"


def _pose(value: object) -> object:
    if not isinstance(value, list) or len(value) != 3:
        raise ValueError(f"must be [x, y, yaw] in metres and radians, but is {value!r:.60}")
    return value


class MapDescription(Record):
    """The image's scale and pose, and which of its grey levels are free."""

    # Nav2 ignores other keys too, and mapping tools add their own.
    model_config = ConfigDict(extra="ignore")

    image: Id
    resolution: Positive
    origin: Annotated[tuple[Number, Number, Number], BeforeValidator(_pose)]
    negate: bool
    occupied_thresh: Fraction
    free_thresh: Fraction
    mode: Annotated[
        Literal["trinary", "scale", "raw"], BeforeValidator(lambda mode: str(mode).lower())
    ] = "trinary"

    @model_validator(mode="after")
    def _thresholds_are_in_order(self) -> "MapDescription":
        if self.mode != "raw" and self.free_thresh > self.occupied_thresh:
            raise FieldError("free_thresh: is above occupied_thresh; swap them", "free_thresh")
        return self


def read_description(path: Path) -> MapDescription:
    """Read the file, or raise an `InputError`."""
    if path.suffix.lower() in (".pgm", ".png", ".bmp"):
        raise InputError(f"{path}: is an image; {_REMEDY}")
    root = _first_document(path)
    data: dict[str, object] = {}
    lines: dict[int | str, int] = {}
    for key, node in root.value if isinstance(root, yaml.MappingNode) else ():
        name, line = str(_scalar(key)), key.start_mark.line + 1
        if name in data:
            raise InputError(f"{path}:{line}: duplicate key {name!r:.40}; keep one")
        listed = isinstance(node, yaml.SequenceNode)
        data[name] = [_scalar(item) for item in node.value] if listed else _scalar(node)
        lines[name] = line
    if "image" not in data:
        raise InputError(f"{path}: is not a Nav2 map; {_REMEDY}")
    return MapDescription.from_data(data, str(path), lambda field: lines.get(field[0]))


def _scalar(node: Any) -> str | None:
    """A scalar as typed. The description turns it into a number where it needs one."""
    return node.value if isinstance(node, yaml.ScalarNode) else None


def _first_document(path: Path) -> Any:
    raw = read_bytes(path, MAX_MAP_DESCRIPTION_BYTES, regular_only=True)
    wide = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    text = raw.decode("utf-16" if wide else "utf-8", "replace").strip("\ufeff\x1a")
    text = text.replace(":\xa0", ": ")  # As pasted from a web page.
    try:
        return next(yaml.compose_all(text, yaml.BaseLoader), None)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        raise InputError(
            f"{path}:{line}: is not valid YAML: {error.problem!s:.80}; check that line"
        ) from None
    except (yaml.YAMLError, RecursionError):
        raise InputError(f"{path}: is not plain UTF-8 YAML text; {_REMEDY}") from None
