"""Doing the tasks of studies on many cores or machines. Read dispatch.py first.

dispatch.py   takes tasks from the studies, and gives each study its outcomes in order
workers.py    does tasks in this process, in new processes, or with the user's executor
cluster.py    connects to a Dask cluster, and sends tasks to it
"""
