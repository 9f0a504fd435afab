"""From the measurements of runs to estimates with confidence intervals. Read intervals.py first.

The statistical methods:
    intervals.py             a confidence interval from independent groups (batches or replications)
    estimates.py             intervals for all the metrics, and for differences between two results
    warmup.py                where the warm-up ends (MSER), and how strongly a run is correlated
    batch_means.py           estimates from one long run
    replications.py          estimates from independent runs; replications_warmup.py finds their warm-up
    stopping.py              how to continue until a precision is reached

What the model's description tells us before any run. The methods above ask only these first two:
    steady_state.py          whether there is a steady state, and how long a run must be
    always_zero.py           the metrics that the model makes impossible, such as losses without a capacity
    relaxation.py, rare_events.py, long_range.py, traffic.py     the calculations behind steady_state.py
"""
