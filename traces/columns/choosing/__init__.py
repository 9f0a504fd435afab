"""Choosing the role of each column by evidence. Read `choice.py` first.

relations    what the rows say about several columns together
candidates   the ways in which the times could be read; scores ranks them
choice       takes the best candidate, unless it has rivals: others whose scores are nearly as high
arrivals     asks if the arrivals are in doubt, and finds the column of their dates
services     where a candidate takes the jobs' sizes from; service_choice settles that, or asks
reasons      what the user is told about the choice
"""
