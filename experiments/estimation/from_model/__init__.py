"""What a model's description tells us about its estimates, before any run. Read steady_state.py first.

steady_state.py   whether there is a steady state, and how long a run must be
relaxation.py     how long a queue takes to forget its start
rare_events.py    how long a run must be to see large jobs, surges and breakdowns
long_range.py     the surges of long-range dependent arrivals
always_zero.py    the metrics that the model makes impossible, such as losses without a capacity
traffic.py        the approximate rates of jobs, which the other files use
"""
