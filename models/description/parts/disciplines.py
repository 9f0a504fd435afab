"""The queue disciplines: their names, and what the other layers need to know about each.

The code that runs a discipline is in `models/disciplines/`. An entry gives only its name, as "file:Class",
because a description must not depend on the simulator.
"""

from dataclasses import dataclass

from ..rules.loading import OwnRule


@dataclass(frozen=True)
class Discipline:
    name: str
    implementation: str  # a QueueDiscipline, or a SharingStation if `shares_servers`
    aliases: str = ""  # other names, separated by spaces
    # The Behaviour that takes a server away from an unfinished job, if the discipline does that.
    interrupter: str | None = None
    preempts: bool = False  # a waiting job can take the server of another, so the key `preempt` applies
    shares_servers: bool = False  # there is no queue, and no job has a server of its own
    needs_quantum: bool = False
    needs_deadlines: bool = False
    lets_small_jobs_pass: bool = False  # one very large job in service does not hold up the others

    @property
    def interrupts_service(self) -> bool:
        """Whether a job that has started may have to wait again, or be slowed down by others."""
        return self.shares_servers or self.interrupter is not None


_ENTRIES = (
    Discipline("fifo", "fifo:FirstInFirstOut", "fcfs first-come-first-served first-in-first-out"),
    Discipline("lifo", "ranked:LastInFirstOut", "lcfs filo last-come-first-served last-in-first-out"),
    Discipline("random", "random_order:RandomOrder", "siro ros rss rand random-order"),
    Discipline("sjf", "ranked:ShortestJobFirst", "spt sjn shortest-job-first shortest-processing-time"),
    Discipline(
        "priority",
        "ranked:HeadOfLinePriority",
        "hol pri prio pq head-of-line head-of-line-priority non-preemptive-priority",
    ),
    Discipline("dynamic-priority", "dynamic_priority:DynamicPriority", "apq accumulating-priority"),
    Discipline(
        "edf",
        "ranked:EarliestDeadline",
        "edd earliest-deadline earliest-deadline-first",
        needs_deadlines=True,
    ),
    Discipline("wfq", "fair_queueing:WeightedFairQueueing", "fair-queueing weighted-fair-queueing"),
    Discipline(
        "rr",
        "fifo:FirstInFirstOut",
        "round-robin",
        interrupter="round_robin:RoundRobin",
        needs_quantum=True,
        lets_small_jobs_pass=True,
    ),
    Discipline(
        "ps",
        "processor_sharing:ProcessorSharing",
        "processor-sharing",
        shares_servers=True,
        lets_small_jobs_pass=True,
    ),
    Discipline(
        "las",
        "least_attained:LeastAttainedService",
        "lasf fb least-attained-service",
        shares_servers=True,
        lets_small_jobs_pass=True,
    ),
    Discipline(
        "srpt",
        "shortest_remaining:ShortestRemaining",
        "srtf srt shortest-remaining-processing-time shortest-remaining-time-first",
        interrupter="shortest_remaining:RemainingTimePreemption",
        preempts=True,
        lets_small_jobs_pass=True,
    ),
    Discipline(
        "preemptive-lifo",
        "ranked:LastInFirstOut",
        "lcfs-pr lcfspr lifo-pr plcfs preemptive-lcfs lifo-preemptive",
        interrupter="preemption:Preemption",
        preempts=True,
        lets_small_jobs_pass=True,
    ),
    Discipline(
        "preemptive-sjf",
        "ranked:ShortestJobFirst",
        "psjf sjf-preemptive",
        interrupter="preemption:Preemption",
        preempts=True,
        lets_small_jobs_pass=True,
    ),
    Discipline(
        "preemptive-priority",
        "ranked:HeadOfLinePriority",
        "pr ppri preemptive-hol priority-preemptive",
        interrupter="preemption:Preemption",
        preempts=True,
    ),
)
DISCIPLINES = {each.name: each for each in _ENTRIES}
DISCIPLINE_ALIASES = {alias: each.name for each in _ENTRIES for alias in each.aliases.split()}
# These take no notice of a job's size or class, so the jobs that they serve are a fair sample of all.
BLIND = ("fifo", "lifo", "random")
BY_PRIORITY = ("priority", "preemptive-priority")


def discipline_entry(name: str) -> Discipline:
    """What is known about a built-in discipline, or about one that a user wrote."""
    return Discipline(name, "own:OwnDiscipline") if isinstance(name, OwnRule) else DISCIPLINES[name]
