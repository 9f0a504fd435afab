"""Which column holds what: the usual names of each role, and units in headers."""

import re
import unicodedata
from collections.abc import Callable, Mapping, Sequence

from ...foundation.errors import SojournError, printable, quoted, unknown_name
from ..units import UNIT_OF
from .contents import Kind
from .own_files import is_our_own

# For each role, the names that say so plainly and then those that only suggest it. Case, spacing, a unit
# and the words in _FILLERS make no difference: "Arrival Time (ms)" and "job_arrival_ts" are "arrival".
_USUAL_NAMES = {
    "arrival": (
        "arrival, arrivals, arrive, arrived, arr, submit, submitted, submission, enqueue, enqueued, queued,"
        " received, created, creation, opened, check in, checked in, release, offered, queue entry,"
        " time in, sign in, signed in",
        "timestamp, time stamp, time, datetime, date time, date and time, ts, t, at, epoch, unix, when,"
        " time of day, requested, logged, time local, time iso8601",
    ),
    "gap": (
        "gap, gaps, interarrival, interarrivals, iat, arrival gap, arrival interval, between arrivals,"
        " since last arrival, interarrival gap",
        "interval, delta",
    ),
    "service": (
        "service, services, svc, duration, dur, burst, cpu burst, service duration, processing, handle,"
        " handling, talk, run, runtime, execution, exec, service demand, talk duration, consultation,"
        " consult, treatment, consultation duration, consultation length",
        "size, length, len, bytes, size bytes, packet size, work, demand, cpu, bt, st, elapsed,"
        " time spent, time taken, minutes",
    ),
    "start": (
        "start, starts, started, begin, began, service start, start service, service begin, service begins,"
        " service started, answer, answered, seen, consult start, consultation start,"
        " treatment start",
        "",
    ),
    "end": (
        "end, ends, ended, finish, finished, completion, completed, departure, depart, departed, done, stop,"
        " service end, end service, service ends, service ended, hangup, hung up,"
        " consult end, consultation end, treatment end",
        "closed, resolved, solved, exit, ct, left, time out, check out, checked out",
    ),
    "date": ("date, arrival date", "day"),
    "class": ("class, classes", "type, category, kind, issue type, issue category, case type, visit type"),
    "priority": ("priority, priorities, prio", "urgency"),
    "patience": ("patience", ""),
    "deadline": ("deadline, deadlines, due, relative deadline, absolute deadline", ""),
}
ROLES = tuple(_USUAL_NAMES)
_FILLERS = {"time", "times", "timestamp", "ts", "datetime", "date", "at", "on", "of", "in", "utc", "epoch"}
_FILLERS |= {"unix", "job", "call", "request", "task", "customer", "ticket", "patient", "event"}
_CLOCK_FORMAT = re.compile(r"\b(h+:mm(?::ss)?|m+:ss)\b", re.IGNORECASE)
_BRACKETS = re.compile(r"[(\[].*?[)\]]")
_LONGEST_NAME = 200
_WORK_UNITS = {
    "bytes",
    "bits",
    "kb",
    "mb",
    "gb",
    "kib",
    "mib",
    "gib",
    "tokens",
    "pages",
    "cycles",
    "instructions",
}


def words_of(name: str) -> list[str]:
    """The words of a header, however they are joined: by spaces, underscores or capitals."""
    name = unicodedata.normalize("NFKC", name[:_LONGEST_NAME])
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", name).lower())


def unit_in(name: str) -> str | None:
    """The unit of time that a header states. For h:mm or m:ss it is the unit of the first field."""
    if clock := _CLOCK_FORMAT.search(name):
        return "h" if clock[0][0] in "hH" else "min"
    words = words_of(name)
    bracketed = [word for inner in _BRACKETS.findall(name[:_LONGEST_NAME]) for word in words_of(inner)]
    if (
        "per" in words
        or any(re.fullmatch(r"x?\d+", word) for word in bracketed)  # (1/100 s) is not seconds.
        or "of day" in " ".join(words)
        or re.search(r"\w/\w+[)\]]|[ymd]{2}[-/.][md]", name.lower())
    ):
        return None
    # "minutes" or "wait seconds" state a unit; a column that is just called "d" or "day" does not.
    whole_words = [word for word in words if len(word) > 3 and word.endswith("s")]
    last = words[-1:] if len(words) > 1 else []
    return next((UNIT_OF[word] for word in (*bracketed, *last, *whole_words) if word in UNIT_OF), None)


def work_unit_in(name: str) -> str | None:
    """The unit that a header states for sizes that are not times."""
    return None if unit_in(name) else next((word for word in words_of(name) if word in _WORK_UNITS), None)


def _keys(name: str) -> tuple[str, str]:
    """A header without its unit, and the same without filler words."""
    words = words_of(_BRACKETS.sub(" ", _CLOCK_FORMAT.sub(" ", name[:_LONGEST_NAME])))
    if len(words) > 1 and words[-1] in UNIT_OF and words[-2] != "of":
        words = words[:-1]
    meaningful = "".join(word for word in words if word not in _FILLERS)
    return "".join(words), re.sub(r"(?<=...)time$", "", meaningful)


_ROLE_OF = {
    name.replace(" ", ""): (role, rank)
    for role, ranks in _USUAL_NAMES.items()
    for rank, names in enumerate(ranks)
    for name in names.split(",")
    if name
}


def role_of(name: str) -> tuple[str, int] | None:
    """The role that a header suggests, and how surely: 0 for plainly, 1 for perhaps."""
    whole, meaningful = _keys(name)
    if not meaningful and whole not in _ROLE_OF:
        words = words_of(name)
        if "date" in words and "time" not in words:
            return "date", 0
        if {"time", "timestamp", "ts", "datetime"} & set(words):
            return "arrival", 1
    return _ROLE_OF.get(whole) or _ROLE_OF.get(meaningful)


def named_column(wanted: str | int, names: Sequence[str]) -> str:
    """The column that the user means by a name or a 1-based number."""
    if wanted in names:
        return str(wanted)
    text = str(wanted).strip()
    if re.fullmatch(r"-?[0-9]{1,9}", text):
        if not 1 <= int(text) <= len(names):
            raise SojournError(f"There is no column {text}: the columns are numbered 1 to {len(names)}.")
        return names[int(text) - 1]
    for key in (lambda name: "".join(words_of(name)), lambda name: _keys(name)[0]):
        matches = [name for name in names if key(name) == "".join(words_of(text))]
        if len(matches) == 1:
            return matches[0]
    raise unknown_name("column", wanted, names)


def dates_beside(names: Sequence[str]) -> dict[str, str]:
    """For columns like "End Time", the "End Date" that goes with each."""
    by_words = {tuple(words_of(name)): name for name in names}
    return {
        name: by_words[date]
        for words, name in by_words.items()
        if "time" in words and (date := tuple("date" if w == "time" else w for w in words)) in by_words
    }


def choose_columns(
    names: Sequence[str], given: Mapping[str, str | int | None], kind: Callable[[str], Kind], *, named: bool
) -> tuple[dict[str, str], list[str]]:
    """The column of each role that has one, and notes on what else could have been taken."""
    chosen = {role: named_column(name, names) for role, name in given.items() if name not in (None, "")}
    if {"arrival", "gap"} <= chosen.keys():
        raise SojournError("Give either an arrival column or a gap column, not both.")
    dates = dates_beside(names)
    free = [name for name in names if name not in chosen.values() and name not in dates.values()]
    free += [date for date in dates.values() if words_of(date) == ["date"] and date not in chosen.values()]
    notes: list[str] = []
    if named:
        _add_usual_names(chosen, free, given, kind, notes)
    elif len(names) <= 2:
        wanted = [] if {"arrival", "gap"} & chosen.keys() else ["arrival"]
        chosen.update(zip([*wanted, *({"service"} - given.keys())], free, strict=False))

    if not {"arrival", "gap"} & chosen.keys():
        if "start" in chosen:
            for_service = "end" in chosen and "service" not in {*chosen, *given}
            chosen["arrival"] = chosen["start"] if for_service else chosen.pop("start")
            notes.append(f"There is no arrival column, so jobs arrive at {quoted(chosen['arrival'])}.")
        elif "date" in chosen:
            chosen["arrival"] = chosen.pop("date")
        else:
            dated = [name for name in free if name not in chosen.values() and kind(name) == "dates"]
            if len(dated) != 1 or "arrival" in given:
                raise SojournError(
                    f"Cannot tell which column holds the arrivals. The columns are {listed(names)}. "
                    "Name them, or number them, as in --column arrival=1 --column service=2."
                )
            chosen["arrival"] = dated[0]
            notes.append(
                f"No column is named as the arrival, so jobs arrive at the dates in {listed(dated)}."
            )
    if "date" not in given and chosen.get("arrival") in dates:
        chosen["date"] = dates[chosen["arrival"]]
    return {role: chosen[role] for role in ROLES if role in chosen}, notes


def _add_usual_names(
    chosen: dict[str, str],
    free: list[str],
    given: Mapping[str, object],
    kind: Callable[[str], Kind],
    notes: list[str],
) -> None:
    suggested = {name: found for name in free if (found := role_of(name))}
    # A column called "service" may well hold "haircut" or "billing".
    for name in [name for name, (role, _) in suggested.items() if role == "service" and role not in given]:
        if kind(name) == "words":
            del suggested[name]
            notes.append(f"Not taken as the service, since it holds words: {quoted(name)}.")
    if is_our_own([*free, *chosen.values()]):
        # In a file from --out, the trace's former columns stand beside ours and must not compete with them.
        suggested = {name: (role, int(name != role)) for name, (role, _) in suggested.items()}
    found_roles = set(suggested.values())
    left_out = set(given)
    # Arrivals come as instants or as gaps: whichever the user chose, or else the plainer name.
    by_gaps = "gap" in chosen or ("gap", 0) in found_roles and ("arrival", 0) not in found_roles
    if by_gaps and "arrival" not in chosen:
        left_out.add("arrival")
    elif "arrival" in chosen or "arrival" not in given and any(role == "arrival" for role, _ in found_roles):
        left_out.add("gap")
    if {"start", "end"} <= chosen.keys():
        left_out.add("service")

    for role in ROLES:
        ranks = {name: rank for name, (its_role, rank) in suggested.items() if its_role == role}
        if role in left_out or not ranks:
            continue
        # A start and an end say more about service than a column that is only called "size".
        if role == "service" and min(ranks.values()) and {("start", 0), ("end", 0)} <= found_roles:
            continue
        best = [name for name, rank in ranks.items() if rank == min(ranks.values())]
        if len(best) > 1 and role == "arrival":  # Beside "timestamp", a "request time" of 0.12 is a duration.
            best = [name for name in best if kind(name) == "dates"] or best
        if len(best) > 1 and role in ("arrival", "gap", "service", "date"):
            raise SojournError(
                f"The columns {listed(best)} could each be the {role}. "
                f'Choose one, as in --column "{role}={printable(best[0][:60])}".'
            )
        if len(best) == 1:
            chosen[role] = best[0]
        if others := [name for name in ranks if name != chosen.get(role)]:
            notes.append(f"Not taken as the {role}: {listed(others)}. --column {role}=NAME chooses.")


def listed(names: Sequence[str]) -> str:
    """Column names as they appear in a message."""
    return ", ".join(quoted(name, 40) for name in names[:20]) + (", ..." if len(names) > 20 else "")
