"""`sojourn.step`, and what it returns."""

from __future__ import annotations

import html
import os
import shutil
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...foundation.errors import SojournError, quoted
from ...foundation.files import written_whole
from ...models.description.values import whole
from .recording import MAX_EVENTS, Recording
from .subjects import DEFAULT_EVENTS, has_an_end, recording_of
from .table import Table, make_table
from .table_forms import as_csv, as_markdown, as_text
from .wording import Wording

if TYPE_CHECKING:
    from ...engine.simulation import EventListChoice, Simulation
    from ...models.description.model import Model
    from ...traces.trace import Trace

FORMS = {".csv": "csv", ".md": "markdown", ".markdown": "markdown", ".html": "html", ".htm": "html"}


class Steps:
    """A run, event by event. Print it for the table, or `save` it. A notebook shows the page."""

    def __init__(self, recording: Recording) -> None:
        self._recording = recording

    @property
    def warnings(self) -> list[str]:
        return self._recording.warnings

    def save(self, path: str | os.PathLike[str]) -> None:
        """The table as .csv or .md, or the page as .html."""
        form = FORMS.get(Path(path).suffix.lower())
        if form is None:
            raise SojournError(
                f"Cannot tell the format of {quoted(path, 200)}. End its name with .csv, .md or .html."
            )
        write(self._recording, form, path)

    def __str__(self) -> str:
        return as_text(table_of(self._recording), terminal_width())

    def __repr__(self) -> str:
        return f"<Steps: {len(self._recording.steps) - 1:,} events of {self._recording.heading.title}>"

    def _repr_html_(self) -> str:
        page = html.escape(rendered(self._recording, "html"))
        style = "width: 100%; height: 760px; border: 0"
        return f'<iframe title="Stepper" sandbox="allow-scripts" style="{style}" srcdoc="{page}"></iframe>'


def step(
    subject: Model | Trace | Simulation,
    *,
    events: int | None = None,
    until: float | None = None,
    jobs: int | None = None,
    seed: int | None = None,
    event_list: EventListChoice | None = None,
    beside: EventListChoice | None = None,
    **keys: Any,
) -> Steps:
    """Record a model, a trace or your own Simulation event by event, on the python engine.

    It goes on for so many `events`, `until` a time, or until so many `jobs` have come and gone. `beside` is
    a second event list, which gets the same operations as the first. `keys` change a model, and for a trace
    are those of `replay`. A Simulation of your own is really run, and can go on from where this leaves it.
    """
    recording = recording_of(
        subject, until=until, jobs=jobs, seed=seed, event_list=event_list, beside=beside, **keys
    )
    recording.record(events_to_record(recording, events, is_bounded=until is not None or jobs is not None))
    recording.release()
    return Steps(recording)


def events_to_record(
    recording: Recording, events: int | None, is_bounded: bool, default: int = DEFAULT_EVENTS
) -> int:
    if events is None:
        return MAX_EVENTS if is_bounded or has_an_end(recording) else default
    return min(whole(events, "--events", least=0), MAX_EVENTS)


def table_of(recording: Recording, in_full: bool = False) -> Table:
    return make_table(recording, Wording(recording.steps, in_full))


def terminal_width() -> int | None:
    """In a pipe, a wide table is better long than folded."""
    return shutil.get_terminal_size().columns if sys.stdout.isatty() else None


def rendered(recording: Recording, form: str) -> str:
    if form == "html":
        from .page import as_html

        return as_html(recording)
    return as_csv(table_of(recording, in_full=True)) if form == "csv" else as_markdown(table_of(recording))


def write(recording: Recording, form: str, path: str | os.PathLike[str]) -> None:
    text = rendered(recording, form)
    with written_whole(path) as temporary:
        temporary.write_bytes(text.encode())
