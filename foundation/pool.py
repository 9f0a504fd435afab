"""Memory management for entities: objects are made in bulk, and are reused after they are given back."""

import inspect
from collections.abc import Callable
from typing import Generic, TypeVar

from .arrays import add_new
from .compilable import Compilable, makes_room
from .errors import SojournError

T = TypeVar("T", bound=Compilable)


class Pool(Compilable, Generic[T]):
    """A supply of objects of one class. Compiled code cannot make an object, so it takes one from a pool.

    The pool makes its objects in advance, several at a time, and each runs its `__init__` then. An object
    that is given back and taken again still holds its old values, so set every field after `take`.

    Args:
        kind: A class that derives from `Compilable`, and that can be called with no arguments.

    Example:
        >>> class Customer(sojourn.Compilable):
        ...     arrival_time: float = 0.0
        >>> customers = sojourn.Pool(Customer)  # a model declares it as `customers: Pool[Customer]`
        >>> customer = customers.take()
        >>> customer.arrival_time = 2.5
        >>> customers.give_back(customer)
        >>> customers.take() is customer
        True
    """

    spare: list[T]
    made: int
    specimen: T  # shows the compiler the class, even when no object is spare

    def __init__(self, kind: Callable[[], T]) -> None:
        self.kind = kind
        self.spare = []
        self.made = 0
        try:
            self.specimen = kind()
        except TypeError:
            _refuse_arguments(kind)
            raise

    def take(self) -> T:
        """Take an object that is not in use.

        Returns:
            The object that was given back last, or a new one if none is spare.
        """
        if not self.spare:
            self._grow()
        return self.spare.pop()

    def give_back(self, item: T) -> None:
        """Let the pool hand out an object again.

        Args:
            item: An object from `take`, to which no queue or event refers any more.
        """
        self.spare.append(item)

    @makes_room
    def _grow(self) -> None:
        count = max(8, self.made // 2)
        add_new(self.spare, self.kind, count)
        self.made += count


def _refuse_arguments(kind: Callable[..., object]) -> None:
    """Explain the error if it was that `kind` needs arguments."""
    try:
        inspect.signature(kind).bind()
    except TypeError as error:
        name = getattr(kind, "__name__", repr(kind))
        raise SojournError(
            f"A Pool calls {name}() with no arguments, and that fails: {error}. Give each parameter a "
            "default value, and set the fields after take()."
        ) from None
