"""Distributions of times and counts, and arrival processes.

Read `base.py` first, and then `Exponential` in `continuous.py`. `discrete.py` has the other distributions,
and `arrivals.py` and `modulated.py` have the arrival processes. `forms.py` lists them all, and reads text.
"""
