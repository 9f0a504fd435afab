"""Telling formats apart by their content, and reading a file in its format.

A format is a module with two functions: `recognises(content)`, which looks only at the beginning of the
file, and `read(content)`, which returns a `Table`. To add one, write the module and list it in `FORMATS`.
"""

from dataclasses import replace
from typing import Protocol

from ..options import Options
from ..table import Table
from . import packets, parquet
from .content import Content
from .exports import access_log, har, jmeter_xml, spans, swf, xes
from .exports.known_tables import with_known_meaning
from .sources import Source
from .text import aligned, delimited, json_records
from .workbooks import sheets


class Format(Protocol):
    """The two functions of a format's module."""

    def recognises(self, content: Content) -> bool: ...

    def read(self, content: Content) -> Table: ...


# The first format that recognises a file reads it, so a special kind of JSON stands before JSON in general.
FORMATS: tuple[Format, ...] = (
    packets,
    parquet,
    sheets,
    har,
    spans,
    json_records,
    xes,
    jmeter_xml,
    swf,
    access_log,
    aligned,
    delimited,  # It takes any file, so it comes last.
)


def may_be_csv(source: Source) -> bool:
    """Whether nothing at the start of a file points to another format."""
    return _format_of(Content(source, Options())) is delimited


def read_table(source: Source, options: Options) -> Table:
    """The table in a file of any format."""
    content = Content(source, replace(options, sheet=None) if source.was_chosen else options)
    table = _format_of(content).read(content)
    table.notes += source.notes
    table.warnings += content.warnings
    return with_known_meaning(table, options)


def _format_of(content: Content) -> Format:
    return next(each for each in FORMATS if each.recognises(content))
