"""`sojourn solve`: exact results from queueing theory."""

from pathlib import Path
from typing import Annotated, Any

from ...foundation.errors import SojournError
from ..flags import experiment_options as flags
from ..flags import options
from ..flags.declaring import flag
from ..output import showing_progress
from ..output_files import Outputs

EXAMPLES = """\b
Examples:
  sojourn solve M/M/5 --arrival-rate 1/6 --service-rate 1/20
  sojourn solve M/M/m --arrival-rate 4 --vary servers=5..9
  sojourn solve M/M/1/10 --arrival-rate 0.9 --at 5 --json
  sojourn solve M/M/2/5 --arrival-rate 3 --diagram states.svg
"""


@options.with_model_keys()
@flags.with_settings("workers scheduler")
@flags.with_outputs("Write a sweep's table: .csv, .parquet or .json.", has_events=False)
def solve(
    model: options.ModelArgument,
    at: Annotated[
        float | None,
        flag("TIME", "Also give the number of jobs at this time, from empty.", parser=options.a_time),
    ] = None,
    diagram: Annotated[
        Path | None, flag("FILE", "Draw a birth-death model's states and rates: .png, .svg or .pdf.")
    ] = None,
    *,
    keys: dict[str, Any],
    given: dict[str, Any],
    outputs: Outputs,
) -> None:
    """Give exact results, where theory has them."""
    vary, out = outputs.vary, outputs.out
    if not vary and (out or given):
        name = "out" if out else next(iter(given))
        raise SojournError(f"With solve, --{name} is for a sweep. Add --vary, or leave it out.")
    if vary and diagram:
        raise SojournError("--diagram draws one model, and a sweep has several. Leave out --vary.")
    outputs.check(model)
    keys = outputs.with_percentiles(keys)
    if vary:
        from ...experiments.sweeps.sweep import sweep

        with showing_progress(), flags.working_on(given) as parallel:
            found: Any = sweep(
                options.subject_from(model), vary, method="solve", at=at, out=out, **parallel, **keys
            )
    else:
        from ...theory.solve import solve as solve_model

        described = options.model_from(model, keys)
        if diagram:  # It is drawn first, because an unstable model has a diagram too.
            from ...reports.charts.diagram import write_diagram

            write_diagram(described, diagram)
        found = solve_model(described, at=at)
    outputs.deliver(found)
