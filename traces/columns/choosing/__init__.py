"""Choosing the role of each column by evidence. Read `choice.py` first.

relations    what the rows say about several columns together
candidates   whole readings of the times, and their scores
choice       takes the clear winner, as the `Reading` of reading.py
arrivals     asks if the arrivals are in doubt
services     where a candidate takes the jobs' sizes from; service_choice settles that, or asks
fit          whether a service fits between the job's timestamps, and in which unit
dates        which column of dates goes with a column of clock times
reasons      what the user is told about the choice
"""
