"""From the measurements of runs to estimates with confidence intervals. Read intervals.py first.

intervals.py      a confidence interval from independent groups (batches or replications)
estimates.py      intervals for all the metrics, and for differences between two results
warmup.py         where the warm-up ends (MSER), and how strongly a run is correlated
batch_means.py    estimates from one long run
replications.py   estimates from independent runs; replications_warmup.py finds their warm-up
stopping.py       how to continue until a precision is reached
starvation.py     the classes whose jobs were not finished, so that a run has no steady state
from_model/       what the model's description tells us before any run
"""
