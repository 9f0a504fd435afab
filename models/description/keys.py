"""Every key that a model can have. `source.py` and `station.py` declare them."""

from .disciplines import DISCIPLINE_ALIASES, DISCIPLINES  # noqa: F401
from .source import Source
from .station import Station

KEYS = Source.KEYS | Station.KEYS
SHARING = tuple(name for name, each in DISCIPLINES.items() if each.shares_servers)
PREEMPTIVE = tuple(name for name, each in DISCIPLINES.items() if each.preempts)
