"""Experiments on a `Simulation` that a user wrote. Read model.py first, and then replications.py.

model.py          makes a new simulation for each replication; parameters.py reads its parameters
settings.py       checks the settings, such as the length of a run
replications.py   runs replications; reported.py finds the numbers in each report
restarting.py     starts a compiled model again, in place of making a new one; surroundings.py says if it may
warmup_check.py   finds the figures that a warm-up would make wrong; snapshots.py copies the values for it
rising.py         finds a queue that keeps growing after the warm-up
estimates.py      from the replications to a Result with intervals
study.py          the work behind one result, as tasks for parallel/, sweeps/ and sizing/
history.py        the counters over time, for choosing a warm-up
failures.py       says where the user's code raised an exception
"""
