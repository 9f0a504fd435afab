"""Keeping some rows with `where`."""

import pytest

import sojourn
from sojourn import SojournError

CALLS = """Site,Received,Talk Time,Type,Code
north,31/01/2025 09:00:00,0:01:00,sales,007
south,01/02/2025 09:00:30,0:10:00,billing,7
north,02/02/2025 09:01:00,0:09:00,sales,12
,03/02/2025 09:01:00,broken,other,12
"""


@pytest.mark.parametrize(
    ("condition", "rows"),
    [
        ("site = 'north' and type != 'billing'", [1, 3]),
        ('"Talk Time" > 100', [2, 3]),
        ("talk_time between 1 and 599", [1, 3]),
        ("received >= '2025-02-01' and site is not null", [2, 3]),
        ("code = '007'", [1]),
        ("code < 10", [1, 2]),
        ("site in ('south') or type like 'sal%'", [1, 2, 3]),
    ],
)
def test_keeps_the_rows_and_counts_the_rest(read, condition, rows):
    trace = read(CALLS, where=condition)
    assert (trace.rows.tolist(), trace.arrivals[0]) == (rows, 0)
    assert (trace.to_dict()["filtered_rows"], trace.to_dict()["skipped_rows"]) == (4 - len(rows), 0)


def test_rows_that_are_left_out_leave_no_class_but_let_their_gaps_pass(read):
    trace = read("gap,service,class\n1,1,a\n2,1,b\n3,1,a\n", where="class = 'a'")
    assert (trace.arrivals.tolist(), trace.class_names) == ([1, 6], ("a",))


def test_a_large_file_whose_first_rows_are_all_left_out(read):
    rows = "".join(f"{n},{n % 7},{'ab'[n >= 19_000]}\n" for n in range(20_000))
    assert read("arrival,service,site\n" + rows, where="site = 'b'").arrivals.tolist() == list(
        range(19_000, 20_000)
    )


@pytest.mark.parametrize(
    ("condition", "message"),
    [
        ("site = north", "Unknown column 'north'.*single quotes"),
        ("site = 'east'", "No row meets.*'north', 'south'"),
        ("talk_time > '0:05:00'", "Cannot use"),
        ("site = ", "Write it as in SQL"),
        ("code + 1", "not true or false"),
        ("site in (select 1)", "cannot hold a query"),
    ],
)
def test_a_bad_condition_is_refused_with_its_cause(read, condition, message):
    with pytest.raises(SojournError, match=message):
        read(CALLS, where=condition)


@pytest.mark.parametrize(
    "name", ["user", "User", "case", "group", "order", "partition", "end", "limit", "from"]
)
@pytest.mark.parametrize("test", ["= 'a user=b'", "in ('a user=b')", "not like 'c%'"])
def test_a_column_may_be_named_like_a_word_of_sql(name, test):
    table = {"arrival": [0, 1], "service": [3, 4], name: ["c", "a user=b"]}
    assert sojourn.read_trace(table, where=f"{name} {test}").services.tolist() == [4]
