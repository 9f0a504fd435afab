"""`replay`: what would have happened to the jobs of a recorded trace."""

from __future__ import annotations

from concurrent.futures import Executor
from dataclasses import replace
from typing import Any

from ..engine.simulation import EventListChoice
from ..models.description.model import Model
from ..models.statistics.results import Origin, Result
from ..traces.reading import as_trace
from ..traces.trace import Trace
from .parallel.dispatch import run_study
from .parallel.workers import Workers
from .running.engines import DEFAULT_EVENT_LIST
from .running.plan import make_plan
from .running.replaying import replay_once
from .studies.replays import ReplayStudy, WhatIf


def replay(
    trace: Trace,
    model: Model | None = None,
    *,
    load_factor: float | str | None = None,
    shuffle: bool = False,
    engine: str = "auto",
    event_list: EventListChoice = DEFAULT_EVENT_LIST,
    seed: int | None = None,
    keep_jobs: bool = False,
    compare: bool = True,
    replications: int | str | None = None,
    workers: int | str | None = None,
    executor: Executor | None = None,
    **keys: Any,
) -> Result:
    """Run the jobs of a recorded trace through a station or a model.

    The figures cover the time from the first arrival to the last departure. A replay describes one period
    of history, not a steady state. So it has confidence intervals only if something in it is random and
    `replications` is given.

    Args:
        trace: The jobs, from `read_trace` or `Trace`.
        model: A model whose stations serve the jobs. The default is one FIFO server with unlimited room.
        load_factor: Makes the jobs arrive this many times as fast. 1.2 means 20% more load.
        shuffle: Puts the gaps between arrivals in random order, which removes their correlation.
        engine: "auto", "python", "compiled" or "lindley", as in `simulate`.
        event_list: The event list, as in `simulate`.
        seed: Fixes the random numbers, if the replay uses any. Without it, a seed is drawn.
        keep_jobs: Makes the table `Result.jobs` during this run. Otherwise the trace is replayed again
            when that table is first read.
        compare: If the trace has observed start or end times, puts them beside the simulated ones in
            `Result.details["observed"]`.
        replications: How many times to repeat a replay that has something random in it.
        workers: How many processes share the replications. The default is one for each core.
        executor: A `concurrent.futures` executor or a Dask client that makes the replications.
        **keys: Keys of the model, such as `servers=3` or `discipline="sjf"`. `kendall` lists them.

    Returns:
        A `Result` with the metrics, the counts of jobs and any warnings.

    Example:
        >>> trace = sojourn.Trace(arrivals=[0, 1, 2], services=[3, 3, 3])
        >>> sojourn.replay(trace).metrics["mean_wait"].value  # the waits are 0, 2 and 4
        2.0
        >>> sojourn.replay(trace, servers=2).metrics["max_wait"].value
        1.0
    """
    trace = as_trace(trace)
    keys = {"load_factor": load_factor, "shuffle": shuffle or None, **keys}
    settings: dict[str, Any] = {"seed": seed, "engine": engine, "event_list": event_list}
    plan = None if replications is None else make_plan(replications=replications, **settings)
    if plan is None or plan.replications == 1:
        return replay_once(trace, model, keys, keep_jobs=keep_jobs, compare=compare, **settings)

    what_if = WhatIf(trace, model, keys)
    with Workers(workers, executor) as pool:
        result = run_study(ReplayStudy(what_if, plan), pool).result
    keywords = keys | {"replications": plan.replications}
    return replace(result, _origin=Origin(what_if.inputs(plan.seed), jobs=len(trace), keywords=keywords))
