"""An event log replayed as a network, against cases worked by hand and a plain reference."""

import heapq
import itertools
import json
import random
import shlex
from pathlib import Path

import polars as pl
import pytest

import sojourn
from sojourn import SojournError
from sojourn.cli.main import main
from sojourn.experiments.running.replaying import replay_inputs
from sojourn.foundation.compiler.program import Program
from sojourn.models.building.assembly import build_network

FILE = Path(__file__).parents[2] / "traces/columns/cases/complete-timestamp.csv"
FLAGS = ["--column", "case=Case ID", "--column", "station=Activity"]
ROLES = {"case": "case", "station": "activity"}
NAMES = ["Pay v1.2", "a=b, c", "<b>x</b> > 5", 'it\'s "so"', "jobs", "=SUM(A1)", "[red]Prüfung"]


@pytest.fixture
def office():
    """Cases 1 and 2 come at 0 and 300 for Check and then Pay, and case 3 at 3600 for Check. All take 600."""
    return sojourn.read_trace(FILE, columns={"case": "Case ID", "station": "Activity"})


def output_of(capsys, *words):
    try:
        main([str(word) for word in words])
    except SystemExit as stopped:
        assert not stopped.code, capsys.readouterr().err
    return capsys.readouterr()


def random_log(seed, names, cases=120):
    """Rows of (case, station, start, duration) in random order. No two cases have an instant in common."""
    draw, rows = random.Random(seed), []
    for case in range(cases):
        time = draw.randrange(10**9)
        for _ in range(draw.randint(1, 6)):
            duration = draw.randrange(10**7) * (draw.random() > 0.15)
            rows.append((f"c{case}", draw.choice(names), time, duration))
            time += draw.randrange(1, 2 * 10**7)  # so that some activities overlap
    draw.shuffle(rows)
    return rows


def trace_of(rows):
    cases, stations, starts, durations = map(list, zip(*rows, strict=True))
    ends = [start + duration for start, duration in zip(starts, durations, strict=True)]
    cells = {"case": cases, "activity": stations, "start": starts, "end": ends}
    return sojourn.read_trace(cells, columns=ROLES)


def reference(rows, servers):
    """The (arrival, start, end) for each row's number. A visit takes the server that is free first."""
    routes = {}
    for number, (case, station, start, duration) in sorted(enumerate(rows, 1), key=lambda each: each[1][2]):
        routes.setdefault(case, []).append((start, number, station, duration))
    serial, free, times = itertools.count(), {name: [0] * count for name, count in servers.items()}, {}
    ready = sorted((route[0][0], next(serial), route) for route in routes.values())
    while ready:
        arrival, _, ((_, number, station, duration), *rest) = heapq.heappop(ready)
        start = max(arrival, free[station][0])
        heapq.heapreplace(free[station], start + duration)
        times[number] = (arrival, start, start + duration)
        if rest:
            heapq.heappush(ready, (start + duration, next(serial), rest))
    return times


def times_by_row(result):
    return {row: tuple(times) for row, *times in result.jobs.select("row", "arrival", "start", "end").rows()}


@pytest.mark.parametrize(
    ("engine", "stations"), [("python", 1), *itertools.product(["python", "compiled"], [2, 7, 100])]
)
def test_every_visit_agrees_with_the_reference(engine, stations):
    rows = random_log(stations, [*NAMES, *(f"step {n}" for n in range(stations))][:stations])
    servers = {row[1]: 1 + len(row[1]) % 2 for row in rows}
    keys = {f"{name}.servers": count for name, count in servers.items()}
    result = sojourn.replay(trace_of(rows), engine=engine, **keys)
    assert result.engine == engine
    assert result.metrics["mean_wait"].value > 0
    assert times_by_row(result) == reference(rows, servers)
    assert result.jobs.select("case", "station").rows() == [rows[row - 1][:2] for row in result.jobs["row"]]


def test_any_number_of_stations_is_one_compiled_program():
    def digest(stations):
        _, inputs = replay_inputs(trace_of(random_log(1, [f"step {n}" for n in range(stations)])))
        return Program.with_objects(build_network(inputs), ())[0].digest

    assert digest(2) == digest(60)


@pytest.mark.parametrize(
    "keys",
    [
        {"discipline": "srpt"},
        {"discipline": "ps"},
        {"discipline": "rr", "quantum": 10**6},
        {"staffing": "0:1,300000000:2"},
        {"wrap_up": "exp(mean=1e6)"},
        {"load_factor": 2, "shuffle": True},
    ],
    ids=lambda keys: " ".join(keys),
)
def test_other_rules_keep_each_route_and_its_durations(keys):
    rows = random_log(3, NAMES[:3], cases=40)
    jobs = sojourn.replay(trace_of(rows), seed=1, engine="python", **keys).jobs
    assert sorted(jobs["row"]) == list(range(1, len(rows) + 1))
    for visits in jobs.partition_by("job"):
        recorded = sorted((row for row in rows if row[0] == visits["case"][0]), key=lambda row: row[2])
        assert visits.select("station", "service").rows() == [(row[1], row[3]) for row in recorded]
        assert visits["arrival"][1:].to_list() == visits["end"][:-1].to_list()


def test_replications_keep_the_bottleneck_and_the_observed_stations(office):
    result = sojourn.replay(office, replications=3, seed=1, workers=1, **{"Pay.service": "uniform(900, 999)"})
    assert result.metrics["mean_wait"].high is not None
    assert (result.details["bottleneck"], list(result.details["observed"]["stations"])) == (
        "Pay",
        ["Check", "Pay"],
    )


def test_a_compiled_run_that_is_started_again_takes_the_new_routes():
    first = [("a", "X", 0, 4), ("a", "Y", 5, 1), ("b", "X", 1, 2)]
    second = [("a", "X", 0, 4), ("b", "X", 1, 2), ("b", "Y", 5, 1), ("b", "X", 7, 3)]
    responses = [
        sojourn.replay(trace_of(rows), servers=1, engine="compiled").metrics["mean_response"].value
        for rows in (first, second)
    ]
    assert responses == [5, 6.5]


def test_a_log_without_gaps_replays_as_it_was_recorded():
    rows = random_log(1, NAMES)
    times = reference(rows, dict.fromkeys(NAMES, len(rows)))
    result = sojourn.replay(trace_of([(*row[:2], times[n][1], row[3]) for n, row in enumerate(rows, 1)]))
    assert result.details["bottleneck"] is None
    observed = result.details["observed"]["metrics"]
    assert result.metrics["mean_response"].value == pytest.approx(observed["mean_response"]["value"])
    assert observed["mean_wait"]["value"] == 0


def test_one_server_at_each_station(office):
    result = sojourn.replay(office, servers=1)
    assert result.jobs.group_by("case").agg(pl.col("wait").sum()).sort("case")["wait"].to_list() == [
        0,
        300,
        0,
    ]
    assert (result.counts["completed"], result.details["bottleneck"]) == (3, "Check")


def test_the_default_is_the_most_servers_seen_busy_and_the_log_stands_beside_the_replay(office):
    result = sojourn.replay(office)
    assert [(each.name, each.servers) for each in result.model.stations] == [("Check", 2), ("Pay", 1)]
    assert (result.metrics["mean_wait"].value, result.details["bottleneck"]) == (100, "Pay")
    observed = result.details["observed"]
    assert observed["metrics"]["mean_wait"]["value"] == (600 + 900 + 0) / 3
    assert observed["metrics"]["mean_response"]["value"] == (1800 + 2100 + 600) / 3
    assert observed["stations"]["Pay"] == {
        "completed": 2,
        "servers": 1,
        "metrics": {"mean_wait": {"value": 750}},
    }


def test_a_named_key_wins_over_a_plain_one_in_any_order_and_spelling(office):
    model = sojourn.replay(office, **{"pay.servers": 3, "servers": 1}).model
    assert [each.servers for each in model.stations] == [1, 3]


def test_a_model_gives_the_stations_that_it_names(office):
    model = sojourn.Model(sources=[sojourn.Source("all")], stations=[sojourn.Station("Pay", speed=2)])
    result = sojourn.replay(office, model)
    assert result.metrics["mean_response"].value == (900 + 900 + 600) / 3
    assert sojourn.replay(office, result.model).metrics == result.metrics
    with pytest.raises(SojournError, match="Unknown station of the event log 'Pai'"):
        sojourn.replay(
            office, sojourn.Model(sources=[sojourn.Source("all")], stations=[sojourn.Station("Pai")])
        )


def test_a_case_that_is_lost_goes_no_further_and_a_retry_keeps_its_row(office):
    lost = sojourn.replay(office, servers=1, capacity=1).jobs
    assert lost.filter(case="2").select("row", "outcome").rows() == [(2, "rejected")]
    retried = sojourn.replay(office, servers=1, capacity=1, when_full="retry", retry_delay="const(400)").jobs
    assert retried.filter(case="2").select("row", "end").rows() == [(2, None), (2, 1300), (4, 1900)]


def test_sweeps_and_sizing(office):
    found = sojourn.sweep(office, {"Pay.servers": [1, 2]})
    assert [each.result.metrics["mean_wait"].value for each in found.points] == [100, 0]
    assert sojourn.size(office, "mean_wait<=0", find="Pay.servers").value == 2
    everywhere = sojourn.size(office, "mean_wait<=0")
    assert [each.servers for each in everywhere.result.model.stations] == [2, 2]
    assert "Set at every station: servers." in str(everywhere)
    with pytest.raises(SojournError, match="one station"):
        sojourn.size(office, "mean_wait<=0", find="staffing", by="1h")


def test_a_saved_sweep_of_other_routes_is_not_resumed(tmp_path):
    rows = [("a", "X", 0, 4), ("a", "Y", 5, 1), ("b", "X", 1, 2), ("b", "Y", 7, 2)]
    swapped = [("a", "X", 0, 4), ("a", "X", 5, 1), *rows[2:]]
    sojourn.sweep(trace_of(rows), {"servers": [1]}, out=tmp_path / "sweep.csv")
    with pytest.raises(SojournError, match="sweep.csv"):
        sojourn.sweep(trace_of(swapped), {"servers": [1]}, out=tmp_path / "sweep.csv")


def test_growth_copies_whole_cases():
    rows = random_log(2, NAMES, cases=40)
    jobs = sojourn.replay(trace_of(rows), growth=2, seed=1).jobs
    recorded = sojourn.replay(trace_of(rows)).jobs.partition_by("case", as_dict=True)
    assert jobs["job"].n_unique() == 80
    for job in jobs.partition_by("job"):
        assert job["station", "service"].equals(recorded[job["case"][0],]["station", "service"])


def test_a_log_without_durations_needs_them_at_every_station():
    cells = {"case": [1, 1, 2], "activity": ["X", "Y", "X"], "arrival": [0, 9, 1]}
    trace = sojourn.read_trace(cells, columns=ROLES)
    assert sojourn.replay(trace, service="const(2)").jobs["end"].to_list() == [2, 4, 4]
    with pytest.raises(SojournError, match="none are given for 'Y'"):
        sojourn.replay(trace, **{"X.service": "const(2)"})


@pytest.mark.parametrize(
    ("keys", "reason"),
    [
        ({"Check.to": "Pay"}, "says where each case goes"),
        ({"jobs.To": "Pay"}, "says where each case goes"),
        ({"route": ["Pay"]}, "says where each case goes"),
        ({"Check.lost_to": "Pay"}, "says where each case goes"),
        ({"Check.fork": ["Pay", "Pay"]}, "says where each case goes"),
        ({"Check.becomes": "jobs"}, "says where each case goes"),
        ({"feedback": 0.5}, "says where each case goes"),
        ({"Pay.capacity": 1, "Pay.when_full": "block"}, "Blocking needs"),
        ({"staffing": "observed"}, "a trace of one station"),
        ({"abandoned": "replay"}, "a trace of one station"),
        ({"Pai.servers": 2}, "Unknown station 'Pai'"),
    ],
)
def test_what_has_no_meaning_is_refused(office, keys, reason):
    with pytest.raises(SojournError, match=reason):
        sojourn.replay(office, **keys)


def test_the_hinted_command_works_and_names_the_bottleneck(capsys):
    hint = output_of(capsys, "replay", FILE).err.partition("run: sojourn ")[2].splitlines()[0]
    text = " ".join(output_of(capsys, *shlex.split(hint)).out.split())
    assert "The bottleneck is 'Pay', with 100% of all waiting." in text
    assert "Pay 1 1 29% 2 min 30 s 12 min 30 s" in text
    assert "leaves out the recorded gaps" in text


def test_the_file_of_visits_has_the_logs_own_row_beside_each(capsys, tmp_path):
    output_of(capsys, "replay", FILE, *FLAGS, "--servers", 1, "--out", tmp_path / "visits.csv")
    visits = pl.read_csv(tmp_path / "visits.csv")
    assert visits.select("case", "station").rows() == visits.select("Case ID", "Activity").rows()
    assert visits.select("start", "Start Timestamp").row(3) == (
        "2025-03-03 09:20:00",
        "2025/03/03 09:30:00.000",
    )
    again = sojourn.read_trace(tmp_path / "visits.csv", columns={"case": "case", "station": "station"})
    assert sojourn.replay(again).jobs["wait"].to_list() == visits["wait"].to_list()


@pytest.mark.parametrize("name", NAMES)
def test_any_name_can_be_given_on_the_command_line(capsys, tmp_path, name):
    cells = {"case": [1, 2, 1], "activity": [name, name, "Z"], "start": [0, 1, 9], "end": [4, 5, 10]}
    pl.DataFrame(cells).write_csv(tmp_path / "log.csv")
    words = [tmp_path / "log.csv", "--column", "case=case", "--column", "station=activity", "--json"]

    def result_of(command, *flags):
        return json.loads(output_of(capsys, command, *words, *flags).out)

    assert result_of("replay", "--set", f"{name}.servers=1")["bottleneck"] == name
    assert len(result_of("replay", "--vary", f"{name}.servers=1,2", "--workers", 1)["points"]) == 2
    sizing = result_of("size", "--find", f"{name}.servers=1..3", "--target", f"{name}.mean_wait<=1")
    assert sizing["value"] == 2


def test_it_can_be_stepped(capsys):
    text = output_of(capsys, "step", FILE, *FLAGS, "--servers", 1).out
    assert text.count("transfer") >= 5
    assert "4200" in text.replace(",", "")


def test_a_station_needs_the_skills_of_the_cases_that_visit_it_and_no_others(tmp_path):
    rows = ["1,desk,0,1,a", "1,lab,1,2,a", "2,desk,2,3,b", "2,scan,3,4,b"]
    (path := tmp_path / "log.csv").write_text("\n".join(["case,station,start,end,class", *rows]))
    log = sojourn.read_trace(path, columns={name: name for name in ("case", "station", "class")})
    assert sojourn.replay(log, engine="python", **{"lab.skills": "a:1"}).counts["completed"] == 2
    with pytest.raises(SojournError, match="'scan': no server has the skill for the class 'b'"):
        sojourn.replay(log, engine="python", **{"scan.skills": "a:1"})
