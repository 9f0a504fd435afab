# The public names. To add one, add a line here and a line in tests/api/public.txt.
# Type checkers read this file, and so does __init__.py, which imports each name when it is first used.

from . import theory as theory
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
from .foundation.compilable import bit_length as bit_length
from .foundation.compilable import count_above as count_above
from .foundation.compilable import float_bits as float_bits
from .foundation.compilable import move_below as move_below
from .foundation.compilable import prefetch as prefetch
from .foundation.errors import SojournError as SojournError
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

__version__: str
