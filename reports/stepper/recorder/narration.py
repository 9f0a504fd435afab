"""Describes an event in words, by comparing where the jobs were before it and after it."""

from __future__ import annotations

from typing import NamedTuple

from ....foundation.compilable import DEFINED
from .records import Label, PartName, Value

MAX_SENTENCES = 4

LOSSES = {
    "rejected": "is rejected: there is no room",
    "balked": "balks at the queue",
    "reneged": "gives up waiting",
    "dropped": "is dropped",
}
STATUSES = {
    "queue": "joins the queue",
    "busy": "starts service",
    "shared": "gets a share of the service",
    "paused": "waits without a share",
    "blocked": "is served, and holds its server",
    "switching": "waits for a switchover",
    "broken": "waits for the repair",
    "off": "waits for its server's next shift",
}


class Place(NamedTuple):
    station: str  # It is empty if the model has only one station.
    status: str
    server: int  # It is 0 if the job is not at one of several servers.


def routine_explanations() -> dict[str, str]:
    """Explain the events that a textbook's table does not have, by the name of the routine.

    The explanation is the routine's docstring, which is one sentence. It is returned without its full stop.
    """
    return {
        name: method.__doc__[0].lower() + method.__doc__[1:].removesuffix(".")
        for (module, _), kind in list(DEFINED.items())
        if module.startswith("sojourn.models.") and not module.startswith("sojourn.models.textbook.")
        for name, method in vars(kind).items()
        if getattr(method, "is_event_routine", False) and method.__doc__
    }


def story(
    name: str,
    explanation: str,
    subject: Value,
    is_new: bool,
    loss: str,
    before: dict[Label, Place],
    after: dict[Label, Place],
) -> tuple[str, str]:
    """Return the sentences, and the outcome for the table if an arrival was lost at once (else "")."""
    moved = [job for job in before | after if before.get(job) != after.get(job)]
    if isinstance(subject, int | PartName):
        moved = [subject, *(job for job in moved if job != subject)]
    gone = [job for job in moved if job not in after and not (job == subject and name == "departure")]
    split = {job.whole for job in after if isinstance(job, PartName) and job not in before} - before.keys()
    split &= {subject} if name in ("arrival", "transfer") else set()
    lost = set(gone if loss else ()) - split

    sentences = []
    for job in moved:
        if job in split:
            what = "splits into parts" + (f", of which one {LOSSES[loss]}" if loss and not lost else "")
        elif job in lost:
            what = LOSSES[loss]
        elif name == "join_parts" and job == subject:
            what = "is whole again, and " + _move("transfer", None, after.get(job), isinstance(job, PartName))
        else:
            what = _move(name, before.get(job), after.get(job), isinstance(job, PartName))
        sentences.append(
            f"Job {job} arrives and {what}." if is_new and job == subject else f"Job {job} {what}."
        )
    if len(sentences) > MAX_SENTENCES:
        sentences[MAX_SENTENCES - 1 :] = [f"{len(sentences) - MAX_SENTENCES + 1:,} more jobs move."]
    if explanation and not isinstance(subject, int | PartName):
        sentences.insert(0, explanation.capitalize() + ".")
    outcome = loss if subject in lost and name != "renege" else ""
    if name == "arrival" and not is_new:
        sentences = ["All the jobs of this run have arrived already."]
    return " ".join(sentences), outcome


def _move(name: str, before: Place | None, after: Place | None, is_part: bool) -> str:
    if after is None:
        if before is not None and name == "departure":
            return "is served" + (f" at {before.station}" if before.station else "") + ", and departs"
        if name in ("transfer", "hand_over"):
            return "ends" if is_part else "leaves the system"
        return "finds no room, and will retry"
    what = STATUSES[after.status]
    if name == "time_out" and after == before:
        what = "has waited long enough for a bulk, and will go with the next free server"
    elif name == "quantum_expires" and before is not None and before.status == "busy":
        what = "has had its turn, and " + ("gets another" if after.status == "busy" else "queues again")
    elif before is not None and before.station == after.station:
        if after == before and name == "hand_over":
            what = "finds its next station full, and blocks its server"
        elif before.status in ("busy", "switching") and after.status == "queue":
            what = "is preempted, and queues again"
        elif before.status in ("broken", "off"):
            what = "is served again"
    where = [after.station, f"server {after.server}" if after.server else ""]
    return what + (f" at {', '.join(filter(None, where))}" if any(where) else "")
