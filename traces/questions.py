"""Asking the user when a table can be read in more than one way.

The code that finds the table ambiguous raises a `Question` with the answers that it can think of. Then
`working_answers` tries each answer on the whole table, so that the message offers only commands that work.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import islice
from typing import Any

from ..foundation.errors import SojournError, for_caller, option

Answer = Mapping[str, Any]  # Keywords of `read_trace`, and perhaps "service", the distribution of the sizes.
SKIP_BAD_ROWS: Answer = {"skip_bad_rows": True}
MAX_OFFERS = 2
MAX_TRIALS = 10  # Each trial reads the table again.


class Question(SojournError):
    """The table leaves something open, which any of the `answers` would settle.

    `role` is set if the problem lists more columns for that role than the answers offer.
    """

    def __init__(self, problem: str, answers: Sequence[Answer] = (), role: str | None = None) -> None:
        super().__init__(problem)
        self.answers, self.role = answers, role


class BadRows(Question):
    """Some rows cannot be read. `first` describes the first of them."""

    def __init__(self, first: str, count: int, answers: Sequence[Answer]) -> None:
        which = "this row" if count == 1 else f"the {count:,} bad rows"
        super().__init__(
            f"{first} Mend it, or give {option('skip_bad_rows', True)} to leave out {which}.", answers
        )
        self.first = first


class UnreadableTable(SojournError):
    """A table was found, but no trace. `describe` shows the table's `columns` in place of this error."""

    name: str
    columns: list[dict[str, Any]]


@dataclass(frozen=True)
class Caller:
    """Who is reading a trace, as far as that decides how an answer is offered."""

    command: str | None = None  # The command that the user typed, to which an answer adds its flags.
    needs_service: bool = True
    replaced_roles: Sequence[str] = ()  # Those that the model sets, whatever the table says.

    def offer(self, answer: Answer) -> str:
        """An answer as the user would type it."""
        spelled = [option(keyword, value) for keyword, value in answer.items()]
        keywords = [option(keyword, value) for keyword, value in answer.items() if keyword != "service"]
        python = f"sojourn.read_trace({', '.join([self.command or '...', *keywords])})"
        return for_caller(python, " ".join([self.command or "sojourn replay TRACE", *spelled]))


def combined(first: Answer, second: Answer) -> dict[str, Any]:
    """Two sets of keywords as one. Where both set a keyword or a role, the second is taken."""
    columns = {**first.get("columns", {}), **second.get("columns", {})}
    return {**first, **second, **({"columns": columns} if columns else {})}


def working_answers(answers: Sequence[Answer], attempt: Callable[[Answer], None]) -> list[Answer]:
    """The first few answers that work, each completed with whatever else the table then needs.

    `attempt` reads the table with an answer. If it raises a further question, the answers to that question
    are added to the first answer, and tried in their turn.
    """
    trials = iter(range(MAX_TRIALS))

    def completions(answers: Sequence[Answer], so_far: Answer) -> Iterator[Answer]:
        for answer in answers:
            whole = combined(so_far, answer)
            if whole == so_far or next(trials, None) is None:
                continue
            try:
                attempt(whole)
            except Question as further:
                usable = [each for each in further.answers if not _undoes(each, whole)]
                yield from islice(completions(usable, whole), MAX_OFFERS if len(answers) == 1 else 1)
            except SojournError:
                continue
            else:
                yield whole

    return list(islice(completions(answers, {}), MAX_OFFERS))


def _undoes(later: Answer, earlier: Answer) -> bool:
    """Whether a further answer takes another column for a role that was answered. Gaps stand for arrivals."""
    new, old = (
        {"arrival" if role == "gap" else role: name for role, name in each.get("columns", {}).items()}
        for each in (later, earlier)
    )
    return any(old.get(role, name) != name for role, name in new.items())


def with_offers(question: Question, answers: Sequence[Answer], caller: Caller) -> str:
    """The message for a question, with a command for each of the answers that work."""
    lines = [str(question)]
    if (role := question.role) and not question.answers:
        lines.append(f"If one of them is the {role}, give {option('columns', {role: 'NAME'})}.")
    if offers := list(dict.fromkeys(f"  {caller.offer(answer)}" for answer in answers)):
        works = "This works" if len(offers) == 1 else "Each of these works"
        lines.append(f"{works}, if it is what you mean:")
    return "\n".join([*lines, *offers])
