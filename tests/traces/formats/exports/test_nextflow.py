"""Nextflow's trace file, with made-up tasks."""

import pytest

HEADER = "task_id\tname\tstatus\tsubmit\tduration\trealtime\n"
READABLE = """1\tindex\tCACHED\t2025-03-01 08:00:00.000\t5s\t4s
2\talign\tCOMPLETED\t2025-03-14 09:00:00.000\t3m 19s\t1m 5s
3\tcount\tCOMPLETED\t2025-03-14 09:00:01.500\t2.1s\t250ms
"""
RAW = "2\talign\tCOMPLETED\t1741942800000\t199000\t65000\n3\tcount\tCOMPLETED\t1741942801500\t2100\t250\n"


@pytest.mark.parametrize("rows", [READABLE, RAW], ids=["readable", "raw"])
def test_the_service_is_the_time_without_the_wait(read, rows):
    trace = read(HEADER + rows)
    assert (trace.arrivals.tolist(), trace.services.tolist(), trace.warnings) == ([0, 1.5], [65, 0.25], ())
