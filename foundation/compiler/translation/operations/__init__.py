"""The operators and functions that compiled code may use, with Python's meaning. Read table.py first.

table         lists all that is admitted, and the rules for each
substitution  the pass that puts our operations in place of Numba's, and refuses what is not in the table
plans         what a rule returns, and the helpers that rules share
integers, floats, comparisons, sequences   the rules
members       the rules for the members of an Enum
conversions   converts between the types of number
intrinsics    Sojourn's own functions that become instructions, such as `prefetch`
helper_calls  the intrinsics that rewritten code calls
vectors       the instructions of the intrinsic `move_below`
"""
