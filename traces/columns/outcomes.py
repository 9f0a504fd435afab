"""Jobs that were never served, such as callers who hung up. They are jobs, and not bad rows."""

from collections.abc import Collection, Mapping

import numpy as np
import polars as pl

from ...foundation.errors import quoted
from ..cells.names import listed, words_of
from ..cells.quantities import cleaned
from ..table import Mask
from .hints import hints_in
from .profiles import FALSE_WORDS, TRUE_WORDS, Profile
from .role_columns import RoleColumns

# An outcome that says by itself that the job left before its service.
_ABANDONED = r"^(?:call )?(?:abandon\w*|reneged?|balked|no.?answer|unanswered|lwbs|left without)\b"
# An outcome that says so if the job also has no service. A caller may hang up after the talk, too.
_MAYBE_ABANDONED = r"aband|hang|hung|miss|busy|cancel|drop|lost|reject|no.?show|time.?out|unserved"
_UNFINISHED = r"open|pending|running|progress|new|active|assigned|waiting|queued|hold"
_SERVED_FLAGS = {"answered", "served", "handled", "connected", "seen"}
_ABANDONED_FLAGS = {"abandoned", "abandon", "missed", "lost", "lwbs", "reneged", "balked", "dropped"}
MAX_OUTCOMES = 12
MIN_ROWS_TO_EXPLAIN = 5


def outcome_column(profiles: Mapping[str, Profile], taken: Collection[str | None]) -> str | None:
    """The column that says what became of each job: by its values, its name or the empty times beside it."""
    timed = [each for each in profiles.values() if each.is_time or each.is_quantity]
    roles = ("service", "start", "end")
    missing = [np.isnan(each.values) for each in timed if any(each.hints[role] > 2 for role in roles)]
    best, best_evidence = None, (False, False, 0, 0.0)
    for name, each in profiles.items():
        has_few_labels = each.kind in ("flags", "labels", "counts") and each.text.n_unique() <= MAX_OUTCOMES
        if name in taken or not has_few_labels:
            continue
        values = _lowered(each.text)
        by_name = 4.0 if _flag_values(name, values) else each.hints["outcome"]
        says_abandoned = bool(by_name and _plainly_abandoned(name, values).any()) or "abandoned" in values
        explained = max((int(_explained(values, rows).sum()) for rows in missing), default=0)
        needs_no_name = explained >= MIN_ROWS_TO_EXPLAIN and each.kind != "counts" and not each.hints.weights
        evidence = (says_abandoned, bool(by_name and explained), explained * needs_no_name, by_name)
        if evidence > best_evidence:
            best, best_evidence = name, evidence
    return best


def rows_that_may_be_unserved(outcome: Profile) -> Mask:
    """The rows whose times may be mere placeholders, and so say nothing about what the columns mean."""
    values = _lowered(outcome.text)
    return _plainly_abandoned(outcome.name, values) | values.str.contains(_MAYBE_ABANDONED).to_numpy()


def find_unserved(reader: RoleColumns) -> tuple[Mask | None, Mask]:
    """The rows of jobs that were not served (None if all were), and those of them that left.

    The others had not finished when the table was written. Both kinds are counted in the reader's messages.
    """
    names, chosen, nobody = reader.names, reader.options.columns, np.zeros(len(reader.frame), dtype=bool)
    no_service = zero_service = abandoned = unfinished = nobody
    if "service" in names:
        no_service = reader.empty("service")
        zero_service = (reader.columns["service"].values == 0).fill_null(False).to_numpy()
    elif reader.reading.service_until_end:
        no_service = reader.empty("end") | (reader.empty("start") if "start" in names else nobody)
    without = no_service | zero_service
    if "outcome" in names:
        abandoned, unfinished = _by_outcome(reader, no_service, without)
        if "patience" in names:  # The replay itself decides who abandons, among the jobs with a size.
            abandoned = abandoned & without
    if {"arrival", "start", "end"} <= names.keys() and chosen.get("outcome", "") is not None:
        abandoned = abandoned | (reader.empty("start") & ~reader.empty("end") & without & ~unfinished)
    if reader.is_job is not None:
        abandoned, unfinished = abandoned & reader.is_job, unfinished & reader.is_job

    if unfinished.any():
        reader.warnings.append(
            f"Left out {unfinished.sum():,} of {len(nobody):,} rows, which have no service because they had "
            f"not finished ({_outcomes_of(reader, unfinished)})."
        )
    if abandoned.any() and "case" not in names:
        reader.notes.append(
            f"Jobs that left without service ({_outcomes_of(reader, abandoned)}): {abandoned.sum():,}. "
            "They are counted as the observed loss, and are not replayed."
        )
    if abandoned.any() or unfinished.any():
        return abandoned | unfinished, abandoned
    if "outcome" in chosen and "outcome" in names:
        reader.warnings.append(f"No value of {quoted(names['outcome'])} marks jobs that were not served.")
    else:
        names.pop("outcome", None)
    return None, nobody


def _outcomes_of(reader: RoleColumns, rows: Mask) -> str:
    if (name := reader.names.get("outcome")) is None:
        return "they have an end but no start"
    values = reader.frame[name].filter(rows).unique().cast(pl.String).drop_nulls().sort()
    return f"{quoted(name)} is {listed(values.str.strip_suffix('.0').to_list()) or 'empty'}"


def _by_outcome(reader: RoleColumns, no_service: Mask, without: Mask) -> tuple[Mask, Mask]:
    """The rows that the outcome column marks as abandoned, and as unfinished.

    `no_service` are the rows whose service is empty, and `without` adds those in which it is 0. If the user
    chose the column, a service of 0 is enough to show which outcomes mean "not served".
    """
    outcomes, stated = reader.frame[reader.names["outcome"]], reader.table.abandoned
    is_trusted, nobody = "outcome" in reader.options.columns, np.zeros(len(outcomes), dtype=bool)
    distinct = _lowered(outcomes.unique())
    is_suspect = _plainly_abandoned(outcomes.name, distinct) | _matching(distinct, _MAYBE_ABANDONED)
    if not (stated or is_trusted or no_service.any() or is_suspect.any()):
        return nobody, nobody  # The status codes of a large web log need not be looked at row by row.
    values = _lowered(outcomes)
    if stated:
        return values.is_in([each.lower() for each in stated]).to_numpy(), nobody
    # These rows could say when the job left, but do not.
    no_end = reader.empty("end") if "end" in reader.names else nobody
    no_end = no_end & reader.empty("wait") if "wait" in reader.names else no_end
    explained = _explained(values, without if is_trusted else no_service)
    unfinished = no_service & (_matching(values, _UNFINISHED) | explained & no_end & (not is_trusted))
    abandoned = (explained & ~unfinished) | (without & _matching(values, _MAYBE_ABANDONED))
    if is_trusted or hints_in(outcomes.name)["outcome"] or _flag_values(outcomes.name, values):
        abandoned |= _plainly_abandoned(outcomes.name, values)
    return abandoned, unfinished & ~abandoned


def _lowered(column: pl.Series) -> pl.Series:
    return cleaned(column).str.to_lowercase().fill_null("")


def _matching(values: pl.Series, pattern: str) -> Mask:
    distinct = values.unique()
    return values.is_in(distinct.filter(distinct.str.contains(pattern)).to_list()).to_numpy()


def _flag_values(name: str, values: pl.Series) -> tuple[str, ...]:
    """For a column of yes and no under a name like "Answered", the values that mean abandonment."""
    words = set(words_of(name))
    is_yes_or_no = values.is_in([*TRUE_WORDS, *FALSE_WORDS, ""]).all()
    if not is_yes_or_no or words & {"not", "sla", "deadline", "within", "first"}:
        return ()
    return TRUE_WORDS if words & _ABANDONED_FLAGS else FALSE_WORDS if words & _SERVED_FLAGS else ()


def _plainly_abandoned(name: str, values: pl.Series) -> Mask:
    flags = _flag_values(name, values)
    return values.is_in(flags).to_numpy() if flags else _matching(values, _ABANDONED)


def _explained(values: pl.Series, missing: Mask) -> Mask:
    """The `missing` rows whose outcome nearly always comes with a missing service."""
    if missing.all() or not missing.any():
        return np.zeros(len(values), dtype=bool)
    rows = pl.DataFrame({"value": values, "missing": missing})
    nearly_always = (pl.col("missing").mean().over("value") >= 0.9) & (pl.col("value") != "")
    return rows.select(nearly_always & pl.col("missing")).to_series().to_numpy()
