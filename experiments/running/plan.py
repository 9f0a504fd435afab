"""The settings of an experiment: how long to run, how often, with which seed and on which engine."""

from __future__ import annotations

import hashlib
import math
import secrets
from dataclasses import dataclass, replace
from typing import Any

from ...engine.simulation import EventListChoice
from ...engine.streams import checked_seed
from ...eventlists.registry import event_list_class
from ...foundation.errors import SojournError, option, quoted, unknown_name
from ...models.description.model import Model
from ...models.description.parsing.times import in_unit, length_of_time
from ...models.description.parsing.values import non_negative, shown, whole
from ...models.statistics.metrics import METRICS
from .engines import DEFAULT_EVENT_LIST, ENGINES
from .precision import Precision, parse_precision

DEFAULT_JOBS = 200_000
MAX_REPLICATIONS = 100_000


@dataclass(frozen=True, kw_only=True)
class Plan:
    """Settings that `make_plan` has checked. They do not depend on the model.

    Exactly one of `jobs` and `until` is set, and `warmup` is in the same unit. A `warmup` of None means
    that the warm-up is to be found from the run.
    """

    jobs: int | None
    until: float | None
    seed: int
    warmup: float | None
    replications: int
    precision: Precision | None
    engine: str
    event_list: EventListChoice

    @property
    def length(self) -> float:
        """The length of one run, in jobs or in time."""
        return self.until or self.jobs or 0

    def require_reusable_event_list(self) -> None:
        """An event list that is an object, and not a name or a class, can be used for only one run."""
        if not isinstance(self.event_list, str | type):
            raise SojournError(
                "An event list that is already made, or a recording, serves one run, and this experiment "
                "makes several. Give the list's name or class, or make a single run."
            )

    def lengthened(self, factor: float) -> Plan:
        if self.until is None:
            return replace(self, jobs=int(self.length * factor))
        return replace(self, until=self.until * factor)

    def replication(self, number: int) -> Plan:
        """The plan of one replication. Number 0 keeps the seed, so it equals a single run with this plan."""
        return replace(self, seed=self.seed_of(number))

    def seed_of(self, number: int) -> int:
        """The seed of a replication. It is a hash, so that experiments with seeds 1 and 2 share none."""
        digest = hashlib.sha256(f"{self.seed} replication {number}".encode()).digest()
        return int.from_bytes(digest[:16]) if number else self.seed

    def details(self, warmup: float) -> dict[str, Any]:
        """The entry "run" of a result's details. The caller fills in how the intervals were made."""
        return {
            "jobs": self.jobs,
            "until": self.until,
            "warmup": warmup,
            "warmup_unit": "jobs" if self.until is None else "time",
            "warmup_method": "given" if self.warmup is not None else "mser" if warmup else "none",
            "replications": self.replications,
            "intervals": None,
            "batches": None,
            "precision": None,
        }

    def keywords(self) -> dict[str, Any]:
        """The keyword arguments of `simulate` that affect the figures."""
        precision = self.precision
        return {
            "jobs": self.jobs,
            "until": self.until,
            "seed": self.seed,
            "warmup": self.warmup,
            "replications": self.replications if self.replications > 1 else None,
            "precision": precision and str(precision),
            "max_jobs": precision and precision.max_jobs,
        }


def make_plan(
    *,
    jobs: Any = None,
    until: Any = None,
    seed: Any = None,
    warmup: Any = None,
    replications: Any = None,
    precision: Any = None,
    max_jobs: Any = None,
    engine: str = "auto",
    event_list: EventListChoice = DEFAULT_EVENT_LIST,
) -> Plan:
    """Check the settings as a user gave them. `simulate` describes each of them."""
    if jobs is not None and until is not None:
        raise SojournError(f"Give {option('jobs')} or {option('until')}, not both.")
    if until is None:
        jobs = DEFAULT_JOBS if jobs is None else whole(jobs, option("jobs"))
    else:
        until = length_of_time(until, option("until"))
    count = 1 if replications is None else whole(replications, option("replications"), 1, MAX_REPLICATIONS)
    if engine not in ENGINES:
        raise unknown_name("engine", engine, ENGINES)
    if isinstance(event_list, str | type) or not hasattr(event_list, "remove_first"):
        event_list_class(event_list)  # type: ignore[arg-type]
    plan = Plan(
        jobs=jobs,
        until=until,
        seed=given_or_drawn(seed),
        warmup=_checked_warmup(warmup, jobs, until),
        replications=count,
        precision=parse_precision(precision, max_jobs),
        engine=engine,
        event_list=event_list,
    )
    if (
        plan.precision
        and plan.precision.metric
        and METRICS[plan.precision.metric].value
        and plan.replications == 1
    ):
        raise SojournError(
            f"{plan.precision.metric} has no interval in one run. Add {option('replications', 10)}."
        )
    if plan.replications > 1 or plan.precision:
        plan.require_reusable_event_list()
    return plan


def given_or_drawn(seed: Any) -> int:
    """The seed that the user gave, or a random one."""
    return secrets.randbits(32) if seed is None else checked_seed(seed)


def checked_model(model: object) -> Model:
    if not isinstance(model, Model):
        raise SojournError(f"Expected a model from kendall() or load_model(), not {shown(model)}.")
    if model.is_trace_fed:
        raise SojournError("This model has no arrivals of its own. Replay a trace on it, or give it some.")
    return model


def _checked_warmup(given: Any, jobs: int | None, until: float | None) -> float | None:
    if given is None or isinstance(given, str) and given.strip().lower() == "auto":
        return None
    if isinstance(given, str) and given.strip().endswith("%"):
        raise SojournError(
            f"{option('warmup')} is a number of jobs, or a time if {option('until')} is given. "
            f"It cannot be a percentage such as {quoted(given)}."
        )
    name = option("warmup")
    warmup = non_negative(in_unit(given), name) if until else whole(given, f"{name}, in jobs,", least=0)
    return within_the_run(warmup, jobs, until)


def within_the_run(warmup: float, jobs: int | None, until: float | None) -> float:
    """The warm-up, if it ends before the run does."""
    if warmup >= (until or jobs or math.inf):
        length = option("until", until) if until else option("jobs", jobs)
        raise SojournError(
            f"{option('warmup', warmup)} leaves nothing of {length} to measure. "
            "Shorten the warm-up, or lengthen the run."
        )
    return warmup
