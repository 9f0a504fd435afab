"""A sweep's chart as a picture file."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path

from ...experiments.sweeps.sweep_result import Sweep
from ...foundation.files import PathName, check_path, written_whole


def check_chart_path(path: PathName, *inputs: PathName | None) -> None:
    check_path(path, "a chart", (".png", ".svg", ".pdf"), inputs)


def save_sweep_chart(sweep: Sweep, path: PathName, metrics: Sequence[str] | None = None) -> None:
    """Save one picture with a panel for each metric."""
    from .style import styled
    from .sweeps import sweep_panels

    check_chart_path(path)
    with styled(), written_whole(path) as temporary:
        sweep_panels(sweep, metrics).savefig(temporary, format=Path(path).suffix[1:].lower(), dpi=150)
