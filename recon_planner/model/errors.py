"""The exceptions, and helpers that keep their messages short, useful and safe to print."""

import difflib
from collections.abc import Iterable

_MAX_QUOTED = 40


class InputError(ValueError):
    """A file, a field or an option is wrong. The message says where, why and what to do."""


class PlannerBug(RuntimeError):
    """A solver produced a plan that the checker refuses. The plan is withheld."""


class FieldError(ValueError):
    """Raised by a validator of a whole record, to say which part of the record is at fault."""

    def __init__(self, message: str, *path: int | str) -> None:
        super().__init__(message)
        self.path = path


def suggestion(name: str, known: Iterable[str]) -> str:
    """The remedy for an unknown name: the nearest known one, or else a few to choose from."""
    names = list(known)
    by_folded = {candidate.casefold(): candidate for candidate in names}
    nearest = difflib.get_close_matches(name.casefold(), by_folded, n=1)
    if nearest:
        return f"did you mean '{by_folded[nearest[0]]}'?"
    if not names:
        return "there are none to choose from"
    return "choose from " + ", ".join(names[:20]) + (", ..." if len(names) > 20 else "")


def quoted(value: object) -> str:
    """The beginning of a value, as Python would write it."""
    text = repr(value[: _MAX_QUOTED + 1] if isinstance(value, str | list | tuple) else value)
    return text if len(text) <= _MAX_QUOTED else text[: _MAX_QUOTED - 3] + "..."


def printable(text: str) -> str:
    """Control characters escaped, so that an id from a file cannot control the terminal."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


def cause_of(error: Exception) -> str:
    """Why a file operation failed, in lower case and without the path."""
    return (getattr(error, "strerror", None) or str(error)).lower()
