"""`sojourn coverage`: checks the confidence intervals against exact values."""

from typing import Annotated, Any

from ...foundation.errors import SojournError
from ..flags import experiment_options as flags
from ..flags import options
from ..flags.declaring import argument, flag
from ..output import show, showing_progress

EXAMPLES = """\b
Examples:
  sojourn coverage
  sojourn coverage M/M/1 --arrival-rate 0.9 --jobs 20000 --seeds 100
"""


@options.with_model_keys()
@flags.with_settings("jobs until warmup replications precision workers scheduler")
def coverage(
    model: Annotated[
        str | None,
        argument("[MODEL]", "A model that solve can solve. Default: six standard cases."),
    ] = None,
    seeds: Annotated[str, flag("N", "How many runs of each case.")] = "400",
    seed: Annotated[int, flag("N", "The first of the seeds.")] = 1,
    in_full: options.All = False,
    as_json: options.Json = False,
    *,
    keys: dict[str, Any],
    given: dict[str, Any],
) -> None:
    """Measure how often the 95% intervals contain the exact value."""
    from ...experiments.coverage import measure_coverage, standard_cases
    from ...experiments.running.plan import make_plan
    from ...foundation.version import VERSION
    from ...models.statistics.results import FORMAT
    from ...reports.text.coverage import coverage_screen

    if model is None and keys:
        raise SojournError("The standard cases cannot be changed. To set keys, name a model such as M/M/1.")
    cases = standard_cases() if model is None else {model: options.model_from(model, keys)}
    cores: dict[str, Any] = {name: given.pop(name) for name in ("workers", "scheduler") if name in given}
    plan = make_plan(seed=seed, **given)
    with showing_progress(), flags.working_on(cores) as parallel:
        rows = measure_coverage(cases, seeds, plan, **parallel)
    data = {"format": FORMAT, "version": VERSION, **plan.keywords(), "rows": list(map(vars, rows))}
    show(data if as_json else coverage_screen(rows, seed, in_full))
