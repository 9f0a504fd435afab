"""The steps of reading one source: open it, find its table, make the trace, or else ask."""

import contextlib
import functools
import os
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from ..foundation.errors import SojournError, is_command_line, option, quoted
from . import questions
from .columns.assembly import Assembled, assemble
from .columns.sanity_checks import has_absurd_sizes
from .formats import clean_csv, detection
from .formats.exports.known_tables import with_known_meaning
from .formats.records import table_in_memory
from .formats.sources import open_source
from .options import Options
from .questions import SKIP_BAD_ROWS, Answer, Caller, Question, combined, with_offers, working_answers
from .saved_readings import load_reading, save_reading
from .table import NotClean
from .trace import Provenance, Trace


def read(source: Any, keywords: Mapping[str, Any], caller: Caller) -> Trace:
    """Do the work of `read_trace`, whose keywords these are."""
    given = {key: value for key, value in keywords.items() if value is not None}
    if not given.get("skip_bad_rows"):
        given.pop("skip_bad_rows", None)  # False is its default, and must not overrule a saved reading.
    saved, destination = given.pop("reading", None), given.pop("save_reading", None)
    given["columns"] = Options(**given).columns
    if saved is not None:
        given = combined(_not_overruled(load_reading(saved), given["columns"]), given)
    reader = _Reader(source, given, caller)
    found = reader.read_or_ask()
    trace = found.trace
    if destination is not None:
        save_reading(destination, combined({"columns": found.columns_to_save}, given), trace.provenance.path)
    if found.event_log_roles is not None:
        hint = (
            "This looks like an event log, and each of its activities is read as a job of its own. To follow "
            f"each case from station to station, run: {caller.offer({'columns': found.event_log_roles})}"
        )
        trace = replace(trace, warnings=(*trace.warnings, hint))
    if found.service_question is None:
        return trace
    ask = functools.partial(reader.ask_for_service, found.service_question, trace)
    return replace(trace, provenance=replace(trace.provenance, ask_for_service=ask))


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
        """Read the source. A question gets the commands that answer it before it is raised."""
        try:
            return self._read({})
        except SojournError as error:
            question = error.__cause__ if isinstance(error, questions.UnreadableTable) else error
            if isinstance(question, questions.BadRows):
                error.args = (self._about_bad_rows(question),)
            elif isinstance(question, Question):
                answers = working_answers(question.answers, self._try)
                error.args = (with_offers(question, answers, self.caller),)
            raise error from None

    def _about_bad_rows(self, question: questions.BadRows) -> str:
        answers = working_answers([SKIP_BAD_ROWS], self._try)
        if not answers:
            return f"{question.first} Mend it: to leave out the bad rows would not be enough."
        # A Python caller can read a trace that has no sizes.
        is_enough = self.caller.offer(answers[0]) == self.caller.offer(SKIP_BAD_ROWS)
        return str(question) if is_enough else with_offers(question, answers, self.caller)

    def ask_for_service(self, question: Question, trace: Trace) -> str:
        """The question about the service, with its answers. They are not tried until a replay needs one."""
        drawn, attempt = _drawn_service(trace), functools.partial(self._try, needs_service=True)
        answers, ways_to_draw = (working_answers(each, attempt) for each in (question.answers, [drawn]))
        message = with_offers(question, answers, self.caller)
        if ways_to_draw and is_command_line() and not answers:
            message += f"\nThe sizes can be drawn at random:\n  {self.caller.offer(ways_to_draw[0])}"
        elif ways_to_draw[:1] == [drawn]:
            flag = option("service", drawn["service"])
            message += f"\nThe sizes can also be drawn at random, as with {flag}."
        return message

    def _read(self, answer: Answer) -> Assembled:
        keywords = combined(self.keywords, answer)
        replaced = [*self.caller.replaced_roles, *(["service"] if keywords.pop("service", None) else [])]
        options = Options(**combined(keywords, {"columns": dict.fromkeys(replaced)}))
        if self.file is None:
            assert self.table is not None
            return assemble(Provenance("data"), with_known_meaning(self.table, options), options)
        origin = Provenance(self.file.name, self.file.path, command=self.caller.command)
        try:
            if detection.may_be_csv(self.file):
                with contextlib.suppress(NotClean):
                    return assemble(origin, clean_csv.read_clean_csv(self.file, options), options)
            return assemble(origin, detection.read_table(self.file, options), options)
        except OSError as error:
            raise SojournError(
                f"Cannot read {quoted(origin.name, 200)}: {error.strerror or error}."
            ) from None

    def _try(self, answer: Answer, needs_service: bool = False) -> None:
        """Read with an answer. Raises the next question, or an error if the answer is of no use."""
        try:
            found = self._read(answer)
        except questions.UnreadableTable as error:
            raise error.__cause__ or error from None
        names_sizes = bool({"service", "end"} & {*answer.get("columns", ())})
        if names_sizes and has_absurd_sizes(found.trace):
            raise SojournError("This answer gives sizes that no system has.")
        question = found.service_question
        if question is not None and (needs_service or self.caller.needs_service):
            drawn = [] if names_sizes else [_drawn_service(found.trace)]
            raise Question(str(question), [*question.answers, *drawn])


def _drawn_service(trace: Trace) -> Answer:
    """The answer that draws the sizes at random, so that they keep one server 80% busy."""
    mean_gap = trace.span / max(len(trace) - 1, 1)
    mean = np.format_float_positional(0.8 * mean_gap or 1, precision=2, fractional=False, trim="-")
    return {"service": f"exp(mean={mean})"}
