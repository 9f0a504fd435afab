"""How strongly the words of a column's name suggest each role.

A name is only one piece of evidence: `choosing/` weighs it together with the values in the rows.
"""

import functools
import unicodedata
from dataclasses import dataclass

from ...foundation.units import UNIT_OF
from ..cells.names import unit_in, words_without_unit
from .roles import PLAIN, ROLES, TIME_ROLES

UNKNOWN_WORD_FACTOR = 0.6  # "Account created" says less about the arrival than "created" does.
PLANNED_FACTOR = 0.3  # "Scheduled start" is what was planned, and not what happened.

_WEIGHTS = {
    word: (name, weight)
    for name, role in ROLES.items()
    for weight, words in role.words.items()
    for word in words.split()
}


def _set(words: str) -> frozenset[str]:
    return frozenset(words.split())


# Words that say "this is a time", but not which time.
_TIME_WORDS = _set(
    "time timestamp ts datetime t at epoch unix when clock timeofday hora heure uhrzeit zeit tiempo tempo"
)
_FILLERS = _TIME_WORDS | _set(
    "date on of in the and utc local iso8601 stamp dt actual relative absolute issue case visit packet"
    " job call request task customer ticket patient event de da do data"
)
_LENGTH_WORDS = _set("duration dur length len elapsed spent taken duracion duracao durata dauer duree")
_QUEUE_WORDS = _set("queue q")
_AFTER_WORDS = _set("post after")
# The whole time from arrival to end. It serves as the service only where nothing better is known.
_STAY_WORDS = _set("response latency turnaround sojourn stay los insystem resolution")
_PLANNED_WORDS = _set("scheduled sched planned expected estimated estimate predicted appointment target")
_NOT_TIME_WORDS = _set(
    "id no num number count rate ratio percent pct level code score rating cost price fee amount charge"
    " name year month week weekday birth dob updated update modified expiry expires limit idle"
)
_KNOWN = {*_WEIGHTS, *_FILLERS, *_QUEUE_WORDS, *_AFTER_WORDS, *_STAY_WORDS, *_PLANNED_WORDS, *_NOT_TIME_WORDS}


@dataclass(frozen=True)
class Hints:
    """What the name of a column suggests."""

    weights: dict[str, float]  # By role. A role that the name does not suggest is missing.
    is_understood: bool  # Whether every word of the name is a known one.
    names_event: bool = False  # As "received" does, and "time" does not.
    names_time: bool = False  # As "consultation time" does, and "consultation revenue" does not.
    names_stay: bool = False  # As "response time" does.
    names_plan: bool = False  # As "scheduled end" does.
    names_other: bool = False  # The name says that this is none of the job's times, as "date of birth" does.

    def __getitem__(self, role: str) -> float:
        return self.weights.get(role, 0.0)


@functools.lru_cache(maxsize=4096)
def hints_in(name: str) -> Hints:
    """Match a name word by word, so that "q_start" is an arrival and "start of service" a start."""
    words = _known_words(words_without_unit(name))
    weights: dict[str, float] = {}
    for role, weight in (_WEIGHTS[word] for word in words if word in _WEIGHTS):
        weights[role] = max(weight, weights.get(role, 0))
    unknown = [word for word in words if word not in _KNOWN and word not in UNIT_OF]

    if "server" in weights and (len(weights) > 1 or _TIME_WORDS.intersection(words) or unit_in(name)):
        del weights["server"]  # In "agent talk time", the agent is only whose time it is.
        unknown.append("server")
    if len(weights) > 1:
        weights.pop("estimate", None)  # "Arrival estimate" is a planned arrival.
    other_roles = {role: weight for role, weight in weights.items() if role not in (*TIME_ROLES, "date")}
    counts_jobs = _QUEUE_WORDS.intersection(words) and {"length", "len", "size"}.intersection(words)
    if other_roles or counts_jobs or _NOT_TIME_WORDS.intersection(words):
        # "Service type" holds no times. It is no class either, unless the user says so: only a name whose
        # other words are all fillers switches on such a role.
        rest = set(words) - _FILLERS - ({"id", "name", "no", "number"} if "server" in weights else set())
        is_alone = all(_WEIGHTS.get(word, ("",))[0] in other_roles for word in rest) and len(other_roles) == 1
        kept = {role: weight for role, weight in other_roles.items() if is_alone or role == "outcome"}
        return Hints(kept, is_alone, names_other=True)

    names_event = bool(weights.keys() & {"arrival", "start", "end"})
    has_unit = unit_in(name) is not None
    weights = _time_weights(weights, set(words), has_unit)
    factor = UNKNOWN_WORD_FACTOR if unknown else 1.0
    names_plan = bool(_PLANNED_WORDS.intersection(words))
    if names_plan:
        factor *= PLANNED_FACTOR
    weights = {role: weight * factor for role, weight in weights.items()}
    names_time = not unknown or has_unit or bool(set(words) & (_TIME_WORDS | _LENGTH_WORDS))
    names_stay = bool(_STAY_WORDS.intersection(words))
    return Hints(weights, factor == 1, names_event, names_time, names_stay, names_plan)


def _time_weights(found: dict[str, float], words: set[str], has_unit: bool) -> dict[str, float]:
    """Combine the words of a name. A phase (the wait, the service) and an event in it name one instant."""
    date = {"date": found.pop("date")} if "date" in found and not words & {"time", "timestamp"} else {}
    found.pop("date", None)
    says_length = bool(words & _LENGTH_WORDS)
    in_queue = "wait" in found or bool(words & _QUEUE_WORDS)
    in_service = found.get("service") == PLAIN and not says_length
    begins = "start" in found or "arrival" in found

    if in_service and words & _AFTER_WORDS:  # "Post-consultation time" ends it, or lies after it.
        return {"end": PLAIN}
    if "gap" in found:
        return {"gap": max(found["gap"], 3.6 * ("arrival" in found))}
    if in_queue and not says_length and (begins or "end" in found):
        return {"arrival": PLAIN} if begins else {"start": 3.0}
    if in_queue:  # "Queue" alone may be the name of a queue.
        is_time = bool(words & {"time", "duration"}) or has_unit
        return {"wait": found.get("wait", PLAIN * is_time)}
    if events := {role: found[role] for role in ("arrival", "start", "end") if role in found}:
        if says_length:
            return {"service": 1.2}
        if in_service:
            events = {role: weight + (role != "arrival") for role, weight in events.items()}
        if "start" in events:  # Where a table has no earlier time, its jobs arrive at their start.
            events.setdefault("arrival", events["start"] / 2)
        return events | {role: weight * 0.9 for role, weight in date.items()}
    if words & _STAY_WORDS:
        return {"service": 1.2 if words & {"size", "bytes"} else 2.2}
    if "service" in found:
        return {"service": found["service"]} | date
    if words & _TIME_WORDS:  # Beside a timestamp, a column of numbers called "time" is a duration.
        return {"arrival": 3.0, "service": 1.3}
    return date or ({"service": 2.0} if has_unit else {})


def _known_words(words: list[str]) -> list[str]:
    """Rewrite words as the known ones: "check in" is joined, "calldate" split, and a plural made single."""
    words = [unicodedata.normalize("NFKD", word).encode("ascii", "ignore").decode() or word for word in words]
    known: list[str] = []
    while words:
        length = next((n for n in (3, 2) if len(words) >= n and "".join(words[:n]) in _KNOWN), 1)
        if words[:2] == ["time", "in"] and len(words) > 2:
            length = 1  # "Time in" is an arrival, but "time in queue" is not.
        known += _parts("".join(words[:length]))
        words = words[length:]
    return known


def _parts(word: str) -> list[str]:
    if word in _KNOWN or word in UNIT_OF:
        return [word]
    if word.endswith("s") and len(word) > 3 and word[:-1] in _KNOWN:
        return [word[:-1]]
    splits = [[word[:cut], word[cut:]] for cut in range(3, len(word) - 2)]
    for parts in splits:
        if all(part in _KNOWN for part in parts):
            return parts
    # A long known word is hardly part of another word by chance, as "end" is of "weekend".
    return next((parts for parts in splits if any(len(p) > 5 and p in _KNOWN for p in parts)), [word])


def role_of(name: str) -> str | None:
    """The role that a cell names, if all of its words are known. This helps to find a table's header."""
    if set(name) & set(",;|\t"):  # Several names, in a line that was split at the wrong separator.
        return None
    hints = hints_in(name)
    roles = [role for role, weight in hints.weights.items() if weight and hints.is_understood]
    return max(roles, key=hints.__getitem__, default=None)
