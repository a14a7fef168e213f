"""Numbers and names as the terminal shows them."""

from collections.abc import Sequence


def figure(number: float | None) -> str:
    """A number to about six digits, but whole units are never rounded away."""
    if number is None:
        return "-"
    return f"{number:.0f}" if abs(number) >= 1e5 else f"{number:.6g}"


def exposure_figure(exposure: float | None) -> str:
    """A plan states no exposure for a route that passes right through a threat."""
    return "infinite" if exposure is None else f"{exposure:.3e}"


def count(number: int, noun: str) -> str:
    """Such as `1 POI` or `3 POIs`."""
    return f"{number} {noun}{'' if number == 1 else 's'}"


def some_of(names: Sequence[str], most: int) -> str:
    """The first few names, and how many are left out."""
    rest = len(names) - most
    return ", ".join(names[:most]) + (f" and {rest} more" if rest > 0 else "")


def echo(*lines: str) -> None:
    """Print lines that may hold ids from a file, with control characters escaped."""
    from recon_planner.model import printable

    for line in lines:
        print(printable(line))


def covered_share(share: float) -> str:
    """Rounded down, so that only the whole reads as 100 %."""
    return f"{int(10_000 * share + 0.01) / 100:g} %"
