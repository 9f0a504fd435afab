from xml.etree import ElementTree

import sojourn


def table_rows(value):
    html = ElementTree.fromstring(value._repr_html_().replace("<br>", "<br/>"))
    return [[cell.text or "" for cell in row] for row in html.iter("tr")]


def test_a_result_is_a_table_in_a_notebook_and_at_a_prompt(capsys):
    result = sojourn.replay("sample:four-jobs")
    assert ["mean wait", "1.75"] in table_rows(result)
    assert ["mean", "wait", "1.75"] in [line.split() for line in str(result).splitlines()]
    assert repr(result).startswith("<Result: mean wait 1.75, 4 jobs")
    assert capsys.readouterr().out == ""


def test_a_class_has_a_table_of_its_own_and_its_name_stays_text():
    result = sojourn.replay(sojourn.Trace([0, 1], [5, 5], classes=["<script>", "[b]$x$"]))
    assert {"<script>", "[b]$x$"} <= {row[0] for row in table_rows(result)}
    assert "<script>" not in result._repr_html_()
    assert ["mean wait", "4"] in table_rows(result.classes["[b]$x$"])


def test_warnings_are_shown():
    result = sojourn.simulate(sojourn.kendall("M/M/1", arrival_rate=2, service_rate=1), jobs=100, seed=1)
    assert "no steady state" in result._repr_html_()
    assert "no steady state" in str(result)
