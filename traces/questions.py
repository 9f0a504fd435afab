"""Asking the user when a table can be read in more than one way.

The code that meets the doubt raises a `Question` with the answers that it can think of. `asked` then tries
each answer on the whole table, so that the message offers only commands that work.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from ..foundation.errors import SojournError, for_caller, option

Answer = Mapping[str, Any]  # Keywords of `read_trace`.
MAX_OFFERS = 2
MAX_TRIALS = 10  # Each trial reads the table again.


class Question(SojournError):
    """The table leaves something open, which any of the `answers` would settle."""

    def __init__(self, problem: str, answers: Sequence[Answer] = ()) -> None:
        super().__init__(problem)
        self.answers = answers


class BadRows(Question):
    """Some rows cannot be read. The message itself says how to leave them out."""


class UnreadableTable(SojournError):
    """A table was found, but no trace. `describe` shows the table's `columns` in place of this error."""

    name: str
    columns: list[dict[str, Any]]


@dataclass(frozen=True)
class Caller:
    """Who is reading a trace, as far as that decides how an answer is offered."""

    command: str | None = None  # The command that the user typed, to which an answer adds its flags.
    needs_service: bool = True
    replaced_roles: Sequence[str] = field(default=())  # Those that the model sets, whatever the table says.

    def offer(self, answer: Answer) -> str:
        """An answer as the user would type it."""
        spelled = [option(keyword, value) for keyword, value in answer.items()]
        python = f"sojourn.read_trace({', '.join([self.command or '...', *spelled])})"
        return for_caller(python, " ".join([self.command or "sojourn replay TRACE", *spelled]))


def combined(first: Answer, second: Answer) -> dict[str, Any]:
    """Two sets of keywords as one. Where both set a keyword or a role, the second is taken."""
    columns = {**first.get("columns", {}), **second.get("columns", {})}
    return {**first, **second, **({"columns": columns} if columns else {})}


def asked(question: Question, attempt: Callable[[Answer], Answer], caller: Caller) -> str:
    """The question with the commands that answer it.

    `attempt` reads the table with an answer. It returns whatever else the command needs in order to run,
    or raises the next question, whose answers are then added to the first one.
    """
    trials = iter(range(MAX_TRIALS))

    def completions(answers: Sequence[Answer], so_far: Answer) -> Iterator[Answer]:
        for answer in answers:
            whole = combined(so_far, answer)
            if whole == so_far or next(trials, None) is None:
                continue
            try:
                yield combined(whole, attempt(whole))
            except Question as further:
                # An answer that spoils the arrivals is not mended by taking other arrivals.
                usable = [
                    each for each in further.answers if not {"arrival", "gap"} & {*each.get("columns", ())}
                ]
                yield from _first(completions(usable, whole), MAX_OFFERS if len(answers) == 1 else 1)
            except SojournError:
                continue

    offers = [f"  {caller.offer(answer)}" for answer in _first(completions(question.answers, {}), MAX_OFFERS)]
    if not offers:
        return str(question)
    heading = (
        "This works, if it is what you mean:"
        if len(offers) == 1
        else "Each of these works, if it is what you mean:"
    )
    return "\n".join([str(question), heading, *offers])


def _first(answers: Iterator[Answer], count: int) -> list[Answer]:
    return [answer for _, answer in zip(range(count), answers, strict=False)]
