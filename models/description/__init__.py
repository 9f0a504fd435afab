"""Model descriptions: immutable, checked values that both the simulator and the theory read.

Read `model.py` first, and then `source.py` and `station.py`, which declare every key that a user can set.
`disciplines.py` lists the queue disciplines, and `distributions/` has the distributions of times.
`rules/` has the base classes of a user's own discipline or routing rule.
A model comes from `kendall.py`, `model_files.py` or `replays.py`, and `changes.py` makes a changed copy.
`syntax.py`, `values.py` and `converters.py` turn what a user writes into checked values.
"""
