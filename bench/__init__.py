"""`sojourn bench`: times event lists on the same work. Read comparison.py first.

comparison   `compare_event_lists`, which measures every list on every task
tasks        turns the arguments into tasks: a workload, its increments and a size
candidates   which lists take part, and on which engine
race         all the lists on one task, taking turns
measuring    one list on one task: which runs it gets, and their figures
runs         one run of a workload, within a budget of time: plain, counted or with a stopwatch
results      the rows of figures, the winners and the crossovers
advice       which list to suggest after a long simulation
heapq_list   Python's heapq as an event list: the baseline for interpreted lists
workloads/   what the lists are asked to do
suites/      not part of the package: pytest files that time all of Sojourn against other programs
"""
