"""A user's own model: a class with the values of its parameters. Each replication is a new object of it."""

from __future__ import annotations

import contextlib
import copy
import os
import sys
import uuid
import weakref
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from ...engine.simulation import EventListChoice, Simulation, imposed_options
from ...engine.streams import is_frozen_scipy
from ...foundation.errors import SojournError, for_caller, option, printable, quoted
from ...foundation.own_code import FILE_AND_CLASS, named_in_file
from ...foundation.portable_code import UsersCode, unpacked
from ...models.description.distributions.from_scipy import scipy_text
from ...models.description.parsing.values import at, positive
from .parameters import Parameter, parameters_of, unknown_parameter, value_from

SET_BY_THE_EXPERIMENT = ("seed", "event_list")
TIME_STEP = "time_step"  # Every Simulation has this parameter.
_sent: weakref.WeakValueDictionary[tuple[int, str], OwnModel] = weakref.WeakValueDictionary()


def is_own_model(subject: object) -> bool:
    """Whether this is a subclass of Simulation, a function that makes one, or "FILE.py:Class"."""
    if isinstance(subject, str):
        return FILE_AND_CLASS.fullmatch(subject) is not None
    return callable(subject) or isinstance(subject, Simulation)


def own_model(subject: Any, parameters: Mapping[str, Any] | None = None) -> OwnModel:
    """`subject` is something for which `is_own_model` is true."""
    if isinstance(subject, Simulation):
        name = type(subject).__name__
        raise SojournError(
            f"Each replication needs a new {name}, so give the class and not an object of it: "
            f"{name}, parameters={{...}}."
        )
    location = ""
    if isinstance(subject, str) and (found := FILE_AND_CLASS.fullmatch(location := subject)):
        with contextlib.redirect_stdout(sys.stderr):  # The file may print a run of its own as it loads.
            subject = named_in_file(
                found[1], found[2] or "", "Simulation", lambda each: issubclass(each, Simulation)
            )
    if isinstance(subject, type) and not issubclass(subject, Simulation):
        raise _not_a_simulation(subject.__name__)
    return OwnModel(subject, {}, location).with_parameters(parameters or {})


@dataclass(frozen=True, eq=False)
class OwnModel:
    maker: Callable[..., Any]  # the class, or a function that makes an object of it
    parameters: dict[str, Any] = field(default_factory=dict)
    location: str = ""  # "FILE.py:Class", if it was named so

    @property
    def name(self) -> str:
        return getattr(self.maker, "__name__", "the model")

    @cached_property
    def signature(self) -> dict[str, Parameter]:
        return parameters_of(self.maker)

    def parameter_named(self, written: object) -> str:
        """The name of a parameter. As in a flag, a hyphen stands for an underscore."""
        name = str(written).strip().replace("-", "_")
        if name in SET_BY_THE_EXPERIMENT:
            raise SojournError(f"The experiment sets the parameter {name}. Give it as {option(name)}.")
        if name != TIME_STEP and name not in self.signature:
            known = [each for each in self.signature if each not in SET_BY_THE_EXPERIMENT]
            raise unknown_parameter(self.maker, name, known)
        return name

    def with_parameters(self, given: Mapping[str, Any]) -> OwnModel:
        """A copy with these values too. Text is read as the type that its parameter takes."""
        values = dict(self.parameters)
        for written, value in given.items():
            name = self.parameter_named(written)
            if name == TIME_STEP:
                is_none = str(value).lower() == "none"
                value = None if is_none else positive(value, option("time_step"))
            elif isinstance(value, str):
                with at(f"The parameter {name}"):
                    value = value_from(value, self.signature[name])
            values[name] = value
        return replace(self, parameters=values)

    def require_all_parameters(self) -> None:
        for name, parameter in self.signature.items():
            if parameter.default is parameter.empty and name not in (
                *self.parameters,
                *SET_BY_THE_EXPERIMENT,
            ):
                how = for_caller(f'parameters={{"{name}": ...}}', f"--set {name}=VALUE")
                raise SojournError(f"{self.name} needs a value for {name}. Give {how}, or give it a default.")

    def make(
        self, seed: int | None, event_list: EventListChoice | None = None, /, **stand_ins: Any
    ) -> Simulation:
        """A new simulation. Where an argument is None, the class decides. `stand_ins` replace the
        arguments that the class is given, but not those that reach `Simulation.__init__`.
        """
        options = {"seed": seed, "event_list": event_list, TIME_STEP: self.parameters.get(TIME_STEP)}
        options = {name: value for name, value in options.items() if value is not None}
        arguments = {
            # One replication must not see what another has done to a list.
            name: copy.deepcopy(value) if isinstance(value, list | dict | set) else value
            for name, value in (self.parameters | options).items()
            if name in self.signature
        }
        arguments |= {name: value for name, value in stand_ins.items() if name in arguments}
        if "event_list" in self.signature and self.signature["event_list"].default is Parameter.empty:
            arguments.setdefault("event_list", "heap")
        token = imposed_options.set(options)
        try:
            made = self.maker(**arguments)
        finally:
            imposed_options.reset(token)
        if not isinstance(made, Simulation):
            raise _not_a_simulation(self.name)
        if not hasattr(made, "scheduler"):
            made.prepare()  # This raises an error that says what is wrong.
        return made

    def shown_parameters(self) -> dict[str, Any]:
        """The parameters as values that JSON can hold."""
        return {name: label_of(value) for name, value in self.parameters.items()}

    def identity(self, more: Any) -> str:
        """A digest of the code, of the parameters and of `more`."""
        return UsersCode((self.maker, sorted(self.parameters.items()), more)).digest()

    @cached_property
    def _packed(self) -> tuple[tuple[int, str], bytes]:
        key = (os.getpid(), uuid.uuid4().hex)
        _sent[key] = self
        return key, UsersCode((self.maker, self.parameters, self.location)).packed()

    def __reduce__(self) -> tuple[Any, ...]:
        return _received, self._packed


def _received(key: tuple[int, str], packed: bytes) -> OwnModel:
    """A worker may be a thread of the sender. Unpacking there would replace the class's methods."""
    original = _sent.get(key) if key[0] == os.getpid() else None
    return original or OwnModel(*unpacked(packed))


def label_of(value: Any) -> int | float | str:
    """A parameter's value as a number, or else as text for a table."""
    if is_frozen_scipy(value):
        with contextlib.suppress(SojournError):
            return scipy_text(value)
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, int | float) and not isinstance(value, bool) and not hasattr(value, "name"):
        return value if abs(value) < float("inf") else str(value)
    name = getattr(value, "__name__", None) or getattr(value, "_name_", None)  # of a function or an Enum
    return printable(name or value)


def _not_a_simulation(name: str) -> SojournError:
    return SojournError(
        f"{quoted(name)} does not give a Simulation. Derive your class from sojourn.Simulation."
    )
