"""The top of a report: what was simulated, and the main results."""

from __future__ import annotations

from dataclasses import dataclass

from ...experiments.sweeps.sweep import place_of
from ...experiments.sweeps.sweep_result import Sweep
from ...models.description.model import Model
from ...models.statistics.results import Metric, Result
from ..charts.sweep_series import is_unstable
from ..text.numbers import number
from ..text.own import metrics_to_show, own_title
from ..text.result import label, length_of

# The first four of these that a result has are shown as cards.
HEADLINES = (
    "service_level",
    "mean_wait",
    "p_loss",
    "wait_p90",
    "mean_response",
    "utilization",
    "mean_in_system",
    "throughput",
)
TIMES = ("mean_wait", "wait_p90", "mean_response")
SHARES = ("service_level", "p_loss", "utilization")


@dataclass(frozen=True)
class Card:
    label: str
    value: str
    notes: list[str]


@dataclass(frozen=True)
class Answer:
    title: str
    sentence: str
    cards: list[Card]


def answer_of(result: Result) -> Answer:
    if result.is_own:
        runs = length_of(result.details["run"])
        sentence = (
            f"Each figure is the mean over {runs}." if "replications" in runs else "This is a single run."
        )
        cards = [_card(result, name, name) for name in metrics_to_show([result], 4)]
        return Answer(f"Simulation: {own_title(result)}", sentence, cards)
    values = {name: metric.value for name, metric in result.metrics.items()}
    names = [
        name for name in HEADLINES if values.get(name) is not None and (name != "p_loss" or values[name])
    ]
    cards = [_card(result, name, label(name)) for name in names[:4]]
    return Answer(_title(result), _sentence(result), cards)


def sweep_answer(sweep: Sweep) -> Answer:
    good = [(point, point.result) for point in sweep.points if point.result is not None]
    varied = " and ".join(sweep.varied)
    title = f"Varying {varied}" + (f": {_title(good[0][1], sweep)}" if good else "")
    if not good:
        return Answer(title, "No point of the sweep has a result.", [])
    cards, sentence = [], f"No headline figure changes with {varied}."
    if unstable := sum(is_unstable(result) for _, result in good):
        good = [(point, result) for point, result in good if not is_unstable(result)]
    if len(good) == 1 and not sweep.is_own:
        sentence = f"At {place_of(good[0][0].values)}: {_sentence(good[0][1])}"
    names = ["mean_wait", "p_loss", "mean_response", "utilization"]
    for name in reversed(metrics_to_show((each for _, each in good), 4) if sweep.is_own else names):
        known = [
            (result.metrics[name].value, point, result) for point, result in good if name in result.metrics
        ]
        ranked = sorted((each for each in known if each[0] is not None), key=lambda each: each[0] or 0)
        if not ranked or ranked[0][0] == ranked[-1][0]:
            continue
        ends = {"least": ranked[0], "greatest": ranked[-1]}
        least, greatest = (
            _shown(result, name, value) + (f" at {place_of(point.values)}" if len(sweep.varied) == 1 else "")
            for value, point, result in ends.values()
        )
        metric = label(name, sweep.is_own)
        sentence = f"{metric if sweep.is_own else f'The {metric}'} runs from {least} to {greatest}."
        cards = [
            _card(result, name, f"{end} {metric}, at {place_of(point.values)}")
            for end, (_, point, result) in ends.items()
        ]
    if unstable:
        sentence = (
            f"{sentence if good else ''} There is no steady state at {unstable:,} of the points.".strip()
        )
    return Answer(title, sentence, cards)


def _sentence(result: Result) -> str:
    wait, late, lost = (result.metrics.get(name, Metric()) for name in ("mean_wait", "wait_p90", "p_loss"))
    if wait.value is None:
        if result.engine == "theory":
            return "The theory has no exact mean wait for this model."
        return "No job was completed in the measured part of the run."
    mean = _shown(result, "mean_wait", wait.value)
    if is_unstable(result):
        return f"There is no steady state: the queue keeps growing. The mean wait in this run was {mean}."
    if wait.value == 0:
        sentence = (
            "No job that is served has to wait."
            if result.engine == "theory"
            else "No job that was served had to wait."
        )
    else:
        sentence = f"The mean wait is {mean}"
        if wait.low is not None and wait.high is not None:
            sentence += f" (95% interval {number(wait.low, 4)} to {number(wait.high, 4)})"
        # With only a few jobs, a percentile lies between two of them and is not the wait of any job.
        if late.value is not None and result.counts.get("completed", 100) >= 100:
            within = f"wait at most {_shown(result, 'wait_p90', late.value)}"
            sentence += f", and nine jobs in ten {within if late.value else 'do not wait'}"
        sentence += "."
    if lost.value:
        sentence += f" {_shown(result, 'p_loss', lost.value)} of the jobs are lost."
    return sentence


def _card(result: Result, name: str, heading: str) -> Card:
    metric, notes = result.metrics[name], []
    if metric.low is not None and metric.high is not None:
        notes.append(f"95%: {_shown(result, name, metric.low)} to {_shown(result, name, metric.high)}")
    if metric.exact is not None:
        notes.append("exact" if result.engine == "theory" else f"exact: {_shown(result, name, metric.exact)}")
    if observed := result.details.get("observed", {}).get("metrics", {}).get(name):
        notes.append(f"observed: {_shown(result, name, observed['value'])}")
    if name == "utilization" and (hours := result.details.get("open_hours")):
        label = "in open hours" if hours["utilization"] <= 1 else "load in open hours"
        notes.append(f"{label}: {_shown(result, name, hours['utilization'])}")
    return Card(heading, _shown(result, name, metric.value), notes)


def _shown(result: Result, name: str, value: float | None) -> str:
    if name in SHARES and value is not None and not result.is_own:
        return f"{number(100 * value, 4)}%"
    unit = result.details.get("trace", {}).get("unit")
    return number(value, 4) + (f" {unit}" if unit and name in TIMES else "")


def _title(result: Result, sweep: Sweep | None = None) -> str:
    """Name the kind of run, and describe its model. A sweep's model is left out, as it varies."""
    trace = result.details.get("trace")
    kind = "exact results" if result.engine == "theory" else "simulation"
    if result.is_own:
        return result.details["simulation"]["name"]
    if trace:
        kind = f"replay of {trace['name']}"
    if sweep is not None or result.model is None:
        return kind
    return f"{kind[0].upper()}{kind[1:]}: {_described(result.model)}"


def _described(model: Model) -> str:
    station, source = model.stations[0], model.sources[0]
    if len(model.stations) > 1:
        facts = [f"{len(model.stations):,} stations"]
    else:
        servers = "unlimited" if station.servers is None else f"{station.servers:,}"
        facts = ["1 server" if station.servers == 1 else f"{servers} servers", station.discipline]
        if station.capacity:
            facts.append(f"room for {station.capacity:,}")
    if len(model.sources) > 1:
        facts.append(f"{len(model.sources):,} classes of jobs")
    elif source.population:
        facts.append(f"{source.population:,} users")
    elif source.arrivals is not None:
        rate = f"arrival rate {number(1 / source.arrivals.mean, 4)}"
        facts.append(f"{rate} (batches)" if source.batch else rate)
    if len(model.stations) == len(model.sources) == 1 and (
        sizes := station.service_for(source.name) or source.service
    ):
        facts.append(f"mean size {number(sizes.mean, 4)}")
    return ", ".join(facts)
