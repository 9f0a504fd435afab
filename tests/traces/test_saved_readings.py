"""A reading that is saved, and used on the next export."""

import tomllib
from pathlib import Path

import pytest

from sojourn import SojournError

STORED = Path(__file__).parents[1] / "stored" / "format_1_reading.toml"
MARCH = 'site,when,a "b",priority\nnorth,03/04/2025 09:00,2,1\n'
MARCH += "south,03/04/2025 09:05,3,1\nnorth,03/05/2025 09:00,4,5\n"
OPTIONS = {
    "columns": {"service": 'a "b"', "class": None},
    "duration_unit": "min",
    "date_order": "mdy",
    "where": "site = 'north'",
    "header": True,
    "priority_order": "high-first",
    "skip_bad_rows": True,
}


def jobs(trace):
    return trace.arrivals.tolist(), trace.services.tolist(), trace.priorities.tolist()


def test_what_is_saved_reads_the_same(read, tmp_path):
    path = tmp_path / "calls.toml"
    assert jobs(read(MARCH, **OPTIONS, save_reading=path)) == jobs(read(MARCH, reading=path))
    assert tomllib.loads(path.read_text()) == tomllib.loads(STORED.read_text())


def test_format_1_keeps_opening(read):
    assert jobs(read(MARCH, reading=STORED)) == ([0, 86400], [120, 240], [-1, -5])


def test_keywords_take_precedence(read):
    assert read(
        MARCH, reading=STORED, duration_unit="s", columns={"service": "priority"}
    ).services.tolist() == [1, 5]


def test_an_export_that_has_lost_a_column_is_not_read_in_another_way(read):
    with pytest.raises(SojournError, match="Unknown column 'when'"):
        read(MARCH.replace("when", "time"), reading=STORED)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("format = 2", "format '2'"),
        ("time_units = 's'", "Did you mean 'time_unit'"),
        ("columns = 3", "columns cannot be '3'"),
        ("a,b\n1,2", "not a saved reading"),
    ],
)
def test_a_bad_file_is_refused_with_its_cause(read, tmp_path, content, message):
    (tmp_path / "bad.toml").write_text(content)
    with pytest.raises(SojournError, match=message):
        read(MARCH, reading=tmp_path / "bad.toml")
