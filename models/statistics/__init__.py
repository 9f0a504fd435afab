"""The statistical counters of a network, and the results that are computed from them.

Read them in the order in which the data flows: `job_counters.py` counts, `measurement.py` holds the counts of
one period, `metrics.py` turns those into figures, and `results.py` is what the user gets. `totals.py` counts
across stations, and `job_log.py` keeps a row for each job.
"""
