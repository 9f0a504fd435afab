"""Sets: collections of entities, such as the jobs in a queue."""

from collections import deque
from collections.abc import Iterator
from typing import Generic, TypeVar

from ..foundation.compilable import Compilable

T = TypeVar("T")


class Fifo(Compilable, Generic[T]):
    """A first-in, first-out queue. `len` gives the number of items, and a loop starts at the front.

    In a model that will be compiled, declare the type of the items, as in `queue: Fifo[float]`.

    Example:
        >>> queue = sojourn.Fifo()
        >>> for name in ("Ada", "Ben", "Cy", "Di", "Eve"):
        ...     queue.add(name)
        >>> queue.first(), queue[1], queue.last()
        ('Ada', 'Ben', 'Eve')
        >>> queue.remove_first(), queue.remove_last()
        ('Ada', 'Eve')
        >>> queue.remove("Cy")
        >>> [name for name in queue]
        ['Ben', 'Di']
    """

    items: deque[T]
    sequence_field = "items"  # tells the compiler what a loop or an index refers to

    def __init__(self) -> None:
        self.items = deque()

    def __len__(self) -> int:
        return len(self.items)

    def __iter__(self) -> Iterator[T]:
        return iter(self.items)

    def __getitem__(self, index: int) -> T:
        return self.items[index]

    def __repr__(self) -> str:
        return f"Fifo({list(self.items)})"

    def add(self, item: T) -> None:
        """Put an item at the back of the queue.

        Args:
            item: The item to add.
        """
        self.items.append(item)

    def first(self) -> T:
        """Look at the front of the queue, which must not be empty.

        Returns:
            The item that has been in the queue longest. It stays there.
        """
        self._refuse_if_empty()
        return self.items[0]

    def last(self) -> T:
        """Look at the back of the queue, which must not be empty.

        Returns:
            The item that was added last. It stays there.
        """
        self._refuse_if_empty()
        return self.items[len(self.items) - 1]

    def remove_first(self) -> T:
        """Take the item at the front of the queue, which must not be empty.

        Returns:
            The item that has been in the queue longest.
        """
        self._refuse_if_empty()
        return self.items.popleft()

    def remove_last(self) -> T:
        """Take the item at the back of the queue, which must not be empty.

        Returns:
            The item that was added last.
        """
        self._refuse_if_empty()
        return self.items.pop()

    def remove(self, item: T) -> None:
        """Take an item from anywhere in the queue, such as a customer who gives up. This costs O(n).

        Args:
            item: The item to remove. Of several equal items, the first is removed.

        Raises:
            ValueError: If it is not in the queue.
        """
        for index, each in enumerate(self.items):
            if each == item:
                del self.items[index]
                return
        raise ValueError("that is not in the Fifo")

    def _refuse_if_empty(self) -> None:
        if not self.items:
            raise IndexError("the Fifo is empty")


class Ranked(Compilable):
    """The base class of the members of a `RankedSet`. An object can be in only one such set at a time.

    Attributes:
        rank: The lowest rank comes first. Do not change it while the object is in a set.
        tie: Of members with equal ranks, the one with the lowest `tie` comes first.

    Example:
        >>> urgent, routine = sojourn.Ranked(), sojourn.Ranked()
        >>> urgent.rank, routine.rank = 1.0, 2.0
        >>> urgent < routine
        True
    """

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
    """A priority queue of `Ranked` objects, with the lowest rank first. `len` gives the number of members.

    It is a binary heap, so adding or removing any member costs O(log n).

    Example:
        >>> waiting = sojourn.RankedSet()
        >>> for rank in (3.0, 1.0, 2.0):
        ...     job = sojourn.Ranked()
        ...     job.rank = rank
        ...     waiting.add(job)
        >>> [waiting.remove_first().rank for _ in range(3)]
        [1.0, 2.0, 3.0]
    """

    members: list[R]

    def __init__(self) -> None:
        self.members = []

    def __len__(self) -> int:
        return len(self.members)

    def add(self, member: R) -> None:
        """Add a member.

        Args:
            member: An object that is in no set. Set its `rank` and `tie` first.

        Example:
            >>> waiting = sojourn.RankedSet()
            >>> waiting.add(sojourn.Ranked())
            >>> len(waiting)
            1
        """
        member.place = len(self.members)
        self.members.append(member)
        if member.place > 0:
            self._settle(member, member.place)

    def first(self) -> R:
        """Look at the first member. The set must not be empty.

        Returns:
            The member with the lowest rank. It stays in the set.

        Example:
            >>> waiting, job = sojourn.RankedSet(), sojourn.Ranked()
            >>> waiting.add(job)
            >>> waiting.first() is job, len(waiting)
            (True, 1)
        """
        if not self.members:
            raise IndexError("the RankedSet is empty")
        return self.members[0]

    def remove_first(self) -> R:
        """Take the first member. The set must not be empty.

        Returns:
            The member with the lowest rank.

        Example:
            >>> waiting, job = sojourn.RankedSet(), sojourn.Ranked()
            >>> waiting.add(job)
            >>> waiting.remove_first() is job, len(waiting)
            (True, 0)
        """
        first = self.first()
        self.remove(first)
        return first

    def remove(self, member: R) -> None:
        """Remove any member, such as a job that gives up waiting.

        Args:
            member: A member of this set.

        Example:
            >>> waiting, job = sojourn.RankedSet(), sojourn.Ranked()
            >>> waiting.add(job)
            >>> waiting.remove(job)
            >>> len(waiting)
            0
        """
        if member.place >= len(self.members) or self.members[member.place] is not member:
            raise ValueError("that is not in the RankedSet")
        last = self.members.pop()
        if last is not member:
            self._settle(last, member.place)

    def _settle(self, member: R, hole: int) -> None:
        """Sift up or down from the empty position `hole`, and put the member where it belongs."""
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
