"""What all charts share: their size, fonts, colours and labels."""

from __future__ import annotations

import contextlib
import heapq
import io
import itertools
import math
import warnings
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullLocator

from ...foundation.errors import printable

# These colours are based on Okabe and Ito's, which colour-blind readers can tell apart. Each line also has
# its own pattern of dashes.
BLUE, ORANGE, GREEN, PINK, AMBER = "#0072b2", "#c85200", "#007f5c", "#b0558c", "#a87400"
PALE_BLUE, INK, GREY, PALE_GREY = "#b3d4e8", "#1a1a1a", "#666666", "#e4e4e4"
COLOURS = (BLUE, ORANGE, GREEN, PINK, AMBER)
DASHES = ("-", "--", "-.", ":", (0, (6, 1, 1, 1, 1, 1)))
MARKERS = ("o", "s", "^", "v", "P", "X", "*")
BARS: dict[str, Any] = {"color": PALE_BLUE, "edgecolor": BLUE}
EXACT: dict[str, Any] = {"color": INK, "marker": "D", "markersize": 5, "linestyle": "none", "zorder": 5}

# A small figure with a normal font size can be read both on a phone and on a projector.
WIDTH, HEIGHT = 5.0, 3.5
MAX_NAME_LENGTH = 24
ROUND_STEPS = [1, 2, 5, 10]
SETTINGS: dict[Any, Any] = {
    "font.size": 11.5,
    "axes.titlesize": 12.5,
    "axes.titleweight": "bold",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.formatter.limits": (-4, 6),
    "grid.color": PALE_GREY,
    "lines.linewidth": 1.8,
    "legend.fontsize": 11,
    "legend.frameon": False,
    "text.usetex": False,
    "text.parse_math": True,  # plain() relies on this, whatever the user has set.
}

Entries = list[tuple[Any, str]]  # of a legend: what is drawn, and its name


class ChartFigure(Figure):
    """A figure that a notebook shows even where pyplot has never been used."""

    def _repr_png_(self) -> bytes:
        picture = io.BytesIO()
        self.savefig(picture, format="png", dpi=120)
        return picture.getvalue()


@dataclass(frozen=True)
class Chart:
    title: str
    caption: str  # It says in words what the figure shows.
    figure: Figure

    def titled(self) -> Figure:
        """Return the figure with its title drawn on it. A page does not need this, as it has headings."""
        with styled():
            self.figure.suptitle(plain(self.title, 46), fontweight="bold", fontsize=12.5)
        return self.figure


@contextlib.contextmanager
def styled(**settings: Any) -> Iterator[None]:
    """Draw and save inside this context. It can also decorate a function."""
    merged: dict[Any, Any] = SETTINGS | settings
    with matplotlib.rc_context(merged), warnings.catch_warnings():
        # The font may lack the characters of a user's name. In SVG the browser finds a font for them.
        warnings.filterwarnings("ignore", message="Glyph .* missing|Matplotlib currently does not support")
        yield


def new_figure(height: float = HEIGHT, width: float = WIDTH) -> Figure:
    return ChartFigure(figsize=(width, height), layout="constrained")


def new_axes(x_label: str = "", y_label: str = "", height: float = HEIGHT) -> tuple[Figure, Axes]:
    figure = new_figure(height)
    axes = figure.add_subplot(xlabel=x_label, ylabel=y_label)
    axes.locator_params(nbins=6, steps=ROUND_STEPS)
    return figure, axes


def plain(name: object, longest: int = MAX_NAME_LENGTH) -> str:
    """Shorten a user's text to fit, and escape it, because matplotlib reads $x$ as a formula."""
    text = printable(name)
    if len(text) > longest:  # Similar names often differ only at the end, so the end is kept.
        text = f"{text[: longest - 7]}\u2026{text[-6:]}"
    return text.replace("$", r"\$")


def series_styles() -> Iterator[dict[str, Any]]:
    for colour, dashes in zip(itertools.cycle(COLOURS), itertools.cycle(DASHES)):
        yield {"color": colour, "linestyle": dashes}


def add_legend(figure: Figure, entries: Entries) -> None:
    """Add a legend below the axes, where it hides nothing."""
    longest = max(len(text) for _, text in entries)
    # The width in characters. The sample line of each entry takes 6 of them.
    room = figure.get_figwidth() / WIDTH * 54
    fits_a_row = sum(len(text) + 6 for _, text in entries) <= room
    columns = len(entries) if fits_a_row else max(1, int(room // (longest + 6)))
    legend = figure.legend(
        [handle for handle, _ in entries],
        ["m"] * len(entries),  # Placeholders, because matplotlib drops a label that starts with "_".
        loc="outside lower center",
        ncols=columns,
        columnspacing=1.0,
        handlelength=1.8,
        handletextpad=0.5,
        borderpad=0.3,
    )
    for shown, (_, text) in zip(legend.get_texts(), entries, strict=True):
        shown.set_text(text)
    rows = math.ceil(len(entries) / columns)
    figure.set_figheight(figure.get_figheight() + 0.22 * (rows - 1))


def short(value: float, _position: object = None) -> str:
    """Format the label of a tick, as in 0.25, 1,024, 20k or 3M."""
    for unit, suffix in ((1e9, "G"), (1e6, "M"), (1e3, "k")):
        if unit <= abs(value) < 1e12 and round(value) % 100 == 0:
            return f"{value / unit:.7g}{suffix}"
    return f"{value:,.7g}"


def count_axis(axis: Any) -> None:
    axis.set_major_locator(MaxNLocator(nbins=6, integer=True, min_n_ticks=1, steps=ROUND_STEPS))
    axis.set_major_formatter(FuncFormatter(short))


def log_axis(axis: Any) -> None:
    """Label a logarithmic axis with plain numbers, and only at its major ticks."""
    axis.set(major_formatter=FuncFormatter(short), minor_locator=NullLocator())


def share_axis(axis: Any) -> None:
    axis.set_major_formatter(
        FuncFormatter(lambda share, _: f"{100 * share:.10f}".rstrip("0").rstrip(".") + "%")
    )


def largest(values: Mapping[str, float], most: int) -> list[str]:
    """The names of the `most` largest values, in their original order."""
    chosen = heapq.nlargest(most, values, key=values.__getitem__)
    return [name for name in values if name in chosen]


def shade_warm_up(axes: Axes, start: float, end: float, **look: Any) -> tuple[Any, str]:
    """Return its entry for the legend."""
    return axes.axvspan(start, end, facecolor=PALE_GREY, edgecolor=GREY, gid="warm-up", **look), "warm-up"
