"""Sojourn: a discrete-event simulator for queueing systems.

Where to begin:
    kendall, load_model    describe a system
    simulate, solve        estimate its metrics by simulation, or calculate them exactly
    read_trace, replay     run recorded jobs through a system
    sweep, size            compare designs, or find the cheapest one that meets a target
    Simulation             write a model of your own, with event routines

`dir(sojourn)` lists all public names, and `help` describes each. They are declared in __init__.pyi, and each
is imported when it is first used, so `import sojourn` is quick.
"""

from importlib import import_module as _import_module

import lazy_loader as _lazy_loader

from .foundation.display import Displayed as _Displayed
from .foundation.version import VERSION

__version__ = VERSION
__getattr__, __dir__, __all__ = _lazy_loader.attach_stub(__name__, __file__)
__all__.remove("theory")  # `from sojourn import *` gives only classes and functions.

_Displayed.load_views = lambda: _import_module(".reports.notebook", __name__)
