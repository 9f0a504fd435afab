"""A benchmark as text: a table for each engine and workload, and the winner at each size."""

from __future__ import annotations

import os
from collections.abc import Iterator

from ...bench.results import BASELINE, MAX_NOISE, MIN_REPEATS, OK, SKIPPED, Benchmark, Group, Row, groups_of
from ...eventlists.registry import BUILT_IN, is_library
from ...foundation.errors import option, printable
from .blocks import Block, Paragraph, Screen, Table, rest
from .numbers import Style

ENGINE_TITLES = {"compiled": "Compiled", "python": "Interpreted"}
BUSY_BELOW = 0.9  # With a smaller share of a core, the text says that the machine was busy.
MAX_NAMED = 4  # of the lists that are tied, and of the user's own lists
ABOUT_COLUMNS = (
    "An op is an insert, and then a removal or a cancel. ns/op is the median of the repeats, and spread "
    "is their range divided by it. compares is the comparisons of keys in one op. bytes is the list's "
    "own memory for each pending event. Equal checksums show that the events left in the same order."
)


def group_title(group: Group, benchmark: Benchmark) -> str:
    work = f"{group.workload}, {group.increments} increments"
    return printable(f"{ENGINE_TITLES[group.engine]}: {benchmark.recording or work}")


def short_names(benchmark: Benchmark) -> dict[str, str]:
    """A list from a file is shown without its path, unless two lists would then have the same name."""
    short = {row.list: os.path.basename(row.list.rpartition(":")[2]) for row in benchmark.rows}
    taken = list(short.values())
    return {name: printable(brief if taken.count(brief) == 1 else name) for name, brief in short.items()}


def benchmark_screen(benchmark: Benchmark, in_full: bool = False) -> Screen:
    return Screen(benchmark_answer(benchmark), _blocks(benchmark, in_full))


def benchmark_answer(benchmark: Benchmark) -> str:
    """Name the fastest list at the largest size, and say how the user's own lists compare with it."""
    if not benchmark.winners:
        return "No list finished."
    names, groups = short_names(benchmark), groups_of(benchmark)

    def own_rows(winner: Row) -> list[Row]:
        rivals = groups[Group(winner.engine, winner.workload, winner.increments)][winner.size]
        return [row for row in rivals if row.status == OK and row.list not in (*BUILT_IN, BASELINE)]

    # A list that does not compile is timed only interpreted, and the answer must not leave it out.
    best = max(benchmark.winners, key=lambda row: (len(own_rows(row)), row.size))
    if len({row.list for row in benchmark.rows}) == 1:
        finding = f"{names[best.list]} takes"
    elif benchmark.tied_with(best):
        finding = f"no list is clearly the fastest; {names[best.list]} takes"
    else:
        finding = f"{names[best.list]} is the fastest, at"
    title = group_title(Group(best.engine, best.workload, best.increments), benchmark)
    test = f" ({title[0].lower()}{title[1:]})" if len(groups) > 1 else ""
    sentences = [f"With {best.size:,} events pending{test}, {finding} {_time(best)} for each event."]
    for row in own_rows(best)[:MAX_NAMED]:
        if row != best:
            sentences.append(f"{names[row.list]} takes {_ratio(row, best)} times as long.")
    same_engine = (row for row in benchmark.winners if row.engine == best.engine)
    if any(row.list != best.list and not benchmark.tied_with(row) for row in same_engine):
        sentences.append("Another list wins elsewhere.")
    return " ".join(sentences)


def _time(row: Row) -> str:
    return Style(unit="ns").text("mean_wait", row.ns_per_op, error=(row.ns_max or 0) - (row.ns_min or 0))


def _blocks(benchmark: Benchmark, in_full: bool) -> Iterator[Block]:
    names = short_names(benchmark)
    for group, sizes in groups_of(benchmark).items():
        yield Paragraph(group_title(group, benchmark))
        if in_full:
            yield figures_table(sizes, names, has_baseline=group.engine == "python")
        yield winners_table(benchmark, sizes)
    unranked = dict.fromkeys(
        f"{names[row.list]} ({row.status})" for row in benchmark.rows if row.status != OK
    )
    left_out = f"Not ranked at every size: {', '.join(unranked)}." * bool(unranked)
    yield Paragraph(left_out, *notes(benchmark, in_full), rest(in_full, "the figures of every list"))


def figures_table(sizes: dict[int, list[Row]], names: dict[str, str], has_baseline: bool) -> Table:
    headers = ["pending", "list", "ns/op", "spread", "compares", "bytes", "checksum"]
    if has_baseline:
        headers.append(f"x {BASELINE}")
    lines: list[list[str]] = []
    for size, rows in sizes.items():
        if lines:
            lines.append([])
        for row in rows:
            lines.append([f"{size:,}" if row is rows[0] else "", names[row.list], *_figures(row)])
            if has_baseline:
                lines[-1].append(_ratio(row, next(each for each in rows if each.list == BASELINE)))
    return Table(headers, lines, text_columns=2)


def _figures(row: Row) -> list[str]:
    if row.status != OK:
        return [row.status, "", "", "", row.checksum or ""]
    spread = "-" if row.spread is None else f"{row.spread:.0%}"
    figures = map(amount, (row.comparisons_per_op, row.bytes_per_event))
    return [amount(row.ns_per_op), spread, *figures, row.checksum or ""]


def amount(value: float | None) -> str:
    return "-" if value is None else f"{value:.1f}" if value < 99.95 else f"{value:,.0f}"


def _ratio(row: Row, other: Row) -> str:
    is_ranked = row.status == other.status == OK
    return f"{row.ns_per_op / other.ns_per_op:.2f}" if is_ranked and row.ns_per_op and other.ns_per_op else ""


def winners_table(benchmark: Benchmark, sizes: dict[int, list[Row]]) -> Table:
    """A winner is named only where its repeats separate from those of every other list."""
    names, lines = short_names(benchmark), []
    for size, rows in sizes.items():
        ranked = [row for row in rows if row.status == OK]
        if not ranked:
            verdict = ["none finished", "-"]
        elif tied := benchmark.tied_with(ranked[0]):
            close = ", ".join(names[name] for name in [ranked[0].list, *tied[: MAX_NAMED - 1]])
            more = f" and {len(tied) + 1 - MAX_NAMED} more" if len(tied) >= MAX_NAMED else ""
            verdict = ["no clear winner", _time(ranked[0]), f"tied: {close}{more}"]
        else:
            verdict = [names[ranked[0].list], _time(ranked[0])]
            verdict += [f"{names[row.list]}, {_ratio(row, ranked[0])} x the time" for row in ranked[1:2]]
        lines.append([f"{size:,}", *verdict])
    return Table(["pending", "winner", "time", "runner-up"], lines, text_columns=4)


def notes(benchmark: Benchmark, in_full: bool = True) -> Iterator[str]:
    """What the columns mean, and whatever limits the figures."""
    yield ABOUT_COLUMNS if in_full else "The time is for one event: its insert, then its removal or cancel."
    finished = [row for row in benchmark.rows if row.status == OK]
    if any(benchmark.tied_with(row) for row in benchmark.winners):
        yield (
            "A list wins only if each of its repeats is faster than every repeat of the others. With fewer "
            f"than {MIN_REPEATS} repeats, it must be {MAX_NOISE:g} times as fast."
        )
    if any(row.status == SKIPPED for row in benchmark.rows):
        yield f"skipped: it would take over {benchmark.budget:g} s. Raise {option('budget')} to allow more."
    if in_full and any(row.comparisons_per_op is None and not is_library(row.list) for row in finished):
        yield f"compares is - where counting would take over {benchmark.budget:g} s."
    if benchmark.ns_per_library_call is not None:
        yield (
            f"A call into a library costs {benchmark.ns_per_library_call:.1f} ns here. A library's ns/op "
            "includes two such calls, or more where the workload also looks at the first event. Its "
            "comparisons and its memory cannot be measured."
        )
    if benchmark.cpu_share < BUSY_BELOW:
        yield f"The machine was busy: this had {benchmark.cpu_share:.0%} of a core, so times are too high."
    if in_full and all(row.engine == "compiled" for row in benchmark.rows):
        yield f"{option('engine', 'python')} times the lists interpreted, beside heapq and sortedcontainers."
    yield f"{benchmark.machine}." + ("" if benchmark.recording else f" Seed {benchmark.seed}.")
