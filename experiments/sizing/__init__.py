"""The search for the fewest resources, or the highest load, that meet some targets. Read size.py first.

size.py            the function `size`
targets.py         reads a target, such as "wait_p90<=5"
trials.py          decides whether one value meets the targets
bounds.py          where the search starts, and how far it may go
search.py          chooses the next value to try; it knows nothing about queues
searching.py       connects that search to the trials
own.py             the range and the trials for a user's own Simulation
losses.py          notices a target on waits that is met only because jobs leave
staffing/          the servers for each period of the day
sizing_result.py   what `size` returns
"""
