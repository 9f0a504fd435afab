"""Sojourn: a discrete-event simulator for queueing systems.

The names listed here are the public interface. Each is loaded when first used, so importing is quick.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from .foundation.display import Displayed as _Displayed
from .foundation.errors import SojournError as SojournError
from .foundation.version import VERSION

if TYPE_CHECKING:
    from .bench.comparison import compare_event_lists as compare_event_lists
    from .engine.counters import Histogram as Histogram
    from .engine.counters import Tally as Tally
    from .engine.counters import TimeAverage as TimeAverage
    from .engine.percentiles import LogHistogram as LogHistogram
    from .engine.sets import Fifo as Fifo
    from .engine.sets import Ranked as Ranked
    from .engine.sets import RankedSet as RankedSet
    from .engine.simulation import Simulation as Simulation
    from .engine.streams import Stream as Stream
    from .eventlists.base import Event as Event
    from .eventlists.base import EventList as EventList
    from .eventlists.checking.conformance import check_event_list as check_event_list
    from .eventlists.instruments.recording import record_events as record_events
    from .experiments.replay import replay as replay
    from .experiments.simulate import simulate as simulate
    from .experiments.sizing.size import size as size
    from .experiments.sizing.sizing_result import Sizing as Sizing
    from .experiments.sweeps.sweep import sweep as sweep
    from .experiments.sweeps.sweep_result import Sweep as Sweep
    from .foundation.compilable import Compilable as Compilable
    from .foundation.compilable import event_routine as event_routine
    from .foundation.compilable import interpreted as interpreted
    from .foundation.pool import Pool as Pool
    from .models.description.distributions.forms import distribution as distribution
    from .models.description.kendall import kendall as kendall
    from .models.description.model import Model as Model
    from .models.description.model_files import load_model as load_model
    from .models.description.source import Source as Source
    from .models.description.station import Station as Station
    from .models.lindley.arrays import lindley as lindley
    from .models.statistics.results import Metric as Metric
    from .models.statistics.results import Result as Result
    from .reports.charts.choice import charts as charts
    from .reports.page.writing import write_report as write_report
    from .reports.stepper.steps import step as step
    from .theory.solve import solve as solve
    from .traces.analysis.description import describe as describe
    from .traces.reading import read_trace as read_trace
    from .traces.trace import Trace as Trace

__version__ = VERSION
_Displayed.load_views = lambda: import_module(".reports.notebook", __name__)

_HOMES = {
    "Histogram": "engine.counters",
    "Tally": "engine.counters",
    "TimeAverage": "engine.counters",
    "LogHistogram": "engine.percentiles",
    "Fifo": "engine.sets",
    "Ranked": "engine.sets",
    "RankedSet": "engine.sets",
    "Simulation": "engine.simulation",
    "Stream": "engine.streams",
    "Event": "eventlists.base",
    "EventList": "eventlists.base",
    "replay": "experiments.replay",
    "simulate": "experiments.simulate",
    "Compilable": "foundation.compilable",
    "event_routine": "foundation.compilable",
    "interpreted": "foundation.compilable",
    "Pool": "foundation.pool",
    "lindley": "models.lindley.arrays",
    "Metric": "models.statistics.results",
    "Result": "models.statistics.results",
    "distribution": "models.description.distributions.forms",
    "kendall": "models.description.kendall",
    "Model": "models.description.model",
    "Source": "models.description.source",
    "Station": "models.description.station",
    "load_model": "models.description.model_files",
    "solve": "theory.solve",
    "describe": "traces.analysis.description",
    "read_trace": "traces.reading",
    "Trace": "traces.trace",
    "record_events": "eventlists.instruments.recording",
    "compare_event_lists": "bench.comparison",
    "check_event_list": "eventlists.checking.conformance",
    "charts": "reports.charts.choice",
    "write_report": "reports.page.writing",
    "step": "reports.stepper.steps",
    "sweep": "experiments.sweeps.sweep",
    "size": "experiments.sizing.size",
    "Sweep": "experiments.sweeps.sweep_result",
    "Sizing": "experiments.sizing.sizing_result",
}

__all__ = ["SojournError", *_HOMES]


def __getattr__(name: str) -> Any:
    if name == "theory":
        return import_module(".theory", __name__)
    if name not in _HOMES:
        raise AttributeError(f"module 'sojourn' has no attribute {name!r}")
    value = globals()[name] = getattr(import_module(f".{_HOMES[name]}", __name__), name)
    return value


def __dir__() -> list[str]:
    return sorted(__all__)
