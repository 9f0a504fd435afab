"""A resource: servers and the queue in front of them, with their statistical counters."""

from ..foundation.compilable import Compilable, EventSubject, Routine, event_routine
from ..foundation.errors import SojournError
from ..foundation.pool import Pool
from .counters import Tally, TimeAverage
from .scheduler import Scheduler
from .sets import Fifo


class Request(Compilable):
    """A request that waits for a server."""

    ticket: int = 0
    time: float = 0.0
    routine: Routine
    subject: EventSubject

    def __init__(self) -> None:
        self.routine = None  # type: ignore[assignment]
        self.subject = None

    def __repr__(self) -> str:
        return f"request {self.ticket}"


class Resource(Compilable):
    """Identical servers with one first-in, first-out queue. It does the "if busy, wait" of a model for you.

    When a request is granted, its routine is scheduled as an event at the current time.

    Args:
        scheduler: The scheduler of the simulation.
        servers: The number of servers.

    Attributes:
        servers: The number of servers.
        busy: The number of servers that have been granted and not yet released.
        waiting: The requests that wait. `len(resource.waiting)` is the length of the queue.
        waits: A `Tally` of the time from each request until it was granted.
        number_waiting: A `TimeAverage` of the length of the queue.
        number_busy: A `TimeAverage` of the number of busy servers.

    Example:
        >>> class Barber(sojourn.Simulation):
        ...     def initialize(self):
        ...         self.chair = sojourn.Resource(self.scheduler, servers=1)
        ...         tickets = [self.chair.request(self.start_haircut, name) for name in ("Ada", "Ben", "Cy")]
        ...         self.chair.withdraw(tickets[1])
        ...
        ...     def start_haircut(self, name):
        ...         print(name, "sits down at", self.clock.now)
        ...         self.scheduler.schedule_after(20, self.chair.release)
        ...
        ...     def report(self):
        ...         return {"wait": self.chair.waits.mean, "utilization": self.chair.utilization}
        >>> Barber().run(until=80)
        Ada sits down at 0.0
        Cy sits down at 20.0
        {'wait': 10.0, 'utilization': 0.5}
    """

    scheduler: Scheduler
    servers: int
    # State variables
    busy: int
    waiting: Fifo[Request]
    _last_ticket: int
    spare_requests: Pool[Request]
    # Statistical counters
    waits: Tally
    number_waiting: TimeAverage
    number_busy: TimeAverage

    def __init__(self, scheduler: Scheduler, servers: int = 1) -> None:
        if not isinstance(scheduler, Scheduler):
            raise SojournError("A Resource needs the scheduler, as in Resource(self.scheduler, servers=2).")
        if not (servers >= 1 and servers % 1 == 0):
            raise SojournError(f"A Resource needs a whole number of servers from 1, not {servers!r}.")
        self.scheduler = scheduler
        self.servers = int(servers)
        self.busy = self._last_ticket = 0
        self.waiting = Fifo()
        self.spare_requests = Pool(Request)
        self.waits = Tally()
        self.number_waiting = TimeAverage(start=scheduler.clock.now)
        self.number_busy = TimeAverage(start=scheduler.clock.now)

    def request(self, routine: Routine, subject: EventSubject = None) -> int:
        """Ask for a server. It is yours from the call of `routine` until you call `release`.

        Args:
            routine: The event routine to call when the request is granted, at once or after a wait.
            subject: The argument for the routine. With None, the routine is called without one.

        Returns:
            A ticket: a number with which the request can be withdrawn. It is not a ticket of the scheduler.
        """
        self._last_ticket += 1
        request = self.spare_requests.take()
        request.ticket = self._last_ticket
        request.time = self.scheduler.clock.now
        request.routine = routine
        request.subject = subject
        self.waiting.add(request)
        self._grant_if_free()
        return self._last_ticket

    @event_routine
    def release(self) -> None:
        """Give a server back. The first waiting request gets it. This may be scheduled as an event itself."""
        if self.busy == 0:
            raise SojournError("A Resource was released more often than it was granted.")
        self.busy -= 1
        self._grant_if_free()

    def withdraw(self, ticket: int) -> bool:
        """Take a request out of the queue, for example because the customer has lost patience.

        Args:
            ticket: What `request` returned.

        Returns:
            True if the request was still waiting. False if it had been granted or withdrawn before.
        """
        # The tickets in the queue are in rising order, so an older one needs no search.
        if self.waiting and ticket >= self.waiting.first().ticket:
            for request in self.waiting:
                if request.ticket == ticket:
                    self.waiting.remove(request)
                    self.spare_requests.give_back(request)
                    self.number_waiting.update(self.scheduler.clock.now, len(self.waiting))
                    return True
        return False

    @property
    def utilization(self) -> float:
        """The average share of the servers that were busy."""
        return self.number_busy.mean(self.scheduler.clock.now) / self.servers

    def _grant_if_free(self) -> None:
        now = self.scheduler.clock.now
        if self.waiting and self.busy < self.servers:
            request = self.waiting.remove_first()
            self.busy += 1
            self.waits.add(now - request.time)
            self.scheduler.schedule(now, request.routine, request.subject)
            self.spare_requests.give_back(request)
        self.number_waiting.update(now, len(self.waiting))
        self.number_busy.update(now, self.busy)

    def __repr__(self) -> str:
        return f"Resource({self.busy} of {self.servers} busy, {len(self.waiting)} waiting)"
