"""Jobs that were never served, such as callers who hung up. They are jobs, and not bad rows."""

from collections.abc import Collection, Mapping

import numpy as np
import polars as pl

from ..cells.faults import Mask
from ..cells.names import words_of
from ..cells.quantities import cleaned
from .profiles import FALSE_WORDS, TRUE_WORDS, Profile
from .roles import hints_in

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
    """The column that says what became of each job: by its values, its name or the gaps that it explains."""
    gaps = [
        np.isnan(each.values)
        for each in profiles.values()
        if (each.is_time or each.is_quantity)
        and max(map(each.hints.__getitem__, ("service", "start", "end"))) > 2
    ]
    best, best_evidence = None, (False, False, 0, 0.0)
    for name, each in profiles.items():
        if (
            name in taken
            or each.kind not in ("flags", "labels", "counts")
            or each.text.n_unique() > MAX_OUTCOMES
        ):
            continue
        values = _lowered(each.text)
        by_name = 4.0 if _flag_values(name, values) else each.hints["outcome"]
        explained = max((int(_explained(values, rows).sum()) for rows in gaps if rows.any()), default=0)
        evidence = (
            bool(by_name and _plainly_abandoned(name, values).any() or values.is_in(["abandoned"]).any()),
            bool(by_name and explained),
            explained
            * (explained >= MIN_ROWS_TO_EXPLAIN and each.kind != "counts" and not each.hints.weights),
            by_name,
        )
        if evidence > best_evidence:
            best, best_evidence = name, evidence
    return best


def rows_that_may_be_unserved(outcome: Profile) -> Mask:
    """The rows whose times may be mere placeholders, and so say nothing about what the columns mean."""
    values = _lowered(outcome.text)
    return _plainly_abandoned(outcome.name, values) | values.str.contains(_MAYBE_ABANDONED).to_numpy()


def unserved_rows(
    outcomes: pl.Series,
    stated: Collection[str],
    *,
    no_service: Mask,
    zero_service: Mask,
    no_end: Mask,
    is_trusted: bool,
) -> tuple[Mask, Mask]:
    """The rows of jobs that abandoned, and those of jobs that had not finished when the table was written.

    `stated` are the outcomes that mean abandonment, if the format knows them. `is_trusted` says that the
    user chose the column. A service of zero is then enough to show which outcomes mean "not served".
    `no_end` marks the rows that could say when the job left, but do not.
    """
    nobody, without = np.zeros(len(outcomes), dtype=bool), no_service | zero_service
    distinct = _lowered(outcomes.unique())
    is_suspect = _plainly_abandoned(outcomes.name, distinct) | _matching(distinct, _MAYBE_ABANDONED)
    if not (stated or is_trusted or no_service.any() or is_suspect.any()):
        return nobody, nobody  # The status codes of a large web log need not be looked at row by row.
    values = _lowered(outcomes)
    if stated:
        return values.is_in([each.lower() for each in stated]).to_numpy(), nobody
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
    if (
        words & {"not", "sla", "deadline", "within", "first"}
        or not values.is_in([*TRUE_WORDS, *FALSE_WORDS, ""]).all()
    ):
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
