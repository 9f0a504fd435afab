"""What a manager asks of a log that says who served each job: one more server, and is the model right?"""

import pytest

import sojourn
from sojourn import SojournError

# Ann serves three jobs that come together. Nobody works in the second minute. Cy and Bo serve in the third.
ARRIVALS, STARTS = [0, 0, 0, 120, 120, 120, 120], [0, 10, 20, 120, 120, 130, 130]
NAMES = ["ann", "ann", "ann", "cy", "bo", "cy", "bo"]


def log(starts=STARTS):
    return sojourn.Trace(
        ARRIVALS, [10] * 7, starts=starts, ends=[each + 10 for each in starts], served_by=NAMES
    )


@pytest.mark.parametrize(
    ("staffing", "servers", "waits"),
    [
        ("observed", [1, 0, 2], [0, 10, 20, 0, 0, 10, 10]),
        ("observed+1", [2, 0, 3], [0, 0, 10, 0, 0, 0, 10]),
        ("Observed - 1", [1, 0, 1], [0, 10, 20, 0, 10, 20, 30]),
    ],
)
def test_more_or_fewer_servers_than_were_on_duty(staffing, servers, waits):
    result = sojourn.replay(log(), staffing=staffing, by=60, engine="python")
    assert [each.servers for each in result.periods] == servers
    assert result.jobs["wait"].to_list() == waits
    assert result.warnings == []


def test_only_the_staffing_of_a_replay_can_be_added_to():
    with pytest.raises(SojournError, match="only a replay can take it"):
        sojourn.kendall("M/M/1", arrival_rate=1, service_rate=2, staffing="observed+1")
    with pytest.raises(SojournError, match="patience"):
        sojourn.replay(log(), patience="observed+1")


def test_a_model_that_is_far_from_the_log_is_warned_of_once():
    result = sojourn.replay(log([each + 8 for each in STARTS]), staffing="observed", by=60, engine="python")
    assert [each[:42] for each in result.warnings] == ["The model's waits are 53% too short: its m"]
    assert " ".join(str(result).split()).count("too short") == 1


def test_one_more_server_is_not_credited_with_the_error_of_the_model():
    result = sojourn.replay(log([each + 8 for each in STARTS]), staffing="observed+1", by=60, engine="python")
    assert "misses the trace. The model's waits are 53% too short" in result.warnings[0]


@pytest.mark.parametrize(
    "ask",
    [
        lambda trace: sojourn.size(trace, "mean_wait<=5", engine="python"),
        lambda trace: sojourn.size(trace, "mean_wait<=5", find="staffing", by=60, engine="python"),
        lambda trace: sojourn.sweep(trace, "servers=1,2", load_factor=2, engine="python", workers=1),
        lambda trace: sojourn.sweep(trace, "staffing=observed,observed+1", engine="python", workers=1),
    ],
)
def test_a_sizing_and_a_sweep_check_the_model_against_the_log(ask):
    def doubts(starts):
        trace = sojourn.Trace([0, 0, 0], [10] * 3, starts=starts, served_by=["ann"] * 3, unit="s")
        return [each for each in ask(trace).warnings if "misses the trace" in each]

    (doubt,) = doubts([0, 20, 40])
    assert "its mean wait is 10 s, and the observed one is 20 s" in doubt
    assert doubts([0, 10, 20]) == []


def test_the_default_server_is_doubted_only_if_nobody_chose_it():
    trace = sojourn.Trace([0, 1, 2], [10] * 3, starts=[0, 1, 2])
    assert 'staffing="observed"' in sojourn.replay(trace).warnings[0]
    assert sojourn.replay(trace, servers=1).warnings == []
    assert sojourn.replay(sojourn.Trace([0, 1, 2], [10] * 3, starts=[0, 10, 20])).warnings == []


def test_a_start_just_before_its_arrival_still_keeps_the_server_busy():
    trace = sojourn.Trace([0, 21, 60], [10] * 3, starts=[0, 20, 60], ends=[10, 30, 70], served_by=["ann"] * 3)
    period = sojourn.replay(trace, by=60).periods[0]
    assert period.observed.metrics["utilization"].value == pytest.approx(20 / 60)


def test_the_output_says_that_by_changes_the_observed_staffing():
    said = "Their periods follow by=, which therefore changes the overall figures too."
    assert said in str(sojourn.replay(log(), staffing="observed", by=60, engine="python"))
    assert said not in str(sojourn.replay(log(), staffing="observed", engine="python"))


def test_the_count_of_the_jobs_that_were_read_names_those_who_hung_up():
    trace = sojourn.Trace([0, 5], [1, 1], abandoned=sojourn.Trace([1, 2, 3], ends=[2, 3, 4]))
    assert "Read 2 jobs from" in (text := " ".join(str(sojourn.replay(trace)).split()))
    assert ", and 3 more that left without service." in text
