"""A sweep's output file, and the journal beside it, from which an interrupted sweep continues.

The journal is FILE.journal. Its first line of JSON identifies the experiment by a hash, and each further line
holds one finished point. Later versions of Sojourn must be able to continue from it. So the hash covers only
the settings that the user gave, and not the version.
"""

from __future__ import annotations

import hashlib
import json
import os
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from ...foundation.errors import SojournError, printable, quoted
from ...foundation.files import written_whole
from ...foundation.version import VERSION
from ...models.description.model import Model
from ...models.statistics.results import Figures, Metric, Result
from ..estimation.estimates import Estimate
from ..estimation.intervals import GroupedEstimate
from .sweep_result import Sweep

FORMAT = 1
SUFFIXES = (".csv", ".tsv", ".parquet", ".json")
MAX_TIME_FRACTION = 0.1  # Rewriting the output may take at most this fraction of the sweep's time.


class SweepFile:
    """The output and its journal. If they already hold a sweep, `seed` is that sweep's seed."""

    def __init__(self, path: str | os.PathLike[str], identity: Any) -> None:
        self.path = Path(path)
        self.journal = self.path.with_name(f"{self.path.name}.journal")
        self._experiment = hashlib.sha256(json.dumps(identity).encode()).hexdigest()
        self._next_write = 0.0
        self.seed: int | None = None
        self._lines: dict[int, bytes] = {}
        if self.path.suffix.lower() not in SUFFIXES:
            raise SojournError(
                f"Cannot tell the format of {quoted(path, 200)}. End it with .csv, .parquet or .json."
            )
        # A user starts again by deleting the output. So the journal is ignored if the output is missing.
        if os.path.exists(path) and not (self.path.is_file() and self.path.stat().st_size == 0):
            self._read()

    def open(self, seed: int) -> None:
        """Prepare to save points. The journal is rewritten, which removes any line that a crash damaged."""
        if self.seed not in (None, seed):
            raise self._refusal(f"the same sweep with seed {self.seed}")
        header = {"format": FORMAT, "version": VERSION, "experiment": self._experiment, "seed": seed}
        with written_whole(self.journal) as temporary:
            temporary.write_bytes(b"".join([_line(header), *self._lines.values()]))

    def saved(self, index: int, model: Model | None) -> Estimate | None:
        if index not in self._lines:
            return None
        entry = _entry(self._lines.pop(index))
        estimate, version = _estimate_from(entry, model), entry["result"]["version"]
        if version != VERSION:
            estimate.result.warnings.append(
                f"This was saved by Sojourn {printable(version)}. To have it made again, delete the output."
            )
        return estimate

    def save(self, index: int, estimate: Estimate, sweep_so_far: Callable[[], Sweep]) -> None:
        spreads = {
            name: [each.value, each.residuals.tolist(), each.groups]
            for name, each in estimate.grouped.items()
        }
        entry = {"point": index, "result": estimate.result.to_dict(), "spreads": spreads}
        try:
            with self.journal.open("ab") as journal:
                journal.write(_line(entry | {"details": list(estimate.result.details)}))
                journal.flush()
                os.fsync(journal.fileno())
        except OSError as error:
            raise SojournError(f"Cannot write {quoted(self.journal, 200)}: {error.strerror}.") from error
        if (began := time.monotonic()) >= self._next_write:
            is_first = not self._next_write  # It is slower, because it imports polars.
            self.write(sweep_so_far())
            self._next_write = began + (0 if is_first else (time.monotonic() - began) / MAX_TIME_FRACTION)

    def write(self, sweep: Sweep) -> None:
        if self.path.suffix.lower() == ".json":
            with written_whole(self.path) as temporary:
                temporary.write_text(json.dumps(sweep.to_dict(), allow_nan=False) + "\n", encoding="ascii")
        else:
            from ...traces.writing import write_jobs

            write_jobs(sweep.table, self.path)

    def _read(self) -> None:
        try:
            first, *rest = self.journal.read_bytes().splitlines(keepends=True)
        except (OSError, ValueError):
            raise self._refusal("something else, or a sweep whose journal is gone") from None
        header = _entry(first)
        if header.get("format", FORMAT) != FORMAT:
            raise self._refusal("a sweep by a later version of Sojourn")
        if header.get("experiment") != self._experiment:
            raise self._refusal("a different experiment")
        self.seed = header["seed"]
        self._lines = {entry["point"]: line for line in rest if "point" in (entry := _entry(line))}

    def _refusal(self, content: str) -> SojournError:
        return SojournError(
            f"{quoted(self.path, 200)} holds {content}. Name another file, or delete it to start again."
        )


def _line(entry: dict[str, Any]) -> bytes:
    text = json.dumps(entry)
    return f'{{"sha256": "{hashlib.sha256(text.encode()).hexdigest()}", "entry": {text}}}\n'.encode()


def _entry(line: bytes) -> dict[str, Any]:
    """The content of a line, or an empty dict if it is damaged. That point is then done again."""
    try:
        entry = json.loads(line)["entry"]
    except (ValueError, TypeError, KeyError, RecursionError):
        return {}
    return entry if _line(entry) == line else {}


def _estimate_from(entry: dict[str, Any], model: Model | None) -> Estimate:
    def figures(plain: dict[str, Any]) -> Figures:
        metrics = {name: Metric(**each) for name, each in plain["metrics"].items()}
        return Figures(counts=plain["counts"], metrics=metrics, number_in_system=plain["number_in_system"])

    plain = entry["result"]
    result = Result(
        **vars(figures(plain)),
        **{key: plain[key] for key in ("engine", "event_list", "seed", "warnings")},
        classes={name: figures(each) for name, each in plain["classes"].items()},
        stations={name: figures(each) for name, each in plain["stations"].items()},
        model=model,
        details={key: plain[key] for key in entry["details"]},
    )
    spreads = {
        name: GroupedEstimate(value, np.array(residuals), groups)
        for name, (value, residuals, groups) in entry["spreads"].items()
    }
    return Estimate(result, spreads)
