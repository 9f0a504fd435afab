"""The spans of distributed traces, as JSON from OpenTelemetry (OTLP) or from Jaeger's web page and query API.

A span is one piece of work, and its children are parts of it. A job is a request that a service handled, so
it is a span whose parent is in another service, or that has no parent in the file.
"""

import re
from collections.abc import Iterator
from typing import Any

import polars as pl

from ....foundation.errors import option
from ...cells.names import listed
from ...options import Options
from ...table import Table
from ..content import Content
from ..text import json_records
from ..text.json_records import documents_in, table_of_records
from ..text.json_search import objects_at

_REQUESTS = ("server", "consumer")  # A span of these kinds is a request, even one that a service sent itself.
_KINDS = {"1": "internal", "2": "server", "3": "client", "4": "producer", "5": "consumer"}
# Grafana Tempo calls the outer list "batches", and early versions of OTLP had another name for the inner one.
_OUTER, _INNER = ("resourceSpans", "batches"), ("scopeSpans", "instrumentationLibrarySpans")


def recognises(content: Content) -> bool:
    """Whether a file is JSON with the lists of spans of either tool."""
    is_jaeger = all(key in content.beginning for key in ('"spans"', '"spanID"', '"operationName"'))
    return (is_jaeger or _is_otlp(content)) and json_records.recognises(content)


def _is_otlp(content: Content) -> bool:
    return all(re.search(rf'"(?:{"|".join(keys)})"\s*:', content.beginning) for keys in (_OUTER, _INNER))


def read(content: Content) -> Table:
    """A row for each span."""
    if _is_otlp(content):
        table = _table_of(list(_otlp_spans(content)), content.options)
        start, end = "startTimeUnixNano", "endTimeUnixNano"
        table.roles |= {"arrival": start, "start": start, "end": end}
        table.units = {start: "ns", end: "ns"}
        table.notes.insert(0, "These are OpenTelemetry's spans.")
    else:
        table = _table_of(list(_jaeger_spans(content)), content.options)
        table.roles |= {"arrival": "startTime", "service": "duration"}
        table.units = {"startTime": "us", "duration": "us"}
        table.notes.insert(0, "These are Jaeger's spans.")
    return table


def _table_of(spans: list[dict[str, Any]], options: Options) -> Table:
    """The table of spans that each have a `trace_id`, `span_id`, `parent_id`, `service_name` and `kind`."""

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


def _jaeger_spans(content: Content) -> Iterator[dict[str, Any]]:
    for document in documents_in(content):
        for trace in (*objects_at(document), *objects_at(document, "data")):
            for span in objects_at(trace, "spans"):
                shared = objects_at(trace, "processes", str(span.get("processID")))
                process = next(shared, next(objects_at(span, "process"), {}))
                references = objects_at(span, "references")
                parents = [each for each in references if each.get("refType") == "CHILD_OF"]
                tags = {str(tag.get("key")): tag.get("value") for tag in objects_at(span, "tags")}
                yield {
                    "startTime": span.get("startTime"),
                    "duration": span.get("duration"),
                    "service_name": process.get("serviceName"),
                    "operationName": span.get("operationName"),
                    "kind": tags.pop("span.kind", None),
                    "trace_id": span.get("traceID"),
                    "span_id": span.get("spanID"),
                    "parent_id": parents[0].get("spanID") if parents else span.get("parentSpanID"),
                    "tags": tags,
                }


def _otlp_spans(content: Content) -> Iterator[dict[str, Any]]:
    for document in documents_in(content):
        # Jaeger's API and Tempo's wrap the request in one more object.
        requests = [each for keys in ((), ("result",), ("trace",)) for each in objects_at(document, *keys)]
        for batch in (each for key in _OUTER for each in objects_at(requests, key)):
            service = _attributes(batch.get("resource")).get("service.name")
            for span in (each for key in _INNER for each in objects_at(batch, key, "spans")):
                kind = str(span.get("kind", ""))
                yield {
                    "startTimeUnixNano": span.get("startTimeUnixNano"),
                    "endTimeUnixNano": span.get("endTimeUnixNano"),
                    "service_name": service,
                    "name": span.get("name"),
                    "kind": _KINDS.get(kind, kind.removeprefix("SPAN_KIND_").lower()),
                    "trace_id": span.get("traceId"),
                    "span_id": span.get("spanId"),
                    "parent_id": span.get("parentSpanId"),
                    "attributes": _attributes(span),
                }


def _attributes(owner: Any) -> dict[str, Any]:
    """Attributes are written as a list of {"key": "a", "value": {"stringValue": "b"}}."""
    return {
        str(attribute.get("key")): next(iter(value.values()), None)
        for attribute in objects_at(owner, "attributes")
        for value in objects_at(attribute, "value")
    }
