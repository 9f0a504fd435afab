"""The operational laws: what must hold of any system in balance, whatever its distributions."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass

from ...foundation.errors import SojournError, quoted, unknown_name
from ..checks import amount, whole


def littles_law(
    *, number: float | None = None, throughput: float | None = None, time: float | None = None
) -> float:
    """number = throughput x time. Give two of them, and get the third."""
    if number is None and throughput is not None and time is not None:
        return amount("throughput", throughput) * amount("time", time)
    if number is not None and throughput is None and time is not None:
        return amount("number", number) / amount("time", time, positive=True)
    if number is not None and throughput is not None and time is None:
        return amount("number", number) / amount("throughput", throughput, positive=True)
    raise SojournError("Little's law takes exactly two of number, throughput and time, and gives the third.")


@dataclass(frozen=True)
class Bounds:
    most_throughput: float
    least_response: float
    knee: float  # the number of users at which the two asymptotes meet


class OperationalLaws:
    """Stations by name, each with a job's mean number of visits and the mean service time of one visit.

    A station has one server unless `servers` says otherwise; None there is unlimited.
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
        self._think_time = amount("think_time", think_time)
        self._visits = {name: amount(f"The visits to {quoted(name)}", visits) for name, visits, _ in rows}
        self._demands = {
            name: self._visits[name] * amount(f"The service time at {quoted(name)}", time)
            for name, _, time in rows
        }
        self._per_server = dict(self._demands)
        for name, count in (servers or {}).items():
            if name not in self._demands:
                raise unknown_name("station", name, self._demands)
            self._per_server[name] /= (
                math.inf if count is None else whole(f"The servers at {quoted(name)}", count, 1)
            )

    @property
    def demands(self) -> dict[str, float]:
        """The service that one job needs of each station, over all its visits."""
        return dict(self._demands)

    @property
    def bottleneck(self) -> str | None:
        """The station with the most demand per server. None where nobody can ever wait."""
        name = max(self._per_server, key=self._per_server.__getitem__)
        return name if self._per_server[name] > 0 else None

    def flows(self, throughput: float) -> dict[str, float]:
        """The forced flow law: each station's throughput, given the system's."""
        return {name: amount("throughput", throughput) * visits for name, visits in self._visits.items()}

    def utilizations(self, throughput: float) -> dict[str, float]:
        """The utilization law."""
        return {name: amount("throughput", throughput) * demand for name, demand in self._per_server.items()}

    def response_time(self, users: int, throughput: float) -> float:
        """The interactive response time law."""
        cycle = littles_law(number=whole("users", users, 1), throughput=throughput)
        if cycle < self._think_time:
            raise SojournError(
                f"{users} users who think for {self._think_time:g} never reach throughput {throughput:g}."
            )
        return cycle - self._think_time

    def bounds(self, users: int) -> Bounds:
        """At best nobody waits, and at best the bottleneck never rests."""
        users = whole("users", users, 1)
        total, most = sum(self._demands.values()), max(self._per_server.values())
        between_jobs = max((total + self._think_time) / users, most)
        return Bounds(
            most_throughput=1 / between_jobs if between_jobs else math.inf,
            least_response=max(total, users * most - self._think_time),
            knee=(total + self._think_time) / most if most else math.inf,
        )
