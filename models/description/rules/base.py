"""The base classes of a user's own rules, and what a rule is told about jobs and stations.

A rule is given copies of the facts, in the model's own units. So it cannot damage the state of the run.
"""

import inspect
from collections.abc import Callable
from math import inf, isnan
from typing import Any

from ....engine.streams import Drawable, Stream
from ....foundation.compilable import Compilable
from ....foundation.errors import SojournError


class JobInfo(Compilable):
    """What a rule knows about a job. The object is reused for other jobs, so do not keep it.

    Attributes:
        number: The jobs are numbered from 1, in the order in which they enter the system.
        job_class: The position of its class in the rule's `class_names`.
        priority: Its priority, from its source or from a trace. A lower number is more urgent.
        arrival_time: When it arrived at this station. For a routing rule, this is the current time.
        entry_time: When it entered the system.
        deadline: The time by which it should have left the system. It is infinite if the job has none.

    Example:
        >>> sojourn.JobInfo().deadline
        inf
    """

    number: int = 0
    job_class: int = 0
    priority: float = 0.0
    arrival_time: float = 0.0
    entry_time: float = 0.0
    deadline: float = inf
    size_if_known: float = 0.0  # NaN if it has not been drawn yet

    @property
    def size(self) -> float:
        """The work that the job needs: its service time on a server of speed 1.

        A routing rule can read it only if the job brings its size along, from its source or from a trace.

        Example:
            >>> class LongestFirst(sojourn.DisciplineRule):
            ...     def rank(self, job: sojourn.JobInfo) -> float:
            ...         return -job.size
        """
        if isnan(self.size_if_known):
            raise SojournError(
                "A routing rule read job.size, but the size is drawn only when the job arrives at a station. "
                "Give the key 'service' to the source, and not to the stations."
            )
        return self.size_if_known


class StationInfo(Compilable):
    """What a routing rule knows about a station at the moment of its choice.

    Args:
        name: The name of the station. A rule that reads it in `choose` runs interpreted.
        index: Its position in the key `to`, from 0.

    Attributes:
        present: The number of jobs there, those in service included.
        waiting: The number of jobs in its queue.
        servers: The number of servers on duty. It is 2**62 if they are unlimited.
        has_room: False if the station is full.

    Example:
        >>> sojourn.StationInfo("till", 0).present
        0
    """

    index: int
    present: int = 0
    waiting: int = 0
    servers: int = 0
    has_room: bool = True

    def __init__(self, name: str, index: int) -> None:
        self.name = name
        self.index = index


def _annotatable(method: Callable[..., Any]) -> list[str]:
    return ["return", *inspect.getfullargspec(method).args[1:]]


class Rule(Compilable):
    """What both kinds of rule have. Each run makes its own objects of the class, with no arguments."""

    now: float = 0.0
    _make_stream: Callable[[str, Drawable], Stream]

    def __init__(self) -> None:
        self.class_names: list[str] = []

    def __init_subclass__(cls, **options: Any) -> None:
        """The types of `rank` and `choose` are known, so they are compiled even without annotations."""
        super().__init_subclass__(**options)
        for name in ("rank", "choose"):
            own, inherited = vars(cls).get(name), getattr(super(cls, cls), name, None)
            if inspect.isfunction(own) and inspect.isfunction(inherited):
                pairs = zip(_annotatable(own), _annotatable(inherited), strict=False)
                known = {ours: inherited.__annotations__.get(theirs) for ours, theirs in pairs}
                own.__annotations__ = known | own.__annotations__

    def initialize(self) -> None:
        """Override this to give the rule's fields their first values. It is never compiled.

        Example:
            >>> class UrgentFirst(sojourn.DisciplineRule):
            ...     urgent: int
            ...
            ...     def initialize(self) -> None:
            ...         self.urgent = self.class_names.index("urgent")
            ...
            ...     def rank(self, job: sojourn.JobInfo) -> float:
            ...         return 0 if job.job_class == self.urgent else 1
        """

    def stream(self, name: str, distribution: Drawable) -> Stream:
        """Make a stream of random numbers that the run's seed fixes. Call it in `initialize`.

        Args:
            name: A name that no other stream of this rule has.
            distribution: A value from `sojourn.distribution`.

        Returns:
            A `Stream`. Its method `draw` gives the next number.

        Example:
            >>> class Lottery(sojourn.DisciplineRule):
            ...     lots: sojourn.Stream
            ...
            ...     def initialize(self) -> None:
            ...         self.lots = self.stream("lots", sojourn.distribution("uniform(0, 1)"))
            ...
            ...     def rank(self, job: sojourn.JobInfo) -> float:
            ...         return self.lots.draw()
        """
        if not hasattr(self, "_make_stream"):
            raise SojournError("A rule can make a stream only in its method initialize.")
        return self._make_stream(name, distribution)


class DisciplineRule(Rule):
    """The base class of a queue discipline of your own. Define either `rank` or `choose`.

    Give the class as the key `discipline`. It never interrupts a job that is in service.

    Attributes:
        now: The current time.
        class_names: The names of the classes of jobs.

    Example:
        >>> class LongestFirst(sojourn.DisciplineRule):
        ...     def rank(self, job: sojourn.JobInfo) -> float:
        ...         return -job.size
        >>> trace = sojourn.Trace(arrivals=[0, 0, 0], services=[1, 7, 4])
        >>> sojourn.replay(trace, discipline=LongestFirst).metrics["mean_wait"].value
        6.0
    """

    def rank(self, job: JobInfo) -> float:
        """Give a job its place when it joins the queue. This costs O(log n) for a queue of n jobs.

        Args:
            job: The job that joins the queue.

        Returns:
            Its rank. The lowest rank is served first, and equal ranks are served in order of arrival.
        """
        raise NotImplementedError

    def choose(self, jobs: list[JobInfo]) -> JobInfo:
        """Choose a job whenever a server is free. Use this if the order changes while the jobs wait.

        Args:
            jobs: The waiting jobs, in order of arrival. There is at least one.

        Returns:
            The one to serve.

        Example:
            >>> class HighestResponseRatio(sojourn.DisciplineRule):
            ...     def choose(self, jobs: list[sojourn.JobInfo]) -> sojourn.JobInfo:
            ...         return max(jobs, key=lambda job: (self.now - job.arrival_time) / job.size)
        """
        raise NotImplementedError


class RoutingRule(Rule):
    """The base class of a routing rule of your own. Define `choose`, and give the class as the key `routing`.

    Attributes:
        now: The current time.
        class_names: The names of the classes of jobs.

    Example:
        >>> class FewestForEachServer(sojourn.RoutingRule):
        ...     def choose(
        ...         self, job: sojourn.JobInfo, stations: list[sojourn.StationInfo]
        ...     ) -> sojourn.StationInfo:
        ...         return min(stations, key=lambda station: station.present / station.servers)
        >>> shoppers = sojourn.Source("shoppers", arrival_rate=1, to=["a", "b"], routing=FewestForEachServer)
    """

    def choose(self, job: JobInfo, stations: list[StationInfo]) -> StationInfo:
        """Choose where a job goes next.

        Args:
            job: The job that is moving on.
            stations: The stations of the key `to`, in that order.

        Returns:
            One of `stations`.
        """
        raise NotImplementedError
