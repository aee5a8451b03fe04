"""The XML of flame files.

An XML parser would give up on a whole pack for one fault, and many packs are not well formed: they
lack a root, or have a bare & in a name. So the text is cut into flames first, and each is parsed
alone. Nothing is ever expanded but the standard character references.
"""

from __future__ import annotations

import html
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeVar

from gpufractal.errors import InputError, quoted
from gpufractal.formats.foreign.entries import LineError
from gpufractal.schema.values import Real

T = TypeVar("T")
_MOST_ELEMENTS, _MOST_ATTRIBUTES = 100_000, 5000  # of a flame, and of an element
_COMMENT = r"<!--.*?(?:-->|\Z)"
_CDATA = r"<!\[CDATA\[(?P<data>.*?)(?:\]\]>|\Z)"
_LANDMARK = re.compile(
    rf"(?is){_COMMENT}|{_CDATA}|(?P<entity><!ENTITY)|(?P<flame><(?:jwf-)?flame(?![\w:.-]))"
)
# JWildfire writes the names of parameters as they are, blanks and all.
_ATTRIBUTE = re.compile(r"""\s*+([^\s=<>/"'](?: ?[^\s=<>"'])*+)\s*+=\s*+("[^"]*+"|'[^']*+')""")
_TOKEN = re.compile(
    rf"(?s)(?P<text>[^<]++)|{_COMMENT}|{_CDATA}|<\?.*?\?>"
    r"|</(?P<closed>[\w:.-]++)\s*+>|<(?P<opened>[\w:.-]++)"
)
_TAG_END = re.compile(r"\s*+(/?)>")
_REFERENCE = re.compile(r"&(?:amp|lt|gt|quot|apos|#\d{1,7}|#x[0-9a-fA-F]{1,6});")
_NUMBER = Real(-1e30, 1e30)


class Attribute(NamedTuple):
    name: str
    text: str
    line: int

    def fault(self, cause: object) -> LineError:
        return LineError(self.line, f"{quoted(self.name)}: {cause}")

    def parsed(self, parse: Callable[[Any], T]) -> T:
        try:
            return parse(self.text.strip())
        except InputError as error:
            raise self.fault(error) from None

    def number(self) -> float:
        return self.parsed(_NUMBER.parse)

    def words(self, least: int, most: int) -> list[Attribute]:
        words = self.text.split(maxsplit=most)
        if not least <= len(words) <= most:
            count = least if least == most else f"{least} to {most}"
            raise self.fault(f"expected {count} numbers between spaces, not {quoted(self.text)}")
        return [Attribute(self.name, word, self.line) for word in words]

    def numbers(self, least: int, most: int) -> list[float]:
        return [word.number() for word in self.words(least, most)]

    def equals(self, *numbers: float) -> bool:
        try:
            return tuple(self.numbers(len(numbers), len(numbers))) == numbers
        except InputError:
            return False


@dataclass
class Element:
    """Tags and the keys of attributes are in lower case."""

    tag: str
    line: int
    attributes: dict[str, Attribute] = field(default_factory=dict)
    children: list[Element] = field(default_factory=list)
    texts: list[str] = field(default_factory=list)

    def texts_by_name(self) -> dict[str, str]:
        return {attribute.name: attribute.text for attribute in self.attributes.values()}

    def word(self, key: str) -> str:
        return self.attributes[key].text.strip().lower() if key in self.attributes else ""

    def number(self, key: str, default: float) -> float:
        return self.attributes[key].number() if self.word(key) else default

    def take(self, key: str, default: float) -> float:
        """Return a number, and remove its attribute."""
        number = self.number(key, default)
        self.attributes.pop(key, None)
        return number

    def put(self, key: str, *values: object) -> None:
        self.attributes[key] = Attribute(key, " ".join(map(str, values)), self.line)

    def required(self, key: str) -> Attribute:
        if key not in self.attributes:
            raise LineError(self.line, f"<{self.tag}> has no {key}; add it")
        return self.attributes[key]


class FlameText(NamedTuple):
    """The text from the start of a flame to the start of the next."""

    text: str
    line: int

    def name(self) -> str:
        """Find it even in a flame that is broken further on."""
        position = len(self.text.split(maxsplit=1)[0])
        while found := _ATTRIBUTE.match(self.text, position):
            if found[1].lower() == "name":
                return " ".join(_value(found).split())
            position = found.end()
        return ""


def pieces(text: str) -> Iterator[FlameText]:
    start, line, counted = None, 1, 0
    first_line = 1
    for found in _LANDMARK.finditer(text):
        line, counted = line + text.count("\n", counted, found.start()), found.start()
        if found["entity"]:
            raise LineError(line, "entity declarations are refused; write their values in place")
        # An endless comment may have swallowed flames, so it counts as a broken one.
        if found["flame"] or (found.end() == len(text) and not found[0].endswith(("-->", "]]>"))):
            if start is not None:
                yield FlameText(text[start:counted], first_line)
            start, first_line = counted, line
    if start is not None:
        yield FlameText(text[start:], first_line)


def parse(piece: FlameText) -> Element:
    """Return the piece's first element."""
    text, line, position, count = piece.text, piece.line, 0, 0
    opened: list[Element] = []
    while (token := _TOKEN.match(text, position)) and (opened or token["opened"]):
        end, closed = token.end(), (token["closed"] or "").lower()
        if token["opened"]:
            if (count := count + 1) > _MOST_ELEMENTS:
                raise LineError(line, f"a flame has at most {_MOST_ELEMENTS:,} elements")
            element = Element(token["opened"].lower(), line)
            ending = _read_attributes(element, text, end)
            end, closed = ending.end(), element.tag if ending[1] else ""
            if opened:
                opened[-1].children.append(element)
            opened.append(element)
        elif content := token["text"] or token["data"]:
            opened[-1].texts.append(content)
        if closed:
            if (element := opened.pop()).tag != closed:
                cause = f"{quoted(element.tag)} of line {element.line} is still open"
                raise LineError(line, f"{cause} at the end of {quoted(closed)}; close it")
            if not opened:
                return element
        line, position = line + text.count("\n", position, end), end
    if position < len(text):
        raise _unreadable(text[position:], line)
    raise LineError(piece.line, "this flame has no </flame>; is it cut off?")


def _read_attributes(element: Element, text: str, position: int) -> re.Match[str]:
    """Return the end of the tag."""
    line = element.line
    while found := _ATTRIBUTE.match(text, position):
        name_line = line + text.count("\n", position, found.start(1))
        attribute = Attribute(found[1], _value(found), name_line)
        if element.attributes.setdefault(found[1].lower(), attribute) is not attribute:
            raise attribute.fault("is given twice; remove one")
        if len(element.attributes) > _MOST_ATTRIBUTES:
            raise LineError(line, f"an element has at most {_MOST_ATTRIBUTES:,} attributes")
        line, position = line + text.count("\n", position, found.end()), found.end()
    if ending := _TAG_END.match(text, position):
        return ending
    raise _unreadable(text[position:], line)


def _value(attribute: re.Match[str]) -> str:
    return _REFERENCE.sub(lambda found: html.unescape(found[0]), attribute[2][1:-1])


def _unreadable(rest: str, line: int) -> LineError:
    shown = rest.lstrip()
    line += rest.count("\n", 0, len(rest) - len(shown)) if shown else 0
    place = f"at {quoted(shown[:30])}" if shown else "inside a tag"
    return LineError(line, f"the XML breaks {place}; is it cut off, or a quote or a > missing?")
