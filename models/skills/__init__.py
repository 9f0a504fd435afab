"""Servers with skills (the key `skills`): groups of servers that each serve only some classes of jobs.

Read `station.py` first: it says which server chooses next. `lines.py` says which job it takes, and `load.py`
whether the groups can keep up.
"""
