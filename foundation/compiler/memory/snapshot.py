"""A copy of a compiled model's memory, from which the model can be put back as it was.

Restoring takes microseconds, and building and moving the same objects again takes milliseconds. No class
needs a reset method for it, so a new field cannot be forgotten.
"""

from __future__ import annotations

from typing import Any

from ..shapes import WORD
from .allocator import CACHE_LINE, aligned_words
from .native_list import MAX_ITEMS_COPIED

WORDS_IN_A_LINE = CACHE_LINE // WORD


class Snapshot:
    """The state of a compiled object, and of all that it holds.

    Attributes that are not compiled fields get their old values back too. But if such a value is a Python
    list or another object that was changed in place, it stays changed.
    """

    def __init__(self, root: Any) -> None:
        self._memory = root._native_memory
        self._take()

    @property
    def objects(self) -> list[Any]:
        return list(self._objects.values())

    def _take(self) -> None:
        memory = self._memory
        memory.room_made, self._shared = [], memory._shared.mark()
        self._mark, self._objects = memory.mark(), dict(memory.objects)
        self._attributes = [(vars(each), dict(vars(each))) for each in self._objects.values()]
        # All lists are moved into one block, with the empty ones last. One copy then restores all the items.
        lists = sorted(memory.lists, key=lambda each: not each)
        rooms = [max(len(each), min(each.room, MAX_ITEMS_COPIED)) for each in lists]
        spaces = [-(-room // WORDS_IN_A_LINE) * WORDS_IN_A_LINE for room in rooms]
        block, start, filled = aligned_words(sum(spaces)), 0, 0
        for native, space in zip(lists, spaces, strict=True):
            native.move_to(block[start : start + space])
            start += space
            filled = start if native else filled
        self._blocks = [(native, native.block) for native in lists]
        self._copies = [(words, words.copy()) for words in (*memory.allocator.words_in_use(), block[:filled])]

    def restore(self) -> None:
        """Put every object back. Pools and lists keep the room that they have gained since."""
        memory = self._memory
        room_made, memory.room_made = memory.room_made, []
        memory.free_since(self._mark)
        for words, saved in self._copies:
            words[:] = saved
        for attributes, values in self._attributes:
            if len(attributes) + len(values) > 4:  # Each view has two attributes that never change.
                attributes.clear()
                attributes.update(values)
        grown = []
        for native, block in self._blocks:
            if native.block is not block:
                if len(block) < min(native.room, MAX_ITEMS_COPIED):
                    grown.append((native, min(native.room, MAX_ITEMS_COPIED)))
                native.block = block
        memory._shared.go_back_to(self._shared)
        if grown or room_made:
            # Making room is a slow call to Python. Do it now, so that the following runs need not.
            with memory.run():
                for view, method, arguments in room_made:
                    if self._objects.get(view._native_address) is view:
                        memory.make_room(view, method, arguments)
            for native, room in grown:
                native.make_room(room - len(native))
            self._take()
