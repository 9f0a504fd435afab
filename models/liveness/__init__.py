"""Makes sure that every run ends, even if its jobs can never leave.

Read `stuck_jobs.py` first, which finds jobs that can never be served. `draining.py` says when to ask it, and
`later_shifts.py` helps it to look ahead. `livelock.py` finds jobs that keep moving but never leave.
"""
