"""Numbers and lists as text."""

from collections.abc import Sequence

_MAX_LISTED = 6


def decimal(value: float, decimals: int = 3) -> str:
    """With no exponent, no trailing zeros and no negative zero."""
    return f"{round(value, decimals) + 0.0:.{decimals}f}".rstrip("0").rstrip(".")


def listed(entries: Sequence[str]) -> str:
    """The first few, and how many are left out."""
    more = len(entries) - _MAX_LISTED
    return ", ".join(entries[:_MAX_LISTED]) + (f" and {more} more" if more > 0 else "")
