"""The compilable style: ordinary Python classes that can also run as machine code.

A class that derives from `Compilable` declares its fields as annotations and annotates its methods.
Interpreted, nothing here changes it. `compiler.compile_object` has Numba compile those same methods.
docs/writing-models.md gives the rules. This module never imports Numba.
"""

import struct
import weakref
from collections.abc import Callable, Sequence
from typing import Annotated, Any, ClassVar, TypeVar

import numpy as np
from numpy.typing import NDArray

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
    causes: Sequence[Exception] = ()  # Numba's own errors, for those who work on the compiler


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


# Bulk work on list fields, for interpreted methods. A compiled object's lists do it without a loop.


def load(items: list[Any], values: NDArray[Any]) -> None:
    """Replace a list's numbers with an array's. A compiled object's list takes the array over."""
    if type(items) is list:
        items[:] = values.tolist()
    else:
        items.take_over(values)  # type: ignore[attr-defined]


def as_array(items: list[Any], dtype: type = np.float64) -> NDArray[Any]:
    """A list's numbers as an array, which is to be read or copied before the list next changes."""
    return np.asarray(items, dtype=dtype)


def hand_over(items: list[float]) -> NDArray[np.float64]:
    """Empty a list, and return its numbers as an array that is the caller's own."""
    if type(items) is not list:
        return items.hand_over()  # type: ignore[attr-defined]
    values = np.array(items, dtype=np.float64)
    items.clear()
    return values


def reserve(items: list[Any], count: int) -> None:
    """Make room for `count` more items at once, so that a compiled list is not moved as it grows."""
    if type(items) is not list:
        items.make_room(count)  # type: ignore[attr-defined]


def add_new(items: list[T], kind: Callable[[], T], count: int) -> None:
    """Append `count` new objects, each as `kind()` makes it."""
    if type(items) is list:
        items.extend(kind() for _ in range(count))
    else:
        items.add_new(kind, count)  # type: ignore[attr-defined]


# Each of these is a single machine instruction in compiled code.

_pack_float, _unpack_int = struct.Struct("d").pack, struct.Struct("q").unpack


def float_bits(value: float) -> int:
    """The 64 bits of a float as an integer: the sign, then the exponent, then the fraction.

    Positive floats are in the same order as their bits, so a radix structure can use the bits as its key.

    Args:
        value: Any float.

    Returns:
        A signed 64-bit integer. It is negative if the float has a minus sign, as -0.0 has.

    Example:
        >>> hex(sojourn.float_bits(1.0))
        '0x3ff0000000000000'
        >>> sojourn.float_bits(0.1) < sojourn.float_bits(0.2)
        True
    """
    return _unpack_int(_pack_float(value))[0]


def bit_length(value: int) -> int:
    """The number of binary digits in an integer. This is `int.bit_length` for compiled code.

    Args:
        value: An integer that fits in 64 bits. Its sign is ignored.

    Returns:
        The position of the highest 1 bit, counted from 1. It is 0 for 0.

    Example:
        >>> sojourn.bit_length(0b101100 ^ 0b101001)  # the highest bit in which two keys differ
        3
    """
    return value.bit_length()


def wrapping_add(first: int, second: int) -> int:
    """The sum as 64 bits hold it, for random number generators and hashes."""
    return (first + second + (1 << 63)) % (1 << 64) - (1 << 63)


def is_compiled() -> bool:
    """True in compiled code."""
    return False


def pick(condition: bool, if_true: T, if_false: T) -> T:
    """A choice without a branch, for conditions that the processor cannot predict."""
    return if_true if condition else if_false


def prefetch(item: object) -> None:
    """Ask the processor to fetch an object into its cache, because its fields will be read soon.

    This never changes a result, and it does nothing in interpreted code.

    Args:
        item: A Compilable object, such as an event. None is harmless.

    Example:
        >>> sojourn.prefetch(sojourn.Event(time=2.5))
    """


def prefetch_item(items: list[Any], index: int) -> None:
    """Hint that `items[index]` will be read soon. An index past the end is harmless."""


def call_c(function: int, number: int, item: T) -> T:
    """Call the C function at this address as `void *function(int64_t number, void *item)`.

    Only compiled code can do this. C sees an object as a pointer to a struct of its fields. If the function
    returns such a pointer, the result is that object. Otherwise the result must not be used.
    """
    raise SojournError("Only compiled code can call a C function.")


def move_below(
    pivot: float, keys: list[float], items: list[T], lower_keys: list[float], lower_items: list[T]
) -> None:
    """Move each key that is below the pivot, and its item, to the end of two other lists.

    This is the partition step of quicksort. Both parts keep their order. Compiled code does it with vector
    instructions, up to eight keys at a time.

    Args:
        pivot: Keys that are less than this are moved.
        keys: The keys. Those that are not moved stay in this list.
        items: One item for each key, such as its event.
        lower_keys: Another list, which receives the keys that are moved.
        lower_items: Another list, as long as `lower_keys`, which receives their items.

    Example:
        >>> times, jobs, early_times, early_jobs = [3.0, 1.0, 4.0, 1.5], [1, 2, 3, 4], [], []
        >>> sojourn.move_below(3.0, times, jobs, early_times, early_jobs)
        >>> early_times, early_jobs, times, jobs
        ([1.0, 1.5], [2, 4], [3.0, 4.0], [1, 3])
    """
    if len(keys) != len(items) or len(lower_keys) != len(lower_items):
        raise ValueError("move_below needs one item for each key")
    pairs = list(zip(keys, items, strict=True))
    keys.clear()
    items.clear()
    for key, item in pairs:
        to_keys, to_items = (lower_keys, lower_items) if key < pivot else (keys, items)
        to_keys.append(key)
        to_items.append(item)


def count_above(keys: list[float], key: float) -> int:
    """Count the keys that are greater than a given one. Compiled code compares up to eight at a time.

    For a short list this is faster than a search, because it has no branch that is hard to predict.

    Args:
        keys: Any floats, in any order.
        key: The float to compare them with.

    Returns:
        How many of `keys` are greater than `key`.

    Example:
        >>> sojourn.count_above([9.0, 4.0, 2.0, 1.0], 2.0)
        2
    """
    count = 0
    for each in keys:
        count += each > key
    return count


SUMMED_AT_ONCE = 16


def summarize(values: list[float], count: int, origin: float) -> tuple[float, float, float, float]:
    """Of the first `count` values: the sums of value - origin and of its square, the least, and the most.

    Compiled code uses vector instructions. It keeps 16 partial sums, of every 16th value each, and adds those
    in order at the end. The same is done here, so that every engine and processor gives the same last bit.
    """
    if count > len(values):
        raise IndexError("list index out of range")
    used = np.array(values[:count], dtype=np.float64)
    distances = np.zeros((count // SUMMED_AT_ONCE + 1, SUMMED_AT_ONCE))
    distances.flat[:count] = used - origin
    total, squares = (float(each.cumsum(axis=0)[-1].cumsum()[-1]) for each in (distances, distances**2))
    return total, squares, float(used.min(initial=np.inf)), float(used.max(initial=-np.inf))
