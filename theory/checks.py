"""The errors that the theory raises, and the checks on the numbers that its public functions take."""

import math
from collections.abc import Collection
from numbers import Real

from ..foundation.errors import SojournError, quoted

NOT_EXPONENTIAL = "its service times are not exponential with one mean"


class NotCovered(SojournError):
    """The model breaks an assumption of a formula. The message is a part of a sentence that says which."""


class Unstable(SojournError):
    """There is no steady state."""


def unstable(load: float, where: str = "The system", servers: int | None = None) -> Unstable:
    """Make the error for a load per server of 1 or more. It says how to bring the load below 1."""
    # An offered load of 3 may be computed as 2.9999999999999996. The factor makes sure that we then ask for 4
    # servers and not for 3.
    more = f"use at least {math.floor(load * servers * (1 + 1e-14)) + 1} servers, " if servers else ""
    fewer = f" by more than {100 - 100 / load:.4g}%" if load > 1 + 1e-9 else " a little"
    return Unstable(
        f"{where} is unstable: its load is {load:.7g}, and a steady state needs less than 1. To make it "
        f"stable, {more}cut the arrival rate{fewer}, serve faster, or set a capacity."
    )


def is_overloaded(load: float) -> bool:
    """Say whether a load is 1 or more. A load of exactly 1 may be computed as slightly less."""
    return not load < 1 - 1e-15


def require_stable(load: float, where: str = "The system", servers: int | None = None) -> float:
    """Return the load per server. Raise Unstable if it is 1 or more."""
    if is_overloaded(load):
        raise unstable(load, where, servers)
    return load


def require_discipline(discipline: str, among: Collection[str]) -> None:
    if discipline not in among:
        raise NotCovered(f"its discipline is {discipline}")


def checked_number(name: str, value: object, *, positive: bool = False) -> float:
    """Return the value as a float. It must be finite and not negative. `name` is for the error."""
    if isinstance(value, Real) and not isinstance(value, bool):
        number = float(value) if abs(value) < 1e300 else math.inf  # type: ignore[operator]
        if number < math.inf and (number > 0 if positive else number >= 0):
            return number
    least = "above 0" if positive else "0 or more"
    raise SojournError(f"{name} must be a finite number, {least}, not {quoted(value)}.")


def checked_integer(name: str, value: object, minimum: int = 0) -> int:
    """Return the value as an int. It must be a whole number of at least `minimum`."""
    if isinstance(value, Real) and not isinstance(value, bool) and abs(value) < 1e18:  # type: ignore[operator]
        number = int(math.floor(value))
        if number == value and number >= minimum:
            return number
    raise SojournError(f"{name} must be a whole number, {minimum} or more, not {quoted(value)}.")
