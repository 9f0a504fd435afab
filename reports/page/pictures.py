"""Charts as HTML. Together they may take only a part of the 2 MB that a page may have."""

from __future__ import annotations

import base64
import io
import re

from markupsafe import Markup

from ..charts.style import Chart, styled

BYTES_FOR_CHARTS = 1_100_000
DOTS_PER_INCH = (200, 130, 90, 60)


def pictures_of(charts: list[Chart]) -> list[Markup]:
    """Embed the charts as SVG. If that takes too many bytes, the largest ones are embedded as PNG."""
    pictures = [_as_svg(chart, index) for index, chart in enumerate(charts)]
    for dots in DOTS_PER_INCH:
        for index in sorted(range(len(charts)), key=lambda each: -len(pictures[each])):
            if sum(map(len, pictures)) <= BYTES_FOR_CHARTS:
                return pictures
            pictures[index] = min(pictures[index], _as_png(charts[index], dots), key=len)
    return pictures


def _as_svg(chart: Chart, index: int) -> Markup:
    """Keep the labels as text, which matplotlib escapes. The salt makes the ids differ between charts."""
    drawing = io.StringIO()
    with styled(**{"svg.fonttype": "none", "svg.hashsalt": str(index), "savefig.bbox": None}):
        chart.figure.savefig(
            drawing, format="svg", metadata=dict.fromkeys(("Creator", "Date", "Format", "Type"))
        )
    svg = drawing.getvalue()
    box = re.search(r'<svg [^>]*viewBox="([^"]*)"[^>]*>', svg)
    assert box is not None
    # Each chart uses the same names for its groups. An id must be unique, so they become classes.
    body = re.sub(r"(?<=>)\s+(?=<)", "", svg[box.end() :].replace('<g id="', '<g class="'))
    return Markup('<svg viewBox="{}" role="img" aria-label="{}">').format(box[1], chart.title) + Markup(body)


def _as_png(chart: Chart, dots: int) -> Markup:
    picture = io.BytesIO()
    with styled():
        chart.figure.savefig(picture, format="png", dpi=dots)
    encoded = base64.b64encode(picture.getvalue()).decode()
    return Markup('<img src="data:image/png;base64,{}" alt="{}">').format(encoded, chart.title)
