"""Queue disciplines: the rules for which job is served next. Each has one file.

Read `base.py` first, and then `shortest_job.py`. `preemption.py` and `round_robin.py` take servers away from
unfinished jobs. `processor_sharing.py` and `least_attained.py` (with `cohorts.py`) have no queue at all.
The names that users write are listed in `description/disciplines.py`. `own.py` runs a user's own rule.
"""
