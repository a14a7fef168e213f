"""Numbers as spreadsheets write them: with a decimal comma, grouped, or with a unit."""

import math
import re
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from recon_planner.model import quoted

# Typographic and full-width signs become plain, and marks of writing direction go.
SIGNS = str.maketrans("−–‐‑－＋．，٫’", "-----+.,.'", "\u200e\u200f")
MAX_LENGTH = 60

_PLAIN = re.compile(r"[+-]?(?:\d+[.,]?\d*|[.,]\d+)(?:[eE][+-]?\d+)?")
_GROUPED = re.compile(r"([+-]?[1-9]\d{0,2}([.,'\s])\d{3}(?:\2\d{3})*)(?:(?!\2)([.,])(\d+))?")
_AMBIGUOUS = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_UNIT = re.compile(r"(.*\d)\s*([A-Za-z]+|%)\.?")


class Notation(NamedTuple):
    """What tells whether `1,250` and `1.250` are above a thousand, or below two."""

    delimiter: str = ","
    decimal_marks: frozenset[str] = frozenset(".")
    """Those that other numbers of the file certainly use."""

    @classmethod
    def of(cls, delimiter: str, numbers: Iterable[str], degrees: Iterable[str]) -> "Notation":
        """Infer it from the cells of a table. Degrees never reach a thousand."""
        marks = {mark for cell in degrees for mark in re.findall(r"\d([.,])\d", cell[:MAX_LENGTH])}
        for cell in numbers:
            if len(cell) > MAX_LENGTH or _AMBIGUOUS.fullmatch(cell):
                continue
            if _PLAIN.fullmatch(cell):
                marks.update(set(cell) & {".", ","})
            elif (grouped := _GROUPED.fullmatch(cell)) and grouped[3]:
                marks.add(grouped[3])
        return cls(delimiter, frozenset(marks))

    def number(
        self, cell: str, units: Mapping[str, float] | None = None, scale: float | None = None
    ) -> float:
        """The value, or a `ValueError` with the cause. A unit in the cell outranks `scale`."""
        text = cell[: MAX_LENGTH + 1].translate(SIGNS).strip()
        if (unit := _UNIT.fullmatch(text)) and units and unit[2].lower() in units:
            text, scale = unit[1], units[unit[2].lower()]
        value = math.nan
        if len(cell) > MAX_LENGTH:
            pass
        elif (ambiguous := _AMBIGUOUS.fullmatch(text)) and not self._is_decimal(ambiguous[1], text):
            value = float(text.replace(ambiguous[1], ""))
        elif _PLAIN.fullmatch(text):
            value = float(text.replace(",", "."))
        elif grouped := _GROUPED.fullmatch(text):
            value = float(f"{grouped[1].replace(grouped[2], '')}.{grouped[4] or 0}")
        value *= scale or 1
        if not math.isfinite(value):
            raise ValueError(f"must be a finite number, but is {quoted(cell)}; write it like 12.5")
        return value

    def _is_decimal(self, mark: str, text: str) -> bool:
        usual = "," if self.delimiter == ";" else "."
        if self.decimal_marks == {mark} or (mark == usual and len(self.decimal_marks) != 1):
            return True
        if self.decimal_marks == {usual}:
            return False
        whole, decimal = text.replace(mark, ""), text.replace(mark, ".")
        raise ValueError(f"'{text}' may mean {whole} or {decimal}; write {whole} or {text}0")
