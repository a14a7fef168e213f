"""YAML text to and from plain data.

PyYAML parses. Its loaders are not used, because they follow YAML 1.1 (`no` is false, `010` is 8,
`1e-7` is text), let a repeated key win silently, and expand aliases without limit.
"""

import itertools
import math
import re
from collections.abc import Iterator, Mapping
from typing import Any

import yaml

from recon_planner.formats.values import TOO_DEEP, number_or_text, refuse_deep
from recon_planner.model import InputError, quoted
from recon_planner.model.limits import MAX_DEPTH, too_many
from recon_planner.model.record import FieldPath, LineFinder

_Parser = getattr(yaml, "CBaseLoader", yaml.BaseLoader)

_WORDS: dict[str, float | None] = {
    **dict.fromkeys(("", "~", "null", "Null", "NULL")),
    **dict.fromkeys((".inf", ".Inf", ".INF", "+.inf"), math.inf),
    **dict.fromkeys((".nan", ".NaN", ".NAN"), math.nan),
}
_TAGS = {
    None,
    *(f"tag:yaml.org,2002:{name}" for name in ("str", "int", "float", "bool", "seq", "map")),
}
_PASTED = (
    (r"^ *\t", "indent with spaces, not tabs"),
    ("\xa0", "replace the no-break spaces on this line or the one above with plain ones"),
    ("^```", "remove the ``` lines"),
)
_VALUES_PER_CHARACTER = 10
_BASE_VALUES = 100_000
_MAX_SEARCHED_LENGTH = 5_000_000  # More would delay an error's line number by many seconds.


def parse_yaml(text: str, source: str, max_lengths: Mapping[str, int] | None = None) -> object:
    """The one document in the text, or `None`. `max_lengths` limits lists, by their key."""
    try:
        data = _Builder(text, source, max_lengths or {}).document()
    except yaml.MarkedYAMLError as error:
        raise InputError(_syntax_error(error, text, source)) from None
    except (yaml.YAMLError, UnicodeError):
        odd = yaml.reader.Reader.NON_PRINTABLE.search(text)
        line = text.count("\n", 0, odd.start() if odd else 0) + 1
        raise InputError(f"{source}:{line}: holds an unprintable character; remove it") from None
    refuse_deep(data, source)
    return data


def _syntax_error(error: yaml.MarkedYAMLError, text: str, source: str) -> str:
    line = error.problem_mark.line if error.problem_mark else 0
    cause = str(error.problem)
    if error.context and error.context_mark and error.context_mark.line != line:
        cause += f" {error.context} that begins on line {error.context_mark.line + 1}"
    remedy = "check the indentation, brackets and quotes"
    nearby = "\n".join(text.split("\n")[max(line - 1, 0) : line + 1])
    for pattern, advice in _PASTED:
        if re.search(pattern, nearby, re.MULTILINE):
            remedy = advice
    return f"{source}:{line + 1}: is not valid YAML: {cause}; {remedy}"


class _Builder:
    """Builds data from the parser's events, counting an alias as all that it stands for."""

    def __init__(self, text: str, source: str, max_lengths: Mapping[str, int]) -> None:
        self._events: Iterator[Any] = iter(_Parser(text).get_event, None)
        self._source, self._max_lengths = source, max_lengths
        self._anchors: dict[str, tuple[object, int]] = {}
        self._values = 0
        self._max_values = _BASE_VALUES + _VALUES_PER_CHARACTER * len(text)

    def document(self) -> object:
        data = None
        for event in self._events:
            if isinstance(event, yaml.DocumentStartEvent):
                another = self._value(next(self._events), 0)
                if data is None:
                    data = another
                elif another is not None:
                    raise self._error(event, "a second document begins here; keep one to a file")
        return data

    def _error(self, event: Any, message: str) -> InputError:
        return InputError(f"{self._source}:{event.start_mark.line + 1}: {message}")

    def _value(self, event: Any, depth: int, key: str = "") -> object:
        if isinstance(event, yaml.AliasEvent):
            return self._alias(event)
        if depth > MAX_DEPTH:
            raise self._error(event, TOO_DEEP)
        if event.tag not in _TAGS:
            raise self._error(event, f"the tag {quoted(event.tag)} is not supported; remove it")
        before, self._values = self._values, self._values + 1
        value: object
        if isinstance(event, yaml.ScalarEvent):
            value = typed = event.value
            if event.implicit[0]:
                value = _WORDS[typed] if typed in _WORDS else number_or_text(typed)
        elif isinstance(event, yaml.SequenceStartEvent):
            value = self._list(event, depth + 1, key)
        else:
            value = self._mapping(depth + 1)
        if event.anchor:
            self._anchors[event.anchor] = value, self._values - before
        return value

    def _list(self, start: Any, depth: int, key: str) -> list[object]:
        limit = self._max_lengths.get(key)
        events = itertools.islice(self._until_closed(), limit and limit + 1)
        items = [self._value(event, depth) for event in events]
        if limit and len(items) > limit:
            raise self._error(start, f"{key}: {too_many(limit)}")
        return items

    def _until_closed(self) -> Iterator[Any]:
        while not isinstance(event := next(self._events), yaml.CollectionEndEvent):
            yield event

    def _alias(self, event: Any) -> object:
        if event.anchor not in self._anchors:
            raise self._error(
                event, f"the alias *{event.anchor} has no finished &{event.anchor} above; add one"
            )
        value, size = self._anchors[event.anchor]
        self._values += size
        if self._values > self._max_values:
            raise self._error(
                event, f"aliases expand to over {self._max_values:,} values; nest fewer of them"
            )
        return value

    def _mapping(self, depth: int) -> dict[str, object]:
        own: dict[str, object] = {}
        inherited: dict[str, object] = {}
        lines: dict[str, int] = {}
        for event in self._until_closed():
            key = self._key(event, depth)
            if key in lines:
                cause = f"duplicate key {quoted(key)}, first given on line {lines[key]}; keep one"
                raise self._error(event, cause)
            lines[key] = event.start_mark.line + 1
            value = self._value(next(self._events), depth, key)
            if key == "<<" and isinstance(event, yaml.ScalarEvent) and event.implicit[0]:
                for parent in reversed(value if isinstance(value, list) else [value]):
                    if not isinstance(parent, dict):
                        raise self._error(event, "<< merges mappings only; write <<: *name")
                    inherited |= parent
            else:
                own[key] = value
        return inherited | own

    def _key(self, event: Any, depth: int) -> str:
        if type(event) is yaml.ScalarEvent and not (event.anchor or event.tag):
            self._values += 1  # Half of all values are such keys, so they take this short cut.
            return str(event.value)
        key = self._value(event, depth)
        if isinstance(key, dict | list):
            raise self._error(event, "a key must be a name, not a list or mapping; check brackets")
        return str(event.value if isinstance(event, yaml.ScalarEvent) else key)


def line_finder(text: str) -> LineFinder:
    """Finds the line of a field in YAML or JSON text that has parsed. Costs nothing until used."""
    roots: list[Any] = []

    def line_of(path: FieldPath) -> int | None:
        if len(text) > _MAX_SEARCHED_LENGTH:
            return None
        if not roots:
            try:
                roots.append(next(yaml.compose_all(text, _Parser), None))
            except (yaml.YAMLError, UnicodeError):  # Not quite all JSON is YAML.
                roots.append(None)
        node, line = roots[0], None
        for key in path:
            label, node = _children(node).get(key, (None, None))
            if label is None:
                break
            line = label.start_mark.line + 1
        return line

    return line_of


def _children(node: Any) -> Mapping[int | str, tuple[Any, Any]]:
    """By key or index: the node at which a child begins, and its value."""
    if isinstance(node, yaml.MappingNode):
        return {key.value: (key, value) for key, value in node.value}
    if isinstance(node, yaml.SequenceNode):
        return {i: (item, item) for i, item in enumerate(node.value)}
    return {}


def dump_yaml(data: Mapping[str, object]) -> str:
    """A field to a line, and a line for each entry of a list, as people write missions."""
    root: Any = yaml.representer.SafeRepresenter(
        default_flow_style=True, sort_keys=False
    ).represent_data(data)
    root.flow_style = False
    for _, value in root.value:
        if isinstance(value, yaml.SequenceNode):
            value.flow_style = False
    dumper = getattr(yaml, "CSafeDumper", yaml.SafeDumper)
    return str(yaml.serialize(root, Dumper=dumper, allow_unicode=True, width=1_000_000))


def flow(value: object) -> str:
    """A value on one line, quoted where it must be."""
    return dump_yaml({"a": [value]}).removeprefix("a:\n- ").removesuffix("\n")
