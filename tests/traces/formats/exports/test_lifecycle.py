"""Event logs in a table, with one row for a job's start and one for its completion."""

EVENTS = """event,case,activity,step,time
1,a,check,start,2025-03-14 09:00:00
2,b,check,start,2025-03-14 09:01:00
3,b,check,complete,2025-03-14 09:03:00
4,a,check,complete,2025-03-14 09:05:00
5,a,check,start,2025-03-14 09:06:00
6,a,check,complete,2025-03-14 09:07:00
"""


def test_two_events_are_one_job(read):
    trace = read(EVENTS)
    assert (trace.arrivals.tolist(), trace.services.tolist()) == ([0, 60, 360], [300, 120, 60])
    assert trace.warnings == ()


def test_an_event_without_a_partner_is_counted(read):
    trace = read(EVENTS + "7,b,check,start,2025-03-14 09:08:00\n")
    assert len(trace) == 3 and "Left out 1 of 7 events" in trace.warnings[0]


def test_the_state_of_each_job_is_no_event(read):
    rows = (f"{n},desk,{'start' if n % 2 else 'complete'},2025-03-14 09:{n:02}:00\n" for n in range(20))
    assert len(read("job,place,state,time\n" + "".join(rows))) == 20
