"""Jaeger's spans, as its web page downloads them and its query API gives them. Times are microseconds."""

from collections.abc import Iterator
from typing import Any

from ...table import Table
from ..content import Content
from ..text.json_records import documents_in
from ..text.json_records import recognises as is_json
from ..text.json_search import objects_at
from .spans import table_of_spans


def recognises(content: Content) -> bool:
    """Whether a file is JSON with Jaeger's list of spans."""
    keys = ('"spans"', '"spanID"', '"operationName"')
    return all(key in content.beginning for key in keys) and is_json(content)


def read(content: Content) -> Table:
    """A row for each span."""
    table = table_of_spans(_spans(content), content.options)
    table.roles |= {"arrival": "startTime", "service": "duration"}
    table.units = {"startTime": "us", "duration": "us"}
    table.notes.insert(0, "These are Jaeger's spans.")
    return table


def _spans(content: Content) -> Iterator[dict[str, Any]]:
    for document in documents_in(content):
        for trace in (*objects_at(document), *objects_at(document, "data")):
            for span in objects_at(trace, "spans"):
                processes = [
                    *objects_at(trace, "processes", str(span.get("processID"))),
                    *objects_at(span, "process"),
                ]
                parents = [
                    each for each in objects_at(span, "references") if each.get("refType") == "CHILD_OF"
                ]
                tags = {str(tag.get("key")): tag.get("value") for tag in objects_at(span, "tags")}
                yield {
                    "startTime": span.get("startTime"),
                    "duration": span.get("duration"),
                    "service_name": processes[0].get("serviceName") if processes else None,
                    "operationName": span.get("operationName"),
                    "kind": tags.pop("span.kind", None),
                    "trace_id": span.get("traceID"),
                    "span_id": span.get("spanID"),
                    "parent_id": parents[0].get("spanID") if parents else span.get("parentSpanID"),
                    "tags": tags,
                }
