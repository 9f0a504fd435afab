"""`sojourn step`: shows a run event by event."""

from __future__ import annotations

import os
import re
import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from ...foundation.errors import SojournError, option, printable, quoted
from ...foundation.examples import is_model_file
from ...foundation.files import check_not_input, check_path
from ...foundation.own_code import FILE_AND_CLASS
from ..flags import options, trace_options
from ..flags.declaring import argument, flag, switch
from ..flags.experiment_options import with_settings
from ..output import showing_progress, warn

if TYPE_CHECKING:
    from ...reports.stepper.recorder.recording import Recording

EXAMPLES = """\b
Examples:
  sojourn step sample:four-jobs
  sojourn step M/M/2 --arrival-rate 1.5 --seed 1 --interactive
  sojourn step M/M/8 --arrival-rate 7 --beside tree --html steps.html
  sojourn step bank.py:Bank --set tellers=2 --events 12 --markdown sheet.md
"""
EVENTS_ON_A_PAGE = 200
FILE_SUFFIX = re.compile(r"\.[A-Za-z]\w*$")
SUFFIXES = {"html": (".html", ".htm"), "csv": (".csv",), "markdown": (".md", ".markdown")}


def _file(text: str) -> Any:
    return flag("FILE", f"Write {text}; - is standard output.")


@trace_options.with_reading_flags
@options.with_model_keys()
@with_settings("load_factor")
def step(
    subject: Annotated[
        str,
        argument(
            "MODEL|TRACE",
            "Kendall notation, a .toml file, a trace such as sample:four-jobs, or your own Simulation "
            "as FILE.py:Class.",
        ),
    ],
    events: Annotated[
        int | None,
        flag("N", "Stop after this many events. Default: 50, or 200 for a page."),
    ] = None,
    until: Annotated[float | None, flag("TIME", "Stop at this time.", parser=options.a_time)] = None,
    jobs: Annotated[
        int | None,
        flag("N", "How many jobs arrive. The run ends when the last leaves."),
    ] = None,
    interactive: Annotated[
        bool, switch("Go forward and back, or run to a time, at a prompt.", "--interactive", "-i")
    ] = False,
    out: Annotated[str | None, flag("FILE", "Write a .html, .csv or .md file.")] = None,
    html: Annotated[str | None, _file("a page that plays the run back")] = None,
    csv: Annotated[str | None, _file("the table as CSV")] = None,
    markdown: Annotated[str | None, _file("the table as Markdown")] = None,
    event_list: Annotated[str | None, flag("NAME", options.EVENT_LISTS)] = None,
    beside: Annotated[str | None, flag("NAME", "A second event list, shown beside the first.")] = None,
    seed: options.Seed = None,
    model: trace_options.ModelFile = None,
    shuffle: trace_options.Shuffle = False,
    time_step: options.TimeStep = None,
    *,
    keys: dict[str, Any],
    given: dict[str, Any],
    reading: dict[str, Any],
) -> None:
    """Show a run event by event, as a table or a page."""
    from ...reports.stepper.display.prompt import Prompt
    from ...reports.stepper.preparing import DEFAULT_EVENTS, recording_of
    from ...reports.stepper.steps import events_to_record, terminal_width

    paths = {"html": html, "csv": csv, "markdown": markdown}
    files = {form: path for form, path in paths.items() if path is not None}
    if interactive and (files or out):
        raise SojournError(f"Give --interactive or --{next(iter(files), 'out')}, not both.")
    if out is not None:
        files[_form_of(out, files)] = out
    if interactive and subject == "-":
        raise SojournError("--interactive reads its commands from standard input. Give the trace as a file.")
    _check_files(files)
    keys = options.with_time_step(subject, keys, time_step)
    is_page = "html" in files
    what_if = given | {name: value for name, value in (("model", model), ("shuffle", shuffle)) if value}
    with showing_progress():
        stepped, title, settings = _load(subject, seed, keys, reading, what_if)
    if (provenance := getattr(stepped, "provenance", None)) is not None:
        for path in files.values():
            check_not_input(path, provenance.path)
    recording = recording_of(
        stepped, until=until, jobs=jobs, event_list=event_list, beside=beside, for_page=is_page, **settings
    )
    recording.heading.title = printable(title) or recording.heading.title
    is_bounded = interactive or until is not None or jobs is not None
    count = events_to_record(recording, events, is_bounded, EVENTS_ON_A_PAGE if is_page else DEFAULT_EVENTS)
    if interactive:
        Prompt(recording, count, terminal_width).run()
    else:
        _record_and_show(recording, count, files)
    drawn = re.search(r"(?m)\bseed (\d+)$", "\n".join(recording.heading.notes))
    if drawn and files and seed is None:
        print(f"--seed {drawn[1]} repeats this run.", file=sys.stderr)
    warn(recording.warnings)


def _record_and_show(recording: Recording, events: int, files: dict[str, str]) -> None:
    from ...reports.stepper.steps import Steps, rendered, write

    try:
        with showing_progress():
            recording.record(events)
    except SojournError:
        if recording.steps and "-" not in files.values():  # The events before an error help to explain it.
            recording.ending = "The next event failed."
            print(Steps(recording), flush=True)
        raise
    if not files:
        print(Steps(recording))
    for form, path in files.items():
        if path == "-":
            sys.stdout.buffer.write(rendered(recording, form).encode())
        else:
            write(recording, form, path)
            print(f"Wrote {len(recording.steps) - 1:,} events to {printable(path)}.", file=sys.stderr)


def _form_of(out: str, files: dict[str, str]) -> str:
    for form, suffixes in SUFFIXES.items():
        if Path(out).suffix.lower() in suffixes:
            if form in files:
                raise SojournError(f"Give --out or --{form}, not both.")
            return form
    raise SojournError(f"Cannot write the steps to {quoted(out, 200)}. End its name with .html, .csv or .md.")


def _check_files(files: dict[str, str]) -> None:
    if list(files.values()).count("-") > 1:
        raise SojournError("Only one of --html, --csv and --markdown can go to standard output.")
    for form, path in files.items():
        if path != "-":
            check_path(path, f"the --{form} file", SUFFIXES[form])


def _is_trace(text: str) -> bool:
    if is_model_file(text):
        return False
    return os.path.exists(text) or "/" not in text or FILE_SUFFIX.search(text) is not None


def _load(
    text: str, seed: int | None, keys: dict[str, Any], reading: dict[str, Any], what_if: dict[str, Any]
) -> tuple[object, str, dict[str, Any]]:
    """The model, trace or simulation to show; its title ("" for the default); and its settings."""
    own = FILE_AND_CLASS.fullmatch(text)
    if not own and _is_trace(text):
        from ...models.description.model_files import load_model

        if fixed := [name for name in keys if name in trace_options.KEYS_A_TRACE_FIXES]:
            raise SojournError(f"{option(fixed[0])} does not apply to a trace, which has its own jobs.")
        if "model" in what_if:
            what_if["model"] = load_model(what_if["model"], for_trace=True)
        trace = trace_options.trace_from(text, reading, keys)
        return trace, "", {"seed": seed, **what_if, **keys}
    if for_traces := [*what_if, *reading]:
        raise SojournError(f"{option(for_traces[0])} applies only to a trace, and {quoted(text)} is a model.")
    if own:
        from ...experiments.own.model import own_model
        from ...reports.stepper.preparing import replication_of

        return replication_of(own_model(text, keys), seed), "", {}
    title = Path(text).name if is_model_file(text) else text
    return options.model_from(text, keys), title, {"seed": seed}
