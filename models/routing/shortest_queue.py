"""Routing to the shortest queue."""

from ..network.jobs import Job
from .by_queues import PASSED_OVER, ByQueues


class ShortestQueue(ByQueues):
    """Chooses the open station with the fewest jobs present."""

    def cost(self, job: Job, index: int) -> float:
        view = self.views[index]
        return view.station.in_system + (PASSED_OVER if view.on_duty() == 0 else 0.0)
