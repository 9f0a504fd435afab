"""What the linked structures share: nodes that an event can find again, and pictures of trees."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, Generic, TypeVar

from ..foundation.compilable import Compilable
from ..foundation.pool import Pool
from .base import Event

UNUSED: Any = None  # fills a node or slot that is not in use; nothing reads it


class NumberedNode(Compilable):
    event: Event
    number: int

    def __init__(self) -> None:
        self.event = UNUSED
        self.number = -1


N = TypeVar("N", bound=NumberedNode)
T = TypeVar("T")


class NodeStore(Compilable, Generic[N]):
    """A pool that writes a node's number in its event's `place`, so that cancelling needs no search."""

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
    """A search tree's node. It copies its event's time and order, so a search reads only nodes."""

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
    """Check that the nodes are in order from left to right, and give them so."""
    nodes: list[Any] = []
    path: list[Any] = []
    node = root
    while path or node is not None:
        while node is not None:
            path.append(node)
            node = node.left
        node = path.pop()
        assert (node.time, node.order) == (node.event.time, node.event.order), "a node's key is stale"
        assert not nodes or nodes[-1].event < node.event, "the nodes are out of order"
        nodes.append(node)
        node = node.right
    assert len(nodes) == size, "the size is wrong"
    return nodes


def tree_picture(
    root: T | None, children_of: Callable[[T], Sequence[T | None]], label: Callable[[T], dict[str, Any]]
) -> dict[str, Any]:
    """Made without recursion, because a tree may be as deep as it is large."""
    top: list[Any] = []
    waiting = [(root, top)]
    for node, siblings in waiting:
        if node is None:
            siblings.append(None)
        else:
            children: list[Any] = []
            siblings.append({**label(node), "children": children})
            waiting.extend((child, children) for child in children_of(node))
    return {"kind": "tree", "root": top[0]}
