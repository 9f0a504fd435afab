"""The simulation clock. It is either event-driven or time-driven."""

import math
from fractions import Fraction

from ..foundation.compilable import Compilable, permanent
from ..foundation.errors import SojournError


@permanent
class Clock(Compilable):
    """An event-driven clock: it jumps to the time of the next event.

    Attributes:
        now: The current simulated time.

    Example:
        >>> sojourn.Simulation().clock.now
        0.0
    """

    now: float
    measured_from: float  # the end of the warm-up

    def __init__(self) -> None:
        self.now = 0.0
        self.measured_from = 0.0

    @property
    def measured_time(self) -> float:
        """The time since the end of the warm-up, or since 0 without one. Divide a total by it to get a rate.

        Example:
            >>> simulation = sojourn.Simulation()
            >>> results = simulation.run(until=60)
            >>> simulation.reset_statistics()
            >>> results = simulation.run(until=480)
            >>> simulation.clock.measured_time
            420.0
        """
        return self.now - self.measured_from

    def advance_toward(self, time: float) -> bool:
        """Move once toward `time`. Returns True if an event at that time is now due."""
        self.now = time
        return True

    def last_instant_by(self, time: float) -> float:
        """The latest time that the clock can show without passing `time`."""
        return time

    def rest_at(self, time: float) -> None:
        """Move to the end of a run, at which no event happens."""
        self.now = max(self.now, time)


class TimeDrivenClock(Clock):
    """A clock that moves by a fixed increment. The events that fall within an increment run at its end."""

    increments: int  # how many have passed
    # The increment is kept as a fraction, so that three of 0.1 make 0.3.
    numerator: float
    denominator: float
    slack: float  # an event that is this little past the end of an increment is late only by rounding error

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
