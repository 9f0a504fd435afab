"""Searches in directed graphs, such as the routes between stations."""

from collections.abc import Hashable, Iterable, Mapping
from typing import TypeVar

Node = TypeVar("Node", bound=Hashable)


def reachable(starts: Iterable[Node], onward: Mapping[Node, Iterable[Node]]) -> set[Node]:
    """All nodes that can be reached from the starts, including the starts themselves."""
    found = set(starts)
    unexplored = list(found)
    while unexplored:
        new = set(onward.get(unexplored.pop(), ())) - found
        found |= new
        unexplored += new
    return found


def reversed_links(onward: Mapping[Node, Iterable[Node]]) -> dict[Node, list[Node]]:
    backward: dict[Node, list[Node]] = {}
    for node, targets in onward.items():
        for target in targets:
            backward.setdefault(target, []).append(node)
    return backward
