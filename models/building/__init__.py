"""Prepares a run: the input routines and the initialization routines.

Read `assembly.py` first, which builds a network from a description. `inputs.py` gives it streams of numbers,
`ticks.py` chooses the unit of time, and `routers.py` connects the stations. `run_rules.py` and
`routing_rules.py` refuse a run that cannot work, and warn of keys that have no effect.
"""
