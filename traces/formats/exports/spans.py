"""What OpenTelemetry and Jaeger share: which spans of a distributed trace are jobs.

A span is one piece of work, and its children are parts of it. A job is a request that a service handled, so
it is a span whose parent is in another service, or that has no parent in the file.
"""

from collections.abc import Iterable
from typing import Any

import polars as pl

from ....foundation.errors import option
from ...cells.names import listed
from ...options import Options
from ...table import Table
from ..text.json_records import table_of_records

_REQUESTS = ("server", "consumer")  # A span of these kinds is a request, even one that a service sent itself.


def table_of_spans(spans: Iterable[dict[str, Any]], options: Options) -> Table:
    """The table of spans that each have a `trace_id`, `span_id`, `parent_id`, `service_name` and `kind`."""
    spans = list(spans)

    def key(span: dict[str, Any], field: str) -> tuple[str, ...]:
        return str(span["trace_id"]), str(span[field]), str(span["service_name"])

    known = {key(span, "span_id") for span in spans if span["span_id"]}
    nested = pl.Series("nested", [key(s, "parent_id") in known and s["kind"] not in _REQUESTS for s in spans])
    table = table_of_records(spans, "span").with_columns(nested)
    if "nested" not in (options.where or "") and (count := table.leave_out(nested)):
        table.notes.append(
            f"Spans that are parts of another span of their service were left out: {count:,}. "
            f"{option('where', 'nested')} reads those instead."
        )
    services = table.column("service_name").drop_nulls().unique(maintain_order=True).to_list()
    if len(services) > 1:
        table.roles["class"] = "service_name"
        if not options.where:
            condition = "service_name = '{}'".format(services[0].replace("'", "''"))
            table.warnings.append(
                f"The spans of the services {listed(services)} are read as one queue. "
                f"{option('where', condition)} keeps one service."
            )
    return table
