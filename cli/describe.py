"""`sojourn describe`"""

from typing import Any

from . import options, trace_options
from .output import print_json, showing_progress, warn

EXAMPLES = """\b
Examples:
  sojourn describe sample:help-desk
  sojourn describe calls.xlsx --column "service=talk time" --duration-unit min
"""


@trace_options.with_reading_flags
def describe(
    trace: trace_options.TraceArgument, as_json: options.Json = False, *, reading: dict[str, Any]
) -> None:
    """Show what a trace holds, and fit distributions to it."""
    from ..reports.text.trace import print_description
    from ..traces.analysis.description import describe as describe_trace

    with showing_progress():
        description = describe_trace(trace_options.trace_from(trace, reading))
    if as_json:
        print_json(description.to_dict())
    else:
        print_description(description)
    warn(description.warnings)
