"""`sojourn bench`"""

import sys
from pathlib import Path
from typing import Annotated

import typer

from ..flags import options
from ..output import print_json, showing_progress, warn

EXAMPLES = """\b
Examples:
  sojourn bench --plot lists.png
  sojourn bench --lists heap,ladder --workload timers --sizes 1000,1e5
  sojourn bench --lists heap,my_list.py:MyList --sizes 10,1000
  sojourn run M/M/50 --arrival-rate 45 --record-events bank.events
  sojourn bench --replay bank.events
"""


def _names(*flags: str, help: str) -> typer.models.OptionInfo:
    return typer.Option(*flags, metavar="A,B", help=help)


def bench(
    lists: Annotated[
        list[str] | None,
        _names("--lists", "--event-list", help=f"{options.EVENT_LISTS} Default: all that are built in."),
    ] = None,
    workload: Annotated[
        list[str] | None, _names("--workload", help="hold (default), up-down, timers, ties, model, or all.")
    ] = None,
    increments: Annotated[
        list[str] | None,
        _names("--increments", help="exp (default), uniform, biased, bimodal, triangular, pareto, or all."),
    ] = None,
    sizes: Annotated[
        list[str] | None, _names("--sizes", help="Events pending. Default: 10,100,1000,1e4,1e5,1e6.")
    ] = None,
    replay: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Replay a file from --record-events instead.")
    ] = None,
    engine: Annotated[str, typer.Option(metavar="NAME", help="compiled, python or both.")] = "compiled",
    repeats: Annotated[int, typer.Option(metavar="N", help="Fewer where they take long.")] = 5,
    budget: Annotated[
        float, typer.Option(metavar="SECONDS", help="A list that needs more at one size is skipped.")
    ] = 10,
    seed: Annotated[int, typer.Option(metavar="N", help="For the increments.")] = 1,
    as_json: options.Json = False,
    out: Annotated[
        Path | None, typer.Option("--out", "--csv", metavar="FILE", help="Write the rows: .csv or .parquet.")
    ] = None,
    plot: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Draw a chart: .png, .svg or .pdf.")
    ] = None,
) -> None:
    """Compare event lists: time, comparisons and memory."""
    from ...bench.comparison import compare_event_lists
    from ...reports.text.bench import benchmark_blocks
    from ...reports.text.terminal import print_blocks

    if out is not None:
        from ...traces.writing import check_destination, write_jobs

        check_destination(out, replay)
    if plot is not None:
        from ...reports.charts.bench import save_benchmark_chart
        from ...reports.charts.saving import check_chart_path

        check_chart_path(plot, replay)
    with showing_progress():
        found = compare_event_lists(
            _joined(lists),
            workload=_joined(workload),
            increments=_joined(increments),
            sizes=_joined(sizes),
            replay=replay,
            engine=engine,
            repeats=repeats,
            budget=budget,
            seed=seed,
        )
    # Printed first, so that a file that cannot be written does not cost the figures.
    if as_json:
        print_json(found.to_dict())
    else:
        print_blocks(benchmark_blocks(found))
    sys.stdout.flush()
    warn(found.warnings)
    if out is not None:
        write_jobs(found.table, out)
    if plot is not None:
        save_benchmark_chart(found, plot)


def _joined(values: list[str] | None) -> str | None:
    """A flag may be repeated, as well as hold commas."""
    return ",".join(values) if values else None
