"""Model descriptions: immutable, checked values that both the simulator and the theory read.

Read `model.py` first, and then `parts/`, which declares sources, stations and every key that a user can set.
A model comes from `kendall.py`, `model_files.py` or `replays.py`, and `changes.py` makes a changed copy.
`paths.py` finds where each source's jobs can go. `network_checks.py` and `path_checks.py` refuse what has
no meaning.
`distributions/` has the distributions of times, `rules/` has the base classes of a user's own discipline or
routing rule, and `parsing/` reads the values that a user writes.
"""
