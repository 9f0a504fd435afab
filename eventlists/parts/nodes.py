"""The nodes of the linked list, the pairing heap and the search trees."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, Generic, TypeVar

from ...foundation.compilable import Compilable
from ...foundation.pool import Pool
from ..base import UNUSED, Event


class NumberedNode(Compilable):
    """A node that can be found by its number in a NodeStore."""

    event: Event
    number: int

    def __init__(self) -> None:
        self.event = UNUSED
        self.number = -1


N = TypeVar("N", bound=NumberedNode)


class NodeStore(Compilable, Generic[N]):
    """A pool of nodes. It writes a node's number in its event's `place`, so a cancel needs no search."""

    pool: Pool[N]
    by_number: list[N]

    def __init__(self, kind: Callable[[], N]) -> None:
        self.pool = Pool(kind)
        self.by_number = []

    def new_node(self, event: Event) -> N:
        node = self.pool.take()
        if node.number < 0:
            node.number = len(self.by_number)
            self.by_number.append(node)
        node.event = event
        event.place = node.number
        return node

    def node_of(self, event: Event) -> N:
        return self.by_number[event.place]

    def give_back(self, node: N) -> None:
        self.pool.give_back(node)


class KeyNode(Compilable):
    """A node of a search tree. It has copies of its event's time and order, so a search reads only nodes."""

    time: float
    order: int
    event: Event

    def __init__(self) -> None:
        self.time = 0.0
        self.order = 0
        self.event = UNUSED

    def hold(self, event: Event) -> None:
        self.event = event
        self.time = event.time
        self.order = event.order

    def is_after(self, event: Event) -> bool:
        event.count_comparisons(1)
        if event.time == self.time:
            return event.order < self.order
        return event.time < self.time


def check_search_tree(root: Any, size: int) -> list[Any]:
    """Check that the nodes are in order from left to right, and return them in that order."""
    nodes: list[Any] = []
    path: list[Any] = []
    node = root
    while path or node is not None:
        while node is not None:
            path.append(node)
            node = node.left
        node = path.pop()
        assert (node.time, node.order) == (node.event.time, node.event.order), (
            "a node's key is not its event's"
        )
        assert not nodes or nodes[-1].event < node.event, "the nodes are out of order"
        nodes.append(node)
        node = node.right
    assert len(nodes) == size, "the size is wrong"
    return nodes
