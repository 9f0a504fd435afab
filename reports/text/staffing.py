"""A staffing plan as text: the servers in each period, and how the plan compares with the usual ones."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from ...experiments.sizing.staffing.result import PlanOutcome, StaffingPlan
from ...experiments.sizing.targets import Target, parse_own_target, parse_target
from ...foundation.errors import for_caller, option
from ...models.statistics.results import Result
from .blocks import Block, Paragraph, Table, Verbatim, as_data, joined, rest
from .numbers import Style, label, number
from .periods import MAX_ROWS, cycle_heading
from .runs import length_and_seed
from .trace import how_it_was_read


def target_of(text: str, style: Style) -> Target:
    return parse_own_target(text) if style.is_own else parse_target(text, style.unit)


def plan_answer(found: StaffingPlan) -> str:
    targets = " and ".join(found.targets)
    if found.plan is None:
        return f"No staffing can meet {targets} in every period. {found.obstacle} Ease the target."
    cost = f"{number(cost_of(found.plan))} server-{'hours' if found.plan.server_hours else 'time units'}"
    if found.result is not None and (cycle := found.result.details["cycle"]["name"]):
        cost += f" a {cycle}"
    return f"This staffing of {cost} meets {targets} in every period, and no period can spare a server."


def plan_blocks(found: StaffingPlan, in_full: bool) -> Iterator[Block]:
    plan, result = found.plan, found.result
    if plan is not None and result is not None:
        style = replace(Style.of(result), in_full=True, digits=4) if in_full else Style.of(result)
        yield Paragraph(Verbatim(f"  {option('staffing', plan.value)}"))
        yield from _periods(found, plan, result, style)
        yield _comparison(found, result, style)
        reading = how_it_was_read(result.details.get("trace"))
        yield Paragraph(*_notes(found, plan, result), *reading, rest(in_full, "the Erlang C plan by period"))


def cost_header(outcome: PlanOutcome) -> str:
    return "server time" if outcome.server_hours is None else "server-hours"


def cost_of(outcome: PlanOutcome) -> float:
    return outcome.server_time if outcome.server_hours is None else outcome.server_hours


def _figure(text: str, value: float | None, style: Style) -> str:
    target = target_of(text, style)
    return style.text(target.metric, value, limit=target.limit)


def _name(outcome: PlanOutcome, target: str) -> str:
    part = outcome.targets[target]["part"]
    return f"{part} {label(outcome.targets[target]['metric'])}".strip()


def _periods(found: StaffingPlan, plan: PlanOutcome, result: Result, style: Style) -> Iterator[Block]:
    periods = result.periods
    shown = [index for index, each in enumerate(periods) if each.counts["arrived"] or plan.servers[index]]
    rows = shown[:MAX_ROWS]

    def achieved(outcome: PlanOutcome, text: str) -> list[str]:
        return [_figure(text, outcome.targets[text]["by_period"][each], style) for each in rows]

    columns = [
        ("period", [periods[each].label for each in rows]),
        ("jobs", [f"{periods[each].counts['arrived']:,}" for each in rows]),
        ("servers", [str(plan.servers[each]) for each in rows]),
        *((_name(plan, text), achieved(plan, text)) for text in plan.targets),
    ]
    aimed_at = {figures["metric"] for figures in plan.targets.values() if not figures["part"]}
    for name in ("utilization", "p_loss"):
        metrics = [periods[each].metrics[name] for each in rows]
        if any(each.value for each in metrics) and name not in aimed_at:
            columns.append((label(name), [style.value(name, each) for each in metrics]))
    if found.erlang_c is not None and style.in_full:
        columns.append(("Erlang C", [str(found.erlang_c.servers[each]) for each in rows]))
        columns.append(("achieves", achieved(found.erlang_c, found.targets[0])))
    yield Table.of_columns(columns)
    notes = [cycle_heading(result)]
    if len(shown) < len(periods):
        notes.append(f"In the {len(periods) - len(shown):,} other periods no job arrives, and it is closed.")
    if len(rows) < len(shown):
        notes.append(f"Only the first {MAX_ROWS} are shown. {as_data()} has them all.")
    yield Paragraph(" ".join(notes))


def _comparison(found: StaffingPlan, result: Result, style: Style) -> Table:
    assert found.plan is not None and found.flat is not None
    flat = f"flat, {max(found.flat.servers)} servers"
    plans = {"this plan": found.plan, flat: found.flat, "Erlang C": found.erlang_c}
    if found.held_out is not None:
        plans[f"held-out {result.details['cycle']['name']}s"] = found.held_out
    target = found.targets[0]
    rows = [
        [
            name,
            number(cost_of(each)),
            f"{each.periods_met} of {each.periods_with_jobs}",
            *(_figure(target, each.targets[target][figure], style) for figure in ("overall", "worst")),
        ]
        for name, each in plans.items()
        if each is not None
    ]
    headers = ["", cost_header(found.plan), "periods met", _name(found.plan, target), "worst period"]
    return Table(headers, rows)


def _notes(found: StaffingPlan, plan: PlanOutcome, result: Result) -> Iterator[str]:
    cycle = result.details["cycle"]["name"]
    if found.held_out is not None:
        yield (
            f"A plan flatters itself on the {cycle}s that it was fitted to. So one was also fitted to "
            f"{plan.cycles - found.held_out.cycles:,} of them, and tried on the {found.held_out.cycles:,} "
            f"held-out {cycle}s in between. That row is a better guide to {cycle}s to come."
        )
    elif cycle:
        yield f"There are too few {cycle}s to hold some out. Expect the plan to do worse on other {cycle}s."
    way = "replay" if "trace" in result.details else "simulation"
    yield f"By {joined(way, length_and_seed(result))}."
    if way == "replay":
        yield for_caller(
            python="", command_line="For a page or a spreadsheet, replay this plan with --report or --out."
        )
