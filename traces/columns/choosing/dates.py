"""Finding the column of dates that goes with a column of clock times."""

from collections.abc import Mapping

from ....foundation.errors import quoted
from ...cells.names import listed, words_of
from ...questions import Question
from ..profiles import Profile
from .reasons import first_values_of
from .relations import without_copies


def dates_by_name(profiles: Mapping[str, Profile]) -> dict[str, str]:
    """For each column like "End Time", the "End Date" that goes with it."""
    by_words = {tuple(words_of(name)): name for name in profiles}
    return {
        name: by_words[date]
        for words, name in by_words.items()
        if "time" in words
        and (date := tuple("date" if word == "time" else word for word in words)) in by_words
        and profiles[name].kind != "instants"
        and not profiles[name].hints["service"] > 2
    }


def date_of(
    first: str, profiles: Mapping[str, Profile], pairs: dict[str, str], columns: Mapping[str, str]
) -> str | None:
    """The column of dates that goes with arrivals that have none of their own."""
    if first in pairs or profiles[first].kind in ("instants", "dates"):
        return pairs.get(first)
    weights = {}
    for name, each in profiles.items():
        if name in columns.values() or each.hints.names_other or each.hints["end"]:
            continue
        if each.kind == "dates" or each.hints["date"] and each.hints.is_understood and each.kind != "labels":
            shared_words = len(set(words_of(name)) & set(words_of(first)))
            weights[name] = (each.kind == "dates", shared_words, each.hints["date"] + each.hints["arrival"])
    best = without_copies(
        {name: "date" for name in weights if weights[name] == max(weights.values())}, profiles
    )
    if len(best) > 1 and profiles[first].is_time:
        problem = f"The columns {listed(list(best))} could each hold the date of {quoted(first)}."
        answers = [{"columns": {"date": name}} for name in best]
        raise Question(problem + first_values_of(profiles[name] for name in best), answers)
    return next(iter(best), None)
