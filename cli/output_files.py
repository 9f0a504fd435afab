"""The files that a command writes: tables, reports, charts and recordings of events."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Iterator
from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..foundation.errors import SojournError, quoted
from .output import show, showing_progress

if TYPE_CHECKING:
    from ..engine.simulation import EventListChoice

# The arguments that the user typed. A report shows them.
typed: ContextVar[list[str] | None] = ContextVar("typed", default=None)


@dataclass
class Outputs:
    """What a command is to print and to write."""

    vary: list[str] | None = None
    in_full: bool = False
    as_json: bool = False
    out: Path | None = None
    report: Path | None = None
    plot: Path | None = None
    events: Path | None = None
    metrics: list[str] | None = None
    is_own: bool = False  # A user's own Simulation has metrics with names of its own.

    def check(
        self, *inputs: str | Path | None, event_list: str = "", replications: str | None = None
    ) -> None:
        """Check the files and flags before the work starts, so that an error does not waste a long run."""
        if not self.vary and (self.plot or self.metrics):
            flag = "--plot" if self.plot else "--metric"
            raise SojournError(f"{flag} is for a sweep. Add --vary, or use --report for one result.")
        if self.vary and self.events:
            raise SojournError("--record-events records one run, not a sweep. Leave out --vary.")
        if self.out and not self.vary and replications is not None:
            from ..models.description.parsing.values import whole

            if whole(replications, "--replications") > 1:
                raise SojournError(
                    "--out writes the jobs of one run. Leave out --replications, or use --json."
                )
        self.chosen_metrics()
        self.check_paths(*inputs, event_list.rpartition(":")[0])

    def check_paths(self, *inputs: str | Path | None) -> None:
        paths = [each for each in (self.out, self.report, self.plot, self.events) if each is not None]
        if not paths:
            return
        if len({os.path.realpath(each) for each in paths}) < len(paths):
            raise SojournError("Two outputs name the same file. Give each its own.")
        from ..foundation.files import check_path
        from ..reports.charts.saving import check_chart_path
        from ..reports.page.writing import check_report_path

        if self.out:
            check_path(
                self.out, "a table", (".csv", ".tsv", ".parquet", *[".json"] * bool(self.vary)), inputs
            )
        if self.report:
            check_report_path(self.report, *inputs)
        if self.plot:
            check_chart_path(self.plot, *inputs)
        if self.events:
            check_path(self.events, "a recording", (self.events.suffix.lower(),), inputs)

    def chosen_metrics(self) -> list[str] | None:
        from ..models.statistics.metrics import metric_named

        names = [name for each in self.metrics or () for name in each.split(",")]
        return list(dict.fromkeys(map(str.strip if self.is_own else metric_named, names))) or None

    def with_percentiles(self, keys: dict[str, Any]) -> dict[str, Any]:
        """The keys, with those percentiles added that --metric names and a result would lack."""
        from ..models.description.parts.keys import KEYS
        from ..models.statistics.metrics import percents_needed

        if not (needed := percents_needed(self.chosen_metrics() or ())):
            return keys
        return keys | {
            "percentiles": sorted({*needed, *KEYS["percentiles"].convert(keys.get("percentiles", []))})
        }

    @contextlib.contextmanager
    def recording(self, event_list: str, engine: str) -> Iterator[EventListChoice]:
        """Gives the event list for the run. With --record-events, it also records its operations."""
        if self.events is None:
            yield event_list
        elif engine == "lindley":
            raise SojournError(
                f"The lindley engine has no events for {quoted(self.events)}. Use --engine auto."
            )
        else:
            from ..eventlists.instruments.recording import record_events

            with record_events(self.events, event_list) as recorder:
                yield recorder

    def deliver(self, found: Any) -> None:
        """Write the chart and the report, and print the result or the sweep, even if a file fails."""
        metrics = self.chosen_metrics()
        try:
            with showing_progress():
                if self.plot:
                    from ..reports.charts.saving import save_chart
                    from ..reports.charts.sweeps import sweep_panels

                    save_chart(sweep_panels(found, metrics), self.plot)
                if self.report:
                    from ..reports.page.writing import write_report

                    write_report(found, self.report, command=typed.get(), metrics=metrics)
        finally:
            if self.as_json:
                show(found.to_dict(), found.warnings)
            elif self.vary:
                from ..reports.text.sweep import sweep_screen

                show(sweep_screen(found, self.in_full, metrics), found.warnings)
            else:
                from ..reports.text.result import result_screen

                show(result_screen(found, self.in_full), found.warnings)
