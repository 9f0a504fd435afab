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

from ..foundation.arrays import Floats
from ..foundation.errors import SojournError
from .visits import Visits

if TYPE_CHECKING:
    import polars as pl

LATEST_TIME = 1e100  # Far above any real time, and low enough that sums of squares stay finite.
LARGEST_COUNT = 1e15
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
    filtered_rows: int = 0  # Those that did not meet the user's condition.
    work_unit: str | None = None  # Such as "bytes", if the sizes are not times.
    servers: int | None = None  # How many the recorded system had, if the file says so.
    command: str | None = None  # The command that read it, as the user typed it.
    # For a table in which no service was found, gives the message that asks for it.
    ask_for_service: Callable[[], str] | None = None

    def __getstate__(self) -> dict[str, Any]:
        """The two functions hold the open input, which is not sent to other processes."""
        return vars(self) | {"own_columns": None, "ask_for_service": None}


@dataclass(frozen=True, eq=False, repr=False, init=False)
class Trace:
    """The jobs that came to a system: when each arrived, and how much work it brought.

    `read_trace` makes a trace from a file or a frame. Make one directly if you have plain numbers. The jobs
    are checked and sorted by arrival, and jobs that arrive together keep their order. Each argument becomes
    a read-only attribute of the same name, and each array has one value for each job.

    Args:
        arrivals: The arrival times.
        services: The sizes, which are the service times at a server of speed 1.
        classes: A label for each job. The attribute holds them as indexes into `class_names`.
        class_names: The names of the classes, if `classes` holds indexes already.
        priorities: A number for each job. The lower number is served first.
        patience: How long each job waits before it leaves. Infinity means for ever.
        deadlines: The time from each job's arrival to its deadline. Infinity means none.
        starts: When each service was observed to start. NaN means that it is not known.
        ends: When each job was observed to leave. NaN means that it is not known.
        rows: Each job's row in the input, counted from 1. None means that the rows are in order.
        unit: The unit of the times, such as "s" or "min", if it is known.
        calendar: The timestamp of time 0, for a trace that had timestamps.
        provenance: Where the trace came from, and which columns were read.
        notes: How the trace was read.
        warnings: What had to be assumed in reading it.
        served_by: Who served each job. The attribute holds these labels as indexes into `server_names`.
        server_names: The names of the servers, if `served_by` holds indexes already.
        abandoned: The jobs that left without service, as a trace of their own on the same clock. Its `ends`
            say when they left. They count as the observed loss, and are not among this trace's jobs.
        needs: How many servers each job holds at once, at a station that has the key `backfill`.
        estimates: The size that was expected of each job, for backfilling. Infinity means none.
        visits: The route of each job, which `read_trace` makes from an event log. Each job is then a case,
            and its size is the sum of its activities.

    Example:
        >>> trace = sojourn.Trace([1, 2, 3, 9], [4, 2, 1, 3])
        >>> len(trace), trace.span
        (4, 8.0)
        >>> sojourn.replay(trace).jobs["wait"].to_list()
        [0.0, 3.0, 4.0, 0.0]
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
    served_by: NDArray[np.int64] | None
    server_names: tuple[str, ...]
    abandoned: Trace | None
    needs: Floats | None
    estimates: Floats | None
    visits: Visits | None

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
        served_by: ArrayLike | None = None,
        server_names: tuple[str, ...] = (),
        abandoned: Trace | None = None,
        needs: ArrayLike | None = None,
        estimates: ArrayLike | None = None,
        visits: Visits | None = None,
    ) -> None:
        if arrivals is None:
            raise SojournError("A trace needs arrival times.")
        codes, class_names = _codes("classes", classes, tuple(class_names))
        servers, server_names = _codes("servers", served_by, tuple(server_names))
        columns: dict[str, Any] = {
            "arrivals": _checked("arrivals", arrivals),
            "services": _checked("services", services),
            "classes": codes,
            "priorities": _checked("priorities", priorities, low=-LATEST_TIME),
            "patience": _checked("patience", patience, high=np.inf),
            "deadlines": _checked("deadlines", deadlines, high=np.inf),
            "needs": _counts("needs", needs),
            "estimates": _checked("estimates", estimates, high=np.inf),
            "starts": _array("starts", starts, np.float64),
            "ends": _array("ends", ends, np.float64),
            "served_by": servers,
            "rows": _array("rows", rows, np.int64),
            "visits": visits,
        }
        _check_lengths(columns)
        columns, early = _in_arrival_order(columns)
        if early:
            places = "1 place" if early == 1 else f"{early:,} places"
            warnings = (*warnings, f"Rows were out of order in {places}, and were sorted by arrival.")
        for values in columns.values():
            if isinstance(values, np.ndarray):
                values.flags.writeable = False
        vars(self).update(columns, class_names=class_names, unit=unit, calendar=calendar)
        vars(self).update(server_names=server_names, abandoned=abandoned)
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
            "filtered_rows": self.provenance.filtered_rows,
            "abandoned": 0 if self.abandoned is None else len(self.abandoned),
            "notes": list(self.notes),
            **({} if self.visits is None else {"activities": len(self.visits.stations)}),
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


def _counts(name: str, values: ArrayLike | None) -> Floats | None:
    numbers = _checked(name, values, high=LARGEST_COUNT)
    if numbers is not None and (bad := np.flatnonzero((numbers < 1) | (numbers != np.floor(numbers)))).size:
        raise SojournError(f"{name}[{bad[0]}] is {numbers[bad[0]]}, and must be a whole number of 1 or more.")
    return numbers


def _codes(what: str, labels: ArrayLike | None, names: tuple[str, ...]) -> tuple[Any, tuple[str, ...]]:
    """Labels as indexes into their sorted names. If the names are given, the labels are indexes already."""
    if labels is None:
        return None, ()
    if names:
        codes = _array(what, labels, np.int64)
        if codes is not None and len(codes) and not 0 <= codes.min() <= codes.max() < len(names):
            raise SojournError(f"With {len(names)} names, the {what} must be 0 to {len(names) - 1}.")
        return codes, names
    given = np.asarray(labels, dtype=object)
    if given.ndim != 1:
        raise SojournError(f"The {what} must be a list with one label for each job.")
    distinct, codes = np.unique(given.astype(str), return_inverse=True)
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
