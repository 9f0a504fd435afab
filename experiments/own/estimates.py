"""From the reports of the replications to a Result. A metric is the mean of one figure over the reports."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterable, Iterator

import numpy as np

from ...foundation.arrays import Floats
from ...foundation.errors import SojournError, option, printable
from ...models.statistics.results import Metric, Result
from ..estimation.estimates import Estimate
from ..estimation.intervals import ROUNDING, GroupedEstimate
from ..running.plan import Plan
from .model import OwnModel
from .replications import Block
from .rising import keeps_rising
from .warmup_check import Findings

MIN_RUNS_WITH_AN_EVENT = 5
MAX_NAMES_LISTED = 6
SHARED_STATE = (
    "Perhaps all runs share a global or a class attribute, such as a list or a random generator. "
    "Make such values in initialize, and draw random numbers from self.stream(...)."
)


def estimate_from(model: OwnModel, plan: Plan, block: Block, unrepeatable: Collection[str]) -> Estimate:
    """`unrepeatable` names the figures that differ between two runs with the same seed."""
    reports, count = block.reports, len(block.reports)
    names = list(dict.fromkeys(name for report in reports for name in report))
    if not names:
        raise SojournError(
            f"{model.name}.report() gives no numbers, so there is nothing to estimate. Make it return a "
            'dict, as in: return {"mean_wait": self.waits.mean}'
        )
    columns = {name: np.array([report.get(name, math.nan) for report in reports]) for name in names}
    partial = [name for name in names if not all(name in report for report in reports)]
    infinite = [name for name in names if np.isinf(columns[name]).any()]
    withheld, warnings = _spoiled_by_warmup(model, block.findings, names)
    for spoiled, reason in (
        (
            partial,
            "report() does not always give it. Give it in every run: as 0, or as math.nan if it has none.",
        ),
        (infinite, "it is infinite in some replications."),
        (unrepeatable, "it differs between two runs with the same seed. " + SHARED_STATE),
    ):
        if spoiled:
            withheld |= set(spoiled)
            warnings.append(f"No value is given for {listed(spoiled)}: {reason}")
    columns = {name: values for name, values in columns.items() if name not in withheld}

    grouped = {name: each for name, values in columns.items() if (each := _grouped(values))}
    metrics = {name: _metric(columns.get(name), grouped.get(name)) for name in names}
    warnings += [*_doubts(columns, grouped, count), *_notes(model, plan, block)]
    if count > 1 and not grouped and all(each.value is not None for each in metrics.values()):
        warnings.append(
            "All replications gave the same figures, so there are no intervals. If the model is meant to be "
            "random, it must not set a fixed seed of its own. Draw from self.stream(...)."
        )
    run = plan.details(plan.warmup or 0) | {
        "until": None if plan.until == math.inf else plan.until,
        "warmup_unit": "time",
        "intervals": "replications" if grouped else None,
    }
    simulation = {
        "name": model.name,
        "parameters": model.shown_parameters(),
        "events": block.events,
        "stopped": block.stopped,
    }
    result = Result(
        metrics=metrics,
        engine=block.engine,
        event_list=block.event_list,
        seed=plan.seed,
        warnings=warnings,
        details={"run": run, "simulation": simulation},
    )
    return Estimate(result, grouped)


def _grouped(values: Floats) -> GroupedEstimate | None:
    """None if the replications do not vary. A change may be rare and large, so there is no interval."""
    is_known = ~np.isnan(values)
    known = values[is_known]
    if len(known) < 2 or np.ptp(known) <= ROUNDING * np.abs(known).max():
        return None
    mean = float(known.mean())
    return GroupedEstimate(mean, np.where(is_known, values - mean, 0.0) / len(known), len(known))


def _metric(values: Floats | None, grouped: GroupedEstimate | None) -> Metric:
    """Student's t interval. It is widened on the side toward which the replications are skewed."""
    if grouped is None:
        known = np.empty(0) if values is None else values[~np.isnan(values)]
        return Metric(float(known[0]) if len(known) else None)
    mirrored = GroupedEstimate(-grouped.value, -grouped.residuals, grouped.groups)
    down, up = (max(each.half_width, each.upper_width_with_skewness) for each in (mirrored, grouped))
    return Metric(grouped.value, grouped.value - down, grouped.value + up)


def _doubts(columns: dict[str, Floats], grouped: dict[str, GroupedEstimate], count: int) -> Iterator[str]:
    lacking: dict[int, list[str]] = {}
    for name, values in columns.items():
        lacking.setdefault(int(np.isnan(values).sum()), []).append(name)
    for missing, names in lacking.items():
        if missing == count:
            yield f"No replication has a value for {listed(names)}. A Tally without observations gives NaN."
        elif missing:
            yield (
                f"{missing:,} of {count:,} replications have no value (NaN or None) for {listed(names)}. "
                f"The figure is the mean of the other {count - missing:,}."
            )

    def is_rare(name: str) -> bool:
        most_common = int(np.unique(columns[name], return_counts=True, equal_nan=False)[1].max())
        return grouped[name].groups - most_common < min(MIN_RUNS_WITH_AN_EVENT, most_common)

    if rare := list(filter(is_rare, grouped)):
        yield (
            f"Nearly all replications gave the same value for {listed(rare)}, so its interval is only rough. "
            f"Make more of them with {option('replications')}."
        )


def _notes(model: OwnModel, plan: Plan, block: Block) -> Iterator[str]:
    count = len(block.reports)
    if 0 < block.stopped < count and plan.until not in (None, math.inf):
        yield (
            f"{block.stopped:,} of {count:,} replications stopped themselves, and "
            f"{option('until', plan.until)} cut off the others. So a figure such as the time until the model "
            "stops is too low. "
            f"Leave out {option('until')} to let each one end."
        )
    levels = dict.fromkeys(name for run in block.courses for name in run)
    if rising := [
        name for name in levels if keeps_rising([run[name] for run in block.courses if name in run])
    ]:
        yield (
            f"The level of {listed(rising)} keeps rising through the measured time, so the model may be "
            "overloaded. Then it has no steady state, and its figures depend on the length of the run. "
            f"To find out, try a longer {option('until')}."
        )
    if others := listed(sorted(block.not_numbers)):
        yield f"These entries of report() are not numbers, so they are left out: {others}."


def _spoiled_by_warmup(model: OwnModel, findings: Findings, names: list[str]) -> tuple[set[str], list[str]]:
    """The figures that would be wrong, and the warnings. A model's own `reset_statistics` is trusted."""

    def in_order(figures: Collection[str]) -> str:
        return listed([name for name in names if name in figures])

    withheld, warnings = set(findings.use_the_clock), []
    pairs = findings.not_reset
    if findings.has_own_reset:
        pairs = {(figure, value) for figure, value in pairs if value not in findings.fell}
    figures, values = {figure for figure, _ in pairs}, sorted({value for _, value in pairs})
    if figures and findings.has_own_reset:
        warnings.append(
            f"{model.name}.reset_statistics leaves {listed(values)} as it is, although that looks like a "
            f"counter. If it is one, the warm-up is still included in {in_order(figures)}."
        )
    elif figures:
        withheld |= figures
        fields = [each for each in values if each.replace(".", "_").isidentifier()] or ["count"]
        resets = (
            f"\n        self.{each} = ...  # its value at the start, if it is a counter"
            for each in fields[:MAX_NAMES_LISTED]
        )
        warnings.append(
            f"No value is given for {in_order(figures)}: report() uses {listed(values)}, which the warm-up "
            f"did not reset. Add this method to {model.name}. Reset each counter in it, and leave state "
            "variables alone. Divide a total by self.clock.measured_time, and not by self.clock.now.\n"
            "    def reset_statistics(self):\n"
            "        super().reset_statistics()" + "".join(resets)
        )
    if findings.use_the_clock:
        warnings.append(
            f"No value is given for {in_order(findings.use_the_clock)}: report() combines a total that was "
            "reset with self.clock.now, which includes the warm-up. Use self.clock.measured_time."
        )
    if findings.counters_not_reset:
        warnings.append(
            f"{model.name}.reset_statistics does not reset {listed(sorted(findings.counters_not_reset))}, so "
            "the warm-up is still included there. Call super().reset_statistics() in it."
        )
    if totals := findings.from_totals - findings.not_totals - withheld:
        warnings.append(
            f"The totals behind {in_order(totals)} cover only the time after the warm-up. If report() "
            "divides them by the length of the run, use self.clock.measured_time for that."
        )
    return withheld, warnings


def listed(names: Iterable[str]) -> str:
    names = list(names)
    more = f" and {len(names) - MAX_NAMES_LISTED:,} more" if len(names) > MAX_NAMES_LISTED else ""
    return ", ".join(map(printable, names[:MAX_NAMES_LISTED])) + more
