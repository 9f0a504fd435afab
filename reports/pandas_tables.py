"""Results as pandas tables. Sojourn does not depend on pandas, and this needs no pyarrow."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import polars as pl

from ..bench.results import Benchmark
from ..experiments.sizing.sizing_result import Sizing
from ..experiments.sweeps.sweep_result import Sweep, metric_rows
from ..foundation.errors import SojournError
from ..models.statistics.results import Figures, Metric, Period

if TYPE_CHECKING:
    import pandas as pd

_METRIC_COLUMNS = dict.fromkeys(vars(Metric()), pl.Float64)


def to_pandas(result: Figures | Sweep | Sizing | Benchmark | list[Period] | pl.DataFrame) -> pd.DataFrame:
    """Convert a result, or one of its tables, to a pandas DataFrame. docs/results.md lists the columns.

    Args:
        result: One of these:

            - what `simulate`, `replay` or `solve` returns, or one of its classes or stations;
            - its `jobs`, or its `periods`;
            - what `sweep`, `size` or `compare_event_lists` returns.

    Returns:
        A new DataFrame. If the result has warnings, they are in its `attrs["warnings"]`.

    Raises:
        SojournError: If pandas is not installed, or the result is of another kind.

    Example:
        >>> result = sojourn.replay(sojourn.Trace([0, 1], [3, 2]))
        >>> float(sojourn.to_pandas(result).set_index("metric").loc["mean_wait", "value"])
        1.0
        >>> sojourn.to_pandas(result.jobs)["wait"].tolist()
        [0.0, 2.0]
    """
    try:
        import pandas as pd
    except ImportError as error:
        raise SojournError("to_pandas needs pandas. Install it with `pip install pandas`.") from error

    frame = pd.DataFrame({column.name: _converted(column) for column in _table_of(result)})
    if warnings := getattr(result, "warnings", None):
        frame.attrs["warnings"] = list(warnings)
    return frame


def _table_of(result: object) -> pl.DataFrame:
    if isinstance(result, pl.DataFrame):
        return result
    if isinstance(result, Sweep | Benchmark):
        return result.table
    if isinstance(result, Figures):
        columns = dict.fromkeys(("class", "station", "metric"), pl.String) | _METRIC_COLUMNS
        return pl.DataFrame(list(metric_rows(result)), schema=columns)
    if isinstance(result, Sizing):
        return _table_of_rows(list(_trial_rows(result)))
    if isinstance(result, list) and all(isinstance(each, Period) for each in result):
        if not result:
            raise SojournError("There are no periods. Give by= to simulate or replay, as in by='1h'.")
        return _table_of_rows([_period_row(each) for each in result])
    raise SojournError(
        "to_pandas takes a result, its jobs or its periods, a sweep, a sizing or a benchmark, "
        f"and not a {type(result).__name__}."
    )


def _table_of_rows(rows: list[dict[str, Any]]) -> pl.DataFrame:
    """A column whose values are all missing is left out."""
    table = pl.DataFrame(rows, infer_schema_length=None)
    return table.select(column for column in table if column.dtype != pl.Null)


def _period_row(period: Period) -> dict[str, Any]:
    def figures(period: Period) -> dict[str, Any]:
        row = {"servers": period.servers, **period.counts}
        for name, metric in period.metrics.items():
            row |= {name: metric.value, f"{name}_low": metric.low, f"{name}_high": metric.high}
        return row

    observed = {} if period.observed is None else figures(period.observed)
    place = {"label": period.label, "start": period.start, "length": period.length}
    return place | figures(period) | {f"observed_{name}": value for name, value in observed.items()}


def _trial_rows(sizing: Sizing) -> Iterator[dict[str, Any]]:
    for trial in sizing.trials:
        rows = [
            {"target": target, "verdict": trial.verdicts[target], **vars(figure)}
            for target, figure in trial.figures.items()
        ]
        for row in rows or [{}]:
            yield {"tried": trial.value, "meets": trial.meets, **row, "obstacle": trial.obstacle}


def _converted(column: pl.Series) -> pd.Series:
    """The column by way of NumPy, which has no categories, no time zones and no missing whole numbers."""
    import pandas as pd

    if isinstance(column.dtype, pl.Enum):
        return pd.Series(pd.Categorical(column.to_list(), column.dtype.categories.to_list()))
    if column.dtype.is_integer() and column.has_nulls():
        return pd.Series(column.fill_null(0).to_numpy()).convert_dtypes().mask(column.is_null().to_numpy())
    converted = pd.Series(column.to_numpy())
    if zone := getattr(column.dtype, "time_zone", None):
        return converted.dt.tz_localize("UTC").dt.tz_convert(zone)
    return converted
