"""What a benchmark finds: a row for each list, workload and size."""

from __future__ import annotations

import os
import platform
from dataclasses import asdict, dataclass, field, fields
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from ..foundation.version import VERSION

if TYPE_CHECKING:
    import polars as pl

FORMAT = 1
OK, SKIPPED, FAILED, WRONG_ORDER = "ok", "skipped", "failed", "wrong order"
BASELINE = "heapq"


@dataclass(frozen=True)
class Row:
    """One operation is one event's stay: an insert, and a removal or a cancel. None is not measured."""

    list: str
    workload: str
    increments: str | None  # a recording has none
    size: int  # events pending; of a recording, the most
    engine: str
    status: str = OK
    ns_per_op: float | None = None  # the median of the repeats
    ns_min: float | None = None
    ns_max: float | None = None
    spread: float | None = None  # (slowest - fastest) / median
    repeats: int = 0
    operations: int | None = None  # that the checksum and the comparisons cover
    comparisons_per_op: float | None = None
    bytes_per_event: float | None = None  # the list's own, without the events
    checksum: str | None = None  # of the order of removal


class Group(NamedTuple):
    """Only rows that have all of this in common are ranked together."""

    engine: str
    workload: str
    increments: str | None


@dataclass(frozen=True, repr=False)
class Benchmark:
    rows: list[Row]
    seed: int
    budget: float
    recording: str | None = None
    warnings: list[str] = field(default_factory=list)
    cpu_share: float = 1.0  # of the time that the measuring took, how much this process was running
    machine: str = field(default_factory=lambda: describe_machine())

    @property
    def winners(self) -> list[Row]:
        """The fastest row at each size of each group."""
        firsts = [rows[0] for sizes in groups_of(self).values() for rows in sizes.values()]
        return [row for row in firsts if row.status == OK]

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
        winners = [{key: getattr(row, key) for key in keys} for row in self.winners]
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
    """By size, the rows from fastest to slowest, and then those that have no rank."""
    found: dict[Group, dict[int, list[Row]]] = {}
    for row in benchmark.rows:
        group = Group(row.engine, row.workload, row.increments)
        found.setdefault(group, {}).setdefault(row.size, []).append(row)
    for sizes in found.values():
        for rows in sizes.values():
            rows.sort(key=lambda row: (row.status != OK, row.ns_per_op or 0))
    return found


def describe_machine() -> str:
    return f"{_processor()}, {os.cpu_count()} cores, {platform.system()}, Python {platform.python_version()}"


def _processor() -> str:
    linux = Path("/proc/cpuinfo")  # where `platform` knows only the architecture
    lines = linux.read_text(errors="replace").splitlines() if os.access(linux, os.R_OK) else []
    names = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    return names[0] if names else platform.processor() or platform.machine()
