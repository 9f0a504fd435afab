"""`sojourn describe`"""

from typing import Any

from ..flags import options, trace_options
from ..output import print_json, showing_progress, warn

EXAMPLES = """\b
Examples:
  sojourn describe sample:help-desk
  sojourn describe calls.xlsx --column "service=talk time" --duration-unit min
"""


@trace_options.with_reading_flags
def describe(
    trace: trace_options.TraceArgument, as_json: options.Json = False, *, reading: dict[str, Any]
) -> None:
    """Show what a trace holds, and fit distributions to it.

    If the table cannot be read as a trace, this shows what each of its columns holds.
    """
    from ...reports.text.terminal import print_blocks
    from ...reports.text.trace import description_blocks
    from ...traces.analysis.description import described

    with showing_progress():
        description = described(lambda: trace_options.trace_from(trace, reading))
    warn(description.warnings)
    if as_json:
        print_json(description.to_dict())
    else:
        print_blocks(description_blocks(description))
