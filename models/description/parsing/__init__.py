"""Turns what a user writes into checked numbers, lists, tables, times and schedules.

Read `values.py` first. `syntax.py` reads the text of a value, and `limits.py` says how large it may be.
"""
