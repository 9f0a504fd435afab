"""`sojourn describe`"""

from typing import Any

from ..flags import options, trace_options
from ..output import show, showing_progress

EXAMPLES = """\b
Examples:
  sojourn describe sample:help-desk
  sojourn describe calls.xlsx --column "service=talk time" --duration-unit min
"""


@trace_options.with_reading_flags
def describe(
    trace: trace_options.TraceArgument,
    as_json: options.Json = False,
    in_full: options.All = False,
    *,
    reading: dict[str, Any],
) -> None:
    """Show what a trace holds, and fit distributions to it.

    If the table cannot be read as a trace, this shows what each of its columns holds.
    """
    from ...reports.text.description import description_screen
    from ...traces.analysis.description import described

    with showing_progress():
        found = described(lambda: trace_options.trace_from(trace, reading))
    show(found.to_dict() if as_json else description_screen(found, in_full), found.warnings)
