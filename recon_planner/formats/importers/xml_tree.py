"""XML as a small tree that knows its lines. Namespaces and the case of names are dropped."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any
from xml.sax import ContentHandler, SAXParseException
from xml.sax.xmlreader import AttributesImpl

from defusedxml import DefusedXmlException
from defusedxml.expatreader import create_parser

from recon_planner.model import InputError
from recon_planner.model.limits import MAX_FEATURES, MAX_POINTS, MAX_XML_DEPTH, too_many

_COUNTED = (
    (("<Placemark", "<wpt", "<rtept"), MAX_FEATURES, "places"),
    (("<trkpt", "<gx:coord"), MAX_POINTS, "points"),
    (("<",), 20 * MAX_POINTS, "tags"),
)


@dataclass(slots=True)
class Element:
    """An element, and all within it."""

    tag: str
    line: int
    attributes: dict[str, str]
    children: list["Element"] = field(default_factory=list)
    pieces: list[str] = field(default_factory=list)

    @property
    def text(self) -> str:
        """Its own, without white space at the ends."""
        return "".join(self.pieces).strip()

    def text_of(self, tag: str) -> str:
        """Of the first such child, or empty."""
        return next((child.text for child in self.children if child.tag == tag), "")

    def find(self, *tags: str) -> Iterator["Element"]:
        """The outermost such elements within it, in order."""
        for child in self.children:
            if child.tag in tags:
                yield child
            elif child.children:
                yield from child.find(*tags)


class _Builder(ContentHandler):
    def __init__(self, source: str) -> None:
        super().__init__()
        self._source = source
        self.parser = create_parser(forbid_dtd=True)
        self.parser.setContentHandler(self)
        self.open = [Element("", 0, {})]

    def startElement(self, name: str, attrs: AttributesImpl) -> None:
        line = self.parser.getLineNumber() or 1
        if len(self.open) > MAX_XML_DEPTH:
            cause = f"is nested more than {MAX_XML_DEPTH} levels deep; use fewer folders"
            raise InputError(f"{self._source}:{line}: {cause}")
        attributes = {key.lower(): value for key, value in attrs.items()}
        element = Element(name.rpartition(":")[2].lower(), line, attributes)
        self.open[-1].children.append(element)
        self.open.append(element)

    def endElement(self, name: str) -> None:
        self.open.pop()

    def characters(self, content: str) -> None:
        self.open[-1].pieces.append(content)


def parse_xml(text: str, source: str) -> Element:
    """The root element, or an `InputError`. No entity is expanded, and nothing is fetched."""
    for marks, limit, what in _COUNTED:
        if sum(map(text.count, marks)) > limit:
            raise InputError(f"{source}: {too_many(limit, what)}")
    builder = _Builder(source)
    _parse(builder.parser, text, source)
    return builder.open[0].children[0]


def check_xml(text: str, source: str) -> None:
    """Raise what `parse_xml` would about syntax and entities, before a library reads the text."""
    _parse(create_parser(forbid_dtd=True), text, source)


def _parse(parser: Any, text: str, source: str) -> None:
    # The text is decoded already, and white space before the declaration would be an error.
    text = re.sub(r"\A(\s*)<\?xml[^>\n]*\?>", r"\1", text)
    try:
        parser.feed(text)
        parser.close()
    except SAXParseException as error:
        raise InputError(
            f"{source}:{error.getLineNumber()}: is not valid XML: {error.getMessage()}; look for a "
            "tag that is not closed, a bare & (write &amp;), or a cut-off end"
        ) from None
    except DefusedXmlException:
        line = text.count("\n", 0, max(text.find("<!DOCTYPE"), 0)) + 1
        cause = "has a DOCTYPE, whose entities could hide any amount of text; remove it"
        raise InputError(f"{source}:{line}: {cause}") from None
