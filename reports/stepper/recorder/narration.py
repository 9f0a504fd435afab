"""Describes an event in words, by comparing where the jobs were before it and after it."""

from __future__ import annotations

from typing import NamedTuple

from .records import Value

MAX_SENTENCES = 4

# These explain the events that a textbook's table does not have, by the name of the routine.
EXPLANATIONS = {
    "choose": "free servers pick their jobs, after all other events of this instant",
    "transfer": "a served job moves on, once all departures at this instant have happened",
    "hand_over": "a served job asks for a place at its next station",
    "offer_place": "a place has become free, and is offered to the jobs blocked upstream",
    "unblock": "a job that is blocked upstream takes the free place, if it is still there",
    "quantum_expires": "the job has had its turn, and goes to the back of the queue",
    "merge": "the jobs with the least service catch up with the next ones, and share with them",
    "renege": "the job's patience runs out",
    "retry": "a job that found the station full tries again",
    "jockey": "the last job in a queue moves to a shorter one",
    "change_shift": "servers come on duty or go off",
    "come_back": "a server's vacation ends",
    "break_down": "a server fails, and keeps any job that it has",
    "repair": "a server is repaired",
    "check_last_jobs": "all jobs have arrived, and the run checks whether the rest can still be served",
    "users_start_thinking": "each user schedules a first arrival",
}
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
    "broken": "waits for the repair",
}


class Place(NamedTuple):
    station: str  # It is empty if the model has only one station.
    status: str
    server: int  # It is 0 if the job is not at one of several servers.


def story(
    name: str, subject: Value, is_new: bool, loss: str, before: dict[int, Place], after: dict[int, Place]
) -> tuple[str, str]:
    """Return the sentences, and the outcome for the table if an arrival was lost at once (else "")."""
    moved = [job for job in before | after if before.get(job) != after.get(job)]
    if isinstance(subject, int):
        moved = [subject, *(job for job in moved if job != subject)]
    gone = [job for job in moved if job not in after and not (job == subject and name == "departure")]
    lost = set(gone if loss else ())

    sentences = []
    for job in moved:
        what = LOSSES[loss] if job in lost else _move(name, before.get(job), after.get(job))
        sentences.append(
            f"Job {job} arrives and {what}." if is_new and job == subject else f"Job {job} {what}."
        )
    if len(sentences) > MAX_SENTENCES:
        sentences[MAX_SENTENCES - 1 :] = [f"{len(sentences) - MAX_SENTENCES + 1:,} more jobs move."]
    if name in EXPLANATIONS and not isinstance(subject, int):
        sentences.insert(0, EXPLANATIONS[name].capitalize() + ".")
    outcome = loss if subject in lost and name != "renege" else ""
    if name == "arrival" and not is_new:
        sentences = ["All the jobs of this run have arrived already."]
    return " ".join(sentences), outcome


def _move(name: str, before: Place | None, after: Place | None) -> str:
    if after is None:
        if before is not None and name == "departure":
            return "is served" + (f" at {before.station}" if before.station else "") + ", and departs"
        return "leaves the system" if name in ("transfer", "hand_over") else "finds no room, and will retry"
    what = STATUSES[after.status]
    if name == "quantum_expires" and before is not None and before.status == "busy":
        what = "has had its turn, and " + ("gets another" if after.status == "busy" else "queues again")
    elif before is not None and before.station == after.station:
        if after == before and name == "hand_over":
            what = "finds its next station full, and blocks its server"
        elif before.status == "busy" and after.status == "queue":
            what = "is preempted, and queues again"
        elif before.status == "broken":
            what = "is served again"
    where = [after.station, f"server {after.server}" if after.server else ""]
    return what + (f" at {', '.join(filter(None, where))}" if any(where) else "")
