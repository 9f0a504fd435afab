"""Choosing the role of each column by evidence. Read `choice.py` first.

relations    what the rows say about several columns together
candidates   whole readings of the times, and their scores
choice       takes the clear winner, or asks
services     where the jobs' sizes come from, and the question about them
dates        which column of dates goes with a column of clock times
reasons      what the user is told about the choice
"""
