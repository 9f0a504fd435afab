"""Making one run and measuring it. Read plan.py first, then segments.py.

plan.py        the settings of an experiment; precision.py reads the setting `precision`
engines.py     chooses the engine, and compiles a run when that saves time
restarting.py  starts a compiled run again with other random numbers, in place of building a new one
segments.py    runs a model, and reads its statistical counters at the end of each segment
replaying.py   runs a trace through a model
parts.py       the parts of a model that have their own figures: the system, each class, each station
figures.py     the report generator: from statistical counters to the figures of a Result
job_table.py   the table with a row for each job
"""
