"""The sentences that open a result, in the terminal, in a notebook and on a page."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ...foundation.errors import quoted
from ...models.statistics.results import Metric, Result
from .blocks import counted
from .event_log import bottleneck_sentences, is_event_log
from .numbers import Style, metric_of, number
from .runs import length_of, metrics_to_show, own_title

JOBS_FOR_A_PERCENTILE = 100  # With fewer, a percentile lies between two jobs and is the wait of neither.


def answer_of(result: Result) -> str:
    return " ".join(_sentences(result, Style.of(result)))


def is_unstable(result: Result | None) -> bool:
    from ...experiments.estimation.from_model.steady_state import overloaded

    model = None if result is None else result.model
    return model is not None and not model.is_trace_fed and bool(overloaded(model))


def with_interval(name: str, metric: Metric, style: Style) -> str:
    interval = style.interval(name, metric)
    return style.value(name, metric) + (interval and f" (95% interval {interval})")


def _sentences(result: Result, style: Style) -> Iterator[str]:
    if result.is_own:
        names, run = metrics_to_show([result])[:1], result.details["run"]
        figure = "".join(f"{name} = {with_interval(name, result.metrics[name], style)}" for name in names)
        basis = "in a single run" if run["replications"] == 1 else f"over {length_of(run)}"
        yield f"{own_title(result)} gives {figure or 'no figures'} {basis}."
        return
    theory = result.details.get("theory", {})
    wait, lost, level = (metric_of(result, name) for name in ("mean_wait", "p_loss", "service_level"))
    if transient := theory.get("transient"):
        time, mean = style.text("mean_wait", transient["time"]), number(transient["mean_in_system"])
        yield f"At time {time}, from empty, the mean number in system is {mean}."
        return
    if wait.value is None and theory:
        yield "The theory has no exact mean wait for this model as a whole."
        for name, values in theory["approximations"].items():
            if "mean_wait" in values:
                yield f"{name}'s approximation is {style.text('mean_wait', values['mean_wait'], 3)}."
    elif wait.value is None:
        yield "No job was completed in the measured part of the run."
    elif not theory and is_unstable(result):
        yield "There is no steady state: the queue keeps growing."
        yield f"The mean wait in this run was {style.value('mean_wait', wait)}."
    else:
        sentence = f"{_premise(result)}{_wait(result, style)}."
        yield sentence[0].upper() + sentence[1:]
    if lost.value:
        yield f"Of all jobs, {style.value('p_loss', lost)} are lost."
    if level.value is not None and result.model is not None:
        limits = {each.within for each in result.model.sources}
        limit = f"within {style.text('mean_wait', limits.pop(), 6)}" if len(limits) == 1 else "in time"
        yield f"{style.value('service_level', level)} of the jobs start {limit}."
    periods = [(f"in the period from {each.label}", each.metrics) for each in result.periods]
    stations = [(f"at the station {quoted(name)}", each.metrics) for name, each in result.stations.items()]
    if is_event_log(result):
        yield from bottleneck_sentences(result, style)
        stations = []
    yield from _longest(periods or stations, style)


def _premise(result: Result) -> str:
    """A trace is replayed on one server unless the user says otherwise, so the answer names the number."""
    if "trace" not in result.details or result.model is None or len(result.model.stations) > 1:
        return ""
    station = result.model.stations[0]
    if station.staffing:
        return "with this staffing, "
    if station.servers_by_number:
        return f"with up to {counted(station.servers or 1, 'server')}, "
    return f"with {'unlimited servers' if station.servers is None else counted(station.servers, 'server')}, "


def _wait(result: Result, style: Style) -> str:
    wait, late, lost = (metric_of(result, name) for name in ("mean_wait", "wait_p90", "p_loss"))
    whose = " of the jobs that are served" * bool(lost.value)
    text = f"the mean wait{whose} is {with_interval('mean_wait', wait, style)}"
    if wait.value == 0:
        text = f"no job{' that is served' * bool(lost.value)} {'waits' if wait.exact == 0 else 'had to wait'}"
    if observed := result.details.get("observed", {}).get("metrics", {}).get("mean_wait"):
        seen = style.text("mean_wait", observed["value"])
        if is_event_log(result):
            return f"{text}; in the log, the gaps between a case's activities add up to {seen} on average"
        return f"{text}; in the trace it was {seen}"
    if not wait.value or late.value is None or result.counts.get("completed", 1e9) < JOBS_FOR_A_PERCENTILE:
        return text
    within = f"wait at most {style.value('wait_p90', late)}" if late.value else "do not wait"
    return f"{text}, and nine jobs in ten {within}"


def _longest(places: Sequence[tuple[str, dict[str, Metric]]], style: Style) -> Iterator[str]:
    waits = {place: metrics.get("mean_wait", Metric()) for place, metrics in places}
    if len({each.value for each in waits.values()} - {None}) > 1:
        place = max(waits, key=lambda each: waits[each].value or 0)
        yield f"Waits are longest {place}, with a mean of {style.value('mean_wait', waits[place])}."
