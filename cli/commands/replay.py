"""`sojourn replay`: runs a trace through a model, or with --vary makes a sweep of replays."""

from typing import Any

from ..flags import experiment_options as flags
from ..flags import options, trace_options
from ..output import showing_progress
from ..output_files import Outputs

EXAMPLES = """\b
Examples:
  sojourn replay sample:help-desk --servers 4
  sojourn replay sample:help-desk --vary servers=3..6
  sojourn replay sample:help-desk --servers 4 --within 20s --by 1h
  sojourn replay sample:help-desk --staffing "Mon-Fri 08:00=4,12:00=3,18:00=0"
  sojourn replay sample:help-desk --servers 3 --patience 5min --report a.html
  sojourn replay sample:bursty --shuffle --replications 20 --seed 1
  sojourn replay log.csv --column service=bytes --speed 8000 --out jobs.csv
"""


@trace_options.with_reading_flags
@options.with_model_keys(without=trace_options.KEYS_A_TRACE_FIXES)
@flags.with_settings(
    "load_factor growth abandoned by cycle replications workers scheduler",
    replications="Repeat a replay that has something random, for intervals.",
)
@flags.with_outputs()
def replay(
    trace: trace_options.TraceArgument,
    model: trace_options.ModelFile = None,
    shuffle: trace_options.Shuffle = False,
    seed: options.Seed = None,
    engine: options.EngineName = "auto",
    event_list: options.EventListName = "heap",
    *,
    keys: dict[str, Any],
    given: dict[str, Any],
    outputs: Outputs,
    reading: dict[str, Any],
) -> None:
    """Drive a station with a recorded trace.

    By default it has one server. Times are in the trace's unit, which is seconds if it has
    timestamps. A time may then have a unit, as in 5min, and --staffing may use times of day.
    --staffing observed and --patience observed are worked out from the trace.
    --staffing observed+1 has one more server whenever any was on duty.
    """
    from ...experiments.replay import replay as replay_trace
    from ...experiments.sweeps.varying import varied_values
    from ...models.description.model_files import load_model
    from ...traces.input_columns import in_terms_of
    from ...traces.writing import write_jobs

    vary, out, replications = outputs.vary, outputs.out, given.get("replications")
    described = None if model is None else load_model(model, for_trace=True)
    given |= {"model": described, "shuffle": shuffle, "seed": seed, "engine": engine}
    with showing_progress():
        varied = varied_values(vary) if vary else {}
        recorded = trace_options.trace_from(trace, reading, keys | varied)
        keys = outputs.with_percentiles(keys)
        outputs.check(recorded.provenance.path, model, event_list=event_list, replications=replications)
        with flags.working_on(given) as settings:
            if vary:
                from ...experiments.sweeps.sweep import sweep

                found: Any = sweep(recorded, vary, event_list=event_list, out=out, **settings, **keys)
            else:
                with outputs.recording(event_list, engine) as chosen:
                    found = replay_trace(recorded, event_list=chosen, keep_jobs=bool(out), **settings, **keys)
                if out is not None:
                    write_jobs(in_terms_of(recorded, found.jobs), out)
    outputs.deliver(found)
