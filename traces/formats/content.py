"""What a format is given to recognise and to read: a file's bytes, and the text that they encode."""

import re
from collections.abc import Iterator
from functools import cached_property
from xml.etree import ElementTree

from ...foundation.errors import SojournError, quoted
from ..options import Options
from .decoding import decode, plain_text, unicode_form
from .sources import LONGEST_LINE, Source, empty_file, line_too_long

_BEGINNING_BYTES = 2**16
_XML_CHUNK = 2**14  # With larger chunks, so many elements are alive that garbage collection takes long.
_XML_PROLOGUE = r"(?:\s|<\?.*?\?>|<!--.*?-->|<!DOCTYPE[^>]*>)*+"


class Content:
    """A file and what the user said about it. The whole file is read only when `text` is asked for."""

    def __init__(self, source: Source, options: Options) -> None:
        self.source, self.options, self.name = source, options, source.name
        self.first_bytes = source.read(0, _BEGINNING_BYTES)
        self.warnings: list[str] = []

    @cached_property
    def beginning(self) -> str:
        """The first lines as text, which is enough to recognise a format by."""
        encoding = self.options.encoding or unicode_form(self.first_bytes)
        try:
            return plain_text(self.first_bytes.decode(encoding, errors="replace"))
        except UnicodeError:
            return ""  # Reading `text` reports it.

    @cached_property
    def text(self) -> str:
        """The whole text, with plain line ends."""
        start = self.source.read(0, LONGEST_LINE + 1)
        if len(start) > LONGEST_LINE and not any(mark in start for mark in b"\n\r{[<"):
            raise line_too_long(self.name, 1)
        text, self.warnings = decode(self.name, self.source.read(), self.options.encoding)
        if not text or text.isspace():
            raise empty_file(self.name)
        return text

    @cached_property
    def xml_root(self) -> str | None:
        """The name of the outermost element, if the file is XML."""
        match = re.match(rf"{_XML_PROLOGUE}<(?:\w+:)?([A-Za-z][\w.-]*)", self.beginning, re.DOTALL)
        return match[1] if match else None

    def xml_children(self) -> Iterator[ElementTree.Element]:
        """Each child of the outermost XML element in turn, so that the whole tree is never in memory."""
        builder = ElementTree.TreeBuilder()
        document = builder.start("document", {})  # Through it the tree can be reached while it still grows.
        parser, text = ElementTree.XMLParser(target=builder), self.text.lstrip()
        try:
            for position in range(0, len(text), _XML_CHUNK):
                parser.feed(text[position : position + _XML_CHUNK])
                for root in document:
                    yield from root[:-1]  # The last child may not be complete yet.
                    del root[:-1]
            parser.close()
            yield from document[0]
        except ElementTree.ParseError as error:
            raise SojournError(
                f"{quoted(self.name, 200)} is not valid XML ({error}). Mend it, or export it again."
            ) from None


def local_name(element: ElementTree.Element) -> str:
    """The name of an XML element without its namespace."""
    return element.tag.rpartition("}")[2]
