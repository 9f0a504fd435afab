"""Puts the keys that were written with units, or by the clock, into the time of a trace."""

from __future__ import annotations

import re
from dataclasses import replace
from typing import Any, TypeVar

from ...foundation.errors import SojournError, option, quoted
from ...models.description.model import Model, Source, Station
from ...models.description.parsing.shifts import WEEK, counted_from, is_by_the_clock, read_schedule
from ...models.description.parsing.times import in_unit
from ...models.description.parts.keys import KEYS
from ...traces.clock import wall_clock
from ...traces.trace import Trace

Part = TypeVar("Part", Source, Station)

_HOURS_ALONE = re.compile(r"(?:\s*0?[1-9]\d?\s*[=:]\s*\d+\s*(?:,|$))+")


def in_time_of(trace: Trace, model: Model) -> Model:
    """The model with its times in the trace's unit, and its shifts counted from the trace's time 0."""
    if not model.has_units:
        return model

    def converted(part: Part) -> Part:
        keys: dict[str, Any] = {}
        for name, text in part.as_written.items():
            keys |= plain_keys(trace, name, text)
        return part.restated(**keys)

    return replace(
        model, sources=tuple(map(converted, model.sources)), stations=tuple(map(converted, model.stations))
    )


def plain_keys(trace: Trace, name: str, text: Any) -> dict[str, Any]:
    """What a key that was written with units stands for in this trace."""
    if name != "staffing":
        return {name: in_unit(text, trace.unit, KEYS[name].quantity or "time")}
    schedule = read_schedule(text, trace.unit)
    if not is_by_the_clock(text):
        return {"staffing": schedule.steps} | (
            {"staffing_period": schedule.period} if schedule.period else {}
        )
    clock = wall_clock(trace)
    if clock is None or trace.calendar is None:
        raise SojournError(
            "Staffing by the time of day needs a trace with timestamps or times of day. "
            'Give the times as numbers, as in "0:2,8:5".'
        )
    if schedule.period == WEEK and not trace.calendar.dated:
        raise SojournError("The trace has times of day but no dates, so the staffing cannot name days.")
    return {
        "staffing": counted_from(schedule, clock.zero),
        "staffing_period": schedule.period,
        "clock_changes": clock.changes,
    }


def refuse_hours_alone(trace: Trace, staffing: Any) -> None:
    """On a timestamped trace, "8:2,17:0" is surely meant as hours of the day, and not as seconds."""
    if trace.calendar is not None and isinstance(staffing, str) and _HOURS_ALONE.fullmatch(staffing):
        raise SojournError(
            f"{option('staffing')} {quoted(staffing)} would count seconds from the first job, and needs a "
            'step at 0. For times of day, write "08:00=2,12:30=4,17:00=0".'
        )


def with_staffing_explained(trace: Trace, model: Model, changes_speed: bool) -> Trace:
    """The trace with a note or a warning on how the staffing's times are counted."""
    staffed = [each for each in model.stations if each.staffing]
    if trace.calendar is None or not staffed:
        return trace
    if not any(is_by_the_clock(each.as_written.get("staffing")) for each in staffed):
        return replace(trace, notes=(*trace.notes, f"Staffing counts seconds from {trace.instant(0)}."))
    if changes_speed:
        raise SojournError(
            f"Staffing by the time of day repeats every 24 hours, but {option('load_factor')} shortens the "
            f"days. Use {option('growth')}, which keeps them, or give the staffing in seconds."
        )
    if trace.calendar.zone != "UTC":
        return trace
    warning = f"The staffing's times of day are taken as UTC. {option('timezone')} names another zone."
    return replace(trace, warnings=(*trace.warnings, warning))
