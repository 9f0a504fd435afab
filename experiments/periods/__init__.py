"""Figures for each period of a cycle, such as each hour of the day. Read grid.py first.

grid.py          how time is divided: the periods, the cycle in which they repeat, and their names
jobs.py          what happened to each job, in a run or according to a trace
server_time.py   how long the servers were on duty and busy
sample.py        the jobs and the servers' time, sorted into periods, and the formulas for their figures
results.py       the periods of a `Result`
open_hours.py    the utilization without the nights and the weekends
"""
