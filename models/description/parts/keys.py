"""Every key that a model can have. `source.py` and `station_keys.py` declare them."""

import re

from ..parsing.values import spelling
from .source import Source
from .station import Station

KEYS = Source.KEYS | Station.KEYS


def split_setting(text: str) -> tuple[str, str, str]:
    """Split NAME.KEY=VALUE as `str.partition` does. The name and the value may each hold an equals sign."""
    for sign in re.finditer("=", text):
        if spelling(text[: sign.start()].rpartition(".")[2]) in map(spelling, KEYS):
            return text[: sign.start()], "=", text[sign.end() :]
    return text.partition("=")
