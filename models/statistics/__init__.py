"""The statistical counters of a network, and the results that are computed from them.

Read them in the order in which the data flows: `job_counters.py` counts, `period_log.py` writes the counts
down at the end of each period, `periods.py` is the table of all periods, `measurement.py` holds the sum of
some, `metrics.py` turns sums into figures, and `results.py` is what the user gets. `totals.py` counts across
stations, and `job_log.py` keeps a row for each job.
"""
