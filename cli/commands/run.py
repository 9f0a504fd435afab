"""`sojourn run`: simulates a model, or with --vary makes a sweep of simulations."""

from typing import Annotated, Any

from ...foundation import progress
from ...foundation.errors import SojournError
from ...foundation.own_code import FILE_AND_CLASS
from ..flags import experiment_options as flags
from ..flags import options
from ..flags.declaring import argument
from ..output import complain, showing_progress
from ..output_files import Outputs

EXAMPLES = """\b
Examples:
  sojourn run M/M/5 --arrival-rate 1/6 --service-rate 1/20 --seed 1
  sojourn run M/G/1 --arrival-rate 0.8 --service "lognormal(mean=1, cv=2)"
  sojourn run M/M/1 --arrival-rate 0.9 --precision 1%
  sojourn run M/M/1 --vary arrival_rate=0.1..0.9:0.1 --plot waits.png
  sojourn run example:clinic --until 10000 --set triage.servers=3 --json
  sojourn run shop.py:Shop --until 480 --warmup 60 --vary tellers=4..7
"""


@options.with_model_keys()
@flags.with_settings("jobs until warmup replications precision max_jobs by cycle workers scheduler")
@flags.with_outputs()
def run(
    model: Annotated[
        str,
        argument(
            "MODEL",
            "Kendall notation, arrivals/service/servers/capacity, as in M/M/1 or M/G/3/20; "
            "a .toml file; or your own Simulation as FILE.py:Class.",
        ),
    ],
    seed: options.Seed = None,
    engine: options.EngineName = "auto",
    event_list: options.EventListName = "heap",
    time_step: options.TimeStep = None,
    *,
    keys: dict[str, Any],
    given: dict[str, Any],
    outputs: Outputs,
) -> None:
    """Simulate a queueing system, by default for 200,000 jobs.

    Use one unit for all times and rates, or write each with its own, as in 3min and 200/h.
    The default mean service time is 1.
    The distributions include exp, const, uniform, erlang, hyperexp, gamma, lognormal and discrete. Give a
    name alone to see its parameters, or an unknown one to list them all.
    """
    is_own = outputs.is_own = FILE_AND_CLASS.fullmatch(model) is not None
    vary, out = outputs.vary, outputs.out
    outputs.check(model, event_list=event_list, replications=given.get("replications"))
    keys = options.with_time_step(model, keys, time_step)
    if is_own:
        if out is not None and not vary:
            raise SojournError("--out writes the jobs of a built-in model, or a sweep. Use --json.")
        described: Any = model
    else:
        keys = outputs.with_percentiles(keys)
        described = options.subject_from(model) if vary else options.model_from(model, keys)
    given |= {"seed": seed, "engine": engine, "parameters": keys if vary or is_own else None}
    advice = None
    with showing_progress(), flags.working_on(given) as settings:
        if vary:
            from ...experiments.sweeps.sweep import sweep

            found: Any = sweep(described, vary, event_list=event_list, out=out, **settings)
        else:
            from ...bench.advice import RunTimer, faster_list_advice
            from ...experiments.simulate import simulate

            timer = RunTimer()
            with outputs.recording(event_list, engine) as chosen, progress.watched_by(timer):
                found = simulate(described, event_list=chosen, keep_jobs=out is not None, **settings)
            advice = faster_list_advice(found, timer.seconds)
            if out is not None:
                from ...traces.writing import write_jobs

                write_jobs(found.jobs, out)
    outputs.deliver(found)
    if advice:
        complain("Note", advice)
