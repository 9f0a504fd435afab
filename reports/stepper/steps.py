"""`sojourn.step`, and what it returns."""

from __future__ import annotations

import html
import os
import shutil
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...foundation.errors import SojournError, option, quoted
from ...foundation.files import written_whole
from ...models.description.parsing.values import whole
from .display.table import Table, make_table, outcome
from .display.table_formats import as_csv, as_markdown, as_text
from .display.wording import Wording
from .preparing import DEFAULT_EVENTS, ends_soon, recording_of
from .recorder.recording import MAX_EVENTS, Recording

if TYPE_CHECKING:
    from ...engine.simulation import EventListChoice, Simulation
    from ...models.description.model import Model
    from ...traces.trace import Trace

FORMS = {".csv": "csv", ".md": "markdown", ".markdown": "markdown", ".html": "html", ".htm": "html"}


class Steps:
    """A recorded run, as `step` returns it. Print it to see the table. A notebook shows the page.

    Example:
        >>> sojourn.step(sojourn.Trace([0, 1], [2, 2]))
        <Steps: 4 events of ...>
    """

    def __init__(self, recording: Recording) -> None:
        self._recording = recording

    @property
    def warnings(self) -> list[str]:
        """Sentences about anything that needs attention, such as a limit that cut the recording short.

        Example:
            >>> sojourn.step(sojourn.Trace([0, 1], [2, 2])).warnings
            []
        """
        return self._recording.warnings

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write the table or the interactive page to a file.

        Args:
            path: The file to write. A name that ends in .csv or .md gives the table, and .html the page.

        Example:
            >>> sojourn.step(sojourn.Trace([0, 1], [2, 2])).save("steps.html")
        """
        form = FORMS.get(Path(path).suffix.lower())
        if form is None:
            raise SojournError(
                f"Cannot tell the format of {quoted(path, 200)}. End its name with .csv, .md or .html."
            )
        write(self._recording, form, path)

    def __str__(self) -> str:
        table = table_of(self._recording)
        table.heading.insert(0, outcome(self._recording))
        return as_text(table, terminal_width())

    def __repr__(self) -> str:
        return f"<Steps: {len(self._recording.steps) - 1:,} events of {self._recording.heading.title}>"

    def _repr_html_(self) -> str:
        page = html.escape(rendered(self._recording, "html"))
        style = "width: 100%; height: 760px; border: 0"
        return f'<iframe title="Stepper" sandbox="allow-scripts" style="{style}" srcdoc="{page}"></iframe>'


def step(
    subject: Model | Trace | Simulation | type[Simulation],
    *,
    events: int | None = None,
    until: float | str | None = None,
    jobs: int | None = None,
    seed: int | None = None,
    event_list: EventListChoice | None = None,
    beside: EventListChoice | None = None,
    **keys: Any,
) -> Steps:
    """Run a model one event at a time, and record the state after each event.

    The run is interpreted. If no length is given, 50 events are recorded, or all of a trace of up to 200
    jobs.

    Args:
        subject: A model, a trace, or your own `Simulation`, as a class or as an object. An object is really
            run, and it can go on afterwards from the last recorded event.
        events: Stop after so many events.
        until: Stop after the last event at or before this time.
        jobs: Let so many jobs arrive, and stop when the last one has left.
        seed: The seed of the random numbers. By default a new one is drawn.
        event_list: The event list, as a name or a class. The default is "heap", or the one that your own
            simulation has.
        beside: A second event list. It gets the same operations as the first, so that you can compare them.
        **keys: Keys that change the model, such as `servers=2`. For a trace, they are those of `replay`. For
            a class of your own, they are its parameters, and `time_step`.

    Returns:
        The recorded `Steps`. Print them to see the table, or `save` them.

    Example:
        >>> print(sojourn.step(sojourn.read_trace("sample:four-jobs"), events=4))
        After 4 events, the clock is at 5, with 1 job served and a mean wait of 0.
        sample:four-jobs, 4 jobs
        ...
        #  clock  event        N  serving  queue  future events  done  waits  area
        -  -----  -----------  -  -------  -----  -------------  ----  -----  ----
        0      1  initialize   0  -               A@1               0      0     0
        1      1  arrival 1    1  1               A@2 D1@5          0      0     0
        2      2  arrival 2    2  1        2      A@3 D1@5          0      0     1
        3      3  arrival 3    3  1        2 3    D1@5 A@9          0      0     3
        4      5  departure 1  2  2        3      D2@7 A@9          1      0     9
        ...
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
        return MAX_EVENTS if is_bounded or ends_soon(recording) else default
    return min(whole(events, option("events"), least=0), MAX_EVENTS)


def table_of(recording: Recording, in_full: bool = False) -> Table:
    return make_table(recording, Wording(recording.steps, in_full))


def terminal_width() -> int | None:
    """Return the terminal's width, or None for a pipe, where each row should stay on one line."""
    return shutil.get_terminal_size().columns if sys.stdout.isatty() else None


def rendered(recording: Recording, form: str) -> str:
    if form == "html":
        from .display.page import as_html

        return as_html(recording)
    return as_csv(table_of(recording, in_full=True)) if form == "csv" else as_markdown(table_of(recording))


def write(recording: Recording, form: str, path: str | os.PathLike[str]) -> None:
    text = rendered(recording, form)
    with written_whole(path) as temporary:
        temporary.write_bytes(text.encode())
