"""What the exercises of a course ask for: diagrams, the spread of the queue, and the usual notation."""

from pathlib import Path

import pytest

import sojourn
from sojourn.reports.charts.diagram import _of_model


def test_the_rates_in_a_diagram():
    states, arrows = _of_model(sojourn.kendall("M/M/2/3/4", arrival_rate=1, service_rate=5))
    assert states == [0, 1, 2, 3]
    assert arrows == {(0, 1): 4, (1, 2): 3, (2, 3): 2, (1, 0): 5, (2, 1): 10, (3, 2): 10}


def test_a_long_process_is_drawn_where_its_rates_change():
    states, _ = _of_model(sojourn.kendall("M/M/20/50", arrival_rate=1))
    assert [each if isinstance(each, int) else ... for each in states] == [
        0,
        1,
        2,
        ...,
        19,
        20,
        21,
        ...,
        49,
        50,
    ]


def test_diagrams_are_written_or_refused(command, tmp_path):
    command("solve", "M/M/2", "--arrival-rate", "1", "--diagram", "queue.svg")
    sojourn.write_diagram(
        sojourn.theory.MarkovChain([("$a", "b", 1), ("b", "$a", 3)]), tmp_path / "chain.svg"
    )
    assert all("<svg" in (tmp_path / name).read_text() for name in ("queue.svg", "chain.svg"))
    with pytest.raises(sojourn.SojournError, match="birth-death process"):
        sojourn.write_diagram(sojourn.kendall("M/D/1", arrival_rate=0.5), tmp_path / "no.svg")


@pytest.mark.parametrize("notation", ["M/M/1", "M/M/3", "M/M/2/5", "M/D/1", "M/E2/1/4", "E2/M/1"])
def test_the_variance_of_the_number_in_queue(notation):
    model = sojourn.kendall(notation, arrival_rate=0.8)
    result, servers = sojourn.solve(model), model.stations[0].servers
    mean, square = (
        sum(p * max(0, n - servers) ** k for n, p in enumerate(result.number_in_system["time"]))
        for k in (1, 2)
    )
    assert result.details["theory"]["variance_in_queue"] == pytest.approx(square - mean**2, rel=1e-5)


def test_the_same_letter_for_servers_and_capacity_is_a_loss_system():
    model = sojourn.kendall("M/M/m/m", servers=6, arrival_rate=2.4)
    assert sojourn.solve(model).metrics["p_loss"].value == pytest.approx(sojourn.theory.erlang_b(6, 2.4))


def test_sizes_given_at_the_source_with_one_visit_each():
    solved = sojourn.solve(sojourn.load_model(Path(__file__).parents[2] / "examples/pooled_or_separate.toml"))
    assert [each.metrics["mean_response"].value for each in solved.classes.values()] == pytest.approx(
        [1, 13 / 27, 1 / 3]
    )


def test_a_model_with_arrivals_takes_its_missing_sizes_from_a_trace(tmp_path):
    text = '[sources.jobs]\narrivals="exp(rate=1)"\nto="a"\n'
    text += '[stations.a]\nto="b"\n[stations.b]\nservice="const(1)"'
    (tmp_path / "mixed.toml").write_text(text)
    model = sojourn.load_model(tmp_path / "mixed.toml", for_trace=True)
    assert sojourn.replay(sojourn.Trace([0], [10]), model).jobs["service"].to_list() == [10, 1]
