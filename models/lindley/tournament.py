"""A tournament tree, which knows the earliest of m times and changes one of them in O(log m) steps.

The times are the leaves of a complete binary tree. Each node above them holds the winner of its two children:
the earlier time, and the leaf that it came from. A heap has the same cost. But here the path from a leaf to
the root is known in advance, so the processor never has to guess the result of a comparison.
"""

from math import inf

import numpy as np

from ...foundation.arrays import as_array, load
from ...foundation.compilable import Compilable, makes_room, permanent
from ...foundation.intrinsics import pick

ROOT = 1


@permanent
class Tournament(Compilable):
    leaves: int  # a power of two
    # By node. The children of node n are 2n and 2n + 1, and leaf i is the node `leaves + i`.
    times: list[float]  # a leaf that is not in use has the time inf
    winners: list[int]
    ranks: list[int]  # by leaf; of two equal times, the one with the lower rank wins

    def __init__(self, leaves: int) -> None:
        self.leaves = 1
        self.times, self.winners, self.ranks = [inf, inf], [0, 0], [0]
        self.make_room(leaves)

    def set(self, leaf: int, time: float, rank: int) -> None:
        """Give a leaf a new time, and play its matches again, from the leaf up to the root."""
        times, winners, ranks = self.times, self.winners, self.ranks
        node, winner = self.leaves + leaf, leaf
        times[node], ranks[leaf] = time, rank
        while node > ROOT:
            rival_time, rival = times[node ^ 1], winners[node ^ 1]
            if rival_time == time and ranks[rival] < ranks[winner]:
                winner = rival
            winner = pick(rival_time < time, rival, winner)
            time = rival_time if rival_time < time else time
            node >>= 1
            times[node], winners[node] = time, winner

    def first_leaf_by(self, time: float) -> int:
        """The lowest leaf whose time is not later than this one. There must be such a leaf."""
        node = ROOT
        while node < self.leaves:
            node = 2 * node + (self.times[2 * node] > time)
        return node - self.leaves

    @makes_room
    def make_room(self, leaves: int) -> None:
        """Add unused leaves until there are at least this many. The old tree keeps the lowest leaves."""
        leaves = 1 << (leaves - 1).bit_length()
        if leaves <= self.leaves:
            return
        # The old root moves down to the node `factor`, and wins all matches from there to the new root.
        factor = leaves // self.leaves
        levels = [np.arange(1 << level) + (factor << level) for level in range(self.leaves.bit_length())]
        above_old_root = factor >> np.arange(factor.bit_length())
        times, winners = np.full(2 * leaves, inf), np.arange(2 * leaves) % leaves
        for items, values in ((self.times, times), (self.winners, winners)):
            values[np.concatenate(levels)] = as_array(items, values.dtype.type)[ROOT:]
            values[above_old_root] = items[ROOT]
            load(items, values)
        load(self.ranks, np.resize(as_array(self.ranks, np.int64), leaves))
        self.leaves = leaves
