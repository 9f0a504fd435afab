"""The operational laws. They hold for any distributions, as long as as many jobs leave as arrive."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass

from ...foundation.errors import SojournError, quoted, unknown_name
from ..checks import checked_integer, checked_number


def littles_law(
    *, number: float | None = None, throughput: float | None = None, time: float | None = None
) -> float:
    """Apply Little's law, number = throughput x time. Give two of the three, and get the third.

    Args:
        number: The mean number of jobs in the system.
        throughput: The number of jobs that pass through per unit of time.
        time: The mean time that a job spends in the system.

    Returns:
        The one that was left out.

    Example:
        >>> sojourn.theory.littles_law(number=6, throughput=2)
        3.0
    """
    if number is None and throughput is not None and time is not None:
        return checked_number("throughput", throughput) * checked_number("time", time)
    if number is not None and throughput is None and time is not None:
        return checked_number("number", number) / checked_number("time", time, positive=True)
    if number is not None and throughput is not None and time is None:
        return checked_number("number", number) / checked_number("throughput", throughput, positive=True)
    raise SojournError("Little's law takes exactly two of number, throughput and time, and gives the third.")


@dataclass(frozen=True)
class Bounds:
    """The asymptotic bounds of a closed network: its highest throughput and its lowest response time."""

    most_throughput: float
    least_response: float
    knee: float  # The number of users at which the two asymptotes meet.


class OperationalLaws:
    """The operational laws for a network of stations. They hold for any distributions.

    Args:
        stations: For each station's name, a pair: the mean number of visits of one job, and the mean
            service time of one visit.
        servers: The number of servers, by station name. The default is 1, and None means unlimited.
        think_time: The mean time between the end of a user's job and the start of that user's next job.

    Example:
        >>> laws = sojourn.theory.OperationalLaws({"cpu": (4, 0.25), "disk": (3, 0.5)}, think_time=5)
        >>> laws.bottleneck
        'disk'
    """

    def __init__(
        self,
        stations: Mapping[str, tuple[float, float]],
        *,
        servers: Mapping[str, int | None] | None = None,
        think_time: float = 0.0,
    ) -> None:
        try:
            rows = [(name, visits, time) for name, (visits, time) in stations.items()]
        except (AttributeError, TypeError, ValueError):
            rows = []
        if not rows:
            raise SojournError('Give the stations as {"cpu": (visits, service time), ...}.')
        self._think_time = checked_number("think_time", think_time)
        self._visits = {
            name: checked_number(f"The visits to {quoted(name)}", visits) for name, visits, _ in rows
        }
        self._demands = {
            name: self._visits[name] * checked_number(f"The service time at {quoted(name)}", time)
            for name, _, time in rows
        }
        self._per_server = dict(self._demands)
        for name, count in (servers or {}).items():
            if name not in self._demands:
                raise unknown_name("station", name, self._demands)
            self._per_server[name] /= (
                math.inf if count is None else checked_integer(f"The servers at {quoted(name)}", count, 1)
            )

    @property
    def demands(self) -> dict[str, float]:
        """The service demand at each station: the total service time of one job over all its visits.

        Example:
            >>> sojourn.theory.OperationalLaws({"cpu": (4, 0.25), "disk": (3, 0.5)}).demands
            {'cpu': 1.0, 'disk': 1.5}
        """
        return dict(self._demands)

    @property
    def bottleneck(self) -> str | None:
        """The station with the highest demand per server, or None if no job can ever wait.

        Example:
            >>> stations = {"cpu": (4, 0.25), "disk": (3, 0.5)}
            >>> sojourn.theory.OperationalLaws(stations, servers={"disk": 2}).bottleneck
            'cpu'
        """
        name = max(self._per_server, key=self._per_server.__getitem__)
        return name if self._per_server[name] > 0 else None

    def flows(self, throughput: float) -> dict[str, float]:
        """Apply the forced flow law.

        Args:
            throughput: The number of jobs that the whole system completes per unit of time.

        Returns:
            The throughput of each station, in visits per unit of time.

        Example:
            >>> sojourn.theory.OperationalLaws({"cpu": (4, 0.25), "disk": (3, 0.5)}).flows(0.5)
            {'cpu': 2.0, 'disk': 1.5}
        """
        return {
            name: checked_number("throughput", throughput) * visits for name, visits in self._visits.items()
        }

    def utilizations(self, throughput: float) -> dict[str, float]:
        """Apply the utilization law.

        Args:
            throughput: The number of jobs that the whole system completes per unit of time.

        Returns:
            For each station, the share of time that one of its servers is busy.

        Example:
            >>> sojourn.theory.OperationalLaws({"cpu": (4, 0.25), "disk": (3, 0.5)}).utilizations(0.5)
            {'cpu': 0.5, 'disk': 0.75}
        """
        return {
            name: checked_number("throughput", throughput) * demand
            for name, demand in self._per_server.items()
        }

    def response_time(self, users: int, throughput: float) -> float:
        """Apply the interactive response time law.

        Args:
            users: The number of users.
            throughput: The number of jobs that the whole system completes per unit of time.

        Returns:
            The mean response time, which is users / throughput - think time.

        Example:
            >>> sojourn.theory.OperationalLaws({"cpu": (4, 0.25)}, think_time=5).response_time(4, 0.5)
            3.0
        """
        cycle = littles_law(number=checked_integer("users", users, 1), throughput=throughput)
        if cycle < self._think_time:
            raise SojournError(
                f"{users} users who think for {self._think_time:g} never reach throughput {throughput:g}."
            )
        return cycle - self._think_time

    def bounds(self, users: int) -> Bounds:
        """Return the asymptotic bounds. In the best case nobody waits, or the bottleneck is always busy.

        Args:
            users: The number of users.

        Returns:
            An object with `most_throughput`, `least_response`, and `knee`, which is the number of users at
            which the two best cases give the same throughput.

        Example:
            >>> sojourn.theory.OperationalLaws({"cpu": (4, 0.25)}, think_time=5).bounds(users=10)
            Bounds(most_throughput=1.0, least_response=5.0, knee=6.0)
        """
        users = checked_integer("users", users, 1)
        total, most = sum(self._demands.values()), max(self._per_server.values())
        between_jobs = max((total + self._think_time) / users, most)
        return Bounds(
            most_throughput=1 / between_jobs if between_jobs else math.inf,
            least_response=max(total, users * most - self._think_time),
            knee=(total + self._think_time) / most if most else math.inf,
        )
