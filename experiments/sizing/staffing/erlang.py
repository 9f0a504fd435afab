"""The usual way to plan: treat each period as an M/M/m queue in its steady state, and apply Erlang C."""

from __future__ import annotations

import math

import numpy as np

from ....foundation.arrays import Floats
from ....models.statistics.metrics import percentile_in
from ....theory.markov.erlang import erlang_c
from ...periods.sample import Sample, quotient
from ..targets import Target
from .search import Levels


def erlang_c_plan(sample: Sample, work: Floats, length: float, targets: list[Target], most: int) -> Levels:
    """`work` is how long each job keeps a server busy, and `length` is that of a period.

    Targets that have no formula are left out.
    """
    loads = quotient(sample.sum(work), length * sample.slots_measured())
    services = quotient(sample.sum(work), sample.sum())
    within = math.inf if sample.within is None else float(sample.within.min())
    targets = [each for each in targets if has_formula(each)]
    plan = (sample.sum() > 0).astype(np.int64)
    for period in np.flatnonzero(loads > 0).tolist():
        load, service = float(loads[period]), float(services[period])
        servers = min(int(load * (1 + 1e-9)) + 1, most)
        while servers < most and not all(
            each.is_met_by(_figure(each.metric, servers, load, service, within)) for each in targets
        ):
            servers += 1
        plan[period] = servers
    return plan


def has_formula(target: Target) -> bool:
    """Whether Erlang C has the metric, and some number of servers could meet the target."""
    is_wait = target.metric in ("mean_wait", "p_wait", "utilization")
    if target.metric == "service_level":
        return target.limit < 1
    return (is_wait and target.limit > 0) or (percentile_in(target.metric) or ("",))[0] == "wait"


def _figure(metric: str, servers: int, load: float, service: float, within: float) -> float:
    share_waiting = erlang_c(servers, load)
    positive_wait = service / (servers - load)  # Such a wait is exponential, with this mean.
    if named := percentile_in(metric):
        return positive_wait * math.log(max(share_waiting / (1 - named[1] / 100), 1.0))
    return {
        "service_level": 1 - share_waiting * math.exp(-within / positive_wait),
        "mean_wait": share_waiting * positive_wait,
        "p_wait": share_waiting,
        "utilization": load / servers,
    }[metric]
