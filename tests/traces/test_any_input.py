"""Whatever the input, the reader gives a sound trace or a SojournError."""

import contextlib
import io
import json
import os

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from sojourn import SojournError
from sojourn.traces.reading import read_trace

seeded = settings(derandomize=True, deadline=None, max_examples=int(os.environ.get("SOJOURN_EXAMPLES", 120)))

NAMES = ["arrival", "gap", "service", "start", "end", "date", "class", "priority", "patience", "deadline"]
NAMES += ["due", "time_ms", "duration (min)", "", "*", "^a$", "x", "cell", "text"]
CELLS = ["1", "2.5", "0", "-1", "", "nan", "1e308", "1e-320", "9" * 40, "1,5", "1.234", "1 234", "٣", "high"]
CELLS += [
    "9:30",
    "0:01:30",
    "999999:59:59",
    "3 min",
    "9" * 19 + " d",
    "11 PM",
    "45730.5",
    "20250314",
    '"',
    "#",
]
CELLS += ["2025-03-14", "2025-03-14 09:00:00", "1900-01-01T00:00:00Z", "2189-12-31 23:59+14:00", "3/4/25"]
CELLS += ["13/4/2025 9:00", "1741996740.5", "1741996740123456789", "Total", "\x00", "é"]
OPTIONS = {
    "skip_bad_rows": st.booleans(),
    "time_unit": st.sampled_from(["ns", "min", "excel"]),
    "duration_unit": st.sampled_from(["ms", "h"]),
    "timezone": st.just("UTC"),
    "date_order": st.sampled_from(["dmy", "ymd"]),
    "decimal": st.just("comma"),
    "columns": st.dictionaries(st.sampled_from(NAMES[:10]), st.sampled_from([1, 2, 3, None]), max_size=3),
}
BEGINNINGS = [b"", b"\xff\xfe", b"\x1f\x8b", b"PAR1", b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"\xd4\xc3\xb2\xa1"]
BEGINNINGS += [b"\n\r\r\n", b'[{"arrival":', b"arrival,service\n1,", b"sep="]


def check(content, **options):
    with contextlib.suppress(SojournError):
        trace = read_trace(io.BytesIO(content), **options)
        assert np.isfinite(trace.arrivals).all() and (np.diff(trace.arrivals, prepend=0) >= 0).all()
        assert trace.services is None or (trace.services >= 0).all()
        assert trace.provenance.own_columns().height >= len(trace)


@st.composite
def tables(draw):
    """Each column keeps mostly to one or two values, so that many of the tables can be read."""
    names = [draw(st.sampled_from(NAMES[:2])), *draw(st.lists(st.sampled_from(NAMES), max_size=4))]
    kinds = [draw(st.lists(st.sampled_from(CELLS), min_size=1, max_size=2)) for _ in names]
    rows = [[draw(st.sampled_from(kind)) for kind in kinds] for _ in range(draw(st.integers(1, 4)))]
    separator = draw(st.sampled_from(",;\t "))
    return "\n".join(separator.join(row) for row in [names, *rows]).encode()


@seeded
@given(tables(), st.fixed_dictionaries({}, optional=OPTIONS))
def test_nearly_valid_tables(content, options):
    check(content, **options)


@seeded
@given(
    st.sampled_from(BEGINNINGS),
    st.binary(max_size=80) | st.text('01.,;:"\n\t -#e[]{}', max_size=40).map(str.encode),
)
def test_arbitrary_bytes(beginning, rest):
    check(beginning + rest)


@seeded
@given(
    st.recursive(
        st.none() | st.booleans() | st.floats() | st.integers() | st.sampled_from(CELLS),
        lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.sampled_from(NAMES[:4]), inner),
        max_leaves=8,
    )
)
def test_arbitrary_json_and_objects(document):
    check(json.dumps(document).encode())
    if not isinstance(document, str):
        with contextlib.suppress(SojournError):
            assert len(read_trace(document)) > 0


@pytest.mark.parametrize(
    "option", ["time_unit", "duration_unit", "date_order", "timezone", "decimal", "separator", "encoding"]
)
def test_unknown_options_are_named(option):
    with pytest.raises(SojournError, match="'nonsense'"):
        read_trace("sample:four-jobs", **{option: "nonsense"})
