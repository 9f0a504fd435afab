"""The compilable style: ordinary Python classes that can also run as machine code.

A class that derives from `Compilable` declares its fields as annotations and annotates its methods.
Interpreted, nothing here changes it. `compiler.compile_object` has Numba compile those same methods.
docs/writing-models.md gives the rules. This module never imports Numba.
"""

import weakref
from collections.abc import Callable
from typing import Annotated, Any, ClassVar, TypeVar

from .errors import SojournError

F = TypeVar("F", bound=Callable[..., Any])
T = TypeVar("T")

# A field or parameter that holds an event routine, such as `self.departure`.
Routine = Annotated[Callable[..., None], "routine"]
# What an event is about: None, a number, a member of an Enum or a Compilable. Interpreted, anything.
EventSubject = Annotated[Any, "subject"]


class NotCompilable(SojournError):
    """Says in plain words what kept something from compiling. It still runs interpreted."""

    summary = ""  # the first obstacle in one line, if the message has several lines


class Compilable:
    """The base of every class whose methods may be compiled.

    Declare each field with its type in the class body, and annotate each method. docs/writing-models.md
    says what else a method may do. The class also runs as ordinary Python.

    Attributes:
        safety_checks: Whether compiled methods check list indexes and None, as Python does. Set it to False
            in a class that is well tested, to make that class a little faster.
        why_interpreted: If a class sets this text, compiling is refused at once in these words.

    Example:
        >>> class Customer(sojourn.Compilable):
        ...     arrival_time: float
        ...     def __init__(self) -> None:
        ...         self.arrival_time = 0.0
        >>> Customer().arrival_time
        0.0
    """

    safety_checks: ClassVar[bool] = True
    why_interpreted: ClassVar[str] = ""

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if "_native_view_of" not in vars(cls):
            DEFINED[cls.__module__, cls.__qualname__] = cls


# Annotations may name classes that their module imports only for type checkers; they are found here.
DEFINED: weakref.WeakValueDictionary[tuple[str, str], type] = weakref.WeakValueDictionary()


def event_routine(method: F) -> F:
    """Mark a method as an event routine, which the scheduler can call when an event is due.

    Args:
        method: A method that takes the event's subject, or nothing.

    Returns:
        The same method.

    Example:
        >>> class Alarm(sojourn.Simulation):
        ...     def initialize(self) -> None:
        ...         self.scheduler.schedule(7.0, self.ring)
        ...     @sojourn.event_routine
        ...     def ring(self) -> None:
        ...         print("rings at", self.clock.now)
        >>> _ = Alarm().run(engine="python")
        rings at 7.0
    """
    vars(method)["is_event_routine"] = True
    return method


def interpreted(method: F) -> F:
    """Mark a method that stays in Python when its callers are compiled. A call then costs microseconds.

    Args:
        method: A method whose parameters and result are annotated. Its body may be any Python.

    Returns:
        The same method.

    Example:
        >>> class Logbook(sojourn.Compilable):
        ...     @sojourn.interpreted
        ...     def write(self, wait: float) -> None:
        ...         print(f"waited {wait:.1f}")
        >>> Logbook().write(2.5)
        waited 2.5
    """
    vars(method)["is_interpreted"] = True
    return method


def makes_room(method: F) -> F:
    """Mark an interpreted method that only adds storage, as much as its arguments ask for.

    Calling it earlier than needed must change no result. A model that is restored from a snapshot has those
    calls made in advance, so that a short run never has to leave the machine code.
    """
    vars(method)["makes_room"] = True
    return interpreted(method)


def cold(method: F) -> F:
    """Mark a method that is seldom called, so that the compiler keeps it out of its callers' way."""
    vars(method)["is_cold"] = True
    return method


def hot(method: F) -> F:
    """Mark a method that is called so often that the compiler must copy it into its callers."""
    vars(method)["is_hot"] = True
    return method


def entry_point(method: F) -> F:
    """Mark a method through which Python enters the machine code, once its object is compiled."""
    vars(method)["is_entry_point"] = True
    return method


def permanent(kind: type[T]) -> type[T]:
    """Promise that none is made after compiling, and that the lists declared here are its own for good."""
    kind.is_permanent = True  # type: ignore[attr-defined]
    return kind
