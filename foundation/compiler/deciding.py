"""Decides whether compiling a model will save time. This is the rule behind the engine `auto`.

One short run never pays for compiling, but many do. So the time that a program has run interpreted is added
up, within a process and across processes. It is compiled once that time, with the work that is expected
next, has passed the price. This is the ski rental rule: it costs at most about twice as much as the best
choice would have, however many runs follow.
"""

from __future__ import annotations

import functools
import sys
import time
import timeit
import weakref
from dataclasses import dataclass

from ..compilable import Compilable, NotCompilable
from . import cache
from .program import Program

# Measured on one machine. `slowness` carries them over to others.
SECONDS_TO_START_NUMBA, SECONDS_PER_METHOD, SECONDS_FOR_YARDSTICK = 1.0, 0.014, 1e-4
SECONDS_TO_START_LLVM, SECONDS_TO_MOVE_OBJECTS = 0.06, 0.002


@dataclass
class _Account:
    """The interpreted time of one kind of model in this process."""

    seconds: float = 0.0
    unsaved: float = 0.0  # the part that other processes have not been told of
    digest: str = ""  # of its program, once that has been looked at
    next_look: float = 0.0  # Finding the price takes time, so it is not done while less is at stake.


_accounts: weakref.WeakKeyDictionary[type, dict[str, _Account]] = weakref.WeakKeyDictionary()


class InterpretedTime:
    """Times one interpreted run of `root`. Models of one class and one `variant` share their time."""

    def __init__(self, root: Compilable, variant: str = "") -> None:
        self._root = root
        self._account = _accounts.setdefault(type(root), {}).setdefault(variant, _Account())
        self._began = time.thread_time()  # Other programs on the machine do not stretch processor time.

    @property
    def seconds(self) -> float:
        """How long this run has taken so far."""
        return time.thread_time() - self._began

    def is_worth_compiling(self, seconds_left: float) -> bool:
        """Whether to compile now, if the work that is known of would take `seconds_left` more interpreted.

        After True the caller must try to compile, because the time that paid for it is not counted again.
        """
        account, loading = self._account, _seconds_to_load()
        at_stake = account.seconds + seconds_left
        if at_stake <= max(loading, account.next_look):
            return False
        try:
            program = Program.of(self._root)
        except NotCompilable:
            account.seconds = account.unsaved = account.next_look = 0.0
            raise
        if cache.is_cached(program):
            account.seconds += self.seconds  # The next run then loads the code at its start.
            account.next_look = 0.0
            return True
        account.digest = program.digest
        spent = max(account.seconds, cache.seconds_interpreted(program.digest) + account.unsaved)
        missing = _seconds_to_translate(program) - spent - seconds_left
        if missing > 0:
            account.next_look = at_stake + min(missing, at_stake)
            return False
        account.seconds = account.unsaved = account.next_look = 0.0
        cache.forget_seconds_interpreted(program.digest)
        return True

    def count(self, seconds: float | None = None) -> None:
        """Add the time of this run to the account. Call it when the run has ended interpreted.

        A pilot run gives the `seconds` of the runs that it stands for.
        """
        account, seconds = self._account, self.seconds if seconds is None else seconds
        account.seconds += seconds
        account.unsaved += seconds
        if account.digest:
            account.unsaved -= cache.add_seconds_interpreted(account.digest, account.unsaved)


def _seconds_to_load() -> float:
    """The price of a program that is in the cache."""
    return SECONDS_TO_MOVE_OBJECTS if "llvmlite.binding" in sys.modules else SECONDS_TO_START_LLVM


def _seconds_to_translate(program: Program) -> float:
    starting = SECONDS_TO_START_NUMBA / (2 if "numba" in sys.modules else 1)
    return slowness() * (starting + SECONDS_PER_METHOD * len(program.reach.functions))


@functools.cache
def slowness() -> float:
    """How many times longer Python takes here than where our estimates of time were made."""
    return min(timeit.repeat(lambda: sum(abs(n) for n in range(2000)), number=1)) / SECONDS_FOR_YARDSTICK
