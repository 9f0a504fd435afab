"""OpenTelemetry's spans as JSON (OTLP): one request, or one on each line as the Collector writes them."""

import re
from collections.abc import Iterator
from typing import Any

from ...table import Table
from ..content import Content
from ..text.json_records import documents_in
from ..text.json_records import recognises as is_json
from ..text.json_search import objects_at
from .spans import table_of_spans

_KINDS = {"1": "internal", "2": "server", "3": "client", "4": "producer", "5": "consumer"}
# Grafana Tempo calls the outer list "batches", and early versions of OTLP had another name for the inner one.
_OUTER, _INNER = ("resourceSpans", "batches"), ("scopeSpans", "instrumentationLibrarySpans")


def recognises(content: Content) -> bool:
    """Whether a file is JSON with OTLP's lists of spans."""
    has_lists = all(re.search(rf'"(?:{"|".join(keys)})"\s*:', content.beginning) for keys in (_OUTER, _INNER))
    return has_lists and is_json(content)


def read(content: Content) -> Table:
    """A row for each span."""
    table = table_of_spans(_spans(content), content.options)
    start, end = "startTimeUnixNano", "endTimeUnixNano"
    table.roles |= {"arrival": start, "start": start, "end": end}
    table.units = {start: "ns", end: "ns"}
    table.notes.insert(0, "These are OpenTelemetry's spans.")
    return table


def _spans(content: Content) -> Iterator[dict[str, Any]]:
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
