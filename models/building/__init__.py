"""Prepares a run: the input routines and the initialization routines.

Read `assembly.py` first, which builds a network from a description. `inputs.py` gives it streams of numbers,
`ticks.py` chooses the unit of time, and `run_rules.py` refuses a run that cannot work.
"""
