"""`sojourn bench`: times event lists on the same work."""

from pathlib import Path
from typing import Annotated

from ..flags import options
from ..flags.declaring import flag
from ..output import show, showing_progress
from ..output_files import Outputs, typed

EXAMPLES = """\b
Examples:
  sojourn bench --report lists.html
  sojourn bench --lists heap,ladder --workload timers --sizes 1000,1e5
  sojourn bench --lists heap,my_list.py:MyList,./mine.so --sizes 10,1000
  sojourn run M/M/50 --arrival-rate 45 --record-events bank.events
  sojourn bench --replay bank.events
"""


def bench(
    lists: Annotated[
        list[str] | None,
        flag("A,B", f"{options.EVENT_LISTS} Or a library, FILE.so. Default: all.", "--lists", "--event-list"),
    ] = None,
    workload: Annotated[
        list[str] | None, flag("A,B", "hold (default), up-down, timers, ties, model, phold, or all.")
    ] = None,
    increments: Annotated[
        list[str] | None, flag("A,B", "exp (default), uniform, biased, bimodal, triangular, pareto, or all.")
    ] = None,
    sizes: Annotated[
        list[str] | None, flag("A,B", "Events pending. Default: 10,100,1000,1e4,1e5,1e6.")
    ] = None,
    replay: Annotated[
        Path | None,
        flag("FILE", "Replay a file from --record-events, or a table of scheduled, due and cancelled times."),
    ] = None,
    engine: Annotated[str, flag("NAME", "compiled, python or both.")] = "compiled",
    repeats: Annotated[int, flag("N", "Timings of each list. A slow list gets fewer.")] = 5,
    budget: Annotated[float, flag("SECONDS", "A list that needs more at one size is skipped.")] = 10,
    seed: Annotated[int, flag("N", "The seed of the increments.")] = 1,
    in_full: options.All = False,
    as_json: options.Json = False,
    out: Annotated[Path | None, flag("FILE", "Write the rows: .csv or .parquet.", "--out", "--csv")] = None,
    plot: Annotated[Path | None, flag("FILE", "Draw a chart: .png, .svg or .pdf.")] = None,
    report: Annotated[
        Path | None, flag("FILE", "Write an HTML page with charts, crossovers and the slowest calls.")
    ] = None,
) -> None:
    """Compare event lists: time, comparisons and memory."""
    from ...bench.comparison import compare_event_lists
    from ...reports.text.bench import benchmark_screen

    Outputs(out=out, report=report, plot=plot).check_paths(replay)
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
            latency=report is not None,
        )
    # The figures are printed first, so that they are not lost if a file cannot be written.
    show(found.to_dict() if as_json else benchmark_screen(found, in_full), found.warnings)
    if out is not None:
        from ...traces.writing import write_jobs

        write_jobs(found.table, out)
    if plot is not None:
        from ...reports.charts.bench import benchmark_figure
        from ...reports.charts.saving import save_chart

        save_chart(benchmark_figure(found), plot, dpi=120)
    if report is not None:
        from ...reports.page.writing import write_report

        write_report(found, report, command=typed.get())


def _joined(values: list[str] | None) -> str | None:
    """A flag may be given several times, and each value may hold commas."""
    return ",".join(values) if values else None
