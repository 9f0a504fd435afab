"""Queue disciplines: the rules for which job is served next.

Read `base.py` first, and then `ranked.py`, which has the simplest four. Each of the others has its own file.
`preemption.py` and `round_robin.py` take servers away from unfinished jobs. `processor_sharing.py` and
`least_attained.py` (with `cohorts.py`) have no queue at all. `own.py` runs a user's own rule.
The names that users write are listed in `description/parts/disciplines.py`.
"""
