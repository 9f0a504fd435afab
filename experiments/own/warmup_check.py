"""Finds the figures of a report that a warm-up makes wrong.

The end of the warm-up resets each Tally, TimeAverage and histogram. It cannot reset `self.lost`, because a
plain number may just as well be a state variable. And `count / self.clock.now` would divide the count after
the warm-up by the whole time. To find such figures, we change a value of a finished run, call `report` again,
see which figures have changed, and put the value back.
"""

from __future__ import annotations

import contextlib
import dataclasses
import functools
import io
import math
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from ...engine.counters import Histogram, Tally, TimeAverage
from ...engine.fields import COUNTERS, Field, attributes_of
from ...engine.simulation import Simulation
from ...foundation.arrays import COLLECTIONS
from .reported import numbers_in
from .rising import Course
from .snapshots import NUMBERS, Snapshot, copied, differs, disturb, put, snapshot_of

TRIES = 3  # In one run a value may happen not to matter, so each is changed in so many runs of a task.
ROUNDING = 1e-7
CLEAR_CHANGE = 0.05  # A percentile changes a little when each observation is repeated, and a total by more.


@dataclasses.dataclass
class Findings:
    """What the checks found in some replications. A name such as "desks[].served" stands for all desks."""

    not_reset: set[tuple[str, str]] = dataclasses.field(
        default_factory=set
    )  # a figure, and a value that it uses
    fell: set[str] = dataclasses.field(
        default_factory=set
    )  # These values went down at some time, so they count nothing.
    counters_not_reset: set[str] = dataclasses.field(default_factory=set)
    use_the_clock: set[str] = dataclasses.field(
        default_factory=set
    )  # figures that combine a total with `clock.now`
    from_totals: set[str] = dataclasses.field(
        default_factory=set
    )  # other figures that grow with the measured time
    not_totals: set[str] = dataclasses.field(default_factory=set)  # In some run these did not grow with it.
    has_own_reset: bool = False

    def add(self, other: Findings) -> None:
        for name, value in vars(other).items():
            setattr(self, name, getattr(self, name) | value)


class WarmupCheck:
    """Follows the replications of one task. For each, call `start`, `end_warmup` and `finish`."""

    def __init__(self) -> None:
        self.findings = Findings()
        self._tries: Counter[str] = Counter()

    def start(self, simulation: Simulation) -> None:
        self._simulation = simulation
        self.findings.has_own_reset = type(simulation).reset_statistics is not Simulation.reset_statistics
        self._at_start = _values_of(simulation)

    def end_warmup(self) -> None:
        simulation, now = self._simulation, self._simulation.clock.now
        self._end_of_warmup, before = now, _values_of(simulation)
        simulation.clock.measured_from = now
        simulation.reset_statistics()
        self._after_reset = after = _values_of(simulation) if self.findings.has_own_reset else before
        self._levels = {
            name: (counter, counter.level)
            for name, (_, counter, _, _) in after.items()
            if isinstance(counter, TimeAverage) and counter.start == now
        }
        self._reset = {name for name in before | after if differs(name, before, after)}
        self._kept = {name for name in after if differs(name, self._at_start, after)} - self._reset
        for name, (_, counter, _, _) in after.items():
            if isinstance(counter, COUNTERS) and not _is_reset(counter, now):
                if self.findings.has_own_reset:
                    self.findings.counters_not_reset.add(_kind_of(name))
                else:  # It is a global.
                    self._kept.add(name)

    def courses(self) -> dict[str, Course]:
        """How each TimeAverage has moved since the end of the warm-up."""
        now = self._simulation.clock.now
        return {name: (first, each.mean(now), each.level) for name, (each, first) in self._levels.items()}

    def finish(self, figures: dict[str, float]) -> None:
        """`figures` are the numbers in the report of the finished run."""
        kinds = defaultdict(list)
        for name in self._kept:
            kinds[_kind_of(name)].append(name)
        to_try = [kind for kind in ("", *kinds) if self._tries[kind] < TRIES]
        if not to_try:
            return
        self._tries.update(to_try)
        self._at_end = end = snapshot_of(self._simulation)
        # A report may change the model, so the figures to compare with come from a second call.
        self._figures = figures = self._report_after(lambda: None)
        for kind in to_try:
            fields = [end[name] for name in kinds[kind] if name in end]
            if any(self._fell(each) for each in fields):
                self.findings.fell.add(kind)
            if fields:
                changed = _changed(figures, self._report_after(functools.partial(disturb, fields)))
                self.findings.not_reset |= {(name, kind) for name in changed}
        if "" in to_try:
            self._check_totals()

    def _fell(self, field: Field) -> bool:
        moments = (self._at_start, self._after_reset, self._at_end)
        values = [each[field.name].value for each in moments if field.name in each]
        has_grown = all(isinstance(each, list) for each in values) and len(set(map(len, values))) > 1
        first, second, last = [0, 0, *map(len if has_grown else _size, values)][-3:]
        return second < first or last < second

    def _check_totals(self) -> None:
        figures, doubled = self._figures, self._report_after(self._double_measured_time)
        totals = _changed(figures, doubled)
        self.findings.use_the_clock |= totals & _changed(figures, self._report_after(self._move_the_clock))
        # A figure that is simply a count or a sum is what the user expects. One such as count / 480 is not.
        now = self._simulation.clock.now
        plain = {each for field in self._at_end.values() for each in _totals_of(field.value, now)}
        clear = _changed(figures, doubled, CLEAR_CHANGE)
        self.findings.not_totals |= {name for name in figures if abs(figures[name]) > 0} - clear
        self.findings.from_totals |= {name for name in clear if figures[name] not in plain}

    def _double_measured_time(self) -> None:
        """Make it look as if the warm-up had ended earlier, and all that was measured had happened twice."""
        clock = self._simulation.clock
        end_of_warmup, span = clock.measured_from, clock.measured_time
        clock.measured_from -= span
        for name, field in self._at_end.items():
            value = field.value
            if isinstance(value, TimeAverage):
                value.area_before += value.area(clock.now)
                value.start -= clock.now - value.start
            elif isinstance(value, Tally) and value.count:
                variance = value.variance if value.count > 1 else 0.0
                value.count, value.total = 2 * value.count, 2 * value.total
                value.squares = variance * (value.count - 1) + value.total**2 / value.count
            elif isinstance(value, Histogram):
                value.counts[:] = [2 * each for each in value.counts]
                value.below, value.above = 2 * value.below, 2 * value.above
            elif name in self._reset or (self.findings.has_own_reset and self._stayed_empty(name)):
                if isinstance(value, NUMBERS):
                    if not self._was_set_to_now(name):
                        put(field, 2 * value)
                    elif value == end_of_warmup:
                        put(field, value - span)
                elif isinstance(value, list | np.ndarray):
                    was_emptied = name in self._after_reset and len(self._after_reset[name].value) == 0
                    put(field, value * 2 if was_emptied else [_twice(each) for each in value])

    def _was_set_to_now(self, name: str) -> bool:
        value = self._after_reset[name].value if name in self._reset and name in self._after_reset else None
        return isinstance(value, float) and value == self._end_of_warmup

    def _stayed_empty(self, name: str) -> bool:
        """A counter that was still 0 at the end of the warm-up shows no sign of having been reset."""
        after = self._after_reset.get(name)
        return (after is None or not _size(after.value)) and differs(name, self._after_reset, self._at_end)

    def _move_the_clock(self) -> None:
        """Make it look as if the warm-up had been longer. No figure of the time after it should change."""
        clock = self._simulation.clock
        end_of_warmup, now = clock.measured_from, clock.now
        clock.now, clock.measured_from = 2 * now, end_of_warmup + now
        for name, field in self._at_end.items():
            if isinstance(value := field.value, TimeAverage):
                value.start, value.last_change = value.start + now, value.last_change + now
            elif name in self._kept or self._was_set_to_now(name):
                is_time = isinstance(value, float) and end_of_warmup <= value <= now  # as of the last event
                put(field, value + now if is_time else value)

    def _report_after(self, change: Callable[[], None]) -> dict[str, float]:
        simulation = self._simulation
        counters = [each.value for each in self._at_end.values() if isinstance(each.value, COUNTERS)]
        saved = [copied(each) for owner in (simulation.clock, *counters) for each in attributes_of(owner)]
        try:
            change()
            with contextlib.redirect_stdout(io.StringIO()):
                return numbers_in(simulation.report())
        except Exception:  # The report cannot take such a value, so we learn nothing about it.
            return {}
        finally:
            for each in (*saved, *self._at_end.values()):
                put(each, each.value)


def _values_of(simulation: Simulation) -> Snapshot:
    """A snapshot without the places. A compiled run is much slower while Python holds one of its lists."""
    return {name: Field(name, each.value, None, None) for name, each in snapshot_of(simulation).items()}


def _changed(figures: dict[str, float], others: dict[str, float], by: float = ROUNDING) -> set[str]:
    known = (name for name in figures.keys() & others.keys() if math.isfinite(figures[name]))
    return {
        name for name in known if not math.isclose(figures[name], others[name], rel_tol=by, abs_tol=1e-12)
    }


def _is_reset(counter: Any, now: float) -> bool:
    if isinstance(counter, TimeAverage):
        return counter.start == now
    return not (counter.count if isinstance(counter, Tally) else any(counter.counts))


def _totals_of(value: Any, now: float) -> Iterable[Any]:
    if isinstance(value, Tally):
        return value.count, value.sum
    if isinstance(value, TimeAverage):
        return (value.area(now),)
    if isinstance(value, Histogram):
        return *value.counts, value.below, value.above
    if isinstance(value, list):
        return len(value), *(each for each in value if isinstance(each, NUMBERS))
    return (float(value),) if isinstance(value, NUMBERS) else ()


def _size(value: Any) -> float:
    """A number that grows as a counter does."""
    if isinstance(value, list | np.ndarray) and all(isinstance(each, NUMBERS) for each in value):
        return float(sum(value))
    return float(value) if isinstance(value, NUMBERS) else len(value) if isinstance(value, COLLECTIONS) else 0


def _twice(value: Any) -> Any:
    return 2 * value if isinstance(value, NUMBERS) else value


def _kind_of(name: str) -> str:
    return re.sub(r"\[\d+\]", "[]", name)
