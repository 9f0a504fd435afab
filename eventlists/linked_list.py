"""Sorted doubly linked list.

Idea: keep the events in order. A new event tends to be late, so look for its place from the end.
Invariant: each event is earlier than the next. A sentinel node joins the two ends into a ring, so the first
and the last link need no special code.
Costs: insert is O(n). first, remove_first and cancel are O(1).
"""

from __future__ import annotations

from typing import Any

from .base import UNUSED, Event, EventList
from .parts.nodes import NodeStore, NumberedNode


class Link(NumberedNode):
    previous: Link
    next: Link

    def __init__(self) -> None:
        NumberedNode.__init__(self)
        self.previous = self.next = UNUSED


class LinkedList(EventList):
    sentinel: Link  # It holds no event. Its `next` is the first link, and its `previous` is the last.
    size: int
    links: NodeStore[Link]

    def __init__(self) -> None:
        self.sentinel = Link()
        self.sentinel.previous = self.sentinel.next = self.sentinel
        self.size = 0
        self.links = NodeStore(Link)

    def __len__(self) -> int:
        return self.size

    def insert(self, event: Event) -> None:
        before = self.sentinel.previous
        while before is not self.sentinel and event < before.event:
            before = before.previous
        link = self.links.new_node(event)
        link.previous = before
        link.next = before.next
        before.next.previous = link
        before.next = link
        self.size += 1

    def first(self) -> Event:
        return self.sentinel.next.event

    def remove_first(self) -> Event:
        link = self.sentinel.next
        self.unlink(link)
        return link.event

    def cancel(self, event: Event) -> None:
        self.unlink(self.links.node_of(event))

    def unlink(self, link: Link) -> None:
        link.previous.next = link.next
        link.next.previous = link.previous
        self.links.give_back(link)
        self.size -= 1

    def in_order(self) -> list[Link]:
        links = [self.sentinel]
        for _ in range(self.size):
            links.append(links[-1].next)
        return links[1:]

    def check(self) -> None:
        before = self.sentinel
        for link in self.in_order():
            assert link.previous is before, "a link does not point back"
            assert self.links.node_of(link.event) is link, "an event has lost its place"
            assert before is self.sentinel or before.event < link.event, "the events are out of order"
            before = link
        assert before.next is self.sentinel and self.sentinel.previous is before, "the ring is not closed"

    def picture(self) -> dict[str, Any]:
        return {"kind": "chain", "sorted": True, "events": [link.event for link in self.in_order()]}
