"""The JSON Schema of mission files: the model's, extended by `file` entries and degrees."""

import json
import re
from pathlib import Path
from typing import Any

from recon_planner.formats.include_entry import RECORD_TYPES, FileOptions, shared_fields
from recon_planner.formats.inline_degrees import KEYS_2D, KEYS_3D, POINT_FIELDS
from recon_planner.formats.selection import ZONES
from recon_planner.model import Mission
from recon_planner.model.fields import FORMAT_VERSION
from recon_planner.model.limits import MAX_ENTRIES
from recon_planner.model.presets import PRESETS

Schema = dict[str, Any]

SCHEMA_PATH = Path(__file__).with_name("mission.schema.json")

_BOUNDS = {"ge": "minimum", "gt": "exclusiveMinimum", "le": "maximum", "lt": "exclusiveMaximum"}
# An editor's own YAML parser reads ids such as 007 and `no` as a number and a boolean.
_TEXT = ["string", "number", "boolean"]


def _degrees(limit: int, towards: str) -> Schema:
    return {
        "type": ["number", "string"],
        "minimum": -limit,
        "maximum": limit,
        "description": f"Degrees {towards} on WGS 84: a number, or text with minutes and seconds.",
    }


_GEOGRAPHIC: Schema = {
    "lat": _degrees(90, "north"),
    "lon": _degrees(180, "east") | {"maximum": 360},
    "height": {"type": "number", "description": "Metres above the origin."},
    "alt": {"type": "number", "description": "Metres above sea level."},
}


def schema_text() -> str:
    """As it is published."""
    return json.dumps(mission_schema(), indent=2, ensure_ascii=False) + "\n"


def mission_schema() -> Schema:
    """Draft 7, which editors know best. It cannot tell whether ids are unique or known."""
    root = _draft7(Mission.model_json_schema())
    records, fields = root.pop("$defs"), root["properties"]
    for record in records.values():
        _widen_points(record["properties"])
    records["Origin"]["properties"] |= {key: _GEOGRAPHIC[key] for key in KEYS_2D}
    for key in ("start", "end"):
        _allow_one(records["Vehicle"]["properties"][key])
    _allow_a_preset(records["Motion"])
    for name, record in RECORD_TYPES.items():
        own, file = records[record.__name__], f"{name.title().replace('_', '')}File"
        records[file] = _file_entry(name, own["properties"])
        if name not in ("areas", "roads"):
            _allow_degrees(own, name)
        _allow_files(fields[name], _ref(file))
    _allow_files(fields["links"]["anyOf"][0], _ref("RoadsFile"))
    for name in fields.keys() & MAX_ENTRIES.keys():
        fields[name]["maxItems"] = MAX_ENTRIES[name]
    fields["elevation"]["anyOf"].append({"type": "string"})
    fields["version"]["maximum"] = FORMAT_VERSION
    fields["$schema"] = {"type": "string", "description": "Where an editor finds this schema."}
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "recon_planner mission",
        **root,
        "definitions": records | {"Position": _point(True), "Point": _point(False)},
    }


def _ref(name: str) -> Schema:
    return {"$ref": f"#/definitions/{name}"}


def _draft7(schema: Schema) -> Schema:
    """Pydantic's schema in the keywords of draft 7, without the titles that repeat each name."""
    plain: Schema = {}
    for key, value in schema.items():
        if key in ("properties", "$defs"):
            plain[key] = {name: _draft7(inner) for name, inner in value.items()}
        elif key in ("anyOf", "allOf", "prefixItems"):
            plain["items" if key == "prefixItems" else key] = [_draft7(inner) for inner in value]
        elif key in ("items", "additionalProperties") and isinstance(value, dict):
            plain[key] = _draft7(value)
        elif key == "$ref":
            plain["allOf"] = [_ref(re.sub(".*/", "", value))]  # Beside a $ref, all is ignored.
        elif key not in ("title", "propertyNames"):
            plain[_BOUNDS.get(key, key)] = value
    if plain.get("type") == "string" and "enum" not in plain:
        plain["type"] = _TEXT
    return plain


def _point(has_z: bool) -> Schema:
    return {
        "type": ["array", "object"],
        "description": f"[x, y]{' or [x, y, z]' * has_z} in metres, or {{lat, lon}}.",
        "items": {"type": "number"},
        "minItems": 2,
        "maxItems": 2 + has_z,
        "properties": {key: _GEOGRAPHIC[key] for key in (KEYS_3D if has_z else KEYS_2D)}
        | {key: {"type": "number"} for key in "xy" * has_z},
        "anyOf": [{"required": list(keys)} for keys in (KEYS_2D, *["xy"] * has_z)],
        "additionalProperties": False,
    }


def _widen_points(fields: Schema) -> None:
    for name in fields.keys() & POINT_FIELDS.keys():
        depth, has_z = POINT_FIELDS[name]
        shape: Schema = {"allOf": [_ref("Position" if has_z else "Point")]}
        for _ in range(depth):
            shape = {"type": "array", "items": shape}
        if "anyOf" in fields[name]:
            shape = {"anyOf": [shape, {"type": "null"}]}
        fields[name] = shape | {k: v for k, v in fields[name].items() if k == "description"}


def _allow_files(field: Schema, file: Schema) -> None:
    """In a list, and for the whole of it."""
    items = {"if": {"required": ["file"]}, "then": file, "else": field.pop("items")}
    field |= {"type": ["array", "object", "string"], "items": items}
    field |= {"if": {"type": "object"}, "then": file}


def _allow_one(field: Schema) -> None:
    """One name may stand for a list of them."""
    field.get("anyOf", [field])[0]["type"] = ["array", *_TEXT]


def _allow_a_preset(motion: Schema) -> None:
    """A preset's name may stand for the whole, and it gives the model."""
    names = {"enum": list(PRESETS)}
    mappings = [{"type": "object", "required": [key]} for key in ("preset", "model")]
    motion |= {"type": ["object", "string"], "required": [], "anyOf": [names, *mappings]}


def _allow_degrees(record: Schema, name: str) -> None:
    record["properties"] |= {k: _GEOGRAPHIC[k] for k in (KEYS_2D if name in ZONES else KEYS_3D)}
    record["required"] = ["id"]
    alternatives = [["position"], ["lat", "lon"]]
    if name in ZONES:
        alternatives = [["polygon"], ["centre", "radius"], ["lat", "lon", "radius"]]
    record["anyOf"] = [{"required": keys} for keys in alternatives]


def _file_entry(name: str, fields: Schema) -> Schema:
    entry = _draft7(FileOptions.model_json_schema())
    options = {key: entry["properties"][key] for key in FileOptions.names_for(name)}
    for key in ("only", "ignore"):
        _allow_one(options[key])
    return entry | {"properties": options | {key: fields[key] for key in shared_fields(name)}}
