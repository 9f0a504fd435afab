"""The steps of reading one source: open it, find its table, make the trace, or else ask."""

import contextlib
import os
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ..foundation.errors import SojournError, is_command_line, option, quoted
from .columns.assembly import Assembled, assemble
from .columns.roles import TIME_ROLES
from .formats import detection
from .formats.exports.known_tables import with_known_meaning
from .formats.records import table_in_memory
from .formats.sources import open_source
from .formats.text import clean_csv
from .options import Options
from .questions import Answer, BadRows, Caller, Question, UnreadableTable, asked, combined
from .saved_readings import load_reading, save_reading
from .table import NotClean
from .trace import Trace


def read(source: Any, keywords: Mapping[str, Any], caller: Caller) -> Trace:
    """Do the work of `read_trace`, whose keywords these are."""
    given = {key: value for key, value in keywords.items() if value is not None}
    if not given.get("skip_bad_rows"):
        given.pop("skip_bad_rows", None)
    saved, destination = given.pop("reading", None), given.pop("save_reading", None)
    given["columns"] = Options(**given).columns
    if saved is not None:
        given = combined(_not_overruled(load_reading(saved), given["columns"]), given)
    reader = _Reader(source, given, caller)
    found = reader.read_or_ask()
    trace = found.trace
    if destination is not None:
        # The roles that go by name alone will be found again. Saving them would make their bad cells errors.
        roles = [] if found.by_format else [*TIME_ROLES, "date"]
        columns = {role: name for role, name in trace.provenance.columns if role in roles}
        save_reading(destination, combined({"columns": columns}, given), trace.provenance.path)
    if found.service_question is None:
        return trace
    return replace(
        trace, provenance=replace(trace.provenance, ask_for_service=reader.asker(found.service_question))
    )


def _not_overruled(saved: dict[str, Any], columns: Mapping[str, Any]) -> dict[str, Any]:
    """Arrivals come as instants or as gaps, so a choice of one sets aside a saved choice of the other."""
    for role, other in (("arrival", "gap"), ("gap", "arrival")):
        if columns.get(role):
            saved.get("columns", {}).pop(other, None)
    return saved


class _Reader:
    """Reads one source, and reads it again to try the answers to a question."""

    def __init__(self, source: Any, keywords: Answer, caller: Caller) -> None:
        self.keywords, self.caller = keywords, caller
        is_file = isinstance(source, str | os.PathLike) or hasattr(type(source), "read")
        self.file = open_source(source, keywords.get("sheet")) if is_file else None
        self.table = None if is_file else table_in_memory(source)

    def read_or_ask(self) -> Assembled:
        try:
            return self._read({})
        except UnreadableTable as error:
            if isinstance(cause := error.__cause__, Question) and not isinstance(cause, BadRows):
                error.args = (asked(cause, self._try, self.caller),)
            raise error from None

    def asker(self, question: Question) -> Any:
        """A function that gives the question about the service. It is not tried until a replay needs it."""

        def ask() -> str:
            text = asked(question, self._try, replace(self.caller, needs_service=True))
            return (
                f"{text}\nThe sizes can also be drawn at random, as with {option('service', 'exp(mean=2)')}."
            )

        return ask

    def _read(self, answer: Answer) -> Assembled:
        replaced = {"columns": dict.fromkeys(self.caller.replaced_roles)}
        options = Options(**combined(combined(self.keywords, answer), replaced))
        if self.file is None:
            assert self.table is not None
            return assemble("data", None, with_known_meaning(self.table, options), options)
        name, path = self.file.name, self.file.path
        try:
            if detection.may_be_csv(self.file):
                with contextlib.suppress(NotClean):
                    return assemble(name, path, clean_csv.read_clean_csv(self.file, options), options)
            return assemble(name, path, detection.read_table(self.file, options), options)
        except OSError as error:
            raise SojournError(f"Cannot read {quoted(name, 200)}: {error.strerror or error}.") from None

    def _try(self, answer: Answer) -> Answer:
        """Read with an answer. Return what else a command needs, or raise the next question."""
        try:
            found = self._read(answer)
        except UnreadableTable as error:
            raise error.__cause__ or error from None
        if found.service_question is None or not self.caller.needs_service:
            return {}
        if found.service_question.answers:
            raise found.service_question
        mean_gap = found.trace.span / max(len(found.trace) - 1, 1)
        size = np.format_float_positional(0.8 * mean_gap or 1, precision=2, fractional=False, trim="-")
        return {"service": f"exp(mean={size})"} if is_command_line() else {}
