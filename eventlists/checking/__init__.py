"""`sojourn check`: tests that an event list does what the interface demands. Read conformance.py first.

conformance  runs the checks, and shortens a sequence of operations that shows a bug
sequences    makes the sequences of operations
trial        runs one sequence on the list, and compares each answer with that of a sorted list
verdict      what the checks have found, as data and as text
"""
