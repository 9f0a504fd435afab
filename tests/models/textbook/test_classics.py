"""The classics against printed output, against theory, and on both engines.

The printed figures are from A. M. Law, Simulation Modeling and Analysis, chapters 1 and 2. Its programs use
a Lehmer generator with the multiplier 630360016, and draw an exponential as -mean * log(u).
"""

import runpy
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import sojourn
from sojourn import Inventory, JobShop, JockeyingBank, Phold, SingleServer, TimeSharedComputer, distribution

ROOT = Path(__file__).resolve().parents[3]


def generators():
    """The book's streams 1 and 2."""
    return sojourn.Lehmer(1973272912, 630360016), sojourn.Lehmer(281629770, 630360016)


def exponential(generator, mean):
    return generator.stream(distribution(f"exp(mean={mean})"), antithetic=True)


def rounded(report, digits):
    return [round(value, digits) for value in report.values()]


def test_the_printed_single_server():
    one, _ = generators()
    queue = SingleServer(exponential(one, 1), exponential(one, 0.5))
    report = queue.run(stop_when=lambda: queue.waits.count == 1000)
    assert rounded(report, 3) == pytest.approx([0.430, 0.418 + 0.460])
    assert round(queue.clock.now, 3) == 1027.915


@pytest.mark.parametrize("engine", ["python", "compiled"])
def test_the_printed_inventory(engine):
    one, _ = generators()
    sizes = distribution("discrete(1: 0.167, 2: 0.333, 3: 0.333, 4: 0.167)")
    inventory = Inventory(
        reorder_point=20,
        order_up_to=40,
        demand_gap=exponential(one, 0.1),
        demand_size=one.stream(sizes),
        delivery_lag=one.stream(distribution("uniform(0.5, 1)")),
    )
    assert rounded(inventory.run(engine=engine), 2) == [126.61, 99.26, 9.25, 18.10]


def test_the_printed_time_shared_computer():
    one, two = generators()
    computer = TimeSharedComputer(terminals=10, think=exponential(one, 25), service=exponential(two, 0.8))
    report = computer.run(stop_when=lambda: computer.responses.count == 1000)
    assert rounded(report, 3)[:3] == [1.324, 0.156, 0.358]


def test_the_printed_bank():
    one, two = generators()
    for tellers, printed in ((4, [63.223, 156.363, 51.319]), (5, [2.481, 21.887, 2.441])):
        bank = JockeyingBank(tellers, interarrival=exponential(one, 1), service=exponential(two, 4.5))
        assert rounded(bank.run(), 3) == printed


def test_three_turns_of_a_tenth_finish_three_tenths():
    computer = TimeSharedComputer(terminals=1, swap_time=1, think=[0, 99], service=[0.1 + 0.2])
    assert computer.run(until=9)["mean_response"] == pytest.approx(3.3)


def exact(notation, **keys):
    return {
        name: each.value for name, each in sojourn.solve(sojourn.kendall(notation, **keys)).metrics.items()
    }


def in_theory():
    # Exponential work has no memory. So without swaps, the turns change no mean.
    terminals = exact("M/M/1//30", arrivals="exp(mean=25)", service="exp(mean=0.8)")
    yield (
        TimeSharedComputer,
        {"terminals": 30, "swap_time": 0, "quantum": 0.4},
        30_000,
        {name: terminals[name] for name in ("mean_response", "utilization", "throughput")},
    )
    # Jockeying leaves no teller idle while a customer waits, so the means are those of one common line.
    one_line = exact("M/M/6", arrival_rate=1, service="exp(mean=4.5)")
    yield (
        JockeyingBank,
        {"tellers": 6, "closing_time": 1e9},
        100_000,
        {name: one_line[name] for name in ("mean_wait", "mean_in_queue")},
    )
    # This is a Jackson network. Station 0 has 2 visits per hour, and station 1 has 2 * (0.3 + 0.5 + 0.2 * 2).
    routes = [[(0, 0.3), (1, 0.5)], [(1, 0.5), (0, 0.3)], [(1, 0.5), (0, 0.3), (1, 0.5)]]
    shop = {"machines": [1, 2], "routes": routes, "interarrival": distribution("exp(rate=2)")}
    first, second = 0.45, exact("M/M/2", arrival_rate=2.4, service_rate=2)["mean_wait"]
    yield (
        JobShop,
        shop | {"task_factor": distribution("exp(mean=1)")},
        20_000,
        {
            "mean_wait_at_0": first,
            "mean_wait_at_1": second,
            "utilization_at_1": 0.6,
            "mean_total_wait": first + 1.2 * second,
        },
    )
    yield Phold, {}, 30, {"event_rate": 64 * 16 / 1.1, "share_to_others": 0.25 * 63 / 64}


@pytest.mark.parametrize(("model", "parameters", "until", "values"), list(in_theory()))
def test_against_theory_and_on_both_engines(model, parameters, until, values):
    short = [
        model(**parameters, seed=1).run(until=until / 100, engine=each) for each in ("python", "compiled")
    ]
    assert short[0] == short[1]
    result = sojourn.simulate(
        model,
        parameters=parameters,
        until=until,
        warmup=until / 10,
        replications=20,
        seed=1,
        engine="compiled",
        workers=1,
    )
    assert not result.warnings
    for name, value in values.items():
        found = result.metrics[name]
        assert abs(found.value - value) < found.high - found.low < 0.06 * value, name


@pytest.mark.parametrize(
    ("file", "name"),
    [
        ("single_server", "SingleServer"),
        ("finite_population", "FinitePopulation"),
        ("inventory", "Inventory"),
        ("time_shared", "TimeSharedComputer"),
        ("bank", "JockeyingBank"),
        ("job_shop", "JobShop"),
        ("phold", "Phold"),
    ],
)
def test_each_file_can_be_copied_and_stepped(command, tmp_path, file, name):
    copy = tmp_path / "mine.py"
    copy.write_text((ROOT / "models" / "textbook" / f"{file}.py").read_text(encoding="utf-8"))
    assert command("step", f"{copy}:{name}", "--events", "5", "--seed", "1").out.count("\n") > 5


@pytest.mark.parametrize(
    ("model", "parameters"),
    [
        (Inventory, {"reorder_point": 50, "order_up_to": 40}),
        (TimeSharedComputer, {"quantum": 0}),
        (JockeyingBank, {"tellers": 0}),
        (JobShop, {"machines": [1, 1]}),
    ],
)
def test_impossible_parameters(model, parameters):
    with pytest.raises(sojourn.SojournError, match=next(iter(parameters))):
        model(**parameters)


def test_a_scipy_distribution_as_a_parameter_is_named_and_identifies_a_saved_sweep(tmp_path):
    def sweep(mean):
        parameters = {"demand_size": stats.poisson(mean), "months": 2}
        settings = {"replications": 2, "engine": "python", "workers": 1, "out": tmp_path / "sweep.json"}
        return sojourn.sweep(Inventory, {"order_up_to": [40]}, parameters=parameters, **settings)

    shown = sweep(2.5).points[0].result.to_dict()["simulation"]["parameters"]
    assert shown["demand_size"] == "scipy.poisson(mu=2.5)"
    sweep(2.5)
    with pytest.raises(sojourn.SojournError, match="a different experiment"):
        sweep(2.6)


def test_the_processes_of_the_example():
    car_wash = runpy.run_path(str(ROOT / "examples" / "processes.py"))["CarWash"]
    responses = [car_wash(seed=seed).run(until=2000)["mean_response"] for seed in range(12)]
    assert abs(np.mean(responses) - 25 / 9) < 3 * np.std(responses, ddof=1) / np.sqrt(12) < 0.5
