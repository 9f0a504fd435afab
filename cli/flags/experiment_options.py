"""The flags of experiments: how long to run, what to vary, where to work and what to write."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Annotated, Any

from ...foundation.errors import SojournError
from ..output_files import Outputs
from .declaring import flag
from .options import All, Command, Json, with_flags

# Each of these flags becomes the keyword of the same name, in `simulate`, `replay`, `sweep` or `size`.
SETTINGS = {
    "jobs": ("N", "How many jobs arrive, as in 1e6. The run ends when the last leaves."),
    "until": ("TIME", "End the run at this time instead."),
    "warmup": ("N", "Leave out the first N jobs (or time, with --until). Default: found from the run."),
    "replications": ("N", "Make N independent runs. Percentiles then get intervals too."),
    "precision": ("1%", "Run until the mean wait is known this precisely. For another metric: p_loss=5%."),
    "max_jobs": ("N", "The most jobs that --precision may use. Default: 2e8."),
    "by": ("TIME", "Give the figures of each period of this length, as in 1h."),
    "cycle": ("day|week|none|TIME", "When the periods repeat. Default: the day, or the model's own period."),
    "load_factor": ("X", "Make the same jobs arrive X times as fast: 1.2 is 20% more load."),
    "growth": ("X", "X times as many jobs in the same hours: 1.2 is 20% more."),
    "abandoned": ("ignore|replay", "Whether the jobs that left without service are replayed too."),
    "workers": ("N", "Processes for replications and sweeps. Default: all cores."),
    "scheduler": ("ADDRESS", "Use the Dask cluster whose scheduler has this address."),
}
_VARY = "Try each of a,b,c or lo..hi[:step]. Repeat the flag to try all combinations."
_METRIC = "A metric that a sweep's table and chart show in detail. May be repeated."
_OUT = "Write a row for each job (.csv, .parquet). With --vary, save each point as it ends (.json too)."
_EVENTS = "Record the event list's operations, for `sojourn bench`."


def with_settings(names: str, **helps: str) -> Callable[[Command], Command]:
    """A decorator that adds these SETTINGS, some with another help. The command gets them as `given`."""
    flags = {
        name: Annotated[str | None, flag(SETTINGS[name][0], helps.get(name, SETTINGS[name][1]))]
        for name in names.split()
    }
    return lambda command: with_flags(command, "given", flags)


def with_outputs(out: str = _OUT, has_events: bool = True) -> Callable[[Command], Command]:
    """A decorator that adds a flag for each field of Outputs. `out` is the help of --out."""
    flags = {
        "vary": Annotated[list[str] | None, flag("KEY=VALUES", _VARY)],
        "metrics": Annotated[list[str] | None, flag("NAME", _METRIC, "--metric")],
        "in_full": All,
        "as_json": Json,
        "out": Annotated[Path | None, flag("FILE", out)],
        "report": Annotated[Path | None, flag("FILE.html", "Write a page with the figures and charts.")],
        "plot": Annotated[Path | None, flag("FILE", "Draw a sweep's chart: .png, .svg or .pdf.")],
    }
    if has_events:
        flags["events"] = Annotated[Path | None, flag("FILE", _EVENTS, "--record-events")]
    return lambda command: with_flags(command, "outputs", flags, lambda used: Outputs(**used))


@contextlib.contextmanager
def working_on(given: dict[str, Any]) -> Iterator[dict[str, Any]]:
    """Gives the settings. A `scheduler` becomes an `executor`, which stays connected in the block."""
    settings = dict(given)
    if (scheduler := settings.pop("scheduler", None)) is None:
        yield settings
    elif "workers" in settings:
        raise SojournError("Give --workers or --scheduler, not both: a cluster has its own workers.")
    else:
        from ...experiments.parallel.cluster import cluster_at

        with cluster_at(scheduler) as executor:
            yield settings | {"executor": executor}
