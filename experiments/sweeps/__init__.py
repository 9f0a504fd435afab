"""The same experiment for many values of some keys. Read sweep.py first.

sweep.py          the function `sweep`
varying.py        reads the values to try, such as "servers=1..5"
scenarios.py      the model or trace that is varied, and the study for one point
own_scenario.py   the same for a user's own Simulation
sweep_result.py   what `sweep` returns
sweep_file.py     saves each finished point, so that an interrupted sweep can continue
"""
