"""The roles that a column can have, with the words that suggest each, and the `Reading` that assigns them.

The words are English, with the commonest ones of Spanish, Portuguese, French and German.
"""

from dataclasses import dataclass, field
from typing import Literal

from ..questions import Question

PLAIN = 4.0  # The weight of a word that names a role outright, such as "arrival".


@dataclass(frozen=True)
class Role:
    """What a column can mean.

    A role that plays no part in the relations between arrival, start and end needs only its entry in
    `ROLES` and a field of `Trace`. It is then found by its name, and read according to `holds`.
    """

    holds: Literal["instants", "dates", "durations", "limits", "labels", "ranks", "counts"]
    field: str | None  # The argument of `Trace` that receives the column, if one does.
    words: dict[float, str]  # The words that suggest the role, by their weight.
    names_field: str | None = None  # For labels, the argument of `Trace` that receives their names.


@dataclass
class Reading:
    """What the columns of a table mean, and why."""

    columns: dict[str, str]  # By role.
    dates: dict[str, str] = field(default_factory=dict)  # By role, the dates of a column of clock times.
    units: dict[str, str] = field(default_factory=dict)  # By column, the units that the rows reveal.
    service_until_end: bool = False  # The service has no column, and runs until the end.
    service_includes_wait: bool = False  # The service's column is the whole stay, so the wait is taken off.
    service_question: Question | None = None  # To be asked if there is no service, and one is needed.
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)


ROLES = {
    "arrival": Role(
        "instants",
        "arrivals",
        {
            PLAIN: "arrival arrive arrived arr submit submitted submission enqueue enqueued queued received"
            " created creation opened checkin checkedin release offered timein signin signedin"
            " llegada chegada ankunft arrivee",
            3.5: "entry entered enter create open admitted admission admit registered registration"
            " reported issued joined abertura apertura entrada",
            3.0: "requested logged ordered placed",
        },
    ),
    "gap": Role(
        "durations",
        None,
        {3.6: "gap interarrival iat betweenarrivals sincelastarrival", 2.0: "interval delta"},
    ),
    "service": Role(
        "durations",
        "services",
        {
            PLAIN: "service serv ser svc duration dur burst processing handle handling talk run runtime"
            " execution exec consultation consult treatment duracion duracao durata dauer duree",
            2.5: "elapsed spent taken work cpu bt st",
            1.5: "size length len bytes demand",
        },
    ),
    "start": Role(
        "instants",
        "starts",
        {
            PLAIN: "start started starting begin began answer answered seen inicio beginn debut",
            3.0: "called assigned accepted connected dispatched dequeued pickup served",
        },
    ),
    "end": Role(
        "instants",
        "ends",
        {
            PLAIN: "end ended finish finished complete completion completed departure depart departed done"
            " stop stopped hangup hungup fin fim ende",
            3.0: "closed close resolved solved exit ct left leave timeout checkout checkedout discharge"
            " discharged dropoff deletion deleted salida saida cierre fechamento",
        },
    ),
    "wait": Role(
        "durations",
        None,
        {
            PLAIN: "wait waiting waited queueing queuing speedofanswer toanswer espera wartezeit attente",
            3.0: "ring ringing wt",
        },
    ),
    "date": Role("dates", None, {PLAIN: "date fecha datum", 2.0: "day"}),
    "class": Role("labels", "classes", {PLAIN: "class classes", 2.0: "type category kind"}, "class_names"),
    "priority": Role("ranks", "priorities", {PLAIN: "priority priorities prio", 2.0: "urgency"}),
    "patience": Role("limits", "patience", {PLAIN: "patience"}),
    "deadline": Role("limits", "deadlines", {PLAIN: "deadline due"}),
    "needs": Role("counts", "needs", {PLAIN: "needs processors nprocs ncpus cores"}),
    "estimate": Role("limits", "estimates", {PLAIN: "estimate timelimit"}),
    "server": Role(
        "labels",
        "served_by",
        {
            PLAIN: "server servedby agent operator teller cashier",
            2.0: "worker doctor counter clerk assignee employee",
        },
        "server_names",
    ),
    "outcome": Role("labels", None, {PLAIN: "outcome disposition", 2.0: "status state result"}),
    # These two change what a job is, so no word suggests them: the user must ask. See event_logs.py.
    "case": Role("labels", None, {}),
    "station": Role("labels", None, {}),
}
# The roles that are chosen together, by the relations between their columns.
TIME_ROLES = ("arrival", "gap", "service", "start", "end", "wait")
# What a job brings with it, whichever system serves it: the field of `Trace` for each such role.
JOB_FIELDS = {
    name: role.field
    for name, role in ROLES.items()
    if role.field and role.holds != "instants" and name != "server"
}
