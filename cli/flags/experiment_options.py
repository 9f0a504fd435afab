"""The flags of experiments: how long to run, what to vary, where to work and what to write."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

from ...foundation.errors import SojournError
from .options import flag

Jobs = Annotated[str | None, flag("N", "How many jobs arrive, as in 1e6. The run ends when the last leaves.")]
Until = Annotated[str | None, flag("TIME", "End the run at this time instead.")]
Warmup = Annotated[
    str | None, flag("N", "Leave out the first N jobs (or time, with --until). Default: found from the run.")
]
Replications = Annotated[
    str | None, flag("N", "Make N independent runs. Percentiles then get intervals too.")
]
Precision = Annotated[
    str | None, flag("1%", "Run until the mean wait is known this precisely. For another metric: p_loss=5%.")
]
MaxJobs = Annotated[str | None, flag("N", "The most jobs that --precision may use. Default: 2e8.")]
By = Annotated[str | None, flag("TIME", "Give the figures of each period of this length, as in 1h.")]
Cycle = Annotated[
    str | None,
    flag("day|week|none|TIME", "When the periods repeat. Default: the day, or the model's own period."),
]
Workers = Annotated[str | None, flag("N", "Processes for replications and sweeps. Default: all cores.")]
Scheduler = Annotated[str | None, flag("ADDRESS", "Use the Dask cluster whose scheduler has this address.")]
Vary = Annotated[
    list[str] | None,
    flag("KEY=VALUES", "Try each of a,b,c or lo..hi[:step]. Repeat the flag to try all combinations."),
]
Metrics = Annotated[
    list[str] | None,
    flag("NAME", "A metric that a sweep's table and chart show in detail. May be repeated.", "--metric"),
]
Out = Annotated[
    Path | None,
    flag(
        "FILE",
        "Write a row for each job (.csv, .parquet). With --vary, save each point as it ends (.json too).",
    ),
]
Report = Annotated[Path | None, flag("FILE.html", "Write a page with the figures and charts.")]
Plot = Annotated[Path | None, flag("FILE", "Draw a sweep's chart: .png, .svg or .pdf.")]
RecordEvents = Annotated[
    Path | None, flag("FILE", "Record the event list's operations, for `sojourn bench`.")
]


@contextlib.contextmanager
def working_on(workers: str | None, scheduler: str | None) -> Iterator[dict[str, Any]]:
    """Gives the keyword argument `workers`, or `executor` for a cluster that stays connected in the block."""
    if scheduler is None:
        yield {"workers": workers}
    elif workers is not None:
        raise SojournError("Give --workers or --scheduler, not both: a cluster has its own workers.")
    else:
        from ...experiments.parallel.cluster import cluster_at

        with cluster_at(scheduler) as executor:
            yield {"executor": executor}
