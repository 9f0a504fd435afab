"""Stepping at a prompt. Going back shows what was recorded. Going forward runs the engine when needed."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator

from ....foundation.errors import quoted
from ..recorder.recording import Recording
from ..recorder.records import Operation
from .table import make_table
from .table_formats import grid, prose
from .wording import Wording

ROWS_SHOWN = 6
HELP = (
    "Enter: next event. n 5: five on. b: back. b 5: five back. t 12.5: run to that time. "
    "g 7: go to event 7. ?: this help and the key to the table. q: quit."
)
COMMANDS = {"": "n", "next": "n", "back": "b", "time": "t", "go": "g", "quit": "q", "exit": "q"}
COMMANDS |= {"h": "?", "help": "?"}


class Prompt:
    def __init__(self, recording: Recording, max_events: int, width: Callable[[], int | None]) -> None:
        self.recording = recording
        self.max_events = max_events
        self.width = width
        self.position = 0

    def run(self) -> None:
        self.recording.record(0)
        self._say(self.recording.heading.title, *self.recording.heading.notes, HELP)
        self._show()
        while True:
            try:
                word, _, argument = input(f"step {self.position}> ").strip().partition(" ")
            except (EOFError, KeyboardInterrupt):
                print()
                return
            command = COMMANDS.get(word.lower(), word.lower())
            if command == "q":
                return
            if command == "?":
                self._say(HELP, *make_table(self.recording, Wording(self.recording.steps)).legend)
            elif (target := self._target(command, argument.strip())) is None:
                self._say(f"Cannot do {quoted(f'{word} {argument}'.strip())}. {HELP}")
            else:
                self._go_to(target)

    def _target(self, command: str, argument: str) -> int | None:
        try:
            if command == "t" and not math.isnan(time := float(argument)):
                self.recording.record(self.max_events, until=time)
                return max((each.number for each in self.recording.steps if each.clock <= time), default=0)
            if command == "g":
                return int(argument)
            if command in ("n", "b"):
                return self.position + int(argument or 1) * (1 if command == "n" else -1)
        except ValueError:
            pass
        return None

    def _go_to(self, target: int) -> None:
        self.recording.record(min(target, self.max_events))
        last = len(self.recording.steps) - 1
        self.position = max(0, min(target, last))
        self._show()
        if self.position == last and (self.recording.ending or last == self.max_events):
            self._say(self.recording.ending or f"That is all {last:,} events that were asked for.")

    def _show(self) -> None:
        steps = self.recording.steps[max(0, self.position + 1 - ROWS_SHOWN) : self.position + 1]
        wording, step = Wording(self.recording.steps), steps[-1]
        table = make_table(self.recording, wording, steps)
        print("", *grid(table, self.width()), "", sep="\n")
        self._say(*filter(None, [step.state.story]), *self._costs(step.operations, wording))

    def _costs(self, operations: list[Operation], wording: Wording) -> Iterator[str]:
        for index, name in enumerate(self.recording.watcher.names if operations else ()):
            costs = (f"{wording.operation(each)} {each.comparisons[index]}" for each in operations)
            yield f"Comparisons in {name}: {', '.join(costs)}."

    def _say(self, *sentences: str) -> None:
        for line in prose(sentences, self.width()):
            print(line)
