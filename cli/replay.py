"""`sojourn replay`"""

from typing import Annotated, Any

import typer

from . import options
from .output import show, showing_progress

EXAMPLES = """\b
Examples:
  sojourn replay sample:help-desk --servers 4
"""


@options.with_model_keys(without=("arrivals", "arrival_rate", "population", "batch"))
def replay(
    trace: Annotated[
        str, typer.Argument(metavar="TRACE", help="A file, - for standard input, or sample:NAME.")
    ],
    seed: options.Seed = None,
    engine: options.EngineName = "auto",
    event_list: options.EventListName = "heap",
    as_json: options.Json = False,
    *,
    keys: dict[str, Any],
) -> None:
    """Drive a station with a recorded trace."""
    from ..experiments.replay import replay as replay_trace
    from ..traces.reading import read_trace

    with showing_progress():
        result = replay_trace(read_trace(trace), seed=seed, engine=engine, event_list=event_list, **keys)
    show(result, as_json)
