"""`replay`: what would have happened to the jobs of a recorded trace."""

from __future__ import annotations

from concurrent.futures import Executor
from dataclasses import replace
from typing import Any

from ..engine.simulation import EventListChoice
from ..foundation.errors import SojournError
from ..models.description.model import Model
from ..models.statistics.results import Origin, Result
from ..traces.reading import as_trace
from ..traces.trace import Trace
from .observed import check_closeness, check_default_server
from .parallel.dispatch import run_study
from .parallel.workers import Workers
from .periods.open_hours import with_open_hours
from .periods.results import grid_for, logged_runs, refuse_cycle_alone, with_periods
from .running.engines import DEFAULT_EVENT_LIST
from .running.plan import Plan, make_plan
from .running.replaying import replay_once
from .running.what_if import WhatIf
from .studies.replays import ReplayStudy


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
    by: float | str | None = None,
    cycle: float | str | None = None,
    growth: float | str | None = None,
    abandoned: str | None = None,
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
        by: The length of a period, such as "1h". `Result.periods` then has the figures of each period.
        cycle: The time after which the periods repeat: "day", "week", "none" or a length. The default is
            the day for a trace with timestamps.
        growth: Adds jobs in the same hours, or removes some. 1.2 means 20% more.
        abandoned: "replay" lets in the jobs that left without service. The default is "ignore".
        **keys: Keys of the model, such as `servers=3`, `within="20s"` or `discipline="sjf"`. `kendall` lists
            them. `staffing="observed"` and `patience="observed"` are worked out from the trace.
            `staffing="observed+1"` has one more server in each open period.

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
    refuse_cycle_alone(by, cycle)
    changes = {
        "load_factor": load_factor,
        "shuffle": shuffle or None,
        "growth": growth,
        "abandoned": abandoned,
    }
    what_if = WhatIf(trace, model, changes | keys, by)
    settings: dict[str, Any] = {"seed": seed, "engine": engine, "event_list": event_list}
    plan = make_plan(replications=replications, **settings)
    if plan.replications == 1:
        result = with_open_hours(replay_once(what_if, keep_jobs=keep_jobs, compare=compare, **settings))
    else:
        with Workers(workers, executor) as pool:
            result = run_study(ReplayStudy(what_if, plan), pool).result
        replayed, inputs = what_if.replayed(plan.seed)
        keywords = what_if.keys | {"replications": plan.replications}
        result = replace(result, _origin=Origin(inputs, jobs=len(replayed), keywords=keywords))
    assert result._origin is not None
    inputs = result._origin.inputs
    if compare and what_if.extra_servers():
        result.warnings.extend(check_against_trace(what_if, plan))
    elif what_if.observed("staffing") and growth is None and (doubt := check_closeness(result, trace)):
        result.warnings.append(doubt)
    given = {key for key, value in what_if.keys.items() if value is not None}
    if model is None and given <= {"within", "percentiles", "abandoned", "patience"}:
        check_default_server(result, trace)
    if by is None:
        return result
    result._origin.keywords.update(by=by, cycle=cycle)
    numbers = range(1, result.details.get("run", {}).get("replications", 1))
    runs = list(
        logged_runs([inputs, *(what_if.inputs(plan.replication(each).seed) for each in numbers)], plan)
    )
    return with_periods(result, runs, grid_for(runs, by, cycle), recorded=trace if compare else None)


def check_against_trace(what_if: WhatIf, plan: Plan) -> list[str]:
    """Replay the trace with its own staffing and traffic, and warn if that misses the observed waits.

    Such an error of the model is in every answer about another staffing too, but cannot be seen there.
    """
    trace = what_if.trace
    has_one_station = trace.visits is None and len(getattr(what_if.model, "stations", ())) <= 1
    if not (what_if.observed("staffing") or (trace.served_by is not None and has_one_station)):
        return []
    changes = ("servers", "staffing", "staffing_period", "growth", "load_factor", "shuffle")
    keys = {key: value for key, value in what_if.keys.items() if key.rpartition(".")[2] not in changes}
    keys |= dict.fromkeys(what_if.observed("staffing") or ["staffing"], "observed")
    engine = "python" if plan.engine == "python" else "auto"
    try:
        as_it_was = replay_once(
            replace(what_if, keys=keys), seed=plan.seed, engine=engine, event_list=DEFAULT_EVENT_LIST
        )
    except SojournError:  # The trace does not show its staffing, or the model cannot take one.
        return []
    doubt = check_closeness(as_it_was, trace)
    return [f"Even with the staffing unchanged, the model misses the trace. {doubt}"] if doubt else []
