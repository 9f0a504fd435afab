"""No formula is applied outside its assumptions, and `solve` says why."""

import json
import subprocess
import sys

import pytest
from theory_cases import exact, network, queue

from sojourn import SojournError
from sojourn.theory.solve import exact_figures, solve

EXP = "exp(mean=1)"
HALF = {"arrivals": "exp(rate=0.3)", "to": "one"}
NOT_COVERED = {
    "bulk": queue("M/M/1", 0.5, 1, bulk=2),
    "staffing": queue("M/M/1", 0.5, 1, staffing="0:1,5:2", staffing_period=10),
    "speeds by server": queue("M/M/2", 0.5, 1, speed=[2, 1]),
    "when_full": queue("M/M/1/3", 0.5, 1, when_full="push-out"),
    "retry_delay": queue("M/M/1/1", 0.5, 1, when_full="retry", retry_delay=EXP),
    "preempt": queue("M/D/1", 0.2, 1, discipline="preemptive-lifo", preempt="restart"),
    "discipline is rr": queue("M/D/1", 0.5, 1, discipline="rr", quantum=0.1),
    "discipline is sjf": queue("M/M/1/5", 0.5, 1, discipline="sjf"),
    "patience is not exponential": queue("M/M/1", 0.5, 1, patience=2),
    "several servers": queue("M/M/2", 0.5, 1, vacation=EXP),
    "wake_at and capacity": queue("M/M/1/5", 0.5, 1, wake_at=2),
    "times to failure": queue("M/M/1", 0.5, 1, breakdown="const(9)", repair=EXP),
    "not independent": queue("G/M/1", None, 1, arrivals="repeated(gaps=exp(mean=3), repeats=2)"),
    "service at a source in a network": network({"a": HALF | {"service": EXP}}, one={"to": "two"}, two={}),
    "capacity in a network": network(
        {"a": HALF}, one={"service": EXP, "to": "two"}, two={"service": EXP, "capacity": 2}
    ),
    "routing": network(
        {"a": HALF | {"to": ["one", "two"], "routing": "shortest-queue"}},
        one={"service": EXP},
        two={"service": EXP},
    ),
    "at station 'two'": network({"a": HALF}, one={"service": EXP, "to": "two"}, two={"service": "const(1)"}),
}


@pytest.mark.parametrize("reason", NOT_COVERED)
def test_says_what_is_in_the_way(reason):
    assert exact_figures(NOT_COVERED[reason]) is None
    with pytest.raises(SojournError, match=f"no exact result.*{reason}.*sojourn.simulate"):
        solve(NOT_COVERED[reason])


def test_a_user_who_is_back_at_once_may_overtake():
    keys = {"arrivals": "discrete(0: 0.3, 4: 0.7)", "population": 3}
    assert "p_wait" in exact("G/M/1", None, 1, **keys)
    assert "p_wait" not in exact("G/M/1", None, 1, discipline="lifo", **keys)


def test_an_approximation_is_never_exact():
    model = queue("E2/D/1", 0.5, 1)
    result = solve(model)
    # Kingman: load / (1 - load) x the mean of the squared coefficients of variation x the service time.
    assert result.details["theory"]["approximations"]["Kingman"]["mean_wait"] == pytest.approx(0.25)
    assert all(metric.exact is None and metric.value is None for metric in result.metrics.values())
    assert "sojourn.simulate" in result.warnings[0] and exact_figures(model) is None


@pytest.mark.parametrize(
    ("model", "message"),
    [
        (queue("M/M/1", 1, 1), "load is 1,.*2 servers, cut the arrival rate a little"),
        (queue("M/M/3", 7, 1), "load is 2.333333,.*8 servers"),
        (queue("M/M/1", 1.25, 1), "by more than 20%.*a busy period ends with probability 0.8"),
        (queue("E2/D/2", 3, 1), "load is 1.5,"),
        (queue("M/M/1", 0.6, 1, feedback=0.5), "load is 1.2,"),
        (queue("M/M/1", 0.6, 1, vacation=EXP, vacation_when="after-job"), "load is 1.2,"),
    ],
)
def test_an_unstable_system_is_an_error(model, message):
    assert exact_figures(model) is None
    with pytest.raises(SojournError, match=message):
        solve(model)


@pytest.mark.parametrize("model", [queue("M/M/1/1000000000", 1, 1), queue("M/D/1/1000000000", 1, 1)])
def test_too_much_work_is_not_begun_beside_a_run(model):
    assert exact_figures(model) is None


def test_the_command_never_loads_numba():
    program = (
        "import atexit, sys; atexit.register(lambda: print('numba' in sys.modules, file=sys.stderr));"
        "from sojourn.cli.main import main; main('solve M/D/1 --arrival-rate 0.8 --json'.split())"
    )
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True)
    assert json.loads(done.stdout)["metrics"]["mean_wait"]["exact"] == pytest.approx(2)
    assert done.stderr.strip() == "False"
