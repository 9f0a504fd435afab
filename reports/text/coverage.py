"""The coverage study as text."""

from __future__ import annotations

import math

from ...experiments.coverage import Coverage
from .blocks import Paragraph, Screen, Table, rest
from .numbers import number, percentage


def coverage_screen(rows: list[Coverage], first_seed: int, in_full: bool = False) -> Screen:
    shares = [each.covered / each.seeds for each in rows]
    extent = " to ".join(dict.fromkeys(map(percentage, (min(shares), max(shares)))))
    answer = f"The mean wait's 95% interval contained the exact value in {extent} of the runs."
    columns = [
        ("case", [each.case for each in rows]),
        ("exact", [number(each.exact) for each in rows]),
        ("covered", list(map(percentage, shares))),
        ("no interval", [str(each.withheld) for each in rows]),
        ("too low", [str(each.too_low) for each in rows if in_full]),
        ("too high", [str(each.too_high) for each in rows if in_full]),
        (
            "half-width",
            ["-" if each.half_width is None else f"{each.half_width:.1%}" for each in rows if in_full],
        ),
    ]
    last_seed, chance = first_seed + rows[0].seeds - 1, 196 * math.sqrt(0.95 * 0.05 / rows[0].seeds)
    seeds = f"Seeds {first_seed} to {last_seed}. Chance alone can move a share by {chance:.2g} points."
    return Screen(answer, [Table.of_columns(columns), Paragraph(seeds, rest(in_full))])
