"""Fixed places for the one clock, the one scheduler and their like.

Where a `@permanent` class has a single instance, that object and its lists lie at known distances from the
other such objects. `self.scheduler.clock.now` is then one load and not three, which saves a fifth of a run.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from .shapes import WORD, ListOf, ObjectOf, layout, size_in_words


def header_words(shape: ListOf) -> int:
    """The size of the header of a list or a deque. memory/native_list.py names its words."""
    return 4 if shape.is_deque else 3


class Places:
    def __init__(self, single: Iterable[type]) -> None:
        # Bytes from the start of the block, by class and field. The object itself has the field "".
        self.offsets: dict[tuple[type, str], int] = {}
        self.words = 0
        for kind in single:
            if getattr(kind, "is_permanent", False):
                self._add(kind, "", size_in_words(ObjectOf(kind)))
                for name, field in layout(ObjectOf(kind)).items():
                    if isinstance(field.shape, ListOf) and "is_permanent" in vars(field.owner):
                        self._add(kind, name, header_words(field.shape))

    def _add(self, kind: type, field: str, words: int) -> None:
        self.offsets[kind, field] = WORD * self.words
        self.words += words

    def distance(self, owners: Sequence[type], field: str, values: Sequence[type]) -> int | None:
        """From an object to what its field holds, given the classes that each can have, if that is fixed."""
        if len(owners) != 1 or (owners[0], "") not in self.offsets:
            return None
        target = self.offsets.get((values[0], "") if len(values) == 1 else (owners[0], field))
        return None if target is None else target - self.offsets[owners[0], ""]
