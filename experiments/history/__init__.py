"""The data for the charts of a run. To get it, the run is repeated and watched. Read timeline.py first.

timeline.py   the number of jobs present and their waits, over time
schedule.py   what each job of a short run was doing at each moment
"""
