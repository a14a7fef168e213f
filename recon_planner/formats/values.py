"""What YAML and JSON documents have in common: how numbers are read, and how deep they go."""

import contextlib
import math
import re

from recon_planner.model import InputError, quoted
from recon_planner.model.limits import MAX_DEPTH

TOO_DEEP = f"is nested more than {MAX_DEPTH} levels deep, which no field needs; check the brackets"

_INTEGER = re.compile(r"0|-?[1-9][0-9]{0,14}")
_DECIMAL = re.compile(r"-?[0-9]+\.[0-9]+")


def number_or_text(typed: str) -> int | float | str:
    """A number only if it would print as it was typed.

    The model turns text into a number, or a number into text, as each field needs. So `007` and
    `1.10` survive as ids, and are 7 and 1.1 as rewards, without the reader knowing any field.
    """
    if _INTEGER.fullmatch(typed):
        return int(typed)
    if _DECIMAL.fullmatch(typed) and repr(number := float(typed)) == typed:
        return number
    return typed


def finite(value: object, what: str) -> float:
    """A number, typed as one or as text, or a `ValueError` that calls it `what`."""
    number = math.nan
    if isinstance(value, int | float | str) and not isinstance(value, bool):
        with contextlib.suppress(ValueError):
            number = float(value)
    if not math.isfinite(number):
        raise ValueError(f"{what} must be a finite number, but is {quoted(value)}; correct it")
    return number


def refuse_deep(data: object, source: str) -> None:
    """Refuse data that would overflow the stack of whatever walks it next."""
    level = [data]
    for _ in range(MAX_DEPTH + 1):
        level = [
            inner
            for outer in level
            if isinstance(outer, dict | list)
            for inner in (outer.values() if isinstance(outer, dict) else outer)
        ]
    if level:
        raise InputError(f"{source}: {TOO_DEEP}")
