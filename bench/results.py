"""What a benchmark finds: a row of figures for each list, workload and size, and which lists are faster."""

from __future__ import annotations

import itertools
import os
import platform
from dataclasses import asdict, dataclass, field, fields
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from ..foundation.display import Displayed
from ..foundation.version import VERSION

if TYPE_CHECKING:
    import polars as pl

FORMAT = 1
OK, SKIPPED, FAILED, WRONG_ORDER = "ok", "skipped", "failed", "wrong order"
BASELINE = "heapq"
MIN_REPEATS = 3  # With fewer repeats, their range says little about the noise of the machine.
MAX_NOISE = 2.0  # A shared machine can make a timing so many times longer.


@dataclass(frozen=True)
class Row:
    """The figures of one list on one task. A figure that was not measured is None.

    One operation is everything that happens to one event: an insert, and then a removal or a cancel.
    """

    list: str
    workload: str
    increments: str | None  # a recording has none
    size: int  # the events pending; for a recording, their maximum
    engine: str
    status: str = OK
    ns_per_op: float | None = None  # the median of the repeats
    ns_min: float | None = None
    ns_max: float | None = None
    spread: float | None = None  # (slowest - fastest) / median
    repeats: int = 0
    operations: int | None = None  # how many the checksum and the comparisons cover
    comparisons_per_op: float | None = None
    bytes_per_event: float | None = None  # the list's own, without the events
    checksum: str | None = None  # of the order of removal
    ns_p999: float | None = None  # the 99.9th percentile of the time of one call, such as one insert
    ns_slowest: float | None = None  # the slowest call

    def beats(self, other: Row) -> bool:
        """Whether this list is clearly the faster: each of its repeats beat each of the other's."""
        if self.status != OK or other.status != OK or self.ns_max is None or other.ns_min is None:
            return False
        margin = 1.0 if min(self.repeats, other.repeats) >= MIN_REPEATS else MAX_NOISE
        return margin * self.ns_max < other.ns_min


class Group(NamedTuple):
    """Only rows that have all of this in common are ranked together."""

    engine: str
    workload: str
    increments: str | None


@dataclass(frozen=True, repr=False)
class Benchmark(Displayed):
    """The result of `compare_event_lists`.

    Attributes:
        rows: The figures of each list, workload and size. Their fields are the columns of `table`.
        seed: The seed of the increments.
        budget: The seconds that one list was allowed at one size.
        recording: The file that was replayed, or None.
        warnings: What went wrong, such as a list that failed.
        cpu_share: The fraction of the time in which the benchmark had a processor.
        machine: The processor, the system and the version of Python.
        ns_per_library_call: What one call into a shared library costs. None if no library was timed.
    """

    rows: list[Row]
    seed: int
    budget: float
    recording: str | None = None
    warnings: list[str] = field(default_factory=list)
    cpu_share: float = 1.0
    machine: str = field(default_factory=lambda: describe_machine())
    ns_per_library_call: float | None = None

    @property
    def winners(self) -> list[Row]:
        """The row with the lowest median time at each size. It has won only if `tied_with` gives no list.

        Returns:
            One row for each engine, workload and size at which some list finished.

        Example:
            >>> found = sojourn.compare_event_lists("heapq", sizes=10, engine="python", repeats=1)
            >>> [(row.size, row.list) for row in found.winners]
            [(10, 'heapq')]
        """
        firsts = [rows[0] for sizes in groups_of(self).values() for rows in sizes.values()]
        return [row for row in firsts if row.status == OK]

    def tied_with(self, row: Row) -> list[str]:
        """The other lists that may be just as fast as this one, because the repeats do not separate.

        Args:
            row: One of `rows`, usually one of `winners`.

        Returns:
            The names of those lists, fastest first.

        Example:
            >>> found = sojourn.compare_event_lists("heapq", sizes=10, engine="python", repeats=1)
            >>> found.tied_with(found.winners[0])
            []
        """
        rivals = groups_of(self)[Group(row.engine, row.workload, row.increments)][row.size]
        finished = [each for each in rivals if each.status == row.status == OK and each != row]
        return [each.list for each in finished if not row.beats(each) and not each.beats(row)]

    def to_dict(self) -> dict[str, Any]:
        """The benchmark as plain data, as `sojourn bench --json` prints it.

        Returns:
            A dictionary with the keys `rows`, `winners`, `machine` and `warnings`, among others.

        Example:
            >>> found = sojourn.compare_event_lists("heapq", sizes=10, engine="python", repeats=1)
            >>> found.to_dict()["rows"][0]["size"]
            10
        """
        keys = ("engine", "workload", "increments", "size", "list")
        winners = [
            {key: getattr(row, key) for key in keys} | {"tied_with": self.tied_with(row)}
            for row in self.winners
        ]
        return {"format": FORMAT, "version": VERSION, **asdict(self), "winners": winners}

    @property
    def table(self) -> pl.DataFrame:
        """The rows as a table, as `sojourn bench --out` writes them.

        Returns:
            A polars DataFrame with one line for each list, workload and size.

        Example:
            >>> found = sojourn.compare_event_lists("heapq", sizes=10, engine="python", repeats=1)
            >>> found.table.select("list", "size", "status").rows()
            [('heapq', 10, 'ok')]
        """
        import polars as pl

        kinds = {"str": pl.String, "int": pl.Int64, "float": pl.Float64}
        schema = {each.name: kinds[str(each.type).removesuffix(" | None")] for each in fields(Row)}
        return pl.DataFrame([asdict(row) for row in self.rows], schema).with_columns(format=pl.lit(FORMAT))

    def __repr__(self) -> str:
        return f"<Benchmark of {len(self.rows)} rows; see .rows, .winners and .table>"


def groups_of(benchmark: Benchmark) -> dict[Group, dict[int, list[Row]]]:
    """For each group and size, the rows from fastest to slowest, and then those that have no rank."""
    found: dict[Group, dict[int, list[Row]]] = {}
    for row in benchmark.rows:
        group = Group(row.engine, row.workload, row.increments)
        found.setdefault(group, {}).setdefault(row.size, []).append(row)
    for sizes in found.values():
        for rows in sizes.values():
            rows.sort(key=lambda row: (row.status != OK, row.ns_per_op or 0))
    return found


class Crossover(NamedTuple):
    """Between two sizes, a list becomes faster than lists that were faster than it."""

    smaller_size: int
    larger_size: int
    name: str
    overtaken: list[str]


def crossovers(sizes: dict[int, list[Row]]) -> list[Crossover]:
    """The crossovers in one group. A size at which the repeats of two lists overlap decides nothing."""
    overtaken: dict[tuple[int, int, str], list[str]] = {}
    last_win: dict[tuple[str, str], int] = {}  # the last size at which the first list beat the second
    for size in sorted(sizes):
        for row, other in itertools.permutations(sizes[size], 2):
            if row.beats(other):
                last_win[row.list, other.list] = size
                if smaller_size := last_win.pop((other.list, row.list), None):
                    overtaken.setdefault((smaller_size, size, row.list), []).append(other.list)
    return [Crossover(*key, names) for key, names in sorted(overtaken.items())]


def describe_machine() -> str:
    return f"{_processor()}, {os.cpu_count()} cores, {platform.system()}, Python {platform.python_version()}"


def _processor() -> str:
    linux = Path("/proc/cpuinfo")  # where `platform` knows only the architecture
    lines = linux.read_text(errors="replace").splitlines() if os.access(linux, os.R_OK) else []
    names = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    return names[0] if names else platform.processor() or platform.machine()
