"""Routing to a free server first. It suits stations that differ in their number of servers."""

from ..network.jobs import Job
from .by_queues import PASSED_OVER, ByQueues


class FreeFirst(ByQueues):
    """Chooses the station with the most free servers. If no server is free, the one where fewest wait."""

    def cost(self, job: Job, index: int) -> float:
        view = self.views[index]
        cost = float(view.station.in_system - view.on_duty())
        if view.on_duty() == 0:
            cost += PASSED_OVER
        # A full station is worse than a closed one, where the job can at least wait.
        if not view.station.has_room_for(job.job_class):
            cost += 2 * PASSED_OVER
        return cost
