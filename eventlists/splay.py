"""Splay tree (Sleator and Tarjan, 1985), splayed from the top down.

Idea: a binary search tree with no rule of balance. Each search brings the node it ends at to the root,
and roughly halves the depth of the nodes on its way.
Invariant: earlier events lie to the left and later ones to the right.
Costs: O(log n) amortised for every operation, and less near the events used last. One may take O(n).
"""

from __future__ import annotations

from typing import Any

from ..foundation.pool import Pool
from .base import Event, EventList
from .parts.nodes import KeyNode, check_search_tree
from .parts.pictures import tree_picture


class SplayNode(KeyNode):
    left: SplayNode | None
    right: SplayNode | None

    def __init__(self) -> None:
        KeyNode.__init__(self)
        self.left = self.right = None


def splay_leftmost(root: SplayNode) -> SplayNode:
    """Bring the earliest node to the root. The way is always to the left, so nothing is compared."""
    passed = last_passed = None  # the nodes passed, as a tree, and its leftmost node
    node = root
    while node.left is not None:
        child = node.left
        node.left = child.right
        child.right = node
        node = child
        if node.left is not None:
            if last_passed is None:
                passed = node
            else:
                last_passed.left = node
            last_passed = node
            node = node.left
    if last_passed is not None:
        last_passed.left = node.right
        node.right = passed
    return node


class SplayTree(EventList):
    root: SplayNode | None
    size: int
    nodes: Pool[SplayNode]

    def __init__(self) -> None:
        self.root = None
        self.size = 0
        self.nodes = Pool(SplayNode)

    def __len__(self) -> int:
        return self.size

    def insert(self, event: Event) -> None:
        node = self.nodes.take()
        node.hold(event)
        self.split(event, node)
        self.root = node
        self.size += 1

    def first(self) -> Event:
        assert self.root is not None
        self.root = splay_leftmost(self.root)
        return self.root.event

    def remove_first(self) -> Event:
        assert self.root is not None
        node = splay_leftmost(self.root)
        self.root = node.right
        self.nodes.give_back(node)
        self.size -= 1
        return node.event

    def cancel(self, event: Event) -> None:
        halves = self.nodes.take()
        self.split(event, halves)
        # The event is the leftmost node of the later half. The node after it has no left child once it is
        # splayed, so the earlier half can be attached there.
        assert halves.right is not None
        node = splay_leftmost(halves.right)
        if node.right is None:
            self.root = halves.left
        else:
            self.root = splay_leftmost(node.right)
            self.root.left = halves.left
        self.nodes.give_back(halves)
        self.nodes.give_back(node)
        self.size -= 1

    def split(self, event: Event, top: SplayNode) -> None:
        """Splay the tree apart: what is before the event goes to `top.left`, and the rest to `top.right`."""
        # The earlier half grows to the right from `top`, and the later half grows to the left from it.
        # So the two halves are swapped at the end.
        last_earlier = last_later = top
        went_left = went_right = False  # the direction of the last step, unless it made a rotation
        above_earlier = above_later = top
        node = self.root
        while node is not None:
            if node.event is event or node.is_after(event):
                if went_left:  # Two steps in one direction cause a rotation, which shortens the path.
                    last_later.left = node.right
                    node.right = last_later
                    last_later = above_later
                last_later.left = node
                above_later, last_later = last_later, node
                went_left, went_right = not went_left, False
                node = node.left
            else:
                if went_right:
                    last_earlier.right = node.left
                    node.left = last_earlier
                    last_earlier = above_earlier
                last_earlier.right = node
                above_earlier, last_earlier = last_earlier, node
                went_left, went_right = False, not went_right
                node = node.right
        last_earlier.right = last_later.left = None
        top.left, top.right = top.right, top.left

    def check(self) -> None:
        check_search_tree(self.root, self.size)

    def picture(self) -> dict[str, Any]:
        return tree_picture(self.root)
