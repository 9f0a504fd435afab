"""`sojourn run`"""

from typing import Annotated, Any

import typer

from . import options
from .output import show, showing_progress

EXAMPLES = """\b
Examples:
  sojourn run M/M/5 --arrival-rate 1/6 --service-rate 1/20 --seed 1
  sojourn run M/G/1 --arrival-rate 0.8 --service "lognormal(mean=1, cv=2)"
  sojourn run clinic.toml --until 10000 --set triage.servers=3 --json
"""


@options.with_model_keys()
def run(
    model: options.ModelArgument,
    jobs: Annotated[
        float | None, typer.Option(metavar="N", help="So many arrive; it ends when the last leaves.")
    ] = None,
    until: Annotated[float | None, typer.Option(metavar="TIME", help="End at this time instead.")] = None,
    seed: options.Seed = None,
    warmup: Annotated[
        float | None, typer.Option(metavar="N", help="Jobs, or time, left out at the start.")
    ] = None,
    engine: options.EngineName = "auto",
    event_list: options.EventListName = "heap",
    as_json: options.Json = False,
    out: options.Out = None,
    *,
    keys: dict[str, Any],
) -> None:
    """Simulate a queueing system."""
    from ..experiments.simulate import simulate

    described = options.model_from(model, keys)
    if out is not None:
        from ..traces.writing import check_destination

        check_destination(out)
    with showing_progress():
        result = simulate(
            described,
            jobs=jobs,
            until=until,
            seed=seed,
            warmup=warmup,
            engine=engine,
            event_list=event_list,
            keep_jobs=out is not None,
        )
        if out is not None:
            from ..traces.writing import write_jobs

            write_jobs(result.jobs, out)
    show(result, as_json)
