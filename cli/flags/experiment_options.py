"""The flags of experiments: how long to run, what to vary, where to work and what to write."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

import typer

from ...foundation.errors import SojournError


def _text(metavar: str, help: str) -> Any:
    return typer.Option(metavar=metavar, help=help)


Jobs = Annotated[
    str | None, _text("N", "How many jobs arrive, as in 1e6. The run ends when the last leaves.")
]
Until = Annotated[str | None, _text("TIME", "End the run at this time instead.")]
Warmup = Annotated[
    str | None,
    _text("N", "Leave out the first N jobs (or time, with --until). Default: found from the run."),
]
Replications = Annotated[
    str | None, _text("N", "Make N independent runs. Percentiles then get intervals too.")
]
Precision = Annotated[
    str | None, _text("1%", "Run until the mean wait is known this precisely. For another metric: p_loss=5%.")
]
MaxJobs = Annotated[str | None, _text("N", "The most jobs that --precision may use. Default: 2e8.")]
By = Annotated[str | None, _text("TIME", "Give the figures of each period of this length, as in 1h.")]
Cycle = Annotated[
    str | None,
    _text("day|week|none|TIME", "When the periods repeat. Default: the day, or the model's own period."),
]
Workers = Annotated[str | None, _text("N", "Processes for replications and sweeps. Default: all cores.")]
Scheduler = Annotated[str | None, _text("ADDRESS", "Use the Dask cluster whose scheduler has this address.")]
Vary = Annotated[
    list[str] | None,
    _text("KEY=VALUES", "Try each of a,b,c or lo..hi[:step]. Repeat the flag to try all combinations."),
]
Metrics = Annotated[
    list[str] | None,
    typer.Option(
        "--metric",
        metavar="NAME",
        help="A metric that a sweep's table and chart show in detail. May be repeated.",
    ),
]
Out = Annotated[
    Path | None,
    _text(
        "FILE",
        "Write a row for each job (.csv, .parquet). With --vary, save each point as it ends (.json too).",
    ),
]
Report = Annotated[Path | None, _text("FILE.html", "Write a page with the figures and charts.")]
Plot = Annotated[Path | None, _text("FILE", "Draw a sweep's chart: .png, .svg or .pdf.")]
RecordEvents = Annotated[
    Path | None, _text("FILE", "Record the event list's operations, for `sojourn bench`.")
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
