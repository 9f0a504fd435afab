"""Queue disciplines and routing rules that a user writes.

Read `base.py` first: it has the classes that a user derives from. `loading.py` makes such a class the value
of a key. `disciplines/own.py` and `routing/own_rule.py` ask the rules during a run.
"""
