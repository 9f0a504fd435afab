"""The parts of a model, which are its sources and its stations, and the keys that describe them.

Read `source.py` and `station_keys.py` first. `part.py` says what a key is, `converters.py` checks its value,
and `station_checks.py` refuses keys that have no meaning together. `disciplines.py` lists the queue
disciplines, `routing.py` the routing rules, and `skills.py` reads the key of that name. `station.py` is the
class that users make, and `keys.py` has the keys of both kinds of part.
"""
