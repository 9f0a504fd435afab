"""Exact results for a model description, in the form that a simulation's results have."""

from __future__ import annotations

import math
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from copy import deepcopy
from functools import lru_cache
from typing import Any

import numpy as np

from ..foundation.errors import SojournError, quoted
from ..models.description.loads import unstable_stations
from ..models.description.model import Model
from ..models.statistics.results import METRICS, Figures, Metric, Result
from .checks import NotCovered, Unstable, amount, unstable
from .coverage import APPROXIMATION, BIRTH_DEATH, solve_exactly
from .distributions.base import smaller_root
from .distributions.counts import LONGEST_LIST, Counts
from .markov.markovian_queues import transient_from_empty
from .numerics.work_limit import MAX_SECONDS, OutOfReach, allowance
from .single_station import SingleStation
from .solution import Exact, Solution

_SIMULATE = "Simulate it with `sojourn run`."
_SECONDS_BESIDE_A_RUN = 0.7


def solve(model: Model, *, at: float | None = None) -> Result:
    """The steady state of a model, with `details["theory"]` to say which result was used.

    A metric that is not known exactly is left empty. `at` adds the probabilities of the number present at
    that time, starting from empty, where the model is a birth-death process.
    """
    if not isinstance(model, Model):
        raise SojournError(f"solve takes a model, from kendall() or load_model(), not {quoted(model)}.")
    transient = None if at is None else _transient(model, amount("The time `at`", at))
    try:
        with _working(MAX_SECONDS):
            solution = _exact_or_approximate(model)
    except Unstable as reason:
        if transient is None:
            raise Unstable(f"{reason}{_chance_of_emptying(model)}") from None
        system = Exact(warnings=[f"Only the transient probabilities exist. {reason}"])
        solution = Solution(method="birth-death process", assumptions="empty at time 0", system=system)
    if transient is not None:
        solution.further["transient"] = transient
    return _result(model, solution)


def exact_figures(model: Model) -> Result | None:
    """What `solve` gives, if that is exact and quick to find. It never raises for a valid model."""
    return None if (solution := _quick_solution(model)) is None else _result(model, solution)


@lru_cache(maxsize=1)  # the replications of a model ask again and again
def _quick_solution(model: Model) -> Solution | None:
    try:
        with _working(_SECONDS_BESIDE_A_RUN):
            return solve_exactly(model)
    except SojournError:
        return None


@contextmanager
def _working(seconds: float) -> Iterator[None]:
    """An overflow or a 0/0 anywhere means that no figure can be trusted."""
    try:
        with allowance(seconds), np.errstate(over="raise", invalid="raise", divide="raise", under="ignore"):
            yield
    except ArithmeticError:
        raise SojournError(
            "The model's numbers are too far apart for floating-point arithmetic. Choose a unit of time that "
            "brings them nearer to 1, or simulate it with `sojourn run`."
        ) from None
    except OutOfReach as reason:
        raise OutOfReach(f"{reason} {_SIMULATE}") from None


def _exact_or_approximate(model: Model) -> Solution:
    try:
        return solve_exactly(model)
    except NotCovered as reason:
        refusal = f"There is no exact result for this model: {reason}. {_SIMULATE}"
    for name, load in unstable_stations(model).items():
        station = next(each for each in model.stations if each.name == name)
        where = f"Station {quoted(name)}" if len(model.stations) > 1 else "The system"
        raise unstable(load, where, None if station.staffing or station.server_speeds else station.servers)
    if not APPROXIMATION.uncovered(model):
        with suppress(NotCovered):
            solution = APPROXIMATION.solve(model)
            solution.system.warnings.append(refusal)
            return solution
    raise NotCovered(refusal)


def _chance_of_emptying(model: Model) -> str:
    """All that an overloaded M/G/1 has in place of a steady state."""
    if APPROXIMATION.uncovered(model) or model.stations[0].servers != 1:
        return ""
    with suppress(SojournError), _working(MAX_SECONDS):
        traffic = SingleStation(model).traffic
        if traffic.load > 1 + 1e-6:
            chance, _ = smaller_root(traffic.service, traffic.rate)
            return f" As it is, a busy period ends with probability {chance:.6g}."
    return ""


def _transient(model: Model, time: float) -> dict[str, Any]:
    try:
        if keys := BIRTH_DEATH.uncovered(model):
            raise NotCovered(f"it has {', '.join(keys)}")
        with _working(MAX_SECONDS):
            present = Counts(np.array(transient_from_empty(model, time)))
    except NotCovered as reason:
        raise NotCovered(
            f"Transient probabilities need a birth-death process, and this model is not one: {reason}. "
            "Leave out the time, or simulate it with `sojourn run --until`."
        ) from None
    return {"time": time, "mean_in_system": present.mean, "probabilities": present.listed()}


def _result(model: Model, solution: Solution) -> Result:
    system = solution.system

    def by_name(known: dict[str, Exact], names: list[str]) -> dict[str, Figures]:
        return {name: _figures(known.get(name, system if len(names) == 1 else Exact())) for name in names}

    figures = _figures(system)
    classes = by_name(solution.classes, [source.name for source in model.sources])
    stations = by_name(solution.stations, [station.name for station in model.stations])
    theory = {"method": solution.method, "assumptions": solution.assumptions, **deepcopy(solution.further)}
    theory.setdefault("approximations", {})
    lists = (each for part in (figures, *stations.values()) for each in part.number_in_system.values())
    if any(sum(each) < 1 - 1e-9 for each in lists):
        theory["note"] = f"A distribution of the number in system is cut after {LONGEST_LIST:,} entries."
    parts = (system, *solution.classes.values(), *solution.stations.values())
    warnings = [warning for part in parts for warning in part.warnings]
    if infinite := [name for name in METRICS if system.metrics.get(name) == math.inf]:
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


def _figures(exact: Exact) -> Figures:
    known = {name: float(value) for name, value in exact.metrics.items() if math.isfinite(value)}
    return Figures(
        metrics={name: Metric(value=known.get(name), exact=known.get(name)) for name in METRICS},
        number_in_system={view: counts.listed() for view, counts in exact.number_in_system.items()},
    )
