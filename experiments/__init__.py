"""Experiments on models and traces. Read simulate.py first.

What a user calls:
    simulate.py   generated runs of a model, with confidence intervals
    replay.py     a recorded trace, run through a model; observed.py compares it with what really happened
    event_logs.py the network on which an event log is replayed, and its bottleneck
    sweeps/       the same experiment for many values of some keys
    sizing/       the search for the fewest servers (or other resources) that meet some targets
    coverage.py   a check of how often the confidence intervals contain the exact value
    periods/      the figures of each period of a cycle, such as each hour of the day
    history/      a run over time, as the charts need it

What those are built from. Each folder uses only the ones before it:
    running/      one run: its settings, its engine, and its raw measurements
    estimation/   from measurements to estimates: warm-up, batch means, replications
    studies/      the work behind one result, divided into independent tasks
    own/          the same for a Simulation that a user wrote
    parallel/     where the tasks are done: in this process, on all cores, or on a cluster
"""
