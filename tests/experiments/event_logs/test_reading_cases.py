"""An event log is read as one job for each case, or is refused with the reason."""

import pytest

import sojourn
from sojourn import SojournError

ROLES = {"case": "case", "station": "activity"}


def log(*rows, more=(), columns=None, **keywords):
    """Each row is a case, an activity, a start and an end, and then a cell for each name in `more`."""
    names = ("case", "activity", "start", "end", *more)
    cells = dict(zip(names, map(list, zip(*rows, strict=True)), strict=True))
    return sojourn.read_trace(cells, columns=ROLES | (columns or {}), **keywords)


def routes(trace):
    """For each case, its stations with their durations."""
    visits = trace.visits
    steps = list(zip([visits.station_names[each] for each in visits.stations], visits.services, strict=True))
    return {
        case: steps[first : first + count]
        for case, first, count in zip(visits.cases, visits.firsts, visits.counts, strict=True)
    }


def test_rows_in_any_order_become_cases_in_order_of_arrival():
    trace = log(("b", "Pay", 9, 10), ("a", "Pay", 7, 7.3), ("b", "Check", 1, 4), ("a", "Check", 2, 2.6))
    assert list(routes(trace).items()) == [
        ("b", [("Check", 3), ("Pay", 1)]),
        ("a", [("Check", 0.6), ("Pay", 0.3)]),
    ]
    assert (trace.arrivals.tolist(), trace.services.tolist()) == ([1, 2], [4, 0.9])
    assert trace.visits.gaps.tolist() == [0, 5, 0, 4.4]
    assert trace.warnings == ()


def test_activities_that_start_together_go_by_row_but_an_instant_goes_first():
    trace = log(("a", "X", 0, 9), ("a", "Y", 0, 2), ("a", "Z", 0, 0), ("b", "X", 20, 21))
    assert routes(trace)["a"] == [("Z", 0), ("X", 9), ("Y", 2)]


def test_overlapping_activities_are_counted_and_make_no_gap():
    trace = log(("a", "X", 0, 10), ("a", "Y", 2, 3), ("a", "Y", 5, 6), ("a", "Z", 12, 13), ("b", "X", 20, 21))
    assert trace.visits.gaps.tolist() == [0, 0, 0, 2, 0]
    assert "had ended: 2, in 1 of 2 cases, such as 'a'" in trace.warnings[0]


@pytest.mark.parametrize(
    ("times", "servers"),
    [
        ([(0, 5), (5, 9)], 1),
        ([(0, 5), (4, 9), (4, 6), (8, 9)], 3),
        ([(0, 5), (5, 5), (5, 9)], 1),
        ([(0, 5), (3, 3)], 2),
        ([(3, 3), (3, 3)], 1),
    ],
)
def test_the_most_servers_seen_busy_at_once(times, servers):
    trace = log(*((f"c{n}", "X", *each) for n, each in enumerate(times)), ("d", "Y", 0, 99))
    assert dict(zip(trace.visits.station_names, trace.visits.most_busy, strict=True)) == {
        "X": servers,
        "Y": 1,
    }


def test_a_start_and_a_duration_are_enough():
    cells = {"case": [1, 2, 1], "activity": ["X", "X", "Y"], "start": [0, 1, 7], "duration": [3, 3, 1]}
    visits = sojourn.read_trace(cells, columns=ROLES).visits
    assert (visits.most_busy, visits.gaps.tolist()) == ((2, 1), [0, 4, 0])


def test_rows_that_only_repeat_the_arrival_of_their_case_keep_their_order_and_show_no_servers():
    cells = {"case": [1, 1, 2], "activity": ["X", "Y", "X"], "arrival": [0, 0, 1], "duration": [5, 0, 2]}
    trace = sojourn.read_trace(cells, columns=ROLES)
    assert routes(trace) == {"1": [("X", 5), ("Y", 0)], "2": [("X", 2)]}
    assert sojourn.replay(trace).jobs["wait"].to_list() == [0, 0, 4]
    assert trace.warnings == ()
    assert any("one server" in note for note in trace.notes)


@pytest.mark.parametrize(
    ("row", "place"),
    [
        (("c", "X", 8, None), "row 4, column 'end'"),
        (("c", "X", 8, 7), "row 4, column 'end'"),
        (("c", " ", 8, 9), "row 4, column 'activity': the cell is empty"),
        ((None, "X", 8, 9), "row 4, column 'case': the cell is empty"),
    ],
)
def test_a_bad_row_stops_the_reading_or_is_counted(row, place):
    rows = [("a", "X", 0, 1), ("a", "Y", 2, 4), ("NA", "X", 3, 5), row]
    with pytest.raises(SojournError, match=place):
        log(*rows)
    trace = log(*rows, skip_bad_rows=True)
    assert routes(trace) == {"a": [("X", 1), ("Y", 2)], "NA": [("X", 2)]}
    assert "Skipped 1 bad row" in trace.warnings[-1]


def test_a_station_whose_rows_are_all_left_out_is_not_made():
    trace = log(("a", "X", 0, 1), ("a", "Y", 2, 4), ("b", "Y", 3, 5), where="activity != 'Y'")
    assert trace.visits.station_names == ("X",)
    assert "Cases that are left out, because all their rows are: 1." in trace.notes


def test_one_role_needs_the_other():
    with pytest.raises(SojournError, match=r'columns={"station": "NAME"}'):
        log(("a", "X", 0, 1), columns={"station": None})


def test_a_class_belongs_to_the_case():
    rows = [("a", "X", 0, 1, "gold", "u"), ("a", "Y", 2, 4, "gold", "v"), ("b", "X", 3, 5, "tin", "v")]
    assert log(*rows, more=("class", "other")).classes.tolist() == [0, 1]
    found = log(*rows, more=("other", "class"))
    assert found.classes is None
    assert "class" not in found.to_dict()["columns"]
    chosen = log(*rows, more=("class", "other"), columns={"class": "other"})
    assert chosen.classes.tolist() == [0, 1]
    assert "keeps the class of its first activity" in chosen.warnings[0]


def test_resources_that_work_at_several_stations_are_counted():
    rows = [("a", "X", 0, 1, "Ann"), ("a", "Y", 2, 4, "Ann"), ("b", "X", 3, 5, "Bo"), ("b", "Y", 6, 7, "")]
    assert "(1 of 2 here)" in log(*rows, more=("Resource",)).notes[-2]


def test_a_large_file_keeps_apart_cases_that_are_equal_as_numbers(tmp_path):
    rows = [f"{n // 2}.{'1' if n % 2 else '10'},Step {n % 7},{n},{n + 0.5}" for n in range(9000)]
    (tmp_path / "log.csv").write_text("\n".join(["case,activity,start,end", *rows]))
    assert sojourn.read_trace(tmp_path / "log.csv", columns=ROLES).visits.cases[:3].tolist() == [
        "0.10",
        "0.1",
        "1.10",
    ]


EVENTS = [
    ("a", "X", "complete", 0, "Ann"),  # Its start is not in the log.
    ("a", "X", "start", 1, "Ann"),
    ("b", "X", "start", 2, "Bo"),
    ("a", "X", "complete", 4, "Cy"),
    ("a", "Y", "start", 5, "Ann"),
    ("b", "X", "complete", 7, "Bo"),
    ("a", "Y", "complete", 6, "Ann"),
    ("b", "Y", "start", 8, "Bo"),  # It has no end.
]


def as_table():
    rows = (f"{case},{name},{step},2025-03-03T09:00:0{time},{who}" for case, name, step, time, who in EVENTS)
    return "\n".join(["case,activity,lifecycle,timestamp,resource", *rows])


def as_xes():
    def events(wanted):
        return "".join(
            f'<event><string key="concept:name" value="{name}"/>'
            f'<string key="lifecycle:transition" value="{step}"/>'
            f'<date key="time:timestamp" value="2025-03-03T09:00:0{time}"/></event>'
            for case, name, step, time, _ in EVENTS
            if case == wanted
        )

    traces = (f'<trace><string key="concept:name" value="{case}"/>{events(case)}</trace>' for case in "ab")
    return f"<log>{''.join(traces)}</log>"


@pytest.mark.parametrize(("name", "text"), [("log.csv", as_table()), ("log.xes", as_xes())])
def test_lifecycle_events_are_paired_and_the_single_ones_counted(tmp_path, name, text):
    (tmp_path / name).write_text(text)
    trace = sojourn.read_trace(tmp_path / name, columns=ROLES)
    assert routes(trace) == {"a": [("X", 0), ("X", 3), ("Y", 1)], "b": [("X", 5)]}
    assert trace.classes is None
    assert trace.arrivals.tolist() == [0, 2]
    assert trace.warnings[0].endswith("need no time: 1.")
    assert trace.warnings[1].startswith("Left out 1 of")


def test_two_xes_traces_of_one_name_are_two_cases(tmp_path):
    (tmp_path / "log.xes").write_text(as_xes().replace('value="b"', 'value="a"'))
    assert list(routes(sojourn.read_trace(tmp_path / "log.xes", columns=ROLES))) == ["a", "a (2)"]


def test_only_a_table_whose_cases_visit_several_stations_gets_the_hint():
    cells = {"Case ID": [1, 1, 2], "Activity": ["X", "Y", "X"], "start": [0, 2, 3], "end": [1, 3, 5]}
    trace = sojourn.read_trace(cells)
    assert len(trace) == 3
    assert trace.warnings[0].endswith('columns={"case": "Case ID", "station": "Activity"})')
    assert sojourn.read_trace(cells, columns={"case": None}).warnings == ()
    assert sojourn.read_trace(cells | {"Case ID": [1, 2, 3]}).warnings == ()
