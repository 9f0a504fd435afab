"""Writes a chart to a picture file. Checking the path does not import matplotlib, which is slow to load."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from ...foundation.files import PathName, check_path, written_whole

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def check_chart_path(path: PathName, *inputs: PathName | None) -> None:
    check_path(path, "a chart", (".png", ".svg", ".pdf"), inputs)


def save_chart(figure: Figure, path: PathName, dpi: int = 150) -> None:
    from .style import styled

    with styled(), written_whole(path) as temporary:
        figure.savefig(temporary, format=Path(path).suffix[1:].lower(), dpi=dpi)
