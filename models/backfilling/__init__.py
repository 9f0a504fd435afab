"""Jobs that hold several servers at once, as on a cluster (the keys `backfill`, `needs` and `estimate`).

Read `station.py` first: it has the rules. `line.py` finds a job that may pass, without trying each in turn.
"""
