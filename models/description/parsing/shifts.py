"""Reads a staffing schedule: how many servers are on duty from each time on.

There are three ways to write one::

    0:2, 8:5, period=24                          times as numbers, which may have units
    08:00=2, 12:30=4, 17:00=0                    by the clock, every day
    Mon-Fri 08:00=3, 17:00=0, Sat 09:00=1, 13:00=0    by the clock, every week

Days apply to all the times that follow them. Times before the first days are for the days that are not
named. A schedule by the clock counts seconds from midnight, or from Monday's midnight.
"""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from ....foundation.errors import SojournError, quoted
from . import limits
from .times import in_unit, length_of_time
from .values import Steps, non_negative, refuse, steps, structured, whole

DAY, WEEK = 86_400, 7 * 86_400
WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
_BY_THE_CLOCK = re.compile(r"\d:\d\d\s*[=:]")
_ENTRY = re.compile(
    r"([a-z]+)?(?: ?[-\N{EN DASH}] ?([a-z]+))? ?(?:([01]?\d|2[0-3]):([0-5]\d) ?[=:] ?(\d{1,9}))?"
)
_OBSERVED = re.compile(r"\s*observed\s*(?:([-+])\s*(\d{1,6})\s*)?", re.IGNORECASE)
_EXAMPLES = '"08:00=2, 12:30=4, 17:00=0" or "Mon-Fri 08:00=3, 17:00=0, Sat 09:00=1, 13:00=0"'


@dataclass(frozen=True)
class Schedule:
    steps: Steps
    period: float | None = None  # None if the schedule does not say when it repeats


def is_by_the_clock(value: Any) -> bool:
    return bool(_BY_THE_CLOCK.search(_as_text(value)))


def change_from_observed(value: Any) -> int | None:
    """The number in a staffing such as "observed+1". It is 0 for "observed", and None for any other value."""
    match = _OBSERVED.fullmatch(value) if isinstance(value, str) else None
    return None if match is None else int("".join(match.groups("")) or 0)


def read_schedule(value: Any, unit: str | None = "s") -> Schedule:
    """Times that have a unit are converted to `unit`."""
    if is_by_the_clock(value):
        return _by_the_clock(_as_text(value))
    refuse(
        change_from_observed(value) is not None,
        "only a replay can take it from its trace. Give it there, as a flag or keyword.",
    )
    table, period = structured(value), None
    if isinstance(table, dict) and "period" in table:
        period = length_of_time(table.pop("period"), "the period", unit)
    return Schedule(steps(table, lambda time: non_negative(in_unit(time, unit), "a time"), _servers), period)


def counted_from(schedule: Schedule, zero: Any) -> Steps:
    """The steps of a repeating schedule, if time 0 lies `zero` after the start of its period."""
    moved = sorted(
        (float((int(start) - zero) % int(schedule.period or 0)), level) for start, level in schedule.steps
    )
    changes = [step for step, before in zip(moved, [moved[-1], *moved], strict=False) if step[1] != before[1]]
    return tuple(({0.0: moved[-1][1]} | dict(changes)).items())  # At time 0, the last shift is still on duty.


def clock_time(seconds: float, with_day: bool = False) -> str:
    """Seconds from Monday's midnight as a time of day, such as "08:30" or "Tue 08:30"."""
    day, rest = divmod(round(seconds), DAY)
    time = f"{rest // 3600:02}:{rest // 60 % 60:02}" + (f":{rest % 60:02}" if rest % 60 else "")
    return f"{WEEKDAYS[day % 7][:3]} {time}" if with_day else time


def _servers(value: Any) -> int:
    return whole(value, "the servers on duty", least=0, most=limits.SERVERS)


def _as_text(value: Any) -> str:
    if isinstance(value, Mapping):  # as in {"08:00": 2, "17:00": 0}
        return ",".join(f"{time}={servers}" for time, servers in value.items() if isinstance(time, str))
    return value if isinstance(value, str) else ""


def _by_the_clock(text: str) -> Schedule:
    shifts: dict[int | None, dict[int, int]] = {}  # by day, and then by its second; None is any other day
    days: list[int | None] = [None]
    listed: list[int | None] = []  # days that still wait for their first time, as in "Sat, Sun 09:00=1"
    for part in re.split("[,;]", text.strip().strip("[]{}")):  # A sweep needs brackets around each value.
        match = _ENTRY.fullmatch(" ".join(part.lower().split()))
        if not match or not (match[1] or match[3]) or (match[2] and not match[1]):
            raise SojournError(
                f"cannot read {quoted(part.strip())}. Write times from 00:00 to 23:59, each with its "
                f"servers, as in {_EXAMPLES}."
            )
        if match[1]:
            first, last = _weekday(match[1]), _weekday(match[2] or match[1])
            listed += [(first + later) % 7 for later in range((last - first) % 7 + 1)]
        if match[3]:
            days, listed = listed or days, []
            second, servers = 3600 * int(match[3]) + 60 * int(match[4]), _servers(match[5])
            for day in days:
                if shifts.setdefault(day, {}).setdefault(second, servers) != servers:
                    twice = clock_time((day or 0) * DAY + second, day is not None)
                    raise SojournError(f"{twice} is given twice. Give each time once.")
    refuse(listed, f"the last days have no times. Write it as in {_EXAMPLES}.")
    others = shifts.pop(None, {})
    every_day = {day: shifts.get(day, others) for day in range(7 if shifts else 1)}
    changes = [(day * DAY + second, level) for day, own in every_day.items() for second, level in own.items()]
    period = WEEK if shifts else DAY
    return Schedule(counted_from(Schedule(tuple(changes), period), 0), float(period))


def _weekday(name: str) -> int:
    for number, full in enumerate(WEEKDAYS):
        if len(name) >= 2 and full.lower().startswith(name):
            return number
    raise SojournError(f"{quoted(name)} is not a day. Write Mon, Tue, Wed, Thu, Fri, Sat or Sun.")
