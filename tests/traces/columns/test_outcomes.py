"""Callers who hung up, and who served the others."""

import numpy as np
import pytest

import sojourn
from sojourn import SojournError

# In each, the second of three callers leaves after 40 seconds.
CALLS = {
    "a flag": "time,wait_s,talk_s,answered\n09:00:00,0,60,Y\n09:00:10,40,,N\n09:00:20,40,30,Y\n",
    "the opposite flag": "time,wait_s,talk_s,abandoned\n09:00:00,0,60,0\n09:00:10,40,0,1\n09:00:20,40,30,0\n",
    "a word": "time,wait_s,talk_s,status\n09:00:00,0,60,ok\n09:00:10,40,40,Abandoned\n09:00:20,40,30,ok\n",
    "an unknown word": "time,wait_s,talk_s,result\n09:00:00,0,60,ja\n09:00:10,40,,weg\n09:00:20,40,30,ja\n",
    "no start": "received,answered,ended\n9:00:00,9:00:00,9:01:00\n"
    "9:00:10,,9:00:50\n9:00:20,9:01:00,9:01:30\n",
    "placeholders": "entry,q_time,outcome,ser_start,ser_exit,ser_time\n9:00:00,0,AGENT,9:00:00,9:01:00,60\n"
    "9:00:10,40,HANG,0:00:00,0:00:00,0\n9:00:20,40,AGENT,9:01:00,9:01:30,30\n",
}


@pytest.mark.parametrize("kind", CALLS)
def test_an_abandoned_call_is_the_observed_loss_and_not_a_bad_row(read, kind):
    trace = read(CALLS[kind])
    assert (trace.arrivals.tolist(), trace.services.tolist(), trace.starts.tolist()) == (
        [0, 20],
        [60, 30],
        [0, 60],
    )
    lost = trace.abandoned
    assert (lost.arrivals.tolist(), lost.ends.tolist(), lost.rows.tolist()) == ([10], [50], [2])
    result = sojourn.replay(trace)
    assert result.details["observed"]["metrics"]["p_loss"]["value"] == pytest.approx(1 / 3)
    assert (result.details["trace"]["abandoned"], result.details["trace"]["skipped_rows"]) == (1, 0)
    assert "1 of 3 jobs (33.3%) left without service" in result.full_text()


@pytest.mark.parametrize("status", ["Open", "w toku"])
def test_an_open_ticket_is_left_out_but_is_no_loss(read, status):
    trace = read(f"opened,closed,status\n1,5,Closed\n2,,{status}\n3,9,Closed\n")
    assert (len(trace), trace.abandoned, trace.provenance.skipped_rows) == (2, None, 1)
    assert any(f"had not finished ('status' is '{status}')" in warning for warning in trace.warnings)


def test_an_empty_service_that_no_outcome_explains_is_a_bad_row(read):
    with pytest.raises(SojournError, match="line 3, column 'service': the cell is empty"):
        read("arrival,service,status\n1,5,ok\n2,,ok\n3,9,ok\n")


@pytest.mark.parametrize(
    "text",
    [
        "arrival,service,status\n1,5,200\n2,0,304\n",
        "arrival,service,topic\n1,5,Noise\n2,3,Abandoned vehicle\n",
    ],
)
def test_jobs_that_were_served_stay(read, text):
    assert len(read(text)) == 2


def test_the_user_may_name_the_outcome_or_leave_it_out(read):
    text = "arrival,service,wynik\n1,5,tak\n2,0,nie\n"
    assert (len(read(text)), len(read(text, columns={"outcome": "wynik"}))) == (2, 1)
    assert len(read(CALLS["a word"], columns={"outcome": None})) == 3


def test_who_served_follows_the_jobs_when_they_are_sorted(read):
    trace = read("arrival,service,Agent ID\n2,1,Ben\n1,1,Ana\n")
    assert np.array(trace.server_names)[trace.served_by].tolist() == ["Ana", "Ben"]
