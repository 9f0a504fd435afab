"""What `sojourn check` has found about an event list, as data and as text."""

from __future__ import annotations

import re
import textwrap
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from ...foundation.errors import for_caller, printable
from .trial import Failure

FORMAT = 1
MAX_CALLS_SHOWN = 40
CANCELLED_AND_REUSED = re.compile(r"cancel\((e\d+)\).*\b\1\.time", re.DOTALL)
ABOUT_REUSE = (
    "Note that {} is used again after it was cancelled, as the scheduler does. A list that cancels by "
    "marking must keep its own copy of the time and order, and mark that copy."
)
HOW_TO_COMPILE = """
A list makes its fields and pools in __init__, and annotates its methods so:
    insert(self, event: Event) -> None      first(self) -> Event
    cancel(self, event: Event) -> None      remove_first(self) -> Event
    __len__(self) -> int
See docs/event-lists.md#writing-your-own."""


@dataclass(frozen=True, repr=False)
class Verdict:
    """The result of `check_event_list`. It is true if the list passed, and prints as `sojourn check` does.

    Attributes:
        name: The name of the list.
        failure: None, or the calls that show a bug (`calls`), what goes wrong (`problem`) and the `engine`.
        why_interpreted: None, or the reason why the list does not compile.
        warnings: Problems that do not make the list wrong.
    """

    name: str
    _class_name: str | None  # None for a library
    failure: Failure | None = None
    why_interpreted: str | None = None
    warnings: list[str] = field(default_factory=list)

    @property
    def passed(self) -> bool:
        """Whether no bug was found.

        Example:
            >>> sojourn.check_event_list("sortedcontainers").passed
            True
        """
        return self.failure is None

    def __bool__(self) -> bool:
        return self.passed

    def to_dict(self) -> dict[str, Any]:
        """The verdict as plain data, as `sojourn check --json` prints it.

        Returns:
            A dictionary with the keys `list`, `passed`, `failure`, `why_interpreted` and `warnings`.

        Example:
            >>> sojourn.check_event_list("sortedcontainers").to_dict()["failure"] is None
            True
        """
        return {
            "format": FORMAT,
            "list": self.name,
            "passed": self.passed,
            "failure": None if self.failure is None else vars(self.failure),
            "why_interpreted": self.why_interpreted,
            "warnings": self.warnings,
        }

    def __repr__(self) -> str:
        return "\n".join(map(printable, self._lines()))

    def _lines(self) -> Iterator[str]:
        if self.failure is not None:
            calls, half = self.failure.calls, MAX_CALLS_SHOWN // 2
            if len(calls) > MAX_CALLS_SHOWN + 1:
                where = for_caller(python="failure.calls", command_line="--json")
                gap = f"# ... {len(calls) - 2 * half:,} more, in {where} ..."
                calls = [*calls[:half], gap, *calls[-half:]]
            is_only_compiled = self._class_name and self.failure.engine == "compiled"
            only = " when compiled, though not interpreted" if is_only_compiled else ""
            yield from (f"{self.name} fails{only}. This shows the bug:", "")
            yield from (f"    {call}" for call in (f"events = {self._class_name or 'sojourn_new'}()", *calls))
            yield from ("", *_wrapped(f"On the last line: {self.failure.problem}"))
            if reused := CANCELLED_AND_REUSED.search("\n".join(calls)):
                yield from _wrapped(ABOUT_REUSE.format(reused[1]))
        elif self._class_name is None:
            yield f"{self.name} passes."
        elif self.why_interpreted is None:
            yield f"{self.name} passes, interpreted and compiled."
        else:
            yield f"{self.name} passes, interpreted. It does not compile:"
            yield from _wrapped(textwrap.indent(self.why_interpreted, "    "))
            yield from HOW_TO_COMPILE.splitlines()


def _wrapped(text: str) -> Iterator[str]:
    """Each line is wrapped by itself, and keeps its indentation."""
    for line in text.splitlines():
        indent = line[: len(line) - len(line.lstrip())]
        wrapper = textwrap.TextWrapper(79, "", indent, break_long_words=False, break_on_hyphens=False)
        yield from wrapper.wrap(line) or [""]
