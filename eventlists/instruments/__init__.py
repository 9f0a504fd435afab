"""Tools that measure an event list while it works. Read wrapper.py first.

wrapper    the base of an event list that passes every operation on to another one
counting   counts the comparisons of keys
footprint  measures the memory of an interpreted list
stopwatch  times each single operation
recording  writes the operations to a file, so that `sojourn bench` can repeat them
"""
