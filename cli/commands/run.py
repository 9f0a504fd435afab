"""`sojourn run`: simulates a model, or with --vary makes a sweep of simulations."""

from typing import Annotated, Any

import typer

from ...foundation import progress
from ...foundation.errors import SojournError
from ...foundation.own_code import FILE_AND_CLASS
from ..flags import experiment_options as flags
from ..flags import options
from ..output import complain, showing_progress
from ..output_files import Outputs

EXAMPLES = """\b
Examples:
  sojourn run M/M/5 --arrival-rate 1/6 --service-rate 1/20 --seed 1
  sojourn run M/G/1 --arrival-rate 0.8 --service "lognormal(mean=1, cv=2)"
  sojourn run M/M/1 --arrival-rate 0.9 --precision 1%
  sojourn run M/M/1 --vary arrival_rate=0.1..0.9:0.1 --plot waits.png
  sojourn run clinic.toml --until 10000 --set triage.servers=3 --json
  sojourn run shop.py:Shop --until 480 --warmup 60 --vary tellers=4..7
"""


@options.with_model_keys()
def run(
    model: Annotated[
        str,
        typer.Argument(
            metavar="MODEL",
            help="Kendall notation, arrivals/service/servers/capacity, as in M/M/1 or M/G/3/20; "
            "a .toml file; or your own Simulation as FILE.py:Class.",
        ),
    ],
    jobs: flags.Jobs = None,
    until: flags.Until = None,
    seed: options.Seed = None,
    warmup: flags.Warmup = None,
    replications: flags.Replications = None,
    precision: flags.Precision = None,
    max_jobs: flags.MaxJobs = None,
    by: flags.By = None,
    cycle: flags.Cycle = None,
    vary: flags.Vary = None,
    metrics: flags.Metrics = None,
    workers: flags.Workers = None,
    scheduler: flags.Scheduler = None,
    engine: options.EngineName = "auto",
    event_list: options.EventListName = "heap",
    in_full: options.All = False,
    as_json: options.Json = False,
    out: flags.Out = None,
    report: flags.Report = None,
    plot: flags.Plot = None,
    record_events: flags.RecordEvents = None,
    time_step: options.TimeStep = None,
    *,
    keys: dict[str, Any],
) -> None:
    """Simulate a queueing system, by default for 200,000 jobs.

    Use one unit for all times and rates, or write each with its own, as in 3min and 200/h.
    The default mean service time is 1.
    Distributions are exp, const, uniform, shifted-exp, erlang, hyperexp, gamma, weibull, lognormal, pareto,
    geometric, discrete and empirical; give a name alone to see its parameters.
    """
    is_own = FILE_AND_CLASS.fullmatch(model) is not None
    outputs = Outputs(bool(vary), out, report, plot, record_events, metrics, is_own)
    outputs.check(model, event_list=event_list, replications=replications)
    keys = options.with_time_step(model, keys, time_step)
    if is_own:
        if out is not None and not vary:
            raise SojournError("--out writes the jobs of a built-in model, or a sweep. Use --json.")
        described: Any = model
    else:
        keys = outputs.with_percentiles(keys)
        described = options.subject_from(model) if vary else options.model_from(model, keys)
    settings: dict[str, Any] = {"jobs": jobs, "until": until, "seed": seed, "warmup": warmup, "by": by}
    settings |= {"replications": replications, "precision": precision, "max_jobs": max_jobs, "cycle": cycle}
    settings |= {"engine": engine, "parameters": keys if vary or is_own else None}
    advice = None
    with showing_progress(), flags.working_on(workers, scheduler) as parallel:
        if vary:
            from ...experiments.sweeps.sweep import sweep

            found: Any = sweep(described, vary, event_list=event_list, out=out, **settings, **parallel)
        else:
            from ...bench.advice import RunTimer, faster_list_advice
            from ...experiments.simulate import simulate

            timer = RunTimer()
            with outputs.recording(event_list, engine) as chosen, progress.watched_by(timer):
                found = simulate(
                    described, event_list=chosen, keep_jobs=out is not None, **settings, **parallel
                )
            advice = faster_list_advice(found, timer.seconds)
            if out is not None:
                from ...traces.writing import write_jobs

                write_jobs(found.jobs, out)
    outputs.deliver(found, as_json, in_full)
    if advice:
        complain("Note", advice)
