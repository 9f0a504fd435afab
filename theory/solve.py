"""`solve`: exact results for a model, in the same form as the results of a simulation."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import lru_cache
from typing import Any

import numpy as np

from ..foundation.errors import SojournError, for_caller, option, quoted
from ..models.building.run_warnings import idle_preemption, mixed_units
from ..models.description.model import Model
from ..models.description.parsing.times import has_units, in_unit
from ..models.description.parsing.values import number
from ..models.loads.stability import unstable_stations
from ..models.statistics.metrics import IN_EVERY_RESULT, further_percentiles
from ..models.statistics.results import Figures, Metric, Result
from .checks import NotCovered, Unstable, checked_number, unstable
from .distributions.base import root_below_one
from .distributions.counts import MAX_LISTED, CountDistribution
from .markov.birth_death import BirthDeathRates
from .markov.queues import rates_of
from .methods import APPROXIMATION, BIRTH_DEATH, STABLE_CLASSES, solve_exactly
from .numerics.work_limit import MAX_SECONDS, CannotCompute, work_limit
from .single_station import SingleStation
from .solution import ExactFigures, Solution

# A simulation shows exact values beside its estimates only if they take no longer than this to compute.
_SECONDS_BESIDE_A_RUN = 0.7


def solve(
    model: Model, *, at: float | str | None = None, within: Any = None, percentiles: Any = None
) -> Result:
    """Compute the steady state of a model from queueing theory, without simulating it.

    Args:
        model: The model, from `kendall` or `load_model`.
        at: A time. If it is given, `details["theory"]["transient"]` holds the distribution of the number
            in system at that time, starting from an empty system. The model must then be a birth-death
            process, but it need not be stable.
        within: Adds the metric `service_level`, the share of arrivals whose service begins within this time.
        percentiles: Percentiles of wait and response to add to the usual ones, as in `[80, 99.9]`.

    Returns:
        A `Result`, like that of `simulate`. A metric that is not known exactly has the value None.
        `details["theory"]` names the method and its assumptions, and holds further figures.

    Raises:
        SojournError: If the model is unstable, or if no formula covers it. Of an overloaded priority queue,
            the classes that are stable are solved.

    Example:
        >>> result = sojourn.solve(sojourn.kendall("M/M/1", arrival_rate=0.8, service_rate=1))
        >>> round(result.metrics["mean_wait"].value, 6)
        4.0
        >>> result.details["theory"]["method"]
        'birth-death process: M/M/1'
    """
    if not isinstance(model, Model):
        raise SojournError(f"solve takes a model, from kendall() or load_model(), not {quoted(model)}.")
    model = model.measuring(within, percentiles)
    time = number(in_unit(at), option("at")) if has_units(at) else at
    transient = None if at is None else _transient(model, checked_number(f"The time {option('at')}", time))
    try:
        with _guarded(MAX_SECONDS):
            solution = _exact_or_approximate(model)
    except Unstable as reason:
        if transient is None:
            raise Unstable(f"{reason}{_busy_period_note(model)}") from None
        system = ExactFigures(warnings=[f"Only the transient probabilities exist. {reason}"])
        solution = Solution(method="birth-death process", assumptions="empty at time 0", system=system)
    if transient is not None:
        solution.further["transient"] = transient
    result = _result(model, solution)
    result.warnings.extend([*idle_preemption(model), *mixed_units(model)])
    return result


@lru_cache(maxsize=1)  # A loop over seeds asks for the same figures each time.
def exact_figures(model: Model) -> Result | None:
    """Return what `solve` gives if that is exact and quick to find, and otherwise None."""
    try:
        with _guarded(_SECONDS_BESIDE_A_RUN):
            solution = solve_exactly(model)
    except SojournError:
        return None
    return _result(model, solution)


@contextmanager
def _guarded(seconds: float) -> Iterator[None]:
    """Limit the work to about so many seconds. Refuse after an overflow or 0/0, which spoil every figure."""
    try:
        with work_limit(seconds), np.errstate(over="raise", invalid="raise", divide="raise", under="ignore"):
            yield
    except ArithmeticError:
        raise SojournError(
            "The model's numbers are too far apart for floating-point arithmetic. Choose a unit of time that "
            f"brings them nearer to 1, or simulate it with {_simulator()}."
        ) from None
    except CannotCompute as reason:
        raise CannotCompute(f"{reason} Simulate it with {_simulator()}.") from None


def _simulator() -> str:
    return for_caller(python="`sojourn.simulate`", command_line="`sojourn run`")


def _exact_or_approximate(model: Model) -> Solution:
    try:
        return solve_exactly(model)
    except Unstable:
        if not STABLE_CLASSES.uncovered(model):
            with suppress(NotCovered):
                return STABLE_CLASSES.solve(model)
        raise
    except NotCovered as reason:
        refusal = f"There is no exact result for this model: {reason}. Simulate it with {_simulator()}."
    # The load that `lost_to` brings is only a lower bound, which does not tell how many servers are needed.
    is_known = not any(each.lost_to for each in model.stations)
    for name, load in unstable_stations(model).items() if is_known else ():
        station = next(each for each in model.stations if each.name == name)
        where = f"Station {quoted(name)}" if len(model.stations) > 1 else "The system"
        differ = station.staffing or station.server_speeds or station.skills
        raise unstable(load, where, None if differ else station.servers)
    if not APPROXIMATION.uncovered(model):
        with suppress(NotCovered):
            solution = APPROXIMATION.solve(model)
            solution.system.warnings.append(refusal)
            return solution
    raise NotCovered(refusal)


def _busy_period_note(model: Model) -> str:
    """For an overloaded M/G/1 queue, say how likely it is that a busy period ever ends."""
    if APPROXIMATION.uncovered(model) or model.stations[0].servers != 1:
        return ""
    with suppress(SojournError), _guarded(MAX_SECONDS):
        traffic = SingleStation(model).traffic
        if traffic.load > 1 + 1e-6:
            probability, _ = root_below_one(traffic.service, traffic.rate)
            return f" As it is, a busy period ends with probability {probability:.6g}."
    return ""


def birth_death_process(model: Model, need: str = "A diagram needs", advice: str = "") -> BirthDeathRates:
    """The model's rates. If it has none, the error begins with `need` and ends with `advice`."""
    try:
        if keys := BIRTH_DEATH.uncovered(model):
            raise NotCovered(f"it has {', '.join(keys)}")
        with _guarded(MAX_SECONDS):
            return rates_of(model)
    except NotCovered as reason:
        raise NotCovered(
            f"{need} a birth-death process, and this model is not one: {reason}.{advice}"
        ) from None


def _transient(model: Model, time: float) -> dict[str, Any]:
    advice = f" Leave out {option('at')}, or simulate it with {_simulator()} and {option('until')}."
    process = birth_death_process(model, "Transient probabilities need", advice)
    with _guarded(MAX_SECONDS):
        present = CountDistribution(process.transient(time))
    return {"time": time, "mean_in_system": present.mean, "probabilities": present.listed()}


def _result(model: Model, solution: Solution) -> Result:
    system = solution.system
    asked = [*["service_level"] * (model.sources[0].within is not None), *further_percentiles(model)]

    def by_name(known: dict[str, ExactFigures], names: list[str]) -> dict[str, Figures]:
        return {
            name: _figures(known.get(name, system if len(names) == 1 else ExactFigures()), asked)
            for name in names
        }

    figures = _figures(system, asked)
    classes = by_name(solution.classes, [source.name for source in model.sources if source.arrivals])
    stations = by_name(solution.stations, [station.name for station in model.stations])
    theory = {"method": solution.method, "assumptions": solution.assumptions, **solution.further}
    theory.setdefault("approximations", {})
    lists = (each for part in (figures, *stations.values()) for each in part.number_in_system.values())
    if any(sum(each) < 1 - 1e-9 for each in lists):
        theory["note"] = f"A distribution of the number in system is cut after {MAX_LISTED:,} entries."
    parts = (system, *solution.classes.values(), *solution.stations.values())
    warnings = [warning for part in parts for warning in part.warnings]
    if infinite := [name for name in IN_EVERY_RESULT if system.metrics.get(name) == math.inf]:
        warnings.append(f"A distribution's tail is so heavy that these are infinite: {', '.join(infinite)}.")
    return Result(
        **vars(figures),
        engine="theory",
        warnings=list(dict.fromkeys(warnings)),
        classes=classes,
        stations=stations,
        model=model,
        details={"theory": theory},
    )


def _figures(exact: ExactFigures, asked: list[str]) -> Figures:
    known = {name: float(value) for name, value in exact.metrics.items() if math.isfinite(value)}
    return Figures(
        metrics={
            name: Metric(value=known.get(name), exact=known.get(name)) for name in (*IN_EVERY_RESULT, *asked)
        },
        number_in_system={view: counts.listed() for view, counts in exact.number_in_system.items()},
    )
