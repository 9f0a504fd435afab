"""The random number generator of the textbooks. Use it to reproduce a printed run, and not for research."""

from typing import Any

from ..foundation.compilable import Compilable, interpreted
from ..foundation.errors import SojournError
from .streams import Stream


class Lehmer(Compilable):
    """A linear congruential generator: the next state is (multiplier * state + increment) % modulus.

    Args:
        seed: The first state. It is not drawn itself.
        multiplier: 16807 is the "minimal standard" of Park and Miller. Others use 48271 or 630360016.
        modulus: At most 2**62.
        increment: It is 0 in Lehmer's generator. Another value makes a mixed generator.

    Attributes:
        state: The latest whole number.

    Example:
        >>> generator = sojourn.Lehmer(seed=7, multiplier=5, modulus=16, increment=3)
        >>> [generator.draw() for _ in range(3)]
        [0.375, 0.0625, 0.5]
        >>> generator.stream(sojourn.distribution("uniform(10, 26)")).draw()
        21.0
    """

    state: int
    multiplier: int
    modulus: int
    increment: int

    def __init__(
        self, seed: int, multiplier: int = 16807, modulus: int = 2**31 - 1, increment: int = 0
    ) -> None:
        self.modulus = _whole(modulus, "modulus", 2, 2**62)
        self.multiplier = _whole(multiplier, "multiplier", 1, self.modulus - 1)
        self.increment = _whole(increment, "increment", 0, self.modulus - 1)
        self.state = _whole(seed, "seed", 0 if increment else 1, self.modulus - 1)

    def draw(self) -> float:
        """Take one step.

        Returns:
            The new state divided by the modulus: a number from 0 to 1.
        """
        if self.modulus > 2**31:
            return self._draw_in_python()
        self.state = (self.multiplier * self.state + self.increment) % self.modulus
        return self.state / self.modulus

    @interpreted
    def _draw_in_python(self) -> float:
        """The same step, for a product that may not fit in the 64 bits of machine code."""
        self.state = (self.multiplier * self.state + self.increment) % self.modulus
        return self.state / self.modulus

    def stream(self, distribution: Any, antithetic: bool = False) -> Stream:
        """Make a stream by inverse transform: each number u becomes the x with P(X <= x) = u.

        A draw takes exactly one step. So several streams can share a generator, as they do in many books.

        Args:
            distribution: A value from `sojourn.distribution`, or a frozen SciPy distribution.
            antithetic: Use 1 - u in place of u. An exponential is then -mean * log(u), as in many books,
                and not -mean * log(1 - u).

        Returns:
            A `Stream`, which `Simulation.stream` also accepts in place of a distribution.
        """
        inverse = getattr(distribution, "quantile", None) or getattr(distribution, "ppf", None)
        if inverse is None:
            raise SojournError(
                "The inverse transform needs a distribution, such as sojourn.distribution('exp(mean=2)'), "
                f"not {distribution!r}."
            )

        def supply(count: int) -> Any:
            uniform = self.draw()
            return [inverse(1 - uniform if antithetic else uniform)]

        return Stream(supply)

    def __repr__(self) -> str:
        return f"Lehmer(state={self.state})"


def _whole(value: int, name: str, least: int, most: int) -> int:
    if not (least <= value <= most and value % 1 == 0):
        raise SojournError(f"The {name} must be a whole number from {least} to {most:,}, not {value!r}.")
    return int(value)
