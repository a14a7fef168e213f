"""JSON text to and from plain data."""

import json
import re
from collections import Counter
from collections.abc import Mapping

from recon_planner.formats.values import TOO_DEEP, number_or_text, refuse_deep
from recon_planner.formats.yaml_text import line_finder
from recon_planner.model import InputError, quoted
from recon_planner.model.limits import too_many
from recon_planner.model.record import FieldPath


class NotJson(InputError):
    """The text breaks JSON's syntax, so it may yet be YAML."""


def parse_json(text: str, source: str, max_lengths: Mapping[str, int] | None = None) -> object:
    """The document. A repeated key is an error, as is a list beyond its key's `max_lengths`."""
    if not text.strip():
        raise InputError(f"{source}: is empty; write it again")
    if max_lengths:
        _refuse_long_lists(text, source, max_lengths)
    repeats: list[tuple[dict[str, object], str]] = []

    def mapping(pairs: list[tuple[str, object]]) -> dict[str, object]:
        built = dict(pairs)
        if len(built) < len(pairs):
            repeats.append((built, Counter(key for key, _ in pairs).most_common(1)[0][0]))
        return built

    try:
        data = json.loads(
            text, object_pairs_hook=mapping, parse_int=number_or_text, parse_float=number_or_text
        )
    except json.JSONDecodeError as error:
        raise NotJson(
            f"{source}:{error.lineno}: is not valid JSON at column {error.colno}: {error.msg}; "
            "look for a comment, a missing or extra comma, quote or bracket, or a cut-off end"
        ) from None
    except RecursionError:
        raise InputError(f"{source}: {TOO_DEEP}") from None
    refuse_deep(data, source)
    if repeats:
        # The last one closed cannot itself have been overwritten, so it is still in the data.
        parent, key = repeats[-1]
        line = line_finder(text)((*(_path_to(parent, data) or ()), key))
        where = f"{source}:{line}" if line else source
        raise InputError(f"{where}: duplicate key {quoted(key)}; keep one")
    return data


def _refuse_long_lists(text: str, source: str, max_lengths: Mapping[str, int]) -> None:
    """Skim them first, so that one far beyond its limit need not be read to its end."""
    skip, comma, read_to = json.JSONDecoder().raw_decode, re.compile(r"\s*,\s*"), 0
    for key in re.finditer(rf'"({"|".join(max_lengths)})"\s*:\s*\[\s*', text):
        if key.start() < read_to:
            continue
        read_to = key.end()
        try:
            for _ in range(max_lengths[key[1]]):
                if not (separator := comma.match(text, read_to := skip(text, read_to)[1])):
                    break
                read_to = separator.end()
            else:
                line = text.count("\n", 0, key.start()) + 1
                raise InputError(f"{source}:{line}: {key[1]}: {too_many(max_lengths[key[1]])}")
        except InputError:
            raise
        except (ValueError, RecursionError):
            if not text.startswith("]", read_to):
                return  # The parser will report it.


def _path_to(wanted: object, data: object) -> FieldPath | None:
    if data is wanted:
        return ()
    if isinstance(data, dict | list):
        for key, inner in data.items() if isinstance(data, dict) else enumerate(data):
            if (path := _path_to(wanted, inner)) is not None:
                return (key, *path)
    return None


def dump_json(data: Mapping[str, object]) -> str:
    """A line for each place, vehicle or stop, so that files can be read and compared."""
    return _formatted(data, "") + "\n"


def _formatted(value: object, indent: str) -> str:
    deeper = indent + "  "
    if isinstance(value, dict) and (not indent or any(map(_is_table, value.values()))):
        fields = (f"{deeper}{json.dumps(k)}: {_formatted(v, deeper)}" for k, v in value.items())
        return "{\n" + ",\n".join(fields) + f"\n{indent}}}"
    if isinstance(value, list) and _is_table(value):
        return "[\n" + ",\n".join(deeper + _formatted(v, deeper) for v in value) + f"\n{indent}]"
    return json.dumps(value, allow_nan=False)


def _is_table(value: object) -> bool:
    return isinstance(value, list) and bool(value) and isinstance(value[0], dict)
