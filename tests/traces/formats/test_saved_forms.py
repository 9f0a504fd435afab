"""The same three jobs, saved in many ways."""

import bz2
import gzip
import io
import lzma
import zipfile

import pytest

from sojourn import SojournError
from sojourn.traces.formats import sources

CLEAN = "arrival,service\n0.5,3.25\n2,1200.5\n5,2\n"
FORMS = {
    "clean": CLEAN,
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "code page": "arrival,service,who\n0.5,3.25,José\n2,1200.5,Zoë\n5,2,Al\n".encode("cp1252"),
    "gzip": gzip.compress(CLEAN.encode()),
    "bzip2": bz2.compress(CLEAN.encode()),
    "xz": lzma.compress(CLEAN.encode()),
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": CLEAN.replace(",", "   "),
    "no header": CLEAN.partition("\n")[2],
    "no header, title": "My jobs, as logged, in March\n\n0.5,3.25\n2,1200.5\n5,2",
    "no header, spaces, decimal commas": " 0,5  3,25\n 2,0 1200,5\n 5,0 2,0\n",
    "no header, semicolons": "0,5;3,25\n2;1200,5\n5;2\n",
    "no header, comma and space": "0.5, 3.25\n2, 1200.5\n5, 2\n",
    "names with spaces between spaces": "Arrival Time Burst Time\n0.5 3.25\n2 1200.5\n5 2\n",
    "commented header": "# service arrival\n3.25 0.5\n1200.5 2\n2 5\n",
    "semicolons": "Arrival;Service\n0,5;3,25\n2;1.200,5\n5;2\n",
    "thousands commas": 'arrival,service\n0.5,3.25\n2,"1,200.5"\n5,2\n',
    "thousands spaces": "arrival;service\n0,5;3,25\n2;1\u202f200,5\n5;2\n",
    "thousands apostrophes": "arrival;service\n0.5;3.25\n2;1'200.5\n5;2\n",
    "sep line": "sep=;\n" + CLEAN.replace(",", ";"),
    "titles": "Call report\nDate,2025-03-14\nStart time,09:00\nService,Sales\n\n" + CLEAN,
    "comments": '# a 5" disk\n' + CLEAN.replace("2,1200", "# lunch, then more\n2,1200"),
    "blank rows": CLEAN.replace("\n", "\n\n") + ",\n  \n",
    "trailing separators": CLEAN.replace("\n", ",,\n"),
    "trailing separators below the header": "arrival,service\n0.5,3.25,\n2,1200.5,\n5,2,\n",
    "quoted": '"arrival", "service"\n"0.5", "3.25"\n"2", "1200.5"\n"5", "2"\n',
    "other names": "id, ARRIVAL_TIME ,serviceTime\nP1,0.5,3.25\nP2,2,1200.5\nP3,5,2\n",
    "ticket numbers": "ticket,arrival,service\n#1,0.5,3.25\n#2,2,1200.5\n#3,5,2\n",
    "notes": 'note,arrival,service\n"two\nlines, here",0.5,3.25\n5" disk,2,1200.5\n"open,5,2\n',
    "tags with semicolons": "arrival,service,tags\n0.5,3.25,a;b\n2,1200.5,c;d\n5,2,e;f\n",
    "out of order": "arrival,service\n5,2\n0.5,3.25\n2,1200.5\n",
    "gaps": "interarrival time,duration\n0.5,3.25\n1.5,1200.5\n3,2\n",
    "gaps and totals": "job,gap,service\n1,0.5,3.25\n2,1.5,1200.5\n3,3,2\nTotal,5,1205.75\n",
    "start and end": "arrival,start,end\n0.5,0.5,3.75\n2,3.75,1204.25\n5,1204.25,1206.25\n",
    "start for arrival": "start,end\n0.5,3.75\n2,1202.5\n5,7\n",
    "two files joined": "arrival,service\n0.5,3.25\n\ufeffarrival,service\n2,1200.5\n5,2\n",
    "markdown": "| arrival | service |\n|---|---|\n| 0.5 | 3.25 |\n| 2 | 1200.5 |\n| 5 | 2 |\n",
    "json": '[{"arrival":0.5,"service":3.25},{"service":1200.5,"arrival":2},{"arrival":"5","service":2}]',
    "json columns": '{"arrival": [0.5, 2, 5], "service": [3.25, 1200.5, 2]}',
    "json from pandas": '{"arrival":{"0":0.5,"1":2,"2":5},"service":{"0":3.25,"1":1200.5,"2":2}}',
    "json wrapped": '{"count": 3, "jobs": [[0.5, 3.25], [2, 1200.5], [5, 2]]}',
    "json lines": '{"arrival":0.5,"dur":3.25}\n\n{"arrival":2,"dur":1200.5}\n{"arrival":5,"dur":2,"x":[]}\n',
}


@pytest.mark.parametrize("form", FORMS)
def test_gives_the_same_jobs(read, form):
    trace = read(FORMS[form])
    assert trace.arrivals.tolist() == [0.5, 2, 5]
    assert trace.services.tolist() == [3.25, 1200.5, 2]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("", "is empty"),
        (" \n\n", "is empty"),
        ("arrival,service\n", "no rows"),
        ("just some words\nand more\n", "no rows"),
        (bytes(5000), "not text"),
        ("a,b,c\n1,2,3\n", '"arrival": '),
        ("1,2,3\n4,5,6\n", '"arrival": '),
        ("arrival,duration,service\n1,2,3\n", "'duration', 'service' could each give the service"),
        ("arrival\tservice\n1\t1,234\n", "decimal="),
        ("arrival,service\n1,2\n\n2,x\n", "line 4, column 'service': 'x' is not a number"),
        ("arrival,service\n1,2\n2,-1\n", "line 3, column 'service': '-1' is negative"),
        ("arrival,service\n1,2\nnan,1\n", "line 3, column 'arrival': 'nan' is not a number"),
        ("arrival,service\n1,2\n2\n", "line 3, column 'service': the cell is empty"),
        ("arrival,service\n1,2\n2,1,200\n3,4\n", "line 3: '2,1,200' does not have the table's 2 cells"),
        ("arrival,service\n1,2,5\n2,1,5\n", "line 2: '1,2,5' does not have the table's 2 cells"),
        ("arrival,service\n1,5,2,5\n2,5,1,5\n", "line 2: '1,5,2,5' does not have the table's 2 cells"),
        ("id arrival service x\n1 2 3 4\n2 3 4\n3 4 5 6\n", "line 3"),
        ("x,2\n1,2\n3,4\n", "line 1, column 'column 1': 'x'"),
        ("arrival;service\n0,5;1,5\n1,5;2.5\n", "line 3, column 'service': '2.5'"),
        ('n,arrival,service\n"a\nb",1,2\nc,2,\x1b[2J\n', r"line 4, column 'service': '\\x1b\[2J'"),
        ("arrival,start,end\n1,2,3\n1,5,4\n", "line 3, column 'end': '4' is before the start"),
        ('{"arrival":1}\n{"arrival":\n', "line 2"),
        ('[{"arrival":1},', "not valid JSON"),
        ("[" * 100_000, "not valid JSON"),
        (gzip.compress(CLEAN.encode(), mtime=0)[:-9], "cut short"),
        (b"PAR1 and no more", "Parquet"),
        (b"PK\x03\x04 and no more", "workbook"),
    ],
    ids=lambda value: repr(value)[:40],
)
def test_refuses_with_the_cause(read, content, message):
    with pytest.raises(SojournError, match=message):
        read(content)


def test_one_column_with_decimal_commas_is_not_two(read):
    trace = read("gap\n0,1\n0,2\n")
    assert (trace.arrivals.tolist(), trace.services) == ([0.1, 0.3], None)


def test_a_doubtful_mark_is_stated_and_can_be_set(read):
    text = "arrival;service\n1;1.234\n"
    assert 'decimal="comma"' in read(text).warnings[0]
    assert (read(text).services[0], read(text, decimal="comma").services[0]) == (1.234, 1234)


def test_skipped_rows_are_counted_and_their_gaps_still_pass(read):
    trace = read("gap,service\n-,1\n0.1,oops\n0.2,3\n", skip_bad_rows=True)
    assert (trace.arrivals.tolist(), trace.rows.tolist()) == ([0, 0.3], [1, 3])
    assert trace.provenance.skipped_rows == 1
    assert "Skipped 1 bad row of 3" in trace.warnings[0]


def test_columns_by_name_by_number_or_not_at_all(read):
    text = "a,Talk Time,b,class\n1,2,3,x\n"
    trace = read(text, columns={"arrival": 3, "service": "talk_time", "class": None})
    assert (trace.arrivals[0], trace.services[0], trace.classes) == (3, 2, None)
    assert trace.notes == ("arrival: 'b'", "service: 'Talk Time'")
    for columns, message in [
        ({"arrival": 9}, "1 to 4"),
        ({"arrival": "c"}, "Unknown column"),
        ({"x": 1}, "role"),
    ]:
        with pytest.raises(SojournError, match=message):
            read(text, columns=columns)


def test_classes_priorities_patience_and_deadlines(read):
    trace = read("arrival,service,type,priority,patience,deadline\n1,1,b,Low,,4\n2,1,a,high,3,\n")
    assert (trace.classes.tolist(), trace.class_names) == ([1, 0], ("a", "b"))
    assert trace.priorities[1] < trace.priorities[0]
    assert (trace.patience.tolist(), trace.deadlines.tolist()) == ([float("inf"), 3], [4, float("inf")])
    assert read("arrival,due\n0.1,0.3\n").deadlines.tolist() == [0.2]


def test_a_column_that_is_not_needed_does_not_stop_the_reading(read):
    text = "arrival,service,priority,done\n1,1,gold,week 11\n"
    assert len(read(text).warnings) == 2
    with pytest.raises(SojournError, match="'gold'"):
        read(text, columns={"priority": "priority"})


def test_a_packed_file_is_judged_by_what_has_been_read_of_it(read, monkeypatch):
    """Each ends in damage, which is never reached."""
    monkeypatch.setattr(sources, "ALWAYS_UNPACKED", 2**20)
    with pytest.raises(SojournError, match="limit on unpacked size"):
        read(gzip.compress(b"1,1\n" * 2**18) * 200 + b"?" * 2**22)
    real = gzip.compress("".join(f"{n},{n % 7}\n" for n in range(150_000)).encode(), 1)
    assert len(read(real)) == 150_000
    monkeypatch.setattr(sources, "LARGEST_UNPACKED", 2**22)
    with pytest.raises(SojournError, match="limit on unpacked size"):
        read(real * 2 + b"?" * 2**23)


def test_a_zip_of_one_file_and_any_level_of_bzip2(read):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("export/calls.csv", "0,1\n2,3\n")
    for content in (packed.getvalue(), bz2.compress(b"0,1\n2,3\n", 1)):
        assert read(content).services.tolist() == [1, 3]


@pytest.mark.parametrize("unit", ["1/100 s", "x10 ms"])
def test_a_multiple_of_a_unit_is_not_that_unit(read, unit):
    assert "states no unit" in read(f"arrival,duration ({unit})\n09:00,5\n09:10,1\n").warnings[0]


def test_limits(read):
    with pytest.raises(SojournError, match="line 2: the line is longer than the limit"):
        read("arrival,service\n1," + "2" * 2**21)
    with pytest.raises(SojournError, match="limit of 2,000 columns"):
        read("1," * 5000)


def test_words_in_the_first_job_do_not_make_it_a_header(read):
    rows = "".join(f"x,Hangup,Answered,2025-03-03 09:0{n}:00,{n + 5}\n" for n in range(3))
    assert read(rows, columns={"arrival": 4, "service": 5}).services.tolist() == [5, 6, 7]


def test_a_first_job_whose_last_cell_is_empty_is_not_a_title(read):
    trace = read("a,1,2,\nb,3,4,7\nc,5,6,8\n", columns={"arrival": 2, "service": 3})
    assert trace.services.tolist() == [2, 4, 6]


def test_the_user_says_whether_there_is_a_header(read):
    assert read(
        "10,20\n1,2\n3,4\n", header=True, columns={"arrival": "10", "service": "20"}
    ).services.tolist() == [2, 4]
    with pytest.raises(SojournError, match="line 1"):
        read(CLEAN, header=False)


def test_columns_of_fixed_width_may_be_empty_or_hold_spaces(read):
    text = "who        arrival service\n---------- ------- -------\nAna Maria        1       2\n"
    assert read(text + " " * 17 + "3       4\n\n(2 rows affected)\n").services.tolist() == [2, 4]
    assert read("arrival service\n--- ---\n1000 2\n3000 4\n").services.tolist() == [2, 4]


@pytest.mark.parametrize("separator", ",;\t|")
@pytest.mark.parametrize(
    "written",
    [
        {r'"say \"hi\", ok"': 'say "hi", ok', r'"5\" disk"': '5" disk', r'"C:\\"': "C:\\"},
        {r'"5\""': '5"', '"two\nlines"': "two\nlines"},
        {r'"C:\data\"': "C:\\data\\", r'"\\host"': r"\\host"},
        {r'"{""a"": ""\""b\""""}"': r'{"a": "\"b\""}', "plain": "plain"},
        {r"say \"hi\"": r"say \"hi\"", "plain": "plain"},
    ],
)
def test_a_quote_is_escaped_with_a_backslash_or_doubled(read, written, separator):
    rows = [("arrival", "class", "service"), *((str(n), cell, "2") for n, cell in enumerate(written))]
    trace = read("\n".join(map(separator.join, rows)))
    assert [trace.class_names[code] for code in trace.classes] == list(written.values())
