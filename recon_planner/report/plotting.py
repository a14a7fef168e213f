"""Lines and names in the form that Matplotlib needs."""

import math
from collections.abc import Iterable, Sequence
from typing import Any


def broken(lines: Iterable[Sequence[Any]]) -> list[Any]:
    """As one line, which Matplotlib draws with breaks between them."""
    return [point for line in lines for point in (*line, (math.nan, math.nan))]


def literal(name: str, longest: int = 24) -> str:
    """A name that Matplotlib takes neither for a formula nor, by `_`, for a hidden label."""
    name = "".join(c if c.isprintable() else " " for c in name)
    name = name if len(name) <= longest else name[: longest - 1] + "…"
    return (" " if name.startswith("_") else "") + name.replace("$", r"\$")
