"""Every key of a station. A new key is one more field here. `station_checks.py` checks them together."""

from __future__ import annotations

from dataclasses import dataclass

from ..distributions.base import Distribution
from ..distributions.forms import parse_distribution
from ..parsing import limits
from ..parsing.values import Steps, positive, probability
from ..rules.base import DisciplineRule
from ..rules.loading import built_in_or_own
from . import converters
from .converters import BySource, Routes, choice, count, count_or_unlimited, duration, optional
from .disciplines import DISCIPLINE_ALIASES, DISCIPLINES
from .part import ORDER_OF_SERVICE, WHAT_JOBS_DO, WHAT_SERVERS_DO, Part, key, service_key
from .routing import fork_key, routing_key, to_key
from .skills import Skills, read_skills

# These keys say what follows a service. Each is the same for all sources, or a table by source.
ONWARD = ("to", "fork", "becomes")

_discipline = built_in_or_own(choice("discipline", tuple(DISCIPLINES), DISCIPLINE_ALIASES), DisciplineRule)
_preempt = choice("preempt rule", ("resume", "restart", "abandon"), {"repeat": "restart"})
_when_full = choice(
    "when_full rule",
    ("reject", "push-out", "preempt", "retry", "block"),
    {"pushout": "push-out", "drop-tail": "reject"},
)
_backfill = choice("backfill rule", ("none", "easy", "easy-shortest"), {})
_shift_end = choice("shift_end rule", ("finish", "pause", "requeue"), {})
_switchover_when = choice("switchover rule", ("job", "class"), {})
_vacation_when = choice(
    "vacation rule", ("idle", "idle-once", "after-job"), {"after-each-job": "after-job", "when-idle": "idle"}
)


@dataclass(frozen=True, init=False)
class StationKeys(Part):
    """The fields of `Station`."""

    # fmt: off
    # None means unlimited. With staffing, this is the largest number that is ever on duty.
    servers: int | None = key(1, count_or_unlimited(limits.SERVERS), "Number of servers, or inf.")
    # The key `speed` has three forms, and each form has its own field.
    speed: float = key(
        1.0, converters.speed, 'Work per unit of time: 2, by server "2,1", by number "1:1,3:1.5".',
        WHAT_SERVERS_DO)
    server_speeds: tuple[float, ...] = ()
    speed_by_number: Steps = ()  # below its first step, `speed` applies
    service: Distribution | BySource | None = service_key()
    capacity: int | None = key(
        None, count_or_unlimited(), "Most jobs present, those in service included.", needs_server_limit=True)

    discipline: str = key(
        "fifo", _discipline, f"Order of service: {', '.join(DISCIPLINES)} or FILE.py:Class.")
    quantum: float | None = key(
        None, optional(positive), "Length of one turn under rr.", ORDER_OF_SERVICE, is_time=True)
    preempt: str = key(
        "resume", _preempt, "What a preempted job does: resume, restart or abandon.", ORDER_OF_SERVICE)
    backfill: str | None = key(
        None, _backfill,
        "Jobs hold the servers that they need. Who may pass a blocked head: none, easy or easy-shortest.",
        ORDER_OF_SERVICE, needs_server_limit=True)

    patience: Distribution | BySource | None = key(
        None, optional(converters.distribution_or_table), "How long a job waits to start before it leaves.",
        WHAT_JOBS_DO, is_time=True, by_source=True, needs_queue=True)
    balk: Steps | str | None = key(
        None, converters.balk, 'Do not join on finding this many; or "2:0.5,5:1"; or "n/(n+1)".',
        WHAT_JOBS_DO)
    class_capacity: int | BySource | None = key(
        None, converters.class_capacity, 'Most jobs of one class present: 3, or by class "basic:3,gold:5".',
        WHAT_JOBS_DO, by_source=True)
    when_full: str = key(
        "reject", _when_full, "On a full station: reject, push-out, preempt, retry or block.", WHAT_JOBS_DO)
    retry_delay: Distribution | None = key(
        None, optional(duration), "Time until a job that found no room tries again.",
        WHAT_JOBS_DO, is_time=True)
    retries: int | None = key(
        None, count_or_unlimited(least=0), "Most retries per visit; unlimited if not given.", WHAT_JOBS_DO)
    jockey: tuple[str, ...] = key(
        (), converters.names, "Stations that the last waiting job may move over to.",
        WHAT_JOBS_DO, needs_queue=True)

    skills: Skills = key(
        (), optional(read_skills), 'Servers by the classes that they serve: "english:3,english+french:2".',
        WHAT_SERVERS_DO, needs_server_limit=True, needs_own_server=True)
    servers_by_number: Steps = key(
        (), optional(converters.servers_by_number),
        'Servers on duty by the number of jobs present: "1:1,5:2,9:3".',
        WHAT_SERVERS_DO, needs_server_limit=True, needs_own_server=True)
    staffing: Steps = key(
        (), optional(converters.staffing),
        'Servers on duty by time: "0:2,8:5", "08:00=3,17:00=0" or "Mon-Fri 08:00=3,17:00=0".',
        WHAT_SERVERS_DO, needs_server_limit=True)
    staffing_period: float | None = key(
        None, optional(positive), "Time after which the staffing repeats.",
        WHAT_SERVERS_DO, is_time=True, needs="staffing")
    # Where the clocks change during a trace: the time of each change, and how far ahead they then are.
    clock_changes: Steps = ()
    shift_end: str = key(
        "finish", _shift_end,
        "What becomes of a job when its server's shift ends: finish, pause or requeue.",
        WHAT_SERVERS_DO, needs="staffing", needs_own_server=True)
    switchover: Distribution | BySource | None = key(
        None, optional(converters.distribution_or_table), "A server's time to get ready for another job.",
        WHAT_SERVERS_DO, is_time=True, by_source=True, needs_server_limit=True, needs_own_server=True)
    switchover_when: str = key(
        "job", _switchover_when, "A server needs a switchover at each change of: job or class.",
        WHAT_SERVERS_DO, needs="switchover")
    wrap_up: Distribution | None = key(
        None, optional(parse_distribution), "A server's work after each job, such as writing notes.",
        WHAT_SERVERS_DO, is_time=True, needs_server_limit=True, needs_own_server=True)
    vacation: Distribution | None = key(
        None, optional(duration), "How long a server stays away.",
        WHAT_SERVERS_DO, is_time=True, needs_server_limit=True, needs_own_server=True)
    vacation_when: str = key(
        "idle", _vacation_when, "When a server goes away: idle, idle-once or after-job.",
        WHAT_SERVERS_DO, needs="vacation")
    wake_at: int | None = key(
        None, optional(count()), "Once empty, serve again only when this many are present.",
        WHAT_SERVERS_DO, needs_server_limit=True)
    breakdown: Distribution | None = key(
        None, optional(duration), "Each server's time from repair to failure, busy or not.",
        WHAT_SERVERS_DO, is_time=True, needs="repair", needs_server_limit=True)
    repair: Distribution | None = key(
        None, optional(duration), "Time to repair a server.",
        WHAT_SERVERS_DO, is_time=True, needs="breakdown")
    bulk: int = key(
        1, count(limits.BATCH), "Most jobs that one server takes at once.",
        WHAT_SERVERS_DO, needs_server_limit=True, needs_own_server=True)
    bulk_min: int = key(1, count(limits.BATCH), "Fewest jobs that a server starts with.", WHAT_SERVERS_DO)
    bulk_timeout: float | None = key(
        None, optional(positive), "Once a job has waited this long, start with fewer than bulk_min.",
        WHAT_SERVERS_DO, is_time=True, needs="bulk_min")

    feedback: float = key(
        0.0, probability, "Probability that a served job rejoins the same station.", WHAT_JOBS_DO)
    to: Routes | BySource = to_key()
    routing: str = routing_key()
    lost_to: str | None = key(
        None, optional(converters.name),
        "The station for jobs that are rejected, balk, renege or are dropped here.", WHAT_JOBS_DO)
    becomes: Routes | BySource = key(
        (), converters.routes_or_table,
        "The class that a served job changes to: a class, a table of shares, or a table by class.",
        WHAT_JOBS_DO)
    fork: tuple[str, ...] | BySource = fork_key(converters.fork_or_table)
    # fmt: on
