"""`sojourn replay`"""

from typing import Any

from . import options, trace_options
from .output import show, showing_progress

EXAMPLES = """\b
Examples:
  sojourn replay sample:help-desk --servers 4
  sojourn replay sample:bursty --shuffle --seed 1
  sojourn replay log.csv --column service=bytes --speed 8000 --out jobs.csv
"""


@trace_options.with_reading_flags
@options.with_model_keys(without=trace_options.KEYS_A_TRACE_FIXES)
def replay(
    trace: trace_options.TraceArgument,
    model: trace_options.ModelFile = None,
    load_factor: trace_options.LoadFactor = None,
    shuffle: trace_options.Shuffle = False,
    seed: options.Seed = None,
    engine: options.EngineName = "auto",
    event_list: options.EventListName = "heap",
    as_json: options.Json = False,
    out: options.Out = None,
    *,
    keys: dict[str, Any],
    reading: dict[str, Any],
) -> None:
    """Drive a station with a recorded trace."""
    from ..experiments.replay import replay as replay_trace
    from ..models.spec.model_files import load_model
    from ..traces.rejoining import in_terms_of
    from ..traces.writing import check_destination, write_jobs

    described = None if model is None else load_model(model)
    with showing_progress():
        recorded = trace_options.trace_from(trace, reading, keys)
        inputs = (recorded.provenance.path, model)
        if out is not None:
            check_destination(out, *inputs)
        result = replay_trace(
            recorded,
            described,
            load_factor=load_factor,
            shuffle=shuffle,
            seed=seed,
            engine=engine,
            event_list=event_list,
            keep_jobs=out is not None,
            **keys,
        )
        if out is not None:
            write_jobs(in_terms_of(recorded, result.jobs), out, *inputs)
    show(result, as_json)
