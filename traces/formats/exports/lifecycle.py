"""An event log that a process-mining tool exported as a table, with a row for each event.

One column holds the steps of XES, such as "start" and "complete", and a job is a pair of these two rows.
"""

import polars as pl

from ....foundation.errors import quoted
from ...cells.names import named_column
from ...columns.hints import role_of
from ...options import Options
from ...table import FIRST_ROWS, Table, as_text
from .xes import TAKE_NO_TIME

_STEPS = ("schedule", "assign", "reassign", "start", "suspend", "resume", "complete", "withdraw", "ate_abort")
_END = "time of completion"
_MIN_SHARED_VALUES = 0.9


def recognises(table: Table) -> bool:
    """Whether a table has one column of times, and one of steps."""
    return table.named and len(_time_columns(table)) == 1 and _step_column(table) is not None


def interpret(table: Table, options: Options) -> Table:
    """Each row that starts an activity is a job. It ends at the time of the row that completes it."""
    (time,), step = _time_columns(table), _step_column(table)
    assert step is not None
    events = pl.DataFrame([as_text(column) for column in table.fetch(table.names)])
    steps = events[step].str.to_lowercase()
    is_start, is_end = (steps.is_in(each).fill_null(False) for each in (["start"], ["complete", "ate_abort"]))
    events = events.with_columns(pl.int_range(pl.len()).alias("\0row"))
    starts, ends = events.filter(is_start), events.filter(is_end)
    if starts.is_empty() or ends.is_empty() or "end" in options.columns:
        return table

    # The two rows of a job agree in the case, the activity and so on, but not in the number of the event.
    named = [options.columns.get(role) for role in ("case", "station")]
    if follows_cases := all(named):
        keys = [*(named_column(str(name), table.names) for name in named), table.find("concept:instance")]
        keys = list(dict.fromkeys(filter(None, keys)))
    else:
        others = (name for name in table.names if name not in (time, step))
        keys = [name for name in others if _is_shared(starts[name], ends[name])]
        if not keys or 3 * starts.select(keys).n_unique() < len(starts):
            return table  # Nothing tells the jobs apart, so the column is only the state of each job.
    has_no_start = _has_no_start(events.select(keys), is_start, is_end)
    nth = pl.int_range(pl.len()).over(keys).alias("\0nth")
    pairs = starts.select(*keys, nth, "\0row").join(
        events.filter(is_end & ~has_no_start).select(*keys, nth, pl.col("\0row").alias("\0end")),
        on=[*keys, "\0nth"],
        nulls_equal=True,
    )
    instants = (has_no_start & (steps == "complete") & follows_cases).arg_true()
    end_rows = pl.repeat(None, len(events), dtype=pl.Int64, eager=True)
    end_rows = end_rows.scatter(pairs["\0row"], pairs["\0end"]).scatter(instants, instants)

    table = table.with_columns(table.column(time).gather(end_rows).alias(_END))
    table.leave_out(end_rows.is_null())
    table.roles = {"arrival": time, "start": time, "end": _END}
    table.notes.append(
        f"This is an event log. An activity is a pair of rows whose {quoted(step)} is 'start' and 'complete'."
    )
    if len(instants):
        table.warnings.append(TAKE_NO_TIME.format(len(instants)))
    if single := len(events) - 2 * len(pairs) - len(instants):
        pauses = " The time during which an activity was suspended counts as service."
        table.warnings.append(
            f"Left out {single:,} of {len(events):,} events, which are in no such pair."
            + (pauses if (steps == "suspend").any() else "")
        )
    return table


def _has_no_start(keys: pl.DataFrame, is_start: pl.Series, is_end: pl.Series) -> pl.Series:
    """Marks the ends that find no open activity. They would put all later pairs out of step.

    Where an activity has as many starts as ends, its rows may merely be out of order.
    """
    changes = (is_start.cast(pl.Int64) - is_end.cast(pl.Int64)).alias("\0change")
    change = pl.col(changes.name)
    shortage = change.cum_sum().cum_min().clip(upper_bound=0)
    is_single = (shortage < shortage.shift(fill_value=0)) & (change.sum() != 0)
    return keys.with_columns(changes).select(is_single.over(keys.columns)).to_series()


def _time_columns(table: Table) -> list[str]:
    return [name for name in table.names if role_of(name) in ("arrival", "start", "end", "date")]


def _step_column(table: Table) -> str | None:
    first_rows = table.fetch(table.names) if table.head is None else table.head
    for column in first_rows.head(FIRST_ROWS):
        values = set(as_text(column).drop_nulls().str.to_lowercase())
        if "start" in values and values.issubset(_STEPS):
            return column.name
    return None


def _is_shared(of_starts: pl.Series, of_completions: pl.Series) -> bool:
    """Whether nearly every value that a column has at a start is also found at a completion."""
    values = of_starts.unique()
    found = values.is_in(of_completions.unique().implode(), nulls_equal=True)
    return found.sum() >= _MIN_SHARED_VALUES * len(values)
