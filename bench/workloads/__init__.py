"""What an event list is asked to do in a benchmark. Read base.py first, and then `Hold` in generated.py.

base         what all workloads share
generated    the workloads that are made from random numbers: hold, up-down, timers and ties
models       the workloads that run a whole model: model and phold
increments   those random numbers
replay       the workload that repeats the operations of a real simulation
event_table  reads those operations from a table that another simulator wrote
"""
