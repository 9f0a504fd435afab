"""Units of time, as headers, cells and keys spell them."""

from fractions import Fraction

from .errors import unknown_name

SECONDS = {
    "ns": Fraction(1, 10**9),
    "us": Fraction(1, 10**6),
    "ms": Fraction(1, 1000),
    "s": Fraction(1),
    "min": Fraction(60),
    "h": Fraction(3600),
    "d": Fraction(86400),
}
_SPELLINGS = {
    "ns": "ns nsec nsecs nanos nanosecond nanoseconds",
    "us": "us µs μs usec usecs micros microsecond microseconds",
    "ms": "ms msec msecs millis millisec millisecond milliseconds",
    "s": "s sec secs second seconds segundos secondes sekunden",
    "min": "m min mins minute minutes minutos minuten",
    "h": "h hr hrs hour hours horas heures stunden",
    "d": "d day days dias jours tage",
}
UNIT_OF = {spelling: unit for unit, spellings in _SPELLINGS.items() for spelling in spellings.split()}


def unit_named(text: str) -> str:
    """The short name of a unit."""
    try:
        return UNIT_OF[str(text).strip().lower()]
    except KeyError:
        raise unknown_name("unit of time", text, SECONDS) from None
