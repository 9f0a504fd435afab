"""Charts as markup, within the share of a page's 2 MB that they may have."""

from __future__ import annotations

import base64
import io
import re

from markupsafe import Markup

from ..charts.style import Chart, styled

BYTES_FOR_CHARTS = 1_100_000
DOTS_PER_INCH = (200, 130, 90, 60)


def pictures_of(charts: list[Chart]) -> list[Markup]:
    """Each is a drawing, sharp at any size. If together they are too large, the largest become pixels."""
    pictures = [_drawing(chart, index) for index, chart in enumerate(charts)]
    for dots in DOTS_PER_INCH:
        for index in sorted(range(len(charts)), key=lambda each: -len(pictures[each])):
            if sum(map(len, pictures)) <= BYTES_FOR_CHARTS:
                return pictures
            pictures[index] = min(pictures[index], _pixels(charts[index], dots), key=len)
    return pictures


def _drawing(chart: Chart, index: int) -> Markup:
    """Its words stay text, which matplotlib escapes. The salt keeps its ids apart from other charts'."""
    drawing = io.StringIO()
    with styled(**{"svg.fonttype": "none", "svg.hashsalt": str(index), "savefig.bbox": None}):
        chart.figure.savefig(
            drawing, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type"))
        )
    svg = drawing.getvalue()
    box = re.search(r'<svg [^>]*viewBox="([^"]*)"[^>]*>', svg)
    assert box is not None
    # The names of groups repeat from chart to chart, which an id may not.
    body = re.sub(r"(?<=>)\s+(?=<)", "", svg[box.end() :].replace('<g id="', '<g class="'))
    return Markup('<svg viewBox="{}" role="img" aria-label="{}">').format(box[1], chart.title) + Markup(body)


def _pixels(chart: Chart, dots: int) -> Markup:
    picture = io.BytesIO()
    with styled():
        chart.figure.savefig(picture, format="png", dpi=dots)
    encoded = base64.b64encode(picture.getvalue()).decode()
    return Markup('<img src="data:image/png;base64,{}" alt="{}">').format(encoded, chart.title)
