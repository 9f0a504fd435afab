"""AVL tree: a balanced binary search tree.

Idea: earlier events lie to the left and later ones to the right. Rotations keep the tree shallow.
Invariant: the heights of a node's two subtrees differ by at most 1.
Costs: insert, remove_first and cancel are O(log n) at worst. Looking at the first event is O(1).
"""

from __future__ import annotations

from typing import Any

from ..foundation.pool import Pool
from .base import Event, EventList
from .nodes import KeyNode, check_search_tree, tree_picture


class TreeNode(KeyNode):
    left: TreeNode | None
    right: TreeNode | None
    parent: TreeNode | None
    height: int

    def __init__(self) -> None:
        KeyNode.__init__(self)
        self.left = self.right = self.parent = None
        self.height = 1

    def lean(self) -> int:
        """How much taller the right subtree is than the left."""
        return height(self.right) - height(self.left)

    def update_height(self) -> None:
        self.height = 1 + max(height(self.left), height(self.right))


def height(node: TreeNode | None) -> int:
    return 0 if node is None else node.height


class AvlTree(EventList):
    root: TreeNode | None
    leftmost: TreeNode | None
    size: int
    nodes: Pool[TreeNode]

    def __init__(self) -> None:
        self.root = self.leftmost = None
        self.size = 0
        self.nodes = Pool(TreeNode)

    def __len__(self) -> int:
        return self.size

    def insert(self, event: Event) -> None:
        parent = None
        goes_left = True
        below = self.root
        while below is not None:
            parent = below
            goes_left = event < below
            below = below.left if goes_left else below.right

        node = self.nodes.take()
        node.hold(event)
        node.left = node.right = None
        node.parent = parent
        node.height = 1
        if parent is None:
            self.root = node
        elif goes_left:
            parent.left = node
        else:
            parent.right = node
        if goes_left and parent is self.leftmost:
            self.leftmost = node
        self.size += 1
        self.rebalance_from(parent)

    def first(self) -> Event:
        assert self.leftmost is not None
        return self.leftmost.event

    def remove_first(self) -> Event:
        node = self.leftmost
        assert node is not None
        self.unlink(node)
        return node.event

    def cancel(self, event: Event) -> None:
        node = self.root
        while node is not None and node.event is not event:
            node = node.left if event < node else node.right
        assert node is not None
        if node.left is not None and node.right is not None:
            # The next event in order moves here. Its own node has no left child, so that one can go.
            successor = node.right
            while successor.left is not None:
                successor = successor.left
            node.hold(successor.event)
            node = successor
        self.unlink(node)

    def unlink(self, node: TreeNode) -> None:
        """Take out a node that has at most one child."""
        child = node.right if node.left is None else node.left
        if node is self.leftmost:
            self.leftmost = node.parent if child is None else child  # an only child is a leaf
        self.replace(node, child)
        self.nodes.give_back(node)
        self.size -= 1
        self.rebalance_from(node.parent)

    def replace(self, old: TreeNode, new: TreeNode | None) -> None:
        """Hang `new` where `old` hangs."""
        parent = old.parent
        if parent is None:
            self.root = new
        elif parent.left is old:
            parent.left = new
        else:
            parent.right = new
        if new is not None:
            new.parent = parent

    def rebalance_from(self, node: TreeNode | None) -> None:
        """Walk toward the root, until a subtree turns out as tall as it was."""
        while node is not None:
            height_before = node.height
            lean = node.lean()
            if lean > 1 and node.right is not None:
                if node.right.lean() < 0:
                    self.rotate_right(node.right)
                node = self.rotate_left(node)
            elif lean < -1 and node.left is not None:
                if node.left.lean() > 0:
                    self.rotate_left(node.left)
                node = self.rotate_right(node)
            else:
                node.update_height()
            if node.height == height_before:
                break
            node = node.parent

    def rotate_left(self, node: TreeNode) -> TreeNode:
        risen = node.right
        assert risen is not None
        crossing = risen.left
        node.right = crossing
        risen.left = node
        return self.finish_rotation(node, risen, crossing)

    def rotate_right(self, node: TreeNode) -> TreeNode:
        risen = node.left
        assert risen is not None
        crossing = risen.right
        node.left = crossing
        risen.right = node
        return self.finish_rotation(node, risen, crossing)

    def finish_rotation(self, sunk: TreeNode, risen: TreeNode, crossing: TreeNode | None) -> TreeNode:
        """Mend the parents and heights. `crossing` is the subtree that went from one node to the other."""
        self.replace(sunk, risen)
        sunk.parent = risen
        if crossing is not None:
            crossing.parent = sunk
        sunk.update_height()
        risen.update_height()
        return risen

    def check(self) -> None:
        nodes = check_search_tree(self.root, self.size)
        assert self.leftmost is (nodes[0] if nodes else None), "the leftmost node is not the first"
        for node in nodes:
            assert node.height == 1 + max(height(node.left), height(node.right)), "a height is wrong"
            assert abs(node.lean()) <= 1, "a node is out of balance"
            for child in (node.left, node.right):
                assert child is None or child.parent is node, "a node has the wrong parent"

    def picture(self) -> dict[str, Any]:
        return tree_picture(
            self.root,
            lambda node: (node.left, node.right),
            lambda node: {"event": node.event, "note": f"height {node.height}"},
        )
