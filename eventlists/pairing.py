"""Pairing heap (Fredman, Sedgewick, Sleator and Tarjan, 1986).

Idea: a tree whose nodes have any number of children. Two trees are joined by one comparison: the later
root becomes the first child of the earlier. Removing a root joins its children in pairs from the left,
and then joins the pairs from the right.
Invariant: no event is earlier than its parent.
Costs: insert and first are O(1). remove_first and cancel are O(log n) amortised.
"""

from __future__ import annotations

from typing import Any

from .base import Event, EventList
from .parts.nodes import NodeStore, NumberedNode
from .parts.pictures import tree_picture


class PairingNode(NumberedNode):
    child: PairingNode | None  # the first of its children
    next: PairingNode | None  # its next sibling
    previous: PairingNode | None  # its previous sibling, or its parent if it is the first child

    def __init__(self) -> None:
        NumberedNode.__init__(self)
        self.child = self.next = self.previous = None

    def children(self) -> list[PairingNode]:
        found = []
        child = self.child
        while child is not None:
            found.append(child)
            child = child.next
        return found


def join(parent: PairingNode, child: PairingNode) -> PairingNode:
    """Make one tree of two, and return its root."""
    if child.event < parent.event:
        parent, child = child, parent
    child.previous = parent
    child.next = parent.child
    if parent.child is not None:
        parent.child.previous = child
    parent.child = child
    return parent


def join_children(parent: PairingNode) -> PairingNode | None:
    """Make one tree of all the children of a node, and return its root."""
    pairs = None  # a stack, linked through `next`, so the second pass meets the rightmost pair first
    node = parent.child
    while node is not None:
        partner = node.next
        rest = None if partner is None else partner.next
        pair = node if partner is None else join(node, partner)
        pair.next = pairs
        pairs = pair
        node = rest

    root = None
    while pairs is not None:
        rest = pairs.next
        root = pairs if root is None else join(root, pairs)
        pairs = rest
    return root


class PairingHeap(EventList):
    root: PairingNode | None
    size: int
    nodes: NodeStore[PairingNode]

    def __init__(self) -> None:
        self.root = None
        self.size = 0
        self.nodes = NodeStore(PairingNode)

    def __len__(self) -> int:
        return self.size

    def insert(self, event: Event) -> None:
        node = self.nodes.new_node(event)
        node.child = None
        self.root = node if self.root is None else join(self.root, node)
        self.size += 1

    def first(self) -> Event:
        assert self.root is not None
        return self.root.event

    def remove_first(self) -> Event:
        root = self.root
        assert root is not None
        self.root = join_children(root)
        self.nodes.give_back(root)
        self.size -= 1
        return root.event

    def cancel(self, event: Event) -> None:
        node = self.nodes.node_of(event)
        if node is self.root:
            self.remove_first()
            return
        previous = node.previous
        assert previous is not None and self.root is not None
        if previous.child is node:
            previous.child = node.next
        else:
            previous.next = node.next
        if node.next is not None:
            node.next.previous = previous
        subtree = join_children(node)
        if subtree is not None:
            self.root = join(self.root, subtree)
        self.nodes.give_back(node)
        self.size -= 1

    def check(self) -> None:
        nodes = [] if self.root is None else [self.root]
        for node in nodes:
            assert self.nodes.node_of(node.event) is node, "an event has lost its place"
            children = node.children()
            for previous, child in zip([node, *children], children, strict=False):
                assert node.event < child.event, "an event is earlier than its parent"
                assert child.previous is previous, "a node does not point back"
            nodes.extend(children)
        assert len(nodes) == self.size, "the size is wrong"

    def picture(self) -> dict[str, Any]:
        return tree_picture(self.root, PairingNode.children)
