"""The result of the choice: which column has which role."""

from dataclasses import dataclass, field

from ...questions import Question


@dataclass
class Reading:
    """What the columns of a table mean, and why."""

    columns: dict[str, str]  # By role.
    dates: dict[str, str] = field(default_factory=dict)  # By role, the dates of a column of clock times.
    units: dict[str, str] = field(default_factory=dict)  # By column, the units that the rows reveal.
    service_until_end: bool = False  # The service has no column, and runs until the end.
    service_includes_wait: bool = False  # The service's column is the whole stay, so the wait is taken off.
    service_question: Question | None = None  # To be asked if there is no service, and one is needed.
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
