"""What sources and stations have in common. Each is a *part* of a model, and is described by *keys*.

A key is declared once, as a field made by `key(...)`. It is then a Python keyword, a flag and an entry in a
model file. The theory and the Lindley path decline a model that sets a key which they do not list.
"""

from __future__ import annotations

import re
import textwrap
from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any, ClassVar, Self

from ....foundation.errors import quoted, unknown_name
from ..distributions.continuous import Exponential
from ..parsing.shifts import is_by_the_clock
from ..parsing.times import Quantity, has_units, in_unit
from ..parsing.values import at, mean_of_rate, positive, refuse
from . import converters
from .converters import Converter

# The headings under which a command's help shows the less common keys.
ORDER_OF_SERVICE, WHAT_JOBS_DO, WHAT_SERVERS_DO = "Who goes first", "What jobs do", "What servers do"
WHAT_TO_MEASURE = "What to measure"


@dataclass(frozen=True)
class Key:
    """All that the other layers need to know about a key, apart from its name and its default."""

    read: Converter  # checks a value that has no units, and returns its normal form
    help: str
    heading: str | None = None
    is_time: bool = False  # its value is a length of time, or a distribution of such lengths
    quantity: Quantity | None = None  # its value may be written with units, as in 5min or 200/h
    by_source: bool = False  # at a station, its value may be a table with an entry for each source
    needs: str | None = None  # another key that must be set if this one is
    # A station refuses the key unless it has these properties.
    needs_server_limit: bool = False
    needs_queue: bool = False
    needs_own_server: bool = False  # each job in service has a server to itself

    def convert(self, value: Any) -> Any:
        """Check what the user wrote, and return its normal form. Times that have a unit become seconds."""
        return self.read(in_unit(value, "s", self.quantity) if self.quantity else value)


def key(default: Any, convert: Converter, help: str, heading: str | None = None, **properties: Any) -> Any:
    """A dataclass field that is a key. `properties` are the further fields of `Key`."""
    if properties.get("is_time"):
        properties["quantity"] = "time"
    return field(default=default, metadata={"key": Key(convert, help, heading, **properties)})


# A rate is not stored. It sets the mean of the distribution that it belongs to, by default an exponential.
RATES = {"arrival_rate": "arrivals", "service_rate": "service"}
_RATE_KEYS = {
    "arrival_rate": Key(positive, "Arrivals per unit of time, as in 0.8, 1/6 or 200/h.", quantity="rate"),
    "service_rate": Key(
        positive, "Jobs per unit of time that one busy server of speed 1 completes.", quantity="rate"
    ),
}


def keys_of(kind: type[Part]) -> dict[str, Key]:
    """The keys that a class declares, with each rate after its distribution."""
    keys = {}
    for each in fields(kind):
        if "key" in each.metadata:
            keys[each.name] = each.metadata["key"]
            keys |= {rate: _RATE_KEYS[rate] for rate, target in RATES.items() if target == each.name}
    return keys


def list_keys_in_docstring(documented: Any, keys: Mapping[str, Key]) -> None:
    """Add a section with each key and its help, before the docstring's example."""
    if example := re.search(r"^( *)Example:", documented.__doc__ or "", re.MULTILINE):
        entries = (f"{name}: {each.help}" for name, each in keys.items())
        wrapper = textwrap.TextWrapper(100, " " * 4, " " * 8, break_on_hyphens=False)
        lines = map(wrapper.fill, entries)
        section = textwrap.indent("\n".join(["Keyword Args:", *lines]), example[1])
        documented.__doc__ = documented.__doc__.replace(example[0], f"{section}\n\n{example[0]}", 1)


@dataclass(frozen=True, init=False)
class Part:
    """A source or a station. Subclasses are frozen dataclasses that keep each key in its normal form."""

    KEYS: ClassVar[dict[str, Key]]
    name: str

    def __init__(self, name: str, **keys: Any) -> None:
        self._store(name=converters.name(name))
        defaults = self._defaults()
        self._store(**defaults, _as_written=self._with_units(keys))
        for each, value in keys.items():
            if each not in self.KEYS and each not in defaults:
                with at(str(self)):
                    raise unknown_name("key", each, self.KEYS)
            if each in defaults and value is not defaults[each]:
                self._store(**{each: self._normal_form(each, value)})
        for rate in RATES:
            if keys.get(rate) is not None:
                self._apply_rate(rate, keys[rate])
        with at(str(self)):
            self._check(keys)

    @property
    def as_written(self) -> dict[str, Any]:
        """The keys that were written with units or by the clock. A replay reads them again for its trace."""
        return vars(self).get("_as_written", {})

    def _with_units(self, keys: Mapping[str, Any]) -> dict[str, Any]:
        timed = (
            name for name, each in self.KEYS.items() if name in keys and (each.quantity or name == "staffing")
        )
        found = {name: keys[name] for name in timed if has_units(keys[name]) or is_by_the_clock(keys[name])}
        replaced = {target for rate, target in RATES.items() if keys.get(rate) is not None}
        return {name: value for name, value in found.items() if name not in replaced}

    def _check(self, given: Mapping[str, Any]) -> None:
        """Refuse keys that have no meaning together. `given` has the keys as the caller wrote them."""
        raise NotImplementedError

    def _normal_form(self, name: str, value: Any) -> Any:
        if name in self.KEYS and value is not None:
            with at(f"{self}, key {quoted(name)}"):
                value = self.KEYS[name].convert(value)
        # None asks for the default, except that no number of servers means unlimited servers.
        return getattr(type(self), name) if value is None and name != "servers" else value

    def _apply_rate(self, name: str, rate: Any) -> None:
        with at(f"{self}, key {quoted(name)}"):
            current = getattr(self, RATES[name]) or Exponential(mean=1)
            refuse(isinstance(current, tuple), "service differs by source here, so one rate cannot set it.")
            self._store(
                **{RATES[name]: current.with_mean(mean_of_rate(in_unit(rate, "s", "rate"), "the rate"))}
            )

    def _store(self, **values: Any) -> None:
        vars(self).update(values)  # the class is frozen, so a plain assignment is refused

    def _defaults(self) -> dict[str, Any]:
        return {each.name: each.default for each in fields(self) if each.name != "name"}

    def is_set(self, name: str) -> bool:
        """Whether a field differs from its default."""
        return bool(getattr(self, name) != getattr(type(self), name))

    def fields_set(self) -> dict[str, Any]:
        """The fields that differ from their defaults."""
        return {name: getattr(self, name) for name in self._defaults() if self.is_set(name)}

    def changed(self, **keys: Any) -> Self:
        """A copy with these keys changed."""
        if not keys:
            return self
        copy = type(self)(**{"name": self.name, **self.fields_set(), **keys})
        replaced = {RATES.get(name, name) for name in keys}
        kept = {name: each for name, each in self.as_written.items() if RATES.get(name, name) not in replaced}
        copy._store(_as_written=kept | copy.as_written)
        return copy

    def restated(self, **keys: Any) -> Self:
        """A copy in which these keys say the same in another way. It keeps how they were written."""
        copy = self.changed(**keys)
        copy._store(_as_written=self.as_written)
        return copy

    def as_table(self) -> dict[str, Any]:
        """The keys that are set, as a model file holds them."""
        return {name: plain(value) for name, value in self.fields_set().items() if name in self.KEYS}

    def __str__(self) -> str:
        return f"{type(self).__name__} {quoted(self.name)}"


def plain(value: Any) -> Any:
    """A key's normal form, in the types that TOML and JSON have."""
    if isinstance(value, tuple):
        if value and isinstance(value[0], tuple):
            return {str(name): plain(entry) for name, entry in value}
        return list(value)
    return value if isinstance(value, str | int | float) else str(value)


def service_key() -> Any:
    """Sources and stations both have this key, and also those of `routing.py`."""
    convert = converters.optional(converters.distribution_or_table)
    return key(None, convert, 'Job sizes, as in "lognormal(mean=1, cv=2)".', by_source=True, quantity="time")
