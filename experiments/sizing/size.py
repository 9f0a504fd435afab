"""The least servers, room or speed, or the greatest load, that meets some targets."""

from __future__ import annotations

import math
from concurrent.futures import Executor
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Any

from ...engine.simulation import EventListChoice
from ...foundation.errors import SojournError, quoted, unknown_name
from ...models.description import limits
from ...models.description.loads import offered_loads
from ...models.description.model import Model
from ...models.description.values import at, exact
from ..parallel.workers import Workers
from ..running.engines import DEFAULT_EVENT_LIST
from ..running.plan import make_plan, refuse_own_list
from ..sweeps.scenarios import Subject, checked_method, subject_of
from ..sweeps.varying import key_named, parse_range
from .search import UNWORKABLE, Scale, Search
from .sizing_result import Sizing, doubts
from .targets import parse_target
from .trials import MET, Judge, Trial

LEAST = ("servers", "capacity", "speed", "service_rate")
GREATEST = ("arrival_rate", "population", "load_factor")
WHOLE = {"servers": limits.SERVERS, "capacity": 10**6, "population": 10**6}  # with the most that is tried
MAX_SIMULATED = 10**4  # of those, unless the load asks for more
FURTHEST = 10**6  # times above or below the starting value, for the others
MAX_SCANNED, JOBS_TO_SCAN = 64, 50_000  # values that are replayed one by one, and their jobs in all
DIGITS_EXACT, DIGITS_ESTIMATED = 5, 3
DEFAULT_JOBS, DEFAULT_REPLICATIONS = 50_000, 10  # replications, so that percentiles have intervals too
COMFORTABLE_LOAD = 0.8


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
    """For a model, Kendall notation or a trace, and targets such as `["mean_wait<=2", "wait_p90<=5"]`.

    `find` is servers, capacity, speed or service_rate (the least), or arrival_rate, population or load_factor
    (the greatest), and may bring a range: `"speed=100..900:100"`. Theory decides where it is exact, unless
    `simulate` is set. The other keywords are as for `sweep`.
    """
    subject = subject_of(subject, model, keys)
    checked_method(None, subject, {"jobs": jobs, "until": until, "warmup": warmup})
    texts = targets if isinstance(targets, list | tuple) else [targets]
    if not texts:
        raise SojournError('Give at least one target, as in --target "mean_wait<=2".')
    goals = list(dict.fromkeys(parse_target(text, subject.trace and subject.trace.unit) for text in texts))
    plan = make_plan(
        jobs=DEFAULT_JOBS if jobs is None and until is None else jobs,
        until=until,
        seed=seed,
        warmup=warmup,
        replications=DEFAULT_REPLICATIONS if replications is None else replications,
        engine=engine,
        event_list=event_list,
    )
    refuse_own_list(plan)
    key, bounds = _sought(find)
    subject = replace(subject, keys={name: value for name, value in subject.keys.items() if name != key})
    # A run that is measured from its empty start is not the steady state that theory describes.
    uses_theory = subject.trace is None and not simulate and plan.warmup != 0
    with Workers(workers, executor) as pool:
        judge = Judge(subject, key, goals, plan, pool, uses_theory)
        return _search(judge, bounds)


Bounds = tuple[Fraction, Fraction, Fraction | None]


def _sought(find: object) -> tuple[str, Bounds | None]:
    written, equals, text = str(find).partition("=")
    if written.rpartition(".")[2].strip().lower().replace("-", "_") not in (*LEAST, *GREATEST):
        raise unknown_name("key to find", written, (*LEAST, *GREATEST))
    key = key_named(written)
    with at(f"--find {quoted(key)}"):
        bounds = parse_range(text.strip())
        if equals and (bounds is None or bounds[0] <= 0):
            raise SojournError(f"give a range above 0, as in 1..20 or 0.5..4:0.5, not {quoted(text)}.")
        if (
            bounds
            and key.rpartition(".")[2] in WHOLE
            and any(each and each.denominator > 1 for each in bounds)
        ):
            raise SojournError("its range and step must be whole numbers.")
    return key, bounds


def _search(judge: Judge, bounds: Bounds | None) -> Sizing:
    kind = judge.key.rpartition(".")[2]
    least, start, most = _range_of(judge.subject, judge.key)
    if bounds:
        start = min(max(start, bounds[0]), bounds[1])
    first = judge.trial(math.ceil(start) if kind in WHOLE else float(f"{float(start):.2g}"), insists=False)
    if kind in WHOLE:
        tried_up_to = most if first.method == "theory" else min(most, max(MAX_SIMULATED, 10 * int(start)))
        low, high, step = bounds or (least, Fraction(tried_up_to), None)
        if kind == "servers" and low <= most:
            high = min(high, Fraction(most))
        scale = Scale(low, step or Fraction(1))
    else:
        low, high, step = bounds or (start / FURTHEST, start * FURTHEST, None)
        scale = Scale(low, step, DIGITS_EXACT if _is_exact(first) else DIGITS_ESTIMATED)
    lowest, highest = math.ceil(scale.position(low)), math.floor(scale.position(high))
    if lowest > highest:
        raise SojournError(f"--find {quoted(judge.key)}: the range is too narrow. Widen it, or give a step.")

    trials = _Trials(judge, scale, {} if first.is_unsure else {first.value: first})
    cheapest, dearest = (lowest, highest) if kind in LEAST else (highest, lowest)
    stride = 1 if scale.step is not None else 10 ** (scale.digits - 1) // 4
    search = Search(trials.failing, trials.are_alike, cheapest, dearest, stride)
    found = search.cheapest_that_works(min(max(round(scale.position(exact(first.value))), lowest), highest))
    if judge.subject.trace is not None and _is_exact(first) and scale.step is not None:
        # One long job let in may keep out many short ones, so a replay's figures can go up and down.
        found = search.first_among_cheapest(min(MAX_SCANNED, JOBS_TO_SCAN // len(judge.subject.trace)), found)

    beside = [] if found is None else [found - 1, found, found + 1]
    neighbours = [trials.at(each) for each in beside if lowest <= each <= highest]
    tried = [trial for value, trial in sorted(trials.made.items()) if low <= exact(value) <= high]
    sizing = Sizing(
        key=judge.key,
        goal="least" if kind in LEAST else "greatest",
        targets=[each.text for each in judge.targets],
        value=None if found is None else scale.value(found),
        neighbours=neighbours or _telling(tried),
        trials=tried,
        searched=(scale.value(lowest), scale.value(highest)),
    )
    is_at_least = kind in ("servers", "capacity") and low <= least
    is_open_ended = found == cheapest and not is_at_least
    return replace(sizing, warnings=list(doubts(sizing, judge.targets, is_open_ended, scale.step is None)))


@dataclass(frozen=True)
class _Trials:
    """The judge's verdicts as the search wants them: by position on the scale, and each made once."""

    judge: Judge
    scale: Scale
    made: dict[int | float, Trial]

    def at(self, position: int) -> Trial:
        value = self.scale.value(position)
        if value not in self.made:
            # On a continuous scale some neighbour is always too close to call, however long the run.
            self.made[value] = self.judge.trial(value, insists=self.scale.step is not None)
        return self.made[value]

    def failing(self, position: int) -> frozenset[int]:
        trial = self.at(position)
        unmet = (index for index, verdict in enumerate(trial.verdicts.values()) if verdict != MET)
        return frozenset([UNWORKABLE] if trial.result is None else unmet)

    def are_alike(self, position: int, other: int) -> bool:
        return _are_alike(self.at(position), self.at(other))


def _range_of(subject: Subject, key: str) -> tuple[Fraction, Fraction, int]:
    """The key's least value, one at which the load is comfortable, and its most if it is whole."""
    name, _, kind = key.rpartition(".")
    most = WHOLE.get(kind, 0)
    model = subject.model_at({key: most if kind == "capacity" else 1})
    station = next(
        (each for each in model.stations if each.name.casefold() == name.casefold()), model.stations[0]
    )
    if kind == "capacity":
        return Fraction(station.servers or 1), Fraction(station.servers or 1), most
    if kind == "servers" and not subject.is_loss_system(key):
        most = min(most, station.capacity or most)  # the capacity counts those in service too
    if (trace := subject.trace) is None:
        loads = offered_loads(model)
        load = loads[station.name] if station.name.casefold() == name.casefold() else max(loads.values())
    elif trace.services is not None and trace.span and station.servers:
        load = float(trace.services.sum()) / trace.span / station.speed / station.servers
    else:
        load = 0.0
    if not 0 < load < math.inf or kind == "population":
        start: float = 1
    elif kind == "servers":
        start = min(int(load) + 1, most)
    else:
        start = load / COMFORTABLE_LOAD if kind in LEAST else COMFORTABLE_LOAD / load
    return Fraction(1), Fraction(start), most


def _is_exact(trial: Trial) -> bool:
    return trial.method != "simulation" and (trial.result is None or trial.result.seed is None)


def _are_alike(one: Trial, other: Trial) -> bool:
    """Once nobody waits, more servers change nothing but how idle they are."""
    if one.result is None or other.result is None:
        return False
    names = [name for name in one.result.metrics if name != "utilization"]
    first, second = (
        [each.value or 0.0 for each in (*trial.figures.values(), *(result.metrics[name] for name in names))]
        for trial, result in ((one, one.result), (other, other.result))
    )
    return all(math.isclose(a, b, rel_tol=1e-9) for a, b in zip(first, second, strict=True))


def _telling(tried: list[Trial]) -> list[Trial]:
    """Where nothing works: the ends, and both sides of each place where a verdict changes."""
    kept = {0, len(tried) - 1}
    for index in range(1, len(tried)):
        if tried[index].verdicts != tried[index - 1].verdicts:
            kept |= {index - 1, index}
    return [tried[index] for index in sorted(kept)]
