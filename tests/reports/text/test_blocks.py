"""The terminal and HTML show the same blocks, each in its own layout."""

from sojourn.reports.text.blocks import Paragraph, Table, Verbatim
from sojourn.reports.text.html import html_of
from sojourn.reports.text.terminal import plain_text


def test_a_long_line_is_wrapped_only_for_the_terminal():
    sentence = " ".join(["word"] * 20)
    blocks = [Paragraph(sentence, "next")]
    assert plain_text(blocks).splitlines() == [" ".join(["word"] * 16), "word word word word", "next"]
    assert html_of(blocks) == [f"<p>{sentence}<br>next</p>\n"]


def test_a_time_and_a_command_are_not_broken():
    assert plain_text([Paragraph("x" * 72 + " 2 min 31 s")]).splitlines()[1] == "2 min 31 s"
    assert "\n" not in plain_text([Paragraph(Verbatim("--flag value " * 10))])


def test_an_indented_line_after_a_long_one_stays_a_line_of_its_own():
    lines = ["x" * 70, "  service: the second column"]
    assert html_of([Paragraph(*lines)]) == [f"<p>{lines[0]}<br>{lines[1]}</p>\n"]


def test_one_empty_line_separates_blocks():
    assert plain_text([Paragraph("", "a", "b"), Paragraph(""), Paragraph("c")]) == "a\nb\n\nc"


def test_a_users_text_stays_text():
    name = "<b>[red]\x1b"
    blocks = [Paragraph(name), Table([name], [[name]])]
    assert plain_text(blocks).count(r"<b>[red]\x1b") == 3
    assert "".join(html_of(blocks)).count(r"&lt;b&gt;[red]\x1b") == 3


def test_empty_columns_are_left_out():
    table = Table.of_columns([("", ["wait", "load"]), ("interval", ["", ""]), ("exact", ["4", ""])])
    assert (table.headers, table.rows) == (["", "exact"], [("wait", "4"), ("load", "")])
