"""A trace: the jobs that came to a system, in order of arrival."""

from __future__ import annotations

import datetime
import zoneinfo
from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ..foundation.errors import SojournError

if TYPE_CHECKING:
    import polars as pl

Floats = NDArray[np.float64]

LATEST_TIME = 1e100  # Far above any real time, and low enough that sums of squares stay finite.
LONGEST_ON_A_CALENDAR = 1e10  # seconds


@dataclass(frozen=True)
class Calendar:
    """Where time 0 of a timestamped trace lies."""

    origin: int  # Nanoseconds since 1970: in UTC if there is a zone, else as the clock on the wall read.
    zone: str | None = None
    dated: bool = True  # False where the trace gave only times of day.

    def moment(self, seconds: float) -> datetime.datetime:
        """A time of the trace as the clock on the wall showed it, to the microsecond."""
        since_1970 = datetime.timedelta(seconds=float(seconds), microseconds=self.origin // 1000)
        moment = datetime.datetime(1970, 1, 1, tzinfo=datetime.UTC) + since_1970
        if self.zone is None:
            return moment.replace(tzinfo=None)
        return moment if self.zone == "UTC" else moment.astimezone(zoneinfo.ZoneInfo(self.zone))


@dataclass(frozen=True)
class Provenance:
    """Where a trace came from and how it was read."""

    name: str = "trace"
    path: Path | None = None
    columns: tuple[tuple[str, str], ...] = ()  # (role, column name)
    skipped_rows: int = 0
    # The input's own columns, read only if they are asked for. Row r - 1 belongs to job r.
    own_columns: Callable[[], pl.DataFrame] | None = None
    other_columns: tuple[str, ...] = ()  # Those that were given no role.


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Trace:
    """Arrival times and sizes of jobs, checked, sorted stably by arrival, and read-only.

    `patience` and `deadlines` count from each job's arrival; infinity means none. `starts` and `ends`
    are what was observed, NaN where it did not happen. `classes` are labels, and are kept as codes into
    `class_names`. `rows` is each job's 1-based row in the input, or None where job i is row i + 1.
    """

    arrivals: Floats
    services: Floats | None
    _: KW_ONLY
    classes: NDArray[np.int64] | None
    class_names: tuple[str, ...]
    priorities: Floats | None
    patience: Floats | None
    deadlines: Floats | None
    starts: Floats | None
    ends: Floats | None
    rows: NDArray[np.int64] | None
    unit: str | None
    calendar: Calendar | None
    provenance: Provenance
    notes: tuple[str, ...]
    warnings: tuple[str, ...]

    def __init__(
        self,
        arrivals: ArrayLike,
        services: ArrayLike | None = None,
        *,
        classes: ArrayLike | None = None,
        class_names: tuple[str, ...] = (),
        priorities: ArrayLike | None = None,
        patience: ArrayLike | None = None,
        deadlines: ArrayLike | None = None,
        starts: ArrayLike | None = None,
        ends: ArrayLike | None = None,
        rows: ArrayLike | None = None,
        unit: str | None = None,
        calendar: Calendar | None = None,
        provenance: Provenance | None = None,
        notes: tuple[str, ...] = (),
        warnings: tuple[str, ...] = (),
    ) -> None:
        if arrivals is None:
            raise SojournError("A trace needs arrival times.")
        codes, class_names = _class_codes(classes, tuple(class_names))
        columns: dict[str, Any] = {
            "arrivals": _checked("arrivals", arrivals),
            "services": _checked("services", services),
            "classes": codes,
            "priorities": _checked("priorities", priorities, low=-LATEST_TIME),
            "patience": _checked("patience", patience, high=np.inf),
            "deadlines": _checked("deadlines", deadlines, high=np.inf),
            "starts": _array("starts", starts, np.float64),
            "ends": _array("ends", ends, np.float64),
            "rows": _array("rows", rows, np.int64),
        }
        _check_lengths(columns)
        columns, early = _in_arrival_order(columns)
        if early:
            places = "1 place" if early == 1 else f"{early:,} places"
            warnings = (*warnings, f"Rows were out of order in {places}, and were sorted by arrival.")
        for values in columns.values():
            if values is not None:
                values.flags.writeable = False
        vars(self).update(columns, class_names=class_names, unit=unit, calendar=calendar)
        vars(self).update(provenance=provenance or Provenance(), notes=tuple(notes), warnings=tuple(warnings))

    def __len__(self) -> int:
        return len(self.arrivals)

    def __repr__(self) -> str:
        return f"<Trace of {len(self):,} jobs over {self.span:g} {self.unit or 'time units'}>"

    @property
    def span(self) -> float:
        """The time from the first arrival to the last."""
        return float(self.arrivals[-1] - self.arrivals[0])

    def instant(self, time: float) -> str | float:
        """A time of the trace as a timestamp, if that is how it came."""
        if self.calendar is None or abs(time) > LONGEST_ON_A_CALENDAR:
            return float(time)
        moment = self.calendar.moment(time)
        if self.calendar.dated:
            return str(moment)
        day = (moment.replace(tzinfo=None) - datetime.datetime(1970, 1, 1)).days
        return f"{moment.time()} on day {day + 1}" if day else str(moment.time())

    def to_dict(self) -> dict[str, Any]:
        """How the trace was read, as `--json` prints it."""
        return {
            "name": self.provenance.name,
            "jobs": len(self),
            "unit": self.unit,
            "columns": dict(self.provenance.columns),
            "skipped_rows": self.provenance.skipped_rows,
            "notes": list(self.notes),
        }


def _array(name: str, values: ArrayLike | None, dtype: type) -> NDArray[Any] | None:
    """A one-dimensional array that nobody else can write to."""
    if values is None:
        return None
    try:
        given = np.asarray(values)
        if given.dtype.kind in "mM":
            raise SojournError(f"The {name} are dates or durations. Pass them to read_trace, in a dict.")
        if given.ndim != 1 or given.dtype.kind == "c" or np.any(getattr(values, "_mask", False)):
            raise ValueError
        return given.astype(dtype, order="C", copy=given.flags.writeable)
    except (TypeError, ValueError, OverflowError):
        raise SojournError(f"The {name} must be a list or one-dimensional array of numbers.") from None


def _checked(name: str, values: ArrayLike | None, low: float = 0, high: float = LATEST_TIME) -> Floats | None:
    numbers = _array(name, values, np.float64)
    if numbers is not None and len(numbers) and not (numbers.min() >= low and numbers.max() <= high):
        index = int(np.argmin((numbers >= low) & (numbers <= high)))
        value = numbers[index]
        cause = "not a number" if np.isnan(value) else "negative" if value < 0 == low else "too large"
        raise SojournError(f"{name}[{index}] is {value}, which is {cause}. Mend it or leave the job out.")
    return numbers


def _class_codes(classes: ArrayLike | None, names: tuple[str, ...]) -> tuple[Any, tuple[str, ...]]:
    if classes is None:
        return None, ()
    if names:
        codes = _array("classes", classes, np.int64)
        if codes is not None and len(codes) and not 0 <= codes.min() <= codes.max() < len(names):
            raise SojournError(f"With {len(names)} class names, classes must be 0 to {len(names) - 1}.")
        return codes, names
    labels = np.asarray(classes, dtype=object)
    if labels.ndim != 1:
        raise SojournError("The classes must be a list with one label for each job.")
    distinct, codes = np.unique(labels.astype(str), return_inverse=True)
    return codes.astype(np.int64), tuple(distinct.tolist())


def _check_lengths(columns: dict[str, Any]) -> None:
    count = len(columns["arrivals"])
    if count == 0:
        raise SojournError("The trace is empty: it needs at least one job.")
    for name, values in columns.items():
        if values is not None and len(values) != count:
            raise SojournError(f"There are {count:,} arrivals but {len(values):,} {name}. Give one per job.")


def _in_arrival_order(columns: dict[str, Any]) -> tuple[dict[str, Any], int]:
    """The columns sorted by arrival, and the number of jobs that came before the one listed above them."""
    arrivals = columns["arrivals"]
    early = int(np.count_nonzero(arrivals[1:] < arrivals[:-1]))
    if early:
        order = np.argsort(arrivals, kind="stable")
        columns = {name: None if values is None else values[order] for name, values in columns.items()}
        if columns["rows"] is None:
            columns["rows"] = order + 1
    return columns, early
