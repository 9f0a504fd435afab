"""The coverage study as text."""

from __future__ import annotations

from collections.abc import Iterator

from ...experiments.coverage import Coverage
from .blocks import Block, Paragraph, Table
from .numbers import number


def coverage_blocks(rows: list[Coverage], first_seed: int) -> Iterator[Block]:
    last_seed = first_seed + rows[0].seeds - 1
    yield Paragraph([f"The mean wait's 95% interval, on seeds {first_seed} to {last_seed}"])
    cells = [
        [
            each.case,
            number(each.exact, 4),
            f"{each.covered / each.seeds:.1%}",
            *map(str, (each.too_low, each.too_high, each.withheld)),
            "-" if each.half_width is None else f"{each.half_width:.1%}",
        ]
        for each in rows
    ]
    yield Table(["case", "exact", "covered", "below", "above", "none", "half-width"], cells)
