"""The names and members that tests/api/public.txt promises."""

from pathlib import Path

import sojourn

PINNED = (Path(__file__).parents[1] / "api" / "public.txt").read_text().splitlines()


def pinned(kind):
    return {line.removeprefix(f"{kind} ") for line in PINNED if line.startswith(f"{kind} ")}


def instances():
    """One of each kind whose members are promised."""
    model, trace = sojourn.kendall("M/M/1", arrival_rate=0.5), sojourn.read_trace("sample:four-jobs")
    simulation, sweep = sojourn.Simulation(), sojourn.sweep(model, {"speed": [1]}, method="solve")
    simulation.scheduler.schedule(1.0, simulation.stop)
    distribution = sojourn.distribution("exp(mean=1)")
    return [
        *(model, trace, distribution, sojourn.replay(trace), sojourn.Metric(), sojourn.step(trace)),
        *(
            sojourn.replay(trace, by=99).periods[0],
            sojourn.size(trace, "max_wait<=9", find="staffing", by=99),
        ),
        *(sweep, sweep.points[0], sojourn.size(model, ["mean_wait<=1"])),
        sojourn.compare_event_lists(["heap"], sizes=[10], engine="python", repeats=1),
        *(simulation, simulation.scheduler, simulation.clock, simulation.step()),
        *(simulation.stream("gaps", distribution), sojourn.Event(), sojourn.EventList()),
        *(sojourn.Tally(), sojourn.TimeAverage(), sojourn.Histogram(0, 1, 1), sojourn.LogHistogram()),
        *(sojourn.Fifo(), sojourn.Ranked(), sojourn.RankedSet(), sojourn.Pool(sojourn.Ranked)),
        *(sojourn.Resource(simulation.scheduler), sojourn.Lehmer(1)),
        *(sojourn.DisciplineRule(), sojourn.RoutingRule(), sojourn.JobInfo(), sojourn.StationInfo("till", 0)),
        *(sojourn.describe(trace), sojourn.check_event_list("sortedcontainers")),
        *(sojourn.theory.BirthDeath(1, 2), sojourn.theory.MG1(0.5, distribution)),
        sojourn.theory.MarkovChain([("up", "down", 1), ("down", "up", 2)]),
        sojourn.theory.OperationalLaws({"cpu": (1, 1)}),
    ]
