"""Runs a user's model on both engines, and finds the first event at which they part (`sojourn check`)."""

from __future__ import annotations

import contextlib
import io
import itertools
import numbers
from collections import deque
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum
from typing import Any

from ..foundation import progress
from ..foundation.compilable import Compilable, NotCompilable
from ..foundation.compiler.shapes import annotations_of
from ..foundation.errors import printable
from ..foundation.own_code import describe_failure
from ..foundation.pool import Pool
from .scheduler import Scheduler
from .simulation import Simulation
from .streams import Stream
from .tracing import TracedEvent, future_events, next_event

DEFAULT_EVENTS = 5_000
ITEMS_AT_EACH_END = 10  # of a long list, after each event; the last comparison looks at all of it
DIFFERENCES_SHOWN = 8
State = dict[str, str]  # each value of a model as text, under a name such as "servers[1].busy"


@dataclass
class Comparison:
    """What `compare_engines` found. It prints as `sojourn check` does."""

    model: str
    seed: int
    events: int  # how many were the same on both engines
    problem: str = ""  # nothing if the model passed
    event: str = ""  # the one that went wrong
    differences: dict[str, tuple[str, str]] = field(default_factory=dict)
    why_interpreted: str | None = None
    columns: tuple[str, str] = ("python", "compiled")

    @property
    def passed(self) -> bool:
        return not self.problem

    def to_dict(self) -> dict[str, Any]:
        differences = {name: list(values) for name, values in self.differences.items()}
        failure = {"problem": self.problem, "event": self.event or None, "differences": differences}
        return {
            "format": 1,
            "model": self.model,
            "seed": self.seed,
            "events": self.events,
            "passed": self.passed,
            "failure": None if self.passed else failure,
            "why_interpreted": self.why_interpreted,
        }

    def __str__(self) -> str:
        if self.passed:
            return (
                f"{self.model} is the same interpreted and compiled: {self.events:,} events, the state after "
                f"each, and the report (seed {self.seed})."
            )
        lines = [self.problem, *(["", self.why_interpreted] if self.why_interpreted else [])]
        if self.event:
            lines += ["", f"Event {self.events + 1:,} is {self.event} (seed {self.seed})."]
        if self.differences:
            rows = [("", *self.columns), *((name, *values) for name, values in self.differences.items())]
            shown = rows[: 1 + DIFFERENCES_SHOWN]
            widths = [max(len(row[column]) for row in shown) for column in range(2)]
            lines += ["", *(f"    {a:{widths[0]}}  {b:{widths[1]}}  {c}" for a, b, c in shown)]
            if len(rows) > len(shown):
                lines.append(f"    and {len(rows) - len(shown):,} more")
        return "\n".join(printable(line) for text in lines for line in text.split("\n"))


def compare_engines(make: Callable[[], Simulation], events: int = DEFAULT_EVENTS) -> Comparison:
    """`make` must give a new model each time, with the same seed and with its globals as they first were.

    The runs come one after another, because a model may use state that all share, such as `random`.
    """
    fingerprints: list[int] = []
    model = make()
    result = Comparison(type(model).__name__, model.seed, 0)
    last = _run(model, "python", events, lambda state: fingerprints.append(_fingerprint(state)))

    model = make()
    if "error" in last and len(fingerprints) == 1:
        result.problem = f"{result.model} fails before its first event: {last['error']}"
        return result
    try:
        with contextlib.redirect_stdout(io.StringIO()):
            model.prepare("compiled")
    except NotCompilable as error:
        result.problem = f"{result.model} does not compile, so the engines cannot be compared."
        result.why_interpreted = str(error)
        return result

    expected = iter(fingerprints)
    compiled = _run(model, "compiled", events, lambda state: _fingerprint(state) != next(expected, None))
    count = len(fingerprints) - sum(1 for _ in expected)  # of the states that were compared
    if _fingerprint(compiled) != fingerprints[count - 1]:
        _describe_parting(result, make, events, fingerprints[:count], compiled)
    else:
        result.events = count - 1
        if "error" in last:
            result.problem, result.event = (
                f"{result.model} fails on both engines: {last['error']}",
                last["event"],
            )
    return result


def _describe_parting(
    result: Comparison, make: Callable[[], Simulation], events: int, fingerprints: list[int], compiled: State
) -> None:
    """Only fingerprints were kept of the interpreted run, so it is repeated up to the event in question."""

    def interpreted_state() -> State:
        left = iter(fingerprints[1:])
        return _run(make(), "python", events, lambda _: next(left, None) is None)

    first, second = interpreted_state(), compiled
    result.problem = f"The engines part after {len(fingerprints) - 1:,} events of {result.model}."
    if _fingerprint(first) != fingerprints[-1]:
        second, result.columns = interpreted_state(), ("one run", "another")
        result.problem = (
            f"{result.model} does not repeat itself with the same seed, even interpreted. Draw its random "
            "numbers from self.stream(...), and do not let it depend on the time of day."
        )
    result.events, result.event = len(fingerprints) - 1, first.get("event", "")
    pairs = {name: (first.get(name, "-"), second.get(name, "-")) for name in first | second}
    if "error" in pairs:
        pairs = {"error": pairs["error"]}
    result.differences = {name: pair for name, pair in pairs.items() if pair[0] != pair[1]}


def _run(model: Simulation, engine: str, events: int, should_stop: Callable[[State], object]) -> State:
    """Show `should_stop` the state after each event, and then the end of the run. Return the last state."""
    state: State = {}
    is_stopped, completed = False, 0

    def after(event: TracedEvent) -> None:
        nonlocal state, is_stopped, completed
        completed += 1
        state = {
            "event": _event_text(event),
            **_state_of({"subject": event.subject, "": model}, ITEMS_AT_EACH_END),
        }
        is_stopped = bool(should_stop(state))
        if model.events_run % 256 == 0:
            progress.report(f"Running with the {engine} engine", model.events_run / events)

    running = ""

    def is_over() -> bool:
        nonlocal running
        running = _event_text(upcoming) if (upcoming := next_event(model.scheduler)) else ""
        return is_stopped

    with contextlib.redirect_stdout(io.StringIO()):  # what the model prints would come several times
        try:
            model.prepare(engine)
            is_over()
            report = model.run(events=events, trace=after, stop_when=is_over)
            end = _state_of({"report": report, "": model}, None)
        except Exception as error:
            failed = running if model.events_run > completed else ""  # or else initialize or report did
            end = {"event": failed, "error": describe_failure(error), "kind of error": type(error).__name__}
    if not is_stopped:
        should_stop(state := end)
    return state


def _fingerprint(state: State) -> int:
    """The words of an error may differ between the engines, and its class may not."""
    return hash(tuple(item for item in state.items() if item[0] != "error"))


def _event_text(event: TracedEvent) -> str:
    return f"{event.name} at time {float(event.time)!r}"


def _state_of(roots: dict[str, Any], ends: int | None) -> State:
    """All that these values hold. Of a long list only so many items at both `ends` are taken."""
    state: State = {}
    names: dict[int, tuple[str, Any]] = {}  # of the objects so far; holding each keeps its id its own
    waiting = deque(reversed(roots.items()))
    while waiting:
        name, value = waiting.popleft()
        if (text := _plain_text(value)) is not None:
            state[name] = text
        elif isinstance(value, Compilable) and id(value) in names:
            state[name] = f"the same as {names[id(value)][0] or 'the model'}"
        elif len(name) < 200 or isinstance(value, Compilable):  # a list may hold itself
            names[id(value)] = name[-200:], value
            waiting.extend(_parts(name if len(name) < 200 else f"object {len(names)}", value, ends))
    return state


def _plain_text(value: Any) -> str | None:
    """A field that is declared as float turns 1 into 1.0, so equal numbers must have equal text."""
    if isinstance(value, numbers.Integral) or (
        isinstance(value, float) and value.is_integer() and abs(value) < 1e18
    ):
        return str(int(value))
    if isinstance(value, float):
        return repr(float(value))
    if isinstance(value, Enum):
        return value.name
    return repr(value) if value is None or isinstance(value, str) else None


def _parts(name: str, value: Any, ends: int | None) -> Iterator[tuple[str, Any]]:
    prefix = f"{name}." if name else ""
    if isinstance(value, Scheduler):
        yield "pending events", value.pending
        if ends is None or len(value.notices) <= 2 * ends:
            for index, event in enumerate(future_events(value), 1):
                yield f"pending event {index}", _event_text(event)
    elif isinstance(value, Stream):
        yield f"{prefix}position", value.position
    elif isinstance(value, Pool):
        yield f"objects taken from {name}", value.made - len(value.spare)
    elif isinstance(value, Compilable):
        declared = [key for kind in type(value).__mro__[:-2] for key in annotations_of(kind)]
        for key in sorted({*declared, *(key for key in vars(value) if not key.startswith("_"))}):
            yield prefix + key, getattr(value, key, None)
    elif isinstance(value, Mapping):
        yield f"len({name})", len(value)
        for index, (key, each) in enumerate(itertools.islice(value.items(), ends and 2 * ends)):
            yield f"{name}[{_plain_text(key) or f'key {index}'}]", each
    elif isinstance(value, Sequence):
        yield f"len({name})", (length := len(value))
        is_long = ends is not None and length > 2 * ends
        for index in [*range(ends), *range(length - ends, length)] if ends and is_long else range(length):
            yield f"{name}[{index}]", value[index]
