"""The choices that a caller has. Imports nothing heavy."""

from typing import NamedTuple

EXACT_METHODS = ("milp", "extensive", "lshaped", "price")
BASELINES = ("ants", "descent")
METHODS = ("auto", "search", *EXACT_METHODS, *BASELINES, "genetic")

DEFAULT_TIME_LIMIT = 10.0


class Progress(NamedTuple):
    """The state of a solve."""

    seconds: float
    value: float | None
    """Of the best plan so far."""
    bound: float | None
