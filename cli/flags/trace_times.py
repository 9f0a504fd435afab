"""Flags whose times have a unit or are times of day: `--patience 5min`, `--staffing 08:00=2,17:00=0`.

A model takes plain numbers. So these are converted to the trace's unit, and counted from its time 0.
"""

from __future__ import annotations

import re
from collections.abc import Collection
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from ...foundation.errors import SojournError, quoted
from ...models.description.keys import KEYS
from ..output import warn

if TYPE_CHECKING:
    from ...traces.trace import Trace

DAY = 86_400
TIMES = {"service", *(name for name, key in KEYS.items() if key.is_time)}
# A number with a unit: either the whole value, or a parameter of a distribution that is a time.
# A unit on a rate or a fraction does not match, so the model refuses it later.
WITH_UNIT = re.compile(
    r"(^|\b(?:mean|sd|low|high|shift)\s*=)\s*(\d{1,15}(?:\.\d{1,15})?)\s?([^\W\d_]+)(?=\s*(?:$|[,)]))"
)
BY_THE_CLOCK = re.compile(r"\d:\d\d\s*[=:]")
HOURS_ALONE = re.compile(r"(?:\s*0?[1-9]\d?\s*[=:]\s*\d+\s*(?:,|$))+")
SHIFT = re.compile(r"\s*([01]?\d|2[0-3]):([0-5]\d)\s*[=:]\s*(\d{1,9})\s*")


def in_time_of(trace: Trace, keys: dict[str, Any], changed: Collection[str] = ()) -> dict[str, Any]:
    """The keys with their times converted. `changed` names the other keys that the command sets or varies."""
    rewritten = dict(keys)
    for name, text in keys.items():
        key = name.rpartition(".")[2].replace("-", "_").lower()
        if key in TIMES:
            rewritten[name] = _in_unit(text, trace.unit)
        elif key == "staffing" and BY_THE_CLOCK.search(text):
            if "load_factor" in changed or f"{name}_period" in (*keys, *changed):
                raise SojournError(
                    "Staffing by the time of day repeats every 24 hours of the trace as recorded. "
                    "Leave out the load factor and --staffing-period, or give the staffing in seconds."
                )
            rewritten[name] = _from_time_zero(_shifts(text), trace)
            rewritten[f"{name}_period"] = DAY
        elif key == "staffing" and trace.calendar is not None and HOURS_ALONE.fullmatch(text):
            raise SojournError(
                f"--staffing {quoted(text)} would count seconds from the first job, and needs a step at 0. "
                'For times of day, write "08:00=2,12:30=4,17:00=0".'
            )
    return rewritten


def _in_unit(text: str, unit: str | None) -> str:
    from ...traces.units import SECONDS, UNIT_OF

    def converted(match: re.Match[str]) -> str:
        before, amount, own_unit = match.groups()
        if own_unit.lower() not in UNIT_OF:
            return match[0]
        if unit is None:
            raise SojournError(
                f"The trace's unit of time is not known, so {quoted(text)} cannot be put into it. "
                f"Leave out {quoted(own_unit)}, or give --time-unit."
            )
        return f"{before}{float(Fraction(amount) * SECONDS[UNIT_OF[own_unit.lower()]] / SECONDS[unit])!r}"

    return WITH_UNIT.sub(converted, text)


def _shifts(text: str) -> dict[int, int]:
    """For each shift, the second of the day at which it begins, and its number of servers."""
    shifts: dict[int, int] = {}
    for part in text.split(","):
        if not (match := SHIFT.fullmatch(part)):
            raise SojournError(
                f"--staffing: cannot read {quoted(part)}. Write times from 00:00 to 23:59, each with its "
                'servers, as in "08:00=2,12:30=4,17:00=0".'
            )
        hour, minute, servers = map(int, match.groups())
        if shifts.setdefault(3600 * hour + 60 * minute, servers) != servers:
            raise SojournError(f"--staffing gives {hour:02}:{minute:02} twice. Give each time once.")
    return shifts


def _from_time_zero(shifts: dict[int, int], trace: Trace) -> str:
    if trace.calendar is None:
        raise SojournError(
            "Staffing by the time of day needs a trace with timestamps or times of day. "
            'Give the times as numbers, as in "0:2,8:5".'
        )
    moment, last = trace.calendar.moment, float(trace.arrivals[-1])
    start = moment(0)
    if any(moment(time).utcoffset() != start.utcoffset() for time in (*range(0, int(last), DAY), last)):
        raise SojournError(
            "The clocks change during this trace, so its days are not all alike. "
            "Replay the parts before and after the change apart."
        )
    if trace.calendar.zone == "UTC":
        warn(["The staffing's times of day are taken as UTC. --timezone names another zone."])
    zero = 3600 * start.hour + 60 * start.minute + start.second + Fraction(start.microsecond, 10**6)
    steps = sorted(((second - zero) % DAY, servers) for second, servers in shifts.items())
    from_zero = {Fraction(0): steps[-1][1]} | dict(steps)  # At time 0, the last shift is still on duty.
    return ",".join(f"{float(time)!r}:{servers}" for time, servers in from_zero.items())
