"""The arguments and flags that several commands share. Read options.py first.

options.py              the MODEL argument, and a flag for each key of a model
declaring.py            how the parameter of a command becomes an argument or a flag
experiment_options.py   how long to run, what to vary, and which files to write
trace_options.py        how to read a trace
"""
