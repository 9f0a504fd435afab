"""The coverage study as text."""

from __future__ import annotations

from ...experiments.coverage import Coverage
from .terminal import console, number, table


def print_coverage(rows: list[Coverage], first_seed: int) -> None:
    out = console()
    out.print(f"The mean wait's 95% interval, on seeds {first_seed} to {first_seed + rows[0].seeds - 1}")
    out.print()
    cells = (
        [
            each.case,
            number(each.exact, 4),
            f"{each.covered / each.seeds:.1%}",
            *map(str, (each.too_low, each.too_high, each.withheld)),
            "-" if each.half_width is None else f"{each.half_width:.1%}",
        ]
        for each in rows
    )
    out.print(table(["case", "exact", "covered", "below", "above", "none", "half-width"], cells))
