"""The state-transition diagram of a birth-death model or of a small Markov chain."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Circle, FancyArrowPatch

from ...foundation.errors import SojournError, quoted
from ...foundation.files import PathName
from ...models.description.model import Model
from ...theory.markov.chains import MarkovChain
from ...theory.markov.station import steps_by_number
from ...theory.solve import birth_death_process
from .saving import check_chart_path, save_chart
from .style import BLUE, INK, PALE_BLUE, new_figure, plain, styled

Arrows = Mapping[tuple[Any, Any], float]  # the rate from one state to another

MAX_STATES, MAX_ARROWS = 20, 70
MAX_IN_FULL = 10  # A birth-death process with more states is drawn only where its rates change their pattern.
RADIUS = 0.27  # of a state, where the distance between neighbours is 1
BULGE = 0.3  # how far an arrow's control point lies from the straight line


def write_diagram(subject: Model | MarkovChain, path: PathName) -> None:
    """Draw a state-transition diagram: a circle for each state, and an arrow for each transition.

    Args:
        subject: A `theory.MarkovChain` of at most 20 states, or a model whose number in system is a
            birth-death process. Dots stand for the states of a long process that are left out.
        path: The picture to write: a .png, .svg or .pdf file.

    Raises:
        SojournError: If the model is not a birth-death process, or the chain is too large to read.

    Example:
        >>> sojourn.write_diagram(sojourn.kendall("M/M/2/4", arrival_rate=3, service_rate=2), "mm24.svg")
    """
    check_chart_path(path)
    if isinstance(subject, Model):
        states, arrows = _of_model(subject)
    elif isinstance(subject, MarkovChain):
        states, arrows = list(subject.states), subject._arrows
        if len(states) > MAX_STATES or len(arrows) > MAX_ARROWS:
            raise SojournError(
                f"A diagram has room for {MAX_STATES} states and {MAX_ARROWS} transitions. This chain has "
                f"{len(states):,} and {len(arrows):,}. Draw a smaller case of it."
            )
    else:
        raise SojournError(f"A diagram is drawn of a model or of a MarkovChain, not of {quoted(subject)}.")
    save_chart(_draw(states, arrows), path)


def _of_model(model: Model) -> tuple[list[Any], Arrows]:
    """The states to show, and their arrows. A range stands for the states that are left out."""
    process, station = birth_death_process(model), model.stations[0]
    changes = [1, station.servers or 1, *steps_by_number(station)]
    last = max(max(changes) + 3, process.highest_state or 0)
    births, deaths = process.up_to(last)
    last, has_end = len(births) - 1, births[-1] == 0
    # Show the states around the first few changes and around the end, or all states if they are few.
    marks = [*changes[: MAX_IN_FULL // 2], last if has_end else last - 2]
    shown = {n for n in range(min(last, MAX_IN_FULL) + 1) if has_end and last < MAX_IN_FULL}
    shown |= {n + step for n in marks for step in (-1, 0, 1) if 0 <= n + step <= last}
    shown |= {n + 1 for n in shown if n + 2 in shown}  # Dots do not stand for a single state.
    states: list[Any] = []
    arrows: dict[tuple[Any, Any], float] = {}
    for n in sorted(shown):
        if n:
            arrows[states[-1], n], arrows[n, states[-1]] = births[n - 1], deaths[n]
        states.append(n)
        if n < last and n + 1 not in shown:
            states.append(gap := range(n + 1, last + 1))
            arrows[n, gap], arrows[gap, n] = births[n], deaths[n + 1]
    return states, arrows


def _places(states: list[Any], arrows: Arrows) -> dict[Any, complex]:
    """A row if only neighbours are joined, a grid for pairs of small numbers, and otherwise a circle."""
    row = {state: complex(index) for index, state in enumerate(states)}
    layouts = [row]
    if all(isinstance(each, tuple) and [type(part) for part in each] == [int, int] for each in states):
        layouts.insert(0, {state: complex(state[0], -state[1]) for state in states})
    for places in layouts:
        is_small = max(abs(each - places[states[0]]) for each in places.values()) <= len(states)
        if is_small and all(abs(places[origin] - places[target]) < 1.5 for origin, target in arrows):
            return places if places is row else {state: 1.4 * place for state, place in places.items()}
    turn = 2 * math.pi / len(states)
    radius = max(1.2, 1.5 / turn)
    return {state: -radius * np.exp(-1j * turn * index) for index, state in enumerate(states)}


@styled()
def _draw(states: list[Any], arrows: Arrows) -> Figure:
    """A point is a complex number, so that multiplying by 1j turns a direction to the left."""
    places = _places(states, arrows)
    points = np.array(list(places.values()))
    left, right = points.real.min() - 0.6, points.real.max() + 0.6
    bottom, top = points.imag.min() - 0.6, points.imag.max() + 0.6
    figure = new_figure(top - bottom, right - left)
    axes = figure.add_subplot(xlim=(left, right), ylim=(bottom, top), aspect="equal")
    axes.set_axis_off()
    centred: dict[str, Any] = {"ha": "center", "va": "center", "color": INK}
    for state, place in places.items():
        text = "\u2026" if isinstance(state, range) else plain(state, 14)
        if not isinstance(state, range):
            axes.add_patch(Circle((place.real, place.imag), RADIUS, facecolor=PALE_BLUE, edgecolor=BLUE))
        axes.text(place.real, place.imag, text, fontsize=min(11, max(6, 52 / max(len(text), 1))), **centred)
    for (origin, target), rate in arrows.items():
        start, end = places[origin], places[target]
        ahead = (end - start) / abs(end - start)
        bends = (target, origin) in arrows  # Two opposite arrows keep apart by bending to their left.
        start += RADIUS * ahead * np.exp(0.6j * bends)
        end -= RADIUS * ahead * np.exp(-0.6j * bends)
        arc = f"arc3,rad={-BULGE * bends * min(1, 0.55 / abs(end - start))}"
        look: dict[str, Any] = {"arrowstyle": "-|>", "mutation_scale": 11, "shrinkA": 0, "shrinkB": 0}
        ends = (start.real, start.imag), (end.real, end.imag)
        axes.add_patch(FancyArrowPatch(*ends, connectionstyle=arc, color=INK, linewidth=0.9, **look))
        # Long arrows cross near their middles, so the label of such an arrow is nearer to its start.
        label = start + ahead * min(abs(end - start) / 2, 0.6) + (0.2j if bends else 0.15j) * ahead
        axes.text(label.real, label.imag, f"{rate:.4g}", fontsize=9, **centred)
    return figure
