"""Charts of results and sweeps, as matplotlib figures.

Read choice.py first: it decides which charts a result gets. style.py and time_axis.py have what the charts
share, and saving.py writes a chart to a file.

Each of the other files draws one kind of chart: gantt.py, over_time.py, waits.py, states.py, parts.py and
periods.py for a run, counters.py for a user's own Simulation, sweeps.py (with sweep_series.py and
sweep_panel.py) for a sweep, diagram.py for a Markov chain, and bench.py for a comparison of event lists.
"""
