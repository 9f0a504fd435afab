"""A staffing plan as text: the servers in each period, and how the plan compares with the usual ones."""

from __future__ import annotations

from collections.abc import Iterator

from ...experiments.sizing.staffing.result import PlanOutcome, StaffingPlan
from ...foundation.errors import option
from ...models.statistics.metrics import METRICS
from ...models.statistics.results import Result
from .blocks import Block, Paragraph, Table, Wrapped, as_data, paragraphs
from .numbers import number, percentage
from .periods import MAX_ROWS, cycle_heading
from .result import label, length_of
from .trace import how_it_was_read


def plan_answer(found: StaffingPlan) -> str:
    targets = " and ".join(found.targets)
    if found.plan is None:
        return f"No staffing can meet {targets} in every period. {found.obstacle} Ease the target."
    return f"This staffing meets {targets} in every period, and no period can spare a server:"


def plan_blocks(found: StaffingPlan) -> Iterator[Block]:
    plan, result = found.plan, found.result
    if plan is None or result is None:
        yield Paragraph([Wrapped(plan_answer(found))])
        return
    yield from paragraphs(how_it_was_read(result.details.get("trace", {})))
    yield Paragraph([Wrapped(plan_answer(found)), f"  {option('staffing', plan.value)}"])
    yield from _periods(found, plan, result)
    yield _comparison(found, result)
    yield Paragraph([Wrapped(each) for each in _notes(found, plan, result)])


def cost_header(outcome: PlanOutcome) -> str:
    return "server time" if outcome.server_hours is None else "server-hours"


def cost_of(outcome: PlanOutcome) -> str:
    return number(outcome.server_time if outcome.server_hours is None else outcome.server_hours)


def _figure(outcome: PlanOutcome, target: str, value: float | None) -> str:
    return (
        percentage(value) if METRICS[outcome.targets[target]["metric"]].unit == "share" else number(value, 4)
    )


def _name(outcome: PlanOutcome, target: str) -> str:
    part = outcome.targets[target]["part"]
    return f"{part} {label(outcome.targets[target]['metric'])}".strip()


def _periods(found: StaffingPlan, plan: PlanOutcome, result: Result) -> Iterator[Block]:
    shown = [
        index for index, each in enumerate(result.periods) if each.counts["arrived"] or plan.servers[index]
    ]
    rows, periods = shown[:MAX_ROWS], result.periods
    columns = [
        ("period", [periods[each].label for each in rows]),
        ("jobs", [f"{periods[each].counts['arrived']:,}" for each in rows]),
    ]
    for header, outcome in (("servers", plan), ("Erlang C", found.erlang_c)):
        if outcome is not None:
            columns.append((header, [str(outcome.servers[each]) for each in rows]))
            for target, figures in outcome.targets.items():
                if outcome is plan or target == found.targets[0]:
                    cells = [_figure(outcome, target, figures["by_period"][each]) for each in rows]
                    columns.append((_name(outcome, target) if outcome is plan else "achieves", cells))
        if outcome is plan:
            aimed_at = {figures["metric"] for figures in plan.targets.values() if not figures["part"]}
            for name, short in (("utilization", "util."), ("p_loss", "lost")):
                values = [periods[each].metrics[name].value for each in rows]
                if any(values) and name not in aimed_at:
                    columns.append((short, list(map(percentage, values))))
    headers, all_cells = zip(*columns, strict=True)
    yield Table(headers, list(zip(*all_cells, strict=True)))
    notes = [cycle_heading(result)]
    if len(shown) < len(periods):
        notes.append(f"In the {len(periods) - len(shown):,} other periods no job arrives, and it is closed.")
    if len(rows) < len(shown):
        notes.append(f"Only the first {MAX_ROWS} are shown. {as_data()} has them all.")
    yield Paragraph([Wrapped(" ".join(notes))])


def _comparison(found: StaffingPlan, result: Result) -> Table:
    assert found.plan is not None and found.flat is not None
    plans = {
        "this plan": found.plan,
        f"flat, {max(found.flat.servers)} servers": found.flat,
        "Erlang C": found.erlang_c,
    }
    if found.held_out is not None:
        plans[f"held-out {result.details['cycle']['name']}s"] = found.held_out
    target = found.targets[0]
    rows = [
        [
            name,
            cost_of(each),
            f"{each.periods_met} of {each.periods_with_jobs}",
            *(_figure(each, target, each.targets[target][figure]) for figure in ("overall", "worst")),
        ]
        for name, each in plans.items()
        if each is not None
    ]
    return Table(
        ["", cost_header(found.plan), "periods met", _name(found.plan, target), "worst period"], rows
    )


def _notes(found: StaffingPlan, plan: PlanOutcome, result: Result) -> Iterator[str]:
    cycle = result.details["cycle"]["name"]
    if cycle:
        yield f"The cost is for one {cycle}."
    if found.held_out is not None:
        yield (
            f"A plan flatters itself on the {cycle}s that it was fitted to. So one was also fitted to "
            f"{plan.cycles - found.held_out.cycles:,} of them, and tried on the {found.held_out.cycles:,} "
            f"held-out {cycle}s in between. That row is a better guide to {cycle}s to come."
        )
    elif cycle:
        yield f"There are too few {cycle}s to hold some out. Expect the plan to do worse on other {cycle}s."
    way = "replay" if "trace" in result.details else "simulation"
    facts = (
        way,
        length_of(result.details.get("run", {})),
        "" if result.seed is None else f"seed {result.seed}",
    )
    yield f"By {', '.join(filter(None, facts))}."
