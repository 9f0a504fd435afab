"""Workbooks. The files in saved_by_libreoffice/ hold made-up calls, and were saved by LibreOffice 7.4."""

import datetime
import io
import re
import struct
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest
import xlsxwriter

from sojourn import SojournError
from sojourn.traces.reading import read_trace

SAVED = sorted(Path(__file__).with_name("saved_by_libreoffice").iterdir())
NINE = datetime.datetime(2025, 3, 14, 9)
TIMES = [NINE, NINE + datetime.timedelta(seconds=90.5)]
LENGTHS = [datetime.timedelta(seconds=200), datetime.timedelta(hours=25)]
JOBS = [["arrival", "service"], [1, 2], [3, 4]]
every_saved_file = pytest.mark.parametrize("path", SAVED, ids=lambda path: path.name)


def workbook(change=None, date_1904=False, **sheets):
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"date_1904": date_1904}) as book:
        formats = {
            datetime.datetime: book.add_format({"num_format": "dd/mm/yyyy hh:mm"}),
            datetime.date: book.add_format({"num_format": "dd/mm/yyyy"}),
            datetime.time: book.add_format({"num_format": "h:mm:ss"}),
            datetime.timedelta: book.add_format({"num_format": "[h]:mm:ss"}),
        }
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for row, cells in enumerate(rows):
                for column, cell in enumerate(cells):
                    sheet.write(row, column, cell, formats.get(type(cell)))
        if change:
            change(book, sheet)
    buffer.seek(0)
    return buffer


def zipped(parts):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in parts.items():
            archive.writestr(name, data)
    return io.BytesIO(buffer.getvalue())


def with_sheet_changed(book, pattern, replacement):
    archive = zipfile.ZipFile(book)
    parts = {name: archive.read(name) for name in archive.namelist()}
    sheet = "xl/worksheets/sheet1.xml"
    return zipped(parts | {sheet: re.sub(pattern, replacement, parts[sheet])})


def repeated_ods(rows, columns):
    spaces = (f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in ("office", "table"))
    value = 'office:value-type="float" office:value="1"'
    cell = f'<table:table-cell {value} table:number-columns-repeated="{columns}"/>'
    row = f'<table:table-row table:number-rows-repeated="{rows}">{cell}</table:table-row>'
    return zipped({"content.xml": f'<table:table table:name="S" {" ".join(spaces)}>{row}</table:table>'})


def jobs_of(trace):
    return trace.arrivals.tolist(), trace.services.tolist()


@every_saved_file
def test_time_cells_on_the_visible_sheet(path):
    """The hidden sheet has the better header. Durations are 200 s, 36 hours and 400 days."""
    trace = read_trace(path, columns={"class": None})
    assert jobs_of(trace) == ([0, 90.5, 86_400], [200, 36 * 3600, 400 * 86_400])
    assert trace.patience.tolist() == [30, 30, 30]
    assert trace.calendar.origin == NINE.replace(tzinfo=datetime.UTC).timestamp() * 10**9
    assert jobs_of(read_trace(path, sheet="old")) == ([100], [200])


@every_saved_file
def test_a_timestamp_that_shows_only_its_time_keeps_its_date(path):
    trace = read_trace(path, sheet="Calls", columns={"arrival": "Stamp"})
    assert trace.arrivals.tolist() == [0, 90.5, 86_400]


@every_saved_file
def test_an_error_cell_is_a_bad_row_and_not_endless_patience(path):
    with pytest.raises(SojournError, match="row 3, column 'patience': 'error #DIV/0!'.* 2 bad rows"):
        read_trace(path, sheet="Errors")
    trace = read_trace(path, sheet="Errors", skip_bad_rows=True)
    assert trace.patience.tolist() == [5, float("inf"), float("inf")]


@pytest.mark.parametrize("date_1904", [False, True])
def test_the_table_is_found_among_sheets_titles_and_totals(date_1904):
    rows = [[], ["Report"], [], [None, *JOBS[0]], *zip([None] * 2, TIMES, LENGTHS, strict=True)]
    apart = [
        ["Date", "Time", "Duration"],
        [NINE.date(), TIMES[0].time(), datetime.time(0, 3, 20)],
        [NINE.date(), TIMES[1].time(), LENGTHS[1]],
        ["Total", None, "a lot"],
    ]
    for calls in (rows, apart):
        book = workbook(date_1904=date_1904, About=[["Made in", 2025]], Calls=calls)
        assert jobs_of(read_trace(book)) == ([0, 90.5], [200, 90_000])


def test_workbooks_keep_every_digit_and_name_the_row():
    rows = [[], ["arrival", "service"], [0.1234567890123, 1.5e-11]]
    trace = read_trace(workbook(A=[["arrival"], [5]], B=rows), sheet="b")
    assert (trace.arrivals[0], trace.services[0]) == (0.1234567890123, 1.5e-11)
    with pytest.raises(SojournError, match="row 4, column 'service': 'oops'"):
        read_trace(workbook(A=[*rows, [2, "oops"]]))


def test_a_row_of_errors_or_of_uncomputed_formulas_does_not_vanish():
    def errors(book, sheet):
        for cell in ("A4", "B4"):
            sheet.write_formula(cell, "=1/0", None, "#REF!")

    with pytest.raises(SojournError, match="row 4, column 'arrival': 'error #REF!'"):
        read_trace(workbook(errors, A=JOBS))
    uncomputed = with_sheet_changed(workbook(errors, A=JOBS), rb' t="e"(><f>1/0</f>)<v>#REF!</v>', rb"\1")
    with pytest.raises(SojournError, match="row 4, column 'arrival': 'formula with no saved value'"):
        read_trace(uncomputed)


def test_cells_need_not_give_their_places():
    assert jobs_of(read_trace(with_sheet_changed(workbook(A=JOBS), rb' r="\w+"', b""))) == ([1, 3], [2, 4])


def test_a_binary_workbook():
    def record(kind, data):
        head = [kind] if kind < 128 else [kind & 127 | 128, kind >> 7]
        return bytes([*head, len(data)]) + data

    def string(text):
        return struct.pack("<I", len(text)) + text.encode("utf-16-le")

    def links(*targets):
        items = (f'<Relationship Id="{kind}" Type="x/{kind}" Target="{path}"/>' for kind, path in targets)
        return f"<Relationships>{''.join(items)}</Relationships>"

    def row(number, *cells):
        cells = (record(kind, struct.pack("<II", n, 0) + data) for n, (kind, data) in enumerate(cells))
        return record(0, struct.pack("<I", number)) + b"".join(cells)

    hundredths, short_float = struct.pack("<i", 150 << 2 | 3), struct.pack("<d", 2.5)[4:]
    sheet = row(0, (6, string("arrival")), (6, string("service"))) + row(1, (2, hundredths), (2, short_float))
    sheet += row(2, (5, struct.pack("<d", 3.1)), (3, b"\x07"))
    parts = {
        "_rels/.rels": links(("officeDocument", "xl/workbook.bin")),
        "xl/_rels/workbook.bin.rels": links(("worksheet", "sheet.bin")),
        "xl/workbook.bin": record(156, bytes(8) + string("worksheet") + string("Calls")),
        "xl/sheet.bin": sheet,
    }
    assert jobs_of(read_trace(zipped(parts), skip_bad_rows=True)) == ([1.5], [2.5])
    with pytest.raises(SojournError, match="row 3, column 'service': 'error #DIV/0!'"):
        read_trace(zipped(parts))


def test_damage_is_named():
    for pattern, replacement in [(b"</sheetData>", b""), (b"<v>0</v>", b"<v>99</v>"), (b'"B2"', b'"?2"')]:
        with pytest.raises(SojournError, match="as a workbook"):
            read_trace(with_sheet_changed(workbook(A=JOBS), pattern, replacement))
    for path in SAVED:
        with pytest.raises(SojournError, match="workbook"):
            read_trace(io.BytesIO(path.read_bytes()[:3000]))


UNDER_A_CAP = """
import resource, sys, sojourn
sojourn.read_trace(sys.argv[1])
with open("/proc/self/status") as status:
    in_use = next(int(line.split()[1]) for line in status if line.startswith("VmData")) * 1024
resource.setrlimit(resource.RLIMIT_DATA, (in_use + 2**28, in_use + 2**28))
for path in sys.argv[1:]:
    try:
        trace = sojourn.read_trace(path)
        print(len(trace), "jobs.", *trace.warnings)
    except sojourn.SojournError as error:
        print(error)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="The cap on memory is set as Linux does it.")
def test_far_and_repeated_cells_take_little_memory(tmp_path):
    """As full rectangles, these sheets would take gigabytes. The process may grow by 256 MiB."""

    def with_value_in(cell):
        return workbook(lambda book, sheet: sheet.write(cell, 1), A=JOBS)

    def blank(book, sheet):
        sheet.write_blank("AMJ1048576", None, book.add_format({"bold": True}))

    wide_rows = [JOBS[0], *([n, 1] for n in range(1500))]
    cases = [
        (workbook(blank, A=JOBS), r"^2 jobs\.$"),
        (with_value_in("Z1048576"), "^2 jobs.*'Z1048576'"),
        (with_value_in("CZ1048576"), "^2 jobs.*'CZ1048576'"),
        (with_value_in("XFD1048576"), "XFD1048576.*limit of 2,000 columns"),
        (with_sheet_changed(with_value_in("XFD1048576"), b"<dimension[^>]*>", b""), "limit of 2,000 columns"),
        (
            workbook(lambda _, s: s.write_column(1, 1999, [1] * 1500), A=wide_rows),
            "limit is 100,000,000 cells",
        ),
        (repeated_ods(3, 2), "^3 jobs"),
        (repeated_ods(10**9, 100), "limit is 100,000,000 cells"),
        (repeated_ods(10**9, 10**9), "limit of 2,000 columns"),
    ]
    paths = [tmp_path / str(number) for number in range(len(cases))]
    for path, (book, _) in zip(paths, cases, strict=True):
        path.write_bytes(book.getvalue())
    done = subprocess.run([sys.executable, "-c", UNDER_A_CAP, *paths], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    for line, (_, expected) in zip(done.stdout.splitlines(), cases, strict=True):
        assert re.search(expected, line), line


@pytest.mark.parametrize("error", [-2, 5])
def test_an_xls_file_that_miscounts_its_texts(read, error):
    (path,) = (each for each in SAVED if each.suffix == ".xls")
    data = bytearray(path.read_bytes())
    # The record of texts has the type 0xFC and a length, and then the number of uses and of texts.
    (record,) = re.finditer(rb"(?s)\xfc\x00..[^\x00]\x00{3}([^\x00])\x00{3}", bytes(data))
    data[record.start(1)] += error
    assert read(bytes(data), "calls.xls").services.tolist() == read_trace(path).services.tolist()
