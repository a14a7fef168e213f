"""HTML in which every string is text unless it was built here, and numbers as people read them."""

import html
import math
from collections.abc import Iterable, Sequence

from recon_planner.formats.export.escaping import xml_text


class Html(str):
    """Markup that is safe as it is."""


Content = str | Iterable["Content"] | None


def joined(*contents: Content) -> Html:
    """The contents one after another, with plain strings escaped."""
    parts: list[str] = []
    for content in contents:
        if isinstance(content, Html):
            parts.append(content)
        elif isinstance(content, str):
            parts.append(html.escape(xml_text(content)))
        elif content is not None:
            parts.append(joined(*content))
    return Html("".join(parts))


def tag(name: str, /, *contents: Content, **attributes: object) -> Html:
    """An element. `name` may carry classes, as in `p.note`. `data_x=1` gives `data-x="1"`."""
    name, *classes = name.split(".")
    if classes:
        attributes["class"] = " ".join(classes)
    stated = "".join(
        f' {key.replace("_", "-")}="{joined(str(value))}"' for key, value in attributes.items()
    )
    return Html(f"<{name}{stated}>{joined(*contents)}</{name}>")


def table(label: str, headings: Sequence[str], rows: Iterable[Sequence[Content]]) -> Html:
    """A heading that starts with `>` is for a column of numbers. An empty column is left out."""
    body = list(rows)
    kept = [k for k in range(len(headings)) if any(row[k] for row in body)]
    align = [".number" if heading.startswith(">") else "" for heading in headings]
    head = tag("tr", (tag("th" + align[k], headings[k].lstrip(">"), scope="col") for k in kept))
    lines = (tag("tr", (tag("td" + align[k], row[k]) for k in kept)) for row in body)
    whole = tag("table", tag("thead", head), tag("tbody", lines))
    return tag("div.scroll", whole, tabindex=0, role="region", aria_label=label)


def number(value: float | None) -> str:
    """About six digits, but whole units are never rounded away."""
    if value is None:
        return ""
    return f"{value:,.0f}" if abs(value) >= 1e5 else f"{round(value, 12) + 0.0:,.6g}"


def percent(share: float | None) -> str:
    """Such as `97.5 %`. Only certainty reads as 0 or 100."""
    if share is None:
        return ""
    rounded = round(100 * share, 1)
    if rounded in (0, 100) and abs(100 * share - rounded) > 1e-7:
        return "> 99.9 %" if rounded else "< 0.1 %"
    return f"{rounded:g} %"


def covered_percent(share: float) -> str:
    """Rounded down, so that a share never reads as a `min_coverage` that it misses."""
    return percent(math.floor(1000 * share + 1e-3) / 1000 or share)


def surface(square_metres: float) -> str:
    """In square metres or hectares."""
    figure, unit = (square_metres, "m²") if square_metres < 1e4 else (square_metres / 1e4, "ha")
    return f"{figure:,.0f} {unit}" if figure >= 100 else f"{figure:.3g} {unit}"


def resolution(metres: float | None) -> str:
    """Of the ground in a pixel."""
    return "" if metres is None else f"{100 * metres:.3g} cm/px"


def length(metres: float | None) -> str:
    """In metres or kilometres."""
    if metres is None:
        return ""
    if metres >= 10_000:
        return f"{metres / 1000:,.1f} km"
    return f"{round(metres, 1 if metres < 100 else 0) + 0.0:,g} m"


def clock(seconds: float) -> str:
    """Such as `4:05` or `1:02:30`."""
    minutes, second = divmod(int(seconds + 0.5), 60)  # Halves go up, as in the page's script.
    hours, minute = divmod(minutes, 60)
    return f"{hours}:{minute:02}:{second:02}" if hours else f"{minute}:{second:02}"
