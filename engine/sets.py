"""Sets: collections of entities, such as the jobs in a queue."""

from typing import Generic, TypeVar

from ..foundation.compilable import Compilable

T = TypeVar("T")


class Fifo(Compilable, Generic[T]):
    """First in, first out. Declare what it holds, as in `queue: Fifo[float]`."""

    items: list[T]
    head: int  # the items before it have gone

    def __init__(self) -> None:
        self.items = []
        self.head = 0

    def __len__(self) -> int:
        return len(self.items) - self.head

    def __repr__(self) -> str:
        return f"Fifo({self.items[self.head :]})"

    def add(self, item: T) -> None:
        self.items.append(item)

    def first(self) -> T:
        if self.head == len(self.items):
            raise IndexError("the Fifo is empty")
        return self.items[self.head]

    def remove_first(self) -> T:
        item = self.first()
        self.head += 1
        if self.head >= 64 and 2 * self.head >= len(self.items):
            self._close_gap()
        return item

    def _close_gap(self) -> None:
        """Done only when half the list is gone, so it costs O(1) for each item."""
        for index in range(len(self)):
            self.items[index] = self.items[self.head + index]
        for _ in range(self.head):
            self.items.pop()
        self.head = 0


class Ranked(Compilable):
    """What a RankedSet holds. It can be in one such set at a time."""

    rank: float
    tie: int  # decides between equal ranks
    place: int  # in the set's heap

    def __init__(self) -> None:
        self.rank = 0.0
        self.tie = 0
        self.place = 0

    def __lt__(self, other: "Ranked") -> bool:
        return self.rank < other.rank or (self.rank == other.rank and self.tie < other.tie)


R = TypeVar("R", bound=Ranked)


class RankedSet(Compilable, Generic[R]):
    """Lowest rank first. A binary heap, so adding or removing any member is O(log n)."""

    members: list[R]

    def __init__(self) -> None:
        self.members = []

    def __len__(self) -> int:
        return len(self.members)

    def add(self, member: R) -> None:
        member.place = len(self.members)
        self.members.append(member)
        if member.place > 0:
            self._settle(member, member.place)

    def first(self) -> R:
        if not self.members:
            raise IndexError("the RankedSet is empty")
        return self.members[0]

    def remove_first(self) -> R:
        first = self.first()
        self.remove(first)
        return first

    def remove(self, member: R) -> None:
        if member.place >= len(self.members) or self.members[member.place] is not member:
            raise ValueError("that is not in the RankedSet")
        last = self.members.pop()
        if last is not member:
            self._settle(last, member.place)

    def _settle(self, member: R, hole: int) -> None:
        """Move the hole up or down the heap to where the member belongs."""
        members = self.members
        while True:
            neighbour = (hole - 1) >> 1
            if hole == 0 or not member < members[neighbour]:
                neighbour = 2 * hole + 1
                if neighbour + 1 < len(members) and members[neighbour + 1] < members[neighbour]:
                    neighbour += 1
                if neighbour >= len(members) or not members[neighbour] < member:
                    break
            members[hole] = members[neighbour]
            members[hole].place = hole
            hole = neighbour
        members[hole] = member
        member.place = hole
