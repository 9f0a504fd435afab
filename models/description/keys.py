"""Every key of a source or station. Model files, Python keywords and flags are read through this table."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

from . import converters, limits
from .converters import Converter, choice, count, count_or_unlimited, duration, optional
from .distributions.arrivals import parse_arrivals
from .distributions.forms import parse_distribution
from .values import number, positive, probability

SHARING = ("ps", "las")
PREEMPTIVE = ("srpt", "preemptive-lifo", "preemptive-sjf", "preemptive-priority")
DISCIPLINES = (
    "fifo",
    "lifo",
    "random",
    "sjf",
    "priority",
    "dynamic-priority",
    "edf",
    "wfq",
    "rr",
    *SHARING,
    *PREEMPTIVE,
)
_OTHER_NAMES = {
    "fifo": "fcfs first-come-first-served first-in-first-out",
    "lifo": "lcfs filo last-come-first-served last-in-first-out",
    "random": "siro ros rss rand random-order",
    "sjf": "spt sjn shortest-job-first shortest-processing-time",
    "priority": "hol pri prio pq head-of-line head-of-line-priority non-preemptive-priority",
    "dynamic-priority": "apq accumulating-priority",
    "edf": "edd earliest-deadline earliest-deadline-first",
    "wfq": "fair-queueing weighted-fair-queueing",
    "rr": "round-robin",
    "ps": "processor-sharing",
    "las": "lasf fb least-attained-service",
    "srpt": "srtf srt shortest-remaining-processing-time shortest-remaining-time-first",
    "preemptive-lifo": "lcfs-pr lcfspr lifo-pr plcfs preemptive-lcfs lifo-preemptive",
    "preemptive-sjf": "psjf sjf-preemptive",
    "preemptive-priority": "pr ppri preemptive-hol priority-preemptive",
}
DISCIPLINE_ALIASES = {alias: name for name, aliases in _OTHER_NAMES.items() for alias in aliases.split()}

Owner = Literal["source", "station", "both"]


@dataclass(frozen=True)
class Key:
    name: str
    owner: Owner
    convert: Converter
    help: str

    @property
    def flag(self) -> str:
        return "--" + self.name.replace("_", "-")


_discipline = choice("discipline", DISCIPLINES, DISCIPLINE_ALIASES)
_routing = choice(
    "routing",
    ("probability", "in-turn", "shortest-queue"),
    {"random": "probability", "round-robin": "in-turn", "cyclic": "in-turn", "jsq": "shortest-queue"},
)
_preempt = choice("preempt rule", ("resume", "restart", "abandon"), {"repeat": "restart"})
_when_full = choice(
    "when_full rule", ("reject", "push-out", "retry", "block"), {"pushout": "push-out", "drop-tail": "reject"}
)
_vacation_when = choice(
    "vacation rule", ("idle", "idle-once", "after-job"), {"after-each-job": "after-job", "when-idle": "idle"}
)
_by_class = optional(converters.distribution_or_table)

_TABLE = [
    Key(
        "arrivals", "source", parse_arrivals, 'Gaps between arrivals, as in "exp(rate=2)"; or the think time.'
    ),
    Key("arrival_rate", "source", positive, "Arrivals per unit of time, as in 0.8 or 1/6."),
    Key(
        "population",
        "source",
        count_or_unlimited(limits.POPULATION),
        "Users who each think, then send one job.",
    ),
    Key("batch", "source", optional(converters.batch), 'Jobs per arrival, as in 3 or "geometric(mean=2)".'),
    Key("priority", "source", number, "The class with the lower number is served first."),
    Key("weight", "source", positive, "The class's share under wfq, its slope under dynamic-priority."),
    Key("deadline", "source", optional(parse_distribution), "Time from arrival until a job is due."),
    Key("service", "both", _by_class, 'Job sizes, as in "lognormal(mean=1, cv=2)".'),
    Key("service_rate", "both", positive, "Jobs per unit of time that one busy server of speed 1 completes."),
    Key("servers", "station", count_or_unlimited(limits.SERVERS), "Number of servers, or inf."),
    Key(
        "speed",
        "station",
        converters.speed,
        'Work per unit of time: 2, by server "2,1", by number "1:1,3:1.5".',
    ),
    Key("capacity", "station", count_or_unlimited(), "Most jobs present, those in service included."),
    Key("discipline", "station", _discipline, f"Order of service: {', '.join(DISCIPLINES)}."),
    Key("quantum", "station", optional(positive), "Length of one turn under rr."),
    Key("preempt", "station", _preempt, "What a preempted job does: resume, restart or abandon."),
    Key("patience", "station", _by_class, "How long a job waits to start before it leaves."),
    Key(
        "balk", "station", converters.balk, 'Do not join on finding this many; or "2:0.5,5:1"; or "n/(n+1)".'
    ),
    Key("when_full", "station", _when_full, "On a full station: reject, push-out, retry or block."),
    Key("retry_delay", "station", optional(duration), "Time until a job that found no room tries again."),
    Key("retries", "station", count_or_unlimited(least=0), "Most retries per visit; unlimited if not given."),
    Key("jockey", "station", converters.names, "Stations that the last waiting job may move over to."),
    Key("staffing", "station", optional(converters.staffing), 'Servers on duty by time, as in "0:2,8:5".'),
    Key("staffing_period", "station", optional(positive), "Time after which the staffing repeats."),
    Key("vacation", "station", optional(duration), "How long a server stays away."),
    Key("vacation_when", "station", _vacation_when, "When a server goes away: idle, idle-once or after-job."),
    Key("wake_at", "station", optional(count()), "Once empty, serve again only when this many are present."),
    Key(
        "breakdown", "station", optional(duration), "Each server's time from repair to failure, busy or not."
    ),
    Key("repair", "station", optional(duration), "Time to repair a server."),
    Key("bulk", "station", count(limits.BATCH), "Most jobs that one server takes at once."),
    Key("bulk_min", "station", count(limits.BATCH), "Fewest jobs that a server starts with."),
    Key("feedback", "station", probability, "Chance that a served job rejoins the same station."),
    Key(
        "to",
        "both",
        converters.routes_or_table,
        "Where jobs go next: a station, a list, or a table of shares.",
    ),
    Key("routing", "both", _routing, "How to choose among them: probability, in-turn or shortest-queue."),
]
KEYS: Mapping[str, Key] = {key.name: key for key in _TABLE}


def keys_of(owner: str) -> list[str]:
    return [key.name for key in _TABLE if key.owner in (owner, "both")]


def plain(value: Any) -> Any:
    """A normal form as a model file holds it."""
    if isinstance(value, tuple):
        if value and isinstance(value[0], tuple):
            return {str(key): plain(entry) for key, entry in value}
        return list(value)
    return value if isinstance(value, str | int | float) else str(value)
