"""The base of every model type, and the wording of its validation errors."""

import functools
from collections.abc import Callable, Mapping, Sequence
from typing import Any, TypeVar

from pydantic import BaseModel, ConfigDict, ValidationError, model_validator
from pydantic_core import ErrorDetails

from recon_planner.model.errors import FieldError, InputError, printable, suggestion

R = TypeVar("R", bound="Record")
FieldPath = Sequence[int | str]
LineFinder = Callable[[FieldPath], int | str | None]
"""The line of a field. For one that came from another file, that file and its line."""

_MAX_ERRORS_SHOWN = 10
_MAX_PART_LENGTH = 600
_MESSAGES = {
    "model_type": "must be a mapping of field names to values",
    "dict_type": "must be a mapping",
    "tuple_type": "must be a list",
    "string_too_short": "must not be empty",
    "string_type": "must be text",
    "float_type": "must be a number",
    "float_parsing": "must be a plain number such as 1500 or 2.5, with no unit or separator",
    "int_type": "must be a whole number",
    "int_parsing": "must be a whole number",
    "int_from_float": "must be a whole number",
    "bool_type": "must be true or false",
    "bool_parsing": "must be true or false",
}


class Record(BaseModel):
    """An immutable value that refuses unknown fields and numbers that are not finite."""

    model_config = ConfigDict(
        frozen=True,
        extra="forbid",
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        populate_by_name=True,
        use_attribute_docstrings=True,
    )

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_fields(cls, data: Any) -> Any:
        if isinstance(data, dict) and cls.model_config["extra"] == "forbid":
            fields = cls.model_fields
            for key in (key for key in data if key not in fields):
                if cause := _unknown(cls, f"{key!s:.60}"):
                    raise FieldError(cause, key)
        return data

    @classmethod
    def from_data(
        cls: type[R], data: object, source: str = "", line_of: LineFinder | None = None
    ) -> R:
        """Build from dicts and lists, or raise an `InputError` naming `source` and the field."""
        try:
            return cls.model_validate(data)
        except ValidationError as failure:
            errors = failure.errors()
        lines = [_describe(error, data, source, line_of) for error in errors[:_MAX_ERRORS_SHOWN]]
        if len(errors) > len(lines):
            lines.append(f"... and {len(errors) - len(lines)} more")
        raise InputError("\n".join(lines))

    def replace(self: R, **changes: object) -> R:
        """A validated copy with some fields changed."""
        kept = {name: getattr(self, name) for name in self.model_fields_set}
        return self.from_data(kept | changes)


@functools.lru_cache(maxsize=256)  # One typo is often repeated in thousands of entries.
def _unknown(record: type[Record], key: str) -> str | None:
    known = [field.alias or name for name, field in record.model_fields.items()]
    return None if key in known else f"unknown field '{key}'; {suggestion(key, known)}"


def _describe(error: ErrorDetails, data: object, source: str, line_of: LineFinder | None) -> str:
    path = error["loc"]
    if error["type"] == "value_error":
        raised = error["ctx"]["error"]
        cause = str(raised)
        path += raised.path if isinstance(raised, FieldError) else ()
    elif error["type"] == "missing":
        cause = "is missing; add it"
    else:
        rule = _MESSAGES.get(error["type"], error["msg"].replace("Input should", "must"))
        given = "has no value" if error["input"] is None else f"is {error['input']!r}"
        cause = f"{rule}, but {given if len(given) <= 60 else given[:57] + '...'}"
    if line_of and path and (line := line_of(path)):
        source = line if isinstance(line, str) else f"{source}:{line}"
    parts = (source, _path_text(error["loc"], data), cause)
    return ": ".join(printable(_shortened(part)) for part in parts if part)


def _shortened(text: str) -> str:
    """The remedy is at the end, so the middle is cut out."""
    half = _MAX_PART_LENGTH // 2
    return text if len(text) <= _MAX_PART_LENGTH else f"{text[:half]}...{text[-half:]}"


def _path_text(path: FieldPath, data: Any) -> str:
    """A path such as `pois[3] ('ridge').reward`, with the id of each list entry that has one."""
    text = ""
    for key in path:
        if isinstance(key, int):
            data = data[key] if isinstance(data, list | tuple) and key < len(data) else None
            named = isinstance(data, Mapping) and data.get("id")
            text += f"[{key}] ('{named!s:.60}')" if named else f"[{key}]"
        else:
            data = data.get(key) if isinstance(data, Mapping) else None
            text += f".{key}" if text else key
    return text
