"""How a message repeats what it was given: briefly, and as text that a terminal only shows."""

_LONGEST = 40


def quoted(value: object) -> str:
    """The beginning of a value, as Python would write it."""
    text = repr(value[: _LONGEST + 1] if isinstance(value, str | list | tuple) else value)
    return text if len(text) <= _LONGEST else text[: _LONGEST - 3] + "..."


def printable(text: str) -> str:
    """Control characters spelt out, so that an id from a file cannot command the terminal."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)
