"""The simulation clock, in its two kinds."""

import math
from fractions import Fraction

from ..foundation.compilable import Compilable, permanent
from ..foundation.errors import SojournError


@permanent
class Clock(Compilable):
    """Event-driven: it jumps to the time of the next event."""

    now: float

    def __init__(self) -> None:
        self.now = 0.0

    def advance_toward(self, time: float) -> bool:
        """Make one move. True once an event at `time` is due."""
        self.now = time
        return True

    def last_instant_by(self, time: float) -> float:
        """The latest time, not after this one, that the clock can show."""
        return time

    def rest_at(self, time: float) -> None:
        self.now = max(self.now, time)


class TimeDrivenClock(Clock):
    """It moves by a fixed increment, and the events that fell within an increment run at its end."""

    increments: int  # how many have passed
    # The increment is kept as a fraction, so that three of 0.1 make 0.3.
    numerator: float
    denominator: float
    slack: float  # an event this little past an increment's end is on it, but for rounding

    def __init__(self, increment: float) -> None:
        super().__init__()
        if not 0 < increment < math.inf:
            raise SojournError(f"The clock's increment must be a positive number, not {increment}.")
        exact = Fraction(str(increment))
        self.increments = 0
        self.numerator, self.denominator = float(exact.numerator), float(exact.denominator)
        self.slack = 1e-9 * increment

    def advance_toward(self, time: float) -> bool:
        if time <= self.now + self.slack:
            self.now = max(self.now, time)
            return True
        self.increments += 1
        self.now = self.increments * self.numerator / self.denominator
        return False

    def last_instant_by(self, time: float) -> float:
        return (
            time
            if time == math.inf
            else self._increments_by(time) * self.numerator / self.denominator + self.slack
        )

    def rest_at(self, time: float) -> None:
        self.increments = max(self.increments, self._increments_by(time))
        self.now = max(self.now, self.increments * self.numerator / self.denominator)

    def _increments_by(self, time: float) -> int:
        return math.floor((time + self.slack) * self.denominator / self.numerator)
