"""Distributions of times and counts, and arrival processes.

Read `base.py` first, and then `Exponential` in `continuous.py`. The other distributions are in `discrete.py`,
`bounded.py`, `normal.py`, `phase_type.py` and `from_scipy.py`. The arrival processes are in `arrivals.py`,
`time_varying.py`, `markovian.py` and `fractional_brownian.py`. `forms.py` lists them all, and reads text.
"""
