"""The parts of a model, which are its sources and its stations, and the keys that describe them.

Read `source.py` and `station_keys.py` first. `part.py` says what a key is, `converters.py` checks its value,
and `disciplines.py` lists the queue disciplines.
"""
