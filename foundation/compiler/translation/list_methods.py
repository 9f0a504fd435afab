"""The methods of a compiled list or deque. The first four only give a signature: they become instructions."""

from typing import TypeVar

T = TypeVar("T")
OF_LISTS = ("append", "pop", "clear", "insert", "index", "remove", "count", "reverse")
OF_DEQUES = (*OF_LISTS, "popleft", "appendleft")


def append(items: list[T], item: T) -> None:
    items.append(item)


def pop(items: list[T]) -> T:
    return items.pop()


def clear(items: list[T]) -> None:
    items.clear()


def popleft(items: list[T]) -> T:
    return items.pop(0)


def appendleft(items: list[T], item: T) -> None:
    items.insert(0, item)


def insert(items: list[T], index: int, item: T) -> None:
    if index < 0:
        index += len(items)
    place = len(items)
    items.append(item)
    while place > index and place > 0:
        items[place] = items[place - 1]
        place -= 1
    items[place] = item


def pop_at(items: list[T], index: int) -> T:
    if index < 0:
        index += len(items)
    if index < 0 or index >= len(items):
        raise IndexError("pop index out of range")
    item = items[index]
    for place in range(index + 1, len(items)):
        items[place - 1] = items[place]
    items.pop()
    return item


def index(items: list[T], item: T) -> int:
    for place in range(len(items)):
        if (items[place],) == (item,):  # in a tuple, an object equals itself whatever its __eq__ says
            return place
    raise ValueError("the item is not in the list")


def remove(items: list[T], item: T) -> None:
    del items[items.index(item)]


def count(items: list[T], item: T) -> int:
    found = 0
    for each in items:
        found += item in (each,)
    return found


def reverse(items: list[T]) -> None:
    last = len(items) - 1
    for place in range(len(items) // 2):
        items[place], items[last - place] = items[last - place], items[place]


COMPARING = (index, count)  # these compare items, and so need Python's meaning of ==
