"""Dynamic memory management: objects are made in bulk, and reused once they are given back."""

from collections.abc import Callable
from typing import Generic, TypeVar

from .compilable import Compilable, add_new, interpreted

T = TypeVar("T", bound=Compilable)


class Pool(Compilable, Generic[T]):
    """`Pool(Job)` hands out Jobs. One that is reused still holds the values of its last life."""

    spare: list[T]
    made: int
    specimen: T  # shows the compiler the class, even when none is spare

    def __init__(self, kind: Callable[[], T]) -> None:
        self.kind = kind
        self.spare = []
        self.made = 0
        self.specimen = kind()

    def take(self) -> T:
        if not self.spare:
            self._grow()
        return self.spare.pop()

    def give_back(self, item: T) -> None:
        self.spare.append(item)

    @interpreted
    def _grow(self) -> None:
        count = max(8, self.made // 2)
        add_new(self.spare, self.kind, count)
        self.made += count
