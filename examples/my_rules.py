"""A discipline and a routing rule of your own.

sojourn run example:clinic --set doctor.discipline=my_rules.py:OldestFirst
sojourn run example:pooled_or_separate --set separate.routing=my_rules.py:FirstFree
"""

import sojourn


class OldestFirst(sojourn.DisciplineRule):
    """Serves the job that has been in the system longest, even if it came to this station last."""

    def rank(self, job):
        return job.entry_time  # The job with the lowest rank is served first.


class FirstFree(sojourn.RoutingRule):
    """Sends a job to the first station that has a free server. If none has, it goes to the last station."""

    def choose(self, job, stations):
        for station in stations:
            if station.present < station.servers:
                return station
        return stations[-1]
