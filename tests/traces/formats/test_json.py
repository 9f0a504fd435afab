"""The same two jobs, at different depths of a JSON document."""

import json

import pytest

from sojourn import SojournError

A, B = {"arrival": 1, "service": 2}, {"arrival": 3, "service": 4}
STEPS = [{"start": 7, "end": 8}, {"start": 8, "end": 9}]
DOCUMENTS = {
    "deep in objects": {"result": {"status": "ok", "data": {"jobs": [A, B]}}},
    "beside another list": {"servers": [{"name": "a"}, {"name": "b"}], "jobs": [A, B]},
    "beside an object with a time": {"meta": {"created": "2025-03-14T09:00:00"}, "rows": [[1, 2], [3, 4]]},
    "in a list of one": [{"created": "2025-03-14T09:00:00", "jobs": [A, B]}],
    "in the records of a list": {"desks": [{"desk": "a", "jobs": [A]}, {"desk": "b", "jobs": [B]}]},
    "in objects in records": [{"body": {"jobs": [A]}}, {"body": {"jobs": [B]}}],
    "with lists of their own": [A | {"steps": STEPS}, B | {"steps": STEPS}],
    "columns at depth": {"data": {"arrival": [1, 3], "service": [2, 4]}},
    "rows with names at depth": {"data": {"columns": ["service", "arrival"], "rows": [[2, 1], [4, 3]]}},
    "by identifier": {"jobs": {"a": A, "b": B}},
    "by identifier, with lists": {"a": A | {"tags": ["x"]}, "b": B | {"steps": STEPS}},
}
TEXTS = {name: json.dumps(document) for name, document in DOCUMENTS.items()} | {
    "one after another": json.dumps(A, indent=1) + "\n" + json.dumps(B, indent=1),
    "all on one line": json.dumps(A) + json.dumps(B),
    "RFC 7464": f"\x1e{json.dumps(A)}\n\x1e{json.dumps(B)}\n",
    "a batch on each line": json.dumps({"jobs": [A]}) + "\n" + json.dumps({"jobs": [B]}),
}


@pytest.mark.parametrize("form", TEXTS)
def test_gives_the_same_jobs(read, form):
    trace = read(TEXTS[form])
    assert (trace.arrivals.tolist(), trace.services.tolist()) == ([1, 3], [2, 4])


def test_two_lists_of_jobs_are_asked_about(read):
    text = json.dumps({"may": {"jobs": [A, A]}, "june": {"jobs": [B, B]}})
    with pytest.raises(SojournError, match="'may.jobs', 'june.jobs'.*sheet="):
        read(text)
    assert read(text, sheet="june.jobs").services.tolist() == [4, 4]
    with pytest.raises(SojournError, match="Did you mean 'june.jobs'"):
        read(text, sheet="june.job")


def test_fields_at_any_depth_and_from_the_records_around(read):
    desks = [{"desk": desk, "jobs": [{"a": {"b": {"came": came}}}]} for desk, came in (("x", 1), ("y", 3))]
    trace = read(json.dumps(desks), columns={"arrival": "a.b.came", "class": "desk"})
    assert (trace.arrivals.tolist(), trace.class_names) == ([1, 3], ("x", "y"))


def test_a_broken_document_is_never_passed_over(read):
    for text in (TEXTS["one after another"][:-3], TEXTS["a batch on each line"] + '\n{"jobs": ['):
        with pytest.raises(SojournError, match=r"line \d.* valid JSON|valid JSON, line \d"):
            read(text)
