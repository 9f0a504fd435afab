"""Every key that a model can have. `source.py` and `station.py` declare them."""

from .source import Source
from .station import Station

KEYS = Source.KEYS | Station.KEYS
