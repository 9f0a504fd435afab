"""How a model is to be run: the settings of an experiment, checked once."""

from __future__ import annotations

import hashlib
import secrets
from dataclasses import dataclass, replace
from typing import Any

from ...engine.simulation import EventListChoice
from ...engine.streams import checked_seed
from ...eventlists.registry import event_list_class
from ...foundation.errors import SojournError, quoted, unknown_name
from ...models.description.model import Model
from ...models.description.values import non_negative, positive, shown, whole, written
from ..estimation.estimates import SPREADS_AND_PERCENTILES
from ..estimation.traffic import job_rate
from .engines import DEFAULT_EVENT_LIST, ENGINES
from .precision import Precision, parse_precision

DEFAULT_JOBS = 200_000
MAX_REPLICATIONS = 100_000


@dataclass(frozen=True, kw_only=True)
class Plan:
    """One of `jobs` and `until` is set, and `warmup` is in its unit: None means that it is to be found."""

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
        return self.until or self.jobs or 0

    @property
    def has_own_list(self) -> bool:
        """Whether the event list is an object, which serves one run in this process."""
        return not isinstance(self.event_list, str | type)

    def lengthened(self, factor: float) -> Plan:
        if self.until is None:
            return replace(self, jobs=int(self.length * factor))
        return replace(self, until=self.until * factor)

    def replication(self, number: int) -> Plan:
        """Number 0 is the run that the seed alone gives. The others' seeds are unrelated to nearby seeds."""
        digest = hashlib.sha256(f"{self.seed} replication {number}".encode()).digest()
        return replace(self, seed=int.from_bytes(digest[:16])) if number else self

    def expected_jobs(self, model: Model) -> int:
        """A rough figure, for weighing the cost of a run."""
        if self.until is None:
            return int(self.length)
        return int(min(1 + job_rate(model) * self.until, 1e15))

    def details(self, warmup: float) -> dict[str, Any]:
        """The "run" of a result's details, before its intervals are known."""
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
        """Those of `simulate` that decide the figures."""
        precision = self.precision
        return {
            "jobs": self.jobs,
            "until": self.until,
            "seed": self.seed,
            "warmup": self.warmup,
            "replications": self.replications if self.replications > 1 else None,
            "precision": precision and str(precision),
            "max_jobs": precision and precision.most_jobs,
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
    if jobs is not None and until is not None:
        raise SojournError("Give --jobs or --until, not both.")
    if until is None:
        jobs = DEFAULT_JOBS if jobs is None else whole(jobs, "--jobs")
    else:
        until = positive(until, "--until")
    if engine not in ENGINES:
        raise unknown_name("engine", engine, ENGINES)
    if isinstance(event_list, str | type) or not hasattr(event_list, "remove_first"):
        event_list_class(event_list)  # type: ignore[arg-type]
    plan = Plan(
        jobs=jobs,
        until=until,
        seed=given_or_drawn(seed),
        warmup=_checked_warmup(warmup, jobs, until),
        replications=1
        if replications is None
        else whole(replications, "--replications", 1, MAX_REPLICATIONS),
        precision=parse_precision(precision, max_jobs),
        engine=engine,
        event_list=event_list,
    )
    if plan.precision and plan.precision.metric in SPREADS_AND_PERCENTILES and plan.replications == 1:
        raise SojournError(f"{plan.precision.metric} has an interval only with --replications. Add some.")
    if plan.replications > 1 or plan.precision:
        refuse_own_list(plan)
    return plan


def given_or_drawn(seed: Any) -> int:
    return secrets.randbits(32) if seed is None else checked_seed(seed)


def refuse_own_list(plan: Plan) -> None:
    if plan.has_own_list:
        raise SojournError(
            "An event list that is already made, or a recording, serves one run, and this experiment makes "
            "several. Give the list's name or class, or make a single run."
        )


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
        raise SojournError(f"--warmup counts jobs, or time with --until, and not a share: {quoted(given)}.")
    warmup = non_negative(given, "--warmup") if until else whole(given, "--warmup, in jobs,", least=0)
    if warmup >= (until or jobs or 0):
        length = f"--until {written(until)}" if until else f"--jobs {jobs}"
        raise SojournError(
            f"--warmup {written(warmup)} leaves nothing of {length} to measure. "
            "Shorten the warm-up, or lengthen the run."
        )
    return warmup
