"""Lindley's recursion, which simulates one FIFO server without an event list.

Read `arrays.py` first: it is the recursion alone. `recursion.py` adds the statistical counters of a full run.
"""
