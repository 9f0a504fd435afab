"""AVL tree: a balanced binary search tree.

Idea: earlier events lie to the left and later ones to the right. Rotations keep the tree shallow.
Invariant: the heights of a node's two subtrees differ by at most 1.
Costs: insert, remove_first and cancel are O(log n) at worst. Looking at the first event is O(1).
"""

from __future__ import annotations

from typing import Any

from ..foundation.intrinsics import pick, prefetch
from ..foundation.pool import Pool
from .base import Event, EventList
from .parts.nodes import KeyNode, check_search_tree
from .parts.pictures import tree_picture


class TreeNode(KeyNode):
    left: TreeNode | None
    right: TreeNode | None
    parent: TreeNode | None
    balance: int  # the height of its right subtree minus the height of its left subtree

    def __init__(self) -> None:
        KeyNode.__init__(self)
        self.left = self.right = self.parent = None
        self.balance = 0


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
            prefetch(below.left)  # Both children are fetched from memory while the keys are compared.
            prefetch(below.right)
            goes_left = below.is_after(event)
            below = pick(goes_left, below.left, below.right)

        node = self.nodes.take()
        node.hold(event)
        node.left = node.right = None
        node.parent = parent
        node.balance = 0
        if parent is None:
            self.root = node
        elif goes_left:
            parent.left = node
        else:
            parent.right = node
        if goes_left and parent is self.leftmost:
            self.leftmost = node
        self.size += 1
        self.after_growing(node)

    def first(self) -> Event:
        assert self.leftmost is not None
        return self.leftmost.event

    def remove_first(self) -> Event:
        node = self.leftmost
        assert node is not None
        self.unlink(node)
        if self.leftmost is not None:
            prefetch(self.leftmost.event)  # This event will be needed next.
        return node.event

    def cancel(self, event: Event) -> None:
        node = self.root
        while node is not None and node.event is not event:
            node = node.left if node.is_after(event) else node.right
        assert node is not None
        if node.left is not None and node.right is not None:
            # The next event in order moves here. Its old node has no left child, so it is easy to remove.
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
        was_left = node.parent is not None and node.parent.left is node
        self.replace(node, child)
        self.nodes.give_back(node)
        self.size -= 1
        self.after_shrinking(node.parent, was_left)

    def replace(self, old: TreeNode, new: TreeNode | None) -> None:
        """Attach `new` to the parent of `old`, in place of `old`."""
        parent = old.parent
        if parent is None:
            self.root = new
        elif parent.left is old:
            parent.left = new
        else:
            parent.right = new
        if new is not None:
            new.parent = parent

    def after_growing(self, node: TreeNode) -> None:
        """The subtree at `node` has grown by one level. Rebalance upward until a height is unchanged."""
        while node.parent is not None:
            parent = node.parent
            parent.balance += pick(parent.left is node, -1, 1)
            if abs(parent.balance) != 1:
                self.rebalance(parent)
                break
            node = parent

    def after_shrinking(self, node: TreeNode | None, on_left: bool) -> None:
        """A subtree of `node` has lost one level. Rebalance upward until a height is unchanged."""
        while node is not None:
            node.balance += pick(on_left, 1, -1)
            node = self.rebalance(node)
            if node.balance != 0:
                break
            on_left = node.parent is not None and node.parent.left is node
            node = node.parent

    def rebalance(self, node: TreeNode) -> TreeNode:
        """Rotate if the node is out of balance. Return the node that is then at the top of this subtree."""
        if node.balance > 1 and node.right is not None:
            if node.right.balance < 0:
                self.rotate_right(node.right)
            return self.rotate_left(node)
        if node.balance < -1 and node.left is not None:
            if node.left.balance > 0:
                self.rotate_left(node.left)
            return self.rotate_right(node)
        return node

    def rotate_left(self, node: TreeNode) -> TreeNode:
        new_top = node.right
        assert new_top is not None
        node.right = new_top.left
        new_top.left = node
        self.update_parents(node, new_top, node.right)
        node.balance -= 1 + max(new_top.balance, 0)
        new_top.balance -= 1 - min(node.balance, 0)
        return new_top

    def rotate_right(self, node: TreeNode) -> TreeNode:
        new_top = node.left
        assert new_top is not None
        node.left = new_top.right
        new_top.right = node
        self.update_parents(node, new_top, node.left)
        node.balance += 1 - min(new_top.balance, 0)
        new_top.balance += 1 + max(node.balance, 0)
        return new_top

    def update_parents(self, old_top: TreeNode, new_top: TreeNode, crossing: TreeNode | None) -> None:
        """`crossing` is the subtree that the rotation moved from one node to the other."""
        self.replace(old_top, new_top)
        old_top.parent = new_top
        if crossing is not None:
            crossing.parent = old_top

    def check(self) -> None:
        nodes = check_search_tree(self.root, self.size)
        assert self.leftmost is (nodes[0] if nodes else None), "the leftmost node is not the first"
        for node in nodes:
            assert node.balance == height(node.right) - height(node.left), "a node's balance is wrong"
            assert abs(node.balance) <= 1, "a node is out of balance"
            for child in (node.left, node.right):
                assert child is None or child.parent is node, "a node has the wrong parent"

    def picture(self) -> dict[str, Any]:
        return tree_picture(self.root, note=lambda node: f"height {height(node)}")


def height(node: TreeNode | None) -> int:
    """The height of a subtree, found by always following the taller side down."""
    levels = 0
    while node is not None:
        node = node.left if node.balance < 0 else node.right
        levels += 1
    return levels
