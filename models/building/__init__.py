"""Prepares a run: the input routines and the initialization routines.

Read `assembly.py` first, which builds a network from a description. `inputs.py` gives it streams of numbers,
`ticks.py` chooses the unit of time, and `routers.py` connects the stations. `own_rules.py` prepares a user's
rules. `run_checks.py` refuses a run that cannot work, and `run_warnings.py` warns of keys that mislead.
"""
