"""The refusals of the theory, and checks on the numbers that its public functions take."""

import math
from numbers import Real

from ..foundation.errors import SojournError, quoted

NOT_EXPONENTIAL = "its service times are not exponential with one mean"


class NotCovered(SojournError):
    """The model breaks an assumption of a formula. The message is a clause that says which."""


class Unstable(SojournError):
    """There is no steady state."""


def unstable(load: float, where: str = "The system", servers: int | None = None) -> Unstable:
    """The error for a load per server of 1 or more, with what would bring it below 1."""
    # The nudge keeps a load that is a whole number of servers but for rounding from asking for too few.
    more = f"use at least {math.floor(load * servers * (1 + 1e-14)) + 1} servers, " if servers else ""
    fewer = f" by more than {100 - 100 / load:.4g}%" if load > 1 + 1e-9 else " a little"
    return Unstable(
        f"{where} is unstable: its load is {load:.7g}, and a steady state needs less than 1. To make it "
        f"stable, {more}cut the arrival rate{fewer}, serve faster, or set a capacity."
    )


def is_overloaded(load: float) -> bool:
    """Rates that make a load of exactly 1 on paper may miss it by a few roundings."""
    return not load < 1 - 1e-15


def amount(name: str, value: object, *, positive: bool = False) -> float:
    """A finite number that is not negative."""
    if isinstance(value, Real) and not isinstance(value, bool):
        number = float(value) if abs(value) < 1e300 else math.inf  # type: ignore[operator]
        if number < math.inf and (number > 0 if positive else number >= 0):
            return number
    least = "above 0" if positive else "0 or more"
    raise SojournError(f"{name} must be a finite number, {least}, not {quoted(value)}.")


def whole(name: str, value: object, least: int = 0) -> int:
    if isinstance(value, Real) and not isinstance(value, bool) and abs(value) < 1e18:  # type: ignore[operator]
        number = int(math.floor(value))
        if number == value and number >= least:
            return number
    raise SojournError(f"{name} must be a whole number, {least} or more, not {quoted(value)}.")
