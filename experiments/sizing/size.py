"""`size`: the fewest servers, the least room or speed, or the highest load that meets some targets."""

from __future__ import annotations

import math
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from ...engine.simulation import EventListChoice
from ...foundation.errors import SojournError, option
from ...models.description.model import Model
from ...models.description.values import exact
from ..parallel.workers import Workers
from ..running.engines import DEFAULT_EVENT_LIST
from ..running.plan import make_plan
from ..sweeps.scenarios import checked_method, scenario_of
from .bounds import MINIMIZED, WHOLE, Bounds, parse_find, starting_range
from .search import INFEASIBLE, Scale, Search
from .sizing_result import Sizing, sizing_warnings
from .targets import parse_target
from .trials import MET, Evaluator, Trial

MAX_WHOLE_SIMULATED = 10**4  # A larger whole number is simulated only if the load needs it.
MAX_FACTOR = 10**6  # The search for a rate or a speed stays within this factor of its starting value.
MAX_VALUES_SCANNED, MAX_JOBS_SCANNED = 64, 50_000  # limits for replaying the cheapest values one by one
DIGITS_EXACT, DIGITS_ESTIMATED = 5, 3  # significant digits of a rate or a speed
DEFAULT_JOBS = 50_000
DEFAULT_REPLICATIONS = 10  # With replications, percentiles have intervals too.


def size(
    subject: Any,
    targets: str | list[str],
    *,
    find: str = "servers",
    simulate: bool = False,
    model: Model | None = None,
    jobs: float | str | None = None,
    until: float | str | None = None,
    seed: int | None = None,
    warmup: float | str | None = None,
    replications: int | str | None = None,
    engine: str = "auto",
    event_list: EventListChoice = DEFAULT_EVENT_LIST,
    workers: int | str | None = None,
    executor: Executor | None = None,
    **keys: Any,
) -> Sizing:
    """Find the cheapest value of one key that meets all the targets.

    Each value is judged by theory where that is exact. Otherwise it is simulated, and it meets a target only
    if its whole confidence interval does. A trace is replayed.

    Args:
        subject: A `Model`, Kendall notation such as "M/M/m", the path of a .toml file, or a `Trace`.
        targets: One target or a list, such as `["mean_wait<=2", "p_loss<1%"]`. "desk.mean_wait<=2" is
            about the class or station named desk.
        find: The key to search for. The least value is found for "servers", "capacity", "speed" and
            "service_rate", and the greatest for "arrival_rate", "population" and "load_factor". A range
            may follow, as in "speed=100..900:100".
        simulate: Simulates even where theory has exact values.
        model: If `subject` is a trace, a model whose stations serve its jobs.
        jobs: The length of each replication, in jobs. The default is 50,000.
        until: The length of each replication, in time. Give either this or `jobs`.
        seed: Fixes the random numbers, which are the same for all values. Without it, a seed is drawn.
        warmup: How much of each run's start is left out, as in `simulate`.
        replications: How many runs are made for each value. The default is 10.
        engine: "auto", "python", "compiled" or "lindley", as in `simulate`.
        event_list: The event list, as in `simulate`.
        workers: How many processes share the runs. The default is one for each core.
        executor: A `concurrent.futures` executor or a Dask client that makes the runs.
        **keys: Keys of the model that stay fixed, such as `arrival_rate=4`. `kendall` lists them.

    Returns:
        A `Sizing`. Its `value` is the answer, or None if no value meets the targets.

    Example:
        >>> sojourn.size("M/M/m", "mean_wait<=0.1", arrival_rate=4, service_rate=1).value
        7
    """
    scenario = scenario_of(subject, model, keys)
    checked_method(None, scenario, {"jobs": jobs, "until": until, "warmup": warmup})
    texts = targets if isinstance(targets, list | tuple) else [targets]
    if not texts:
        raise SojournError(f"Give at least one target, as in {option('targets', 'mean_wait<=2')}.")
    unit = None if scenario.trace is None else scenario.trace.unit
    goals = list(dict.fromkeys(parse_target(text, unit) for text in texts))
    plan = make_plan(
        jobs=DEFAULT_JOBS if jobs is None and until is None else jobs,
        until=until,
        seed=seed,
        warmup=warmup,
        replications=DEFAULT_REPLICATIONS if replications is None else replications,
        engine=engine,
        event_list=event_list,
    )
    plan.require_reusable_event_list()
    key, bounds = parse_find(find)
    scenario = scenario.without([key])
    # A run that is measured from its empty start is not the steady state that theory describes.
    uses_theory = scenario.trace is None and not simulate and plan.warmup != 0
    with Workers(workers, executor) as pool:
        evaluator = Evaluator(scenario, key, goals, plan, pool, uses_theory)
        return _search(evaluator, bounds)


def _search(evaluator: Evaluator, bounds: Bounds | None) -> Sizing:
    kind = evaluator.key.rpartition(".")[2]
    least, start, most = starting_range(evaluator.scenario, evaluator.key)
    if bounds:
        start = min(max(start, bounds[0]), bounds[1])
    first = evaluator.trial(
        math.ceil(start) if kind in WHOLE else float(f"{float(start):.2g}"), may_run_longer=False
    )
    if kind in WHOLE:
        tried_up_to = (
            most if first.method == "theory" else min(most, max(MAX_WHOLE_SIMULATED, 10 * int(start)))
        )
        low, high, step = bounds or (least, Fraction(tried_up_to), None)
        if kind == "servers" and low <= most:
            high = min(high, Fraction(most))
        scale = Scale(low, step or Fraction(1))
    else:
        low, high, step = bounds or (start / MAX_FACTOR, start * MAX_FACTOR, None)
        scale = Scale(low, step, DIGITS_EXACT if _is_exact(first) else DIGITS_ESTIMATED)
    lowest, highest = math.ceil(scale.position(low)), math.floor(scale.position(high))
    if lowest > highest:
        raise SojournError(
            f"{option('find', evaluator.key)}: the range is too narrow. Widen it, or give a step."
        )

    trials = _Trials(evaluator, scale, {} if first.is_unsure else {first.value: first})
    cheapest, costliest = (lowest, highest) if kind in MINIMIZED else (highest, lowest)
    first_step = 1 if scale.step is not None else 10 ** (scale.digits - 1) // 4
    search = Search(trials.failing, trials.are_alike, cheapest, costliest, first_step)
    found = search.cheapest_feasible(min(max(round(scale.position(exact(first.value))), lowest), highest))
    if evaluator.scenario.trace is not None and _is_exact(first) and scale.step is not None:
        # A replay's figures can go up and down: one long job that finds room may keep out many short ones.
        found = search.scan_cheapest(
            min(MAX_VALUES_SCANNED, MAX_JOBS_SCANNED // len(evaluator.scenario.trace)), found
        )

    beside = [] if found is None else [found - 1, found, found + 1]
    neighbours = [trials.at(each) for each in beside if lowest <= each <= highest]
    tried = [trial for value, trial in sorted(trials.made.items()) if low <= exact(value) <= high]
    sizing = Sizing(
        key=evaluator.key,
        goal="least" if kind in MINIMIZED else "greatest",
        targets=[each.text for each in evaluator.targets],
        value=None if found is None else scale.value(found),
        neighbours=neighbours or _most_informative(tried),
        trials=tried,
        searched=(scale.value(lowest), scale.value(highest)),
    )
    is_lowest_possible = kind in ("servers", "capacity") and low <= least
    is_open_ended = found == cheapest and not is_lowest_possible
    return replace(
        sizing, warnings=list(sizing_warnings(sizing, evaluator.targets, is_open_ended, scale.step is None))
    )


@dataclass(frozen=True)
class _Trials:
    """Connects the search, which knows only positions on a scale, to the evaluator. It keeps each trial."""

    evaluator: Evaluator
    scale: Scale
    made: dict[int | float, Trial]

    def at(self, position: int) -> Trial:
        value = self.scale.value(position)
        if value not in self.made:
            # On a continuous scale, longer runs do not help: some value is always too close to the limit.
            self.made[value] = self.evaluator.trial(value, may_run_longer=self.scale.step is not None)
        return self.made[value]

    def failing(self, position: int) -> frozenset[int]:
        trial = self.at(position)
        unmet = (index for index, verdict in enumerate(trial.verdicts.values()) if verdict != MET)
        return frozenset([INFEASIBLE] if trial.result is None else unmet)

    def are_alike(self, position: int, other: int) -> bool:
        return _are_alike(self.at(position), self.at(other))


def _is_exact(trial: Trial) -> bool:
    return trial.method != "simulation" and (trial.result is None or trial.result.seed is None)


def _are_alike(one: Trial, other: Trial) -> bool:
    """Whether only the utilization differs. For example, once nobody waits, more servers do not help."""
    if one.result is None or other.result is None:
        return False
    names = [name for name in one.result.metrics if name != "utilization"]
    first, second = (
        [each.value or 0.0 for each in (*trial.figures.values(), *(result.metrics[name] for name in names))]
        for trial, result in ((one, one.result), (other, other.result))
    )
    return all(math.isclose(a, b, rel_tol=1e-9) for a, b in zip(first, second, strict=True))


def _most_informative(tried: list[Trial]) -> list[Trial]:
    """The trials to show if no value works: the first, the last, and those beside a change of verdict."""
    kept = {0, len(tried) - 1}
    for index in range(1, len(tried)):
        if tried[index].verdicts != tried[index - 1].verdicts:
            kept |= {index - 1, index}
    return [tried[index] for index in sorted(kept)]
