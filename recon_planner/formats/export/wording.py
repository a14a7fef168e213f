"""Numbers and lists as text."""

from collections.abc import Sequence


def decimal(value: float, decimals: int = 3) -> str:
    """With no exponent, no trailing zeros and no negative zero."""
    return f"{round(value, decimals) + 0.0:.{decimals}f}".rstrip("0").rstrip(".")


def listed(entries: Sequence[str], most: int = 6) -> str:
    """The first few, and how many are left out."""
    more = len(entries) - most
    return ", ".join(entries[:most]) + (f" and {more} more" if more > 0 else "")
