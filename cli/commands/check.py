"""`sojourn check`: tests a user's own event list."""

import sys
from typing import Annotated

import typer

from ..output import print_json, showing_progress, warn

EXAMPLES = """\b
Examples:
  sojourn check my_list.py:MyList
  sojourn check ladder
"""


def check(
    event_list: Annotated[
        str,
        typer.Argument(
            metavar="FILE.py:Class", help="Your class, your library (FILE.so), or a built-in list."
        ),
    ],
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON in place of the text.")] = False,
) -> None:
    """Test an event list of your own. If it has a bug, show the bug and exit with status 1.

    Derive its class from sojourn.EventList, and give it insert(event), first(), remove_first(),
    cancel(event) and __len__(). Order the events by `a < b`, which also breaks ties.
    """
    from ...eventlists.checking.conformance import check_event_list

    with showing_progress():
        verdict = check_event_list(event_list)
    if as_json:
        print_json(verdict.to_dict())
    else:
        print(verdict)
    sys.stdout.flush()
    warn(verdict.warnings)
    if not verdict.passed:
        raise typer.Exit(1)
