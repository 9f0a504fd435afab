"""The same made-up spans, as OpenTelemetry and as Jaeger write them."""

import json

import pytest

EPOCH = 1_741_000_000

# Service, span, parent, start and length in milliseconds. The span b is a part of a.
SPANS = [
    ("web", "a", None, 0, 500),
    ("web", "b", "a", 100, 300),
    ("db", "c", "b", 125, 250),
    ("web", "d", None, 750, 125),
]


def otlp(spans):
    def batch(service, span, parent, start, length):
        nanoseconds = EPOCH * 10**9 + start * 10**6
        fields = {"traceId": "01", "spanId": span, "parentSpanId": parent or "", "name": span, "kind": 1}
        fields |= {
            "startTimeUnixNano": str(nanoseconds),
            "endTimeUnixNano": str(nanoseconds + length * 10**6),
        }
        resource = {"attributes": [{"key": "service.name", "value": {"stringValue": service}}]}
        return {"resource": resource, "scopeSpans": [{"spans": [fields]}]}

    return json.dumps({"resourceSpans": [batch(*span) for span in spans]})


def jaeger(spans):
    def fields(service, span, parent, start, length):
        references = [{"refType": "CHILD_OF", "traceID": "01", "spanID": parent}] if parent else []
        times = {"startTime": EPOCH * 10**6 + start * 1000, "duration": length * 1000}
        names = {"traceID": "01", "spanID": span, "operationName": span, "processID": f"p{service}"}
        return names | times | {"references": references}

    processes = {f"p{service}": {"serviceName": service} for service in ("web", "db")}
    return json.dumps({"data": [{"spans": [fields(*span) for span in spans], "processes": processes}]})


@pytest.mark.parametrize(
    "text",
    [otlp(SPANS), otlp(SPANS[:1]) + "\n" + otlp(SPANS[1:]), jaeger(SPANS)],
    ids=["OTLP", "lines", "Jaeger"],
)
def test_a_job_is_a_request_that_a_service_handled(read, text):
    trace = read(text)
    assert (trace.arrivals.tolist(), trace.services.tolist()) == ([0, 0.125, 0.75], [0.5, 0.25, 0.125])
    assert trace.class_names == ("db", "web")
    assert any("where=\"service_name = 'web'\"" in warning for warning in trace.warnings)
    assert read(text, where="service_name = 'web'").services.tolist() == [0.5, 0.125]
    assert read(text, where="nested").services.tolist() == [0.3]
