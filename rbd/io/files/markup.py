"""XML as a tree of elements that know their lines. Entities are never expanded, and nothing is fetched."""

from __future__ import annotations

import codecs
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any
from xml.etree.ElementTree import ParseError
from xml.parsers.expat import ErrorString

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser

from rbd.errors import InputError, LimitError, Mistake

DEEPEST_XML = 200


@dataclass(slots=True, eq=False)
class Element:
    """``tag`` has no namespace prefix."""

    tag: str
    attributes: dict[str, str]
    line: int
    children: list[Element] = field(default_factory=list)
    text: str = ""

    def all(self, tag: str) -> list[Element]:
        """The children with this tag."""
        return [child for child in self.children if child.tag == tag]

    def descendants(self) -> Iterator[Element]:
        """Everything below this element, in the order of the file."""
        stack = self.children[::-1]
        while stack:
            element = stack.pop()
            yield element
            stack += reversed(element.children)

    def required(self, attribute: str) -> str:
        if not (value := self.attributes.get(attribute)):
            raise InputError(f"<{self.tag}> has no '{attribute}'", f'add {attribute}="..."', self.line)
        return value


def declared_encoding(data: bytes) -> str | None:
    """The legacy code page that an XML declaration names. Unicode is told from the bytes, which editors do change."""
    match = re.match(rb"""\s*<\?xml[^>]*?encoding\s*=\s*["']([\w.-]+)""", data[:200])
    try:
        name = codecs.lookup(match[1].decode()).name if match else None
    except LookupError:
        return None
    return None if name is None or name.startswith(("utf", "ascii")) else name


def parse_xml(text: str) -> Element:
    """The root element."""
    body = text.lstrip()
    parser: Any = DefusedXMLParser(target=object())
    builder = _Builder(parser.parser, text.count("\n", 0, len(text) - len(body)))
    try:
        parser.feed(body)
        parser.close()
    except ParseError as error:
        line, column = error.position
        cause = f"this is not valid XML: {ErrorString(error.code)}"
        remedy = "check the tags here, and write & and < in text as &amp; and &lt;"
        raise InputError([Mistake(cause, remedy, line + builder.skipped, column=column + 1)]) from None
    except DefusedXmlException:
        raise LimitError("the file declares XML entities, of which none are allowed; write their text out") from None
    except UnicodeError:
        raise InputError("this is not valid XML: it holds half of a surrogate pair") from None
    return builder.open[0].children[0]


class _Builder:
    """Takes the elements straight from Expat. The guards against entities stay as the parser has set them."""

    def __init__(self, expat: Any, skipped: int) -> None:
        self.expat, self.skipped = expat, skipped
        self.open = [Element("", {}, 0, [])]
        self.texts: list[str] = []
        self.starts: list[int] = []
        """Where the texts of each open element begin."""
        expat.specified_attributes = True  # the defaults of a DTD could multiply a small file as entities do
        expat.ordered_attributes = False
        expat.StartElementHandler, expat.EndElementHandler = self.start, self.end
        expat.CharacterDataHandler = self.texts.append

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        name = tag.rpartition("}")[2] if "}" in tag else tag
        element = Element(name, attributes, self.expat.CurrentLineNumber + self.skipped, [])
        if len(self.open) > DEEPEST_XML:
            raise LimitError(
                f"XML elements nest deeper than the limit of {DEEPEST_XML} at line {element.line}; "
                "give inner parts names of their own"
            )
        self.open[-1].children.append(element)
        self.open.append(element)
        self.starts.append(len(self.texts))

    def end(self, tag: str) -> None:
        element, start = self.open.pop(), self.starts.pop()
        if start < len(self.texts):
            element.text = "".join(self.texts[start:]).strip()
            del self.texts[start:]
