"""Exact results from queueing theory, for the same models that the simulator runs. Read solve.py first.

solve.py            the function `solve`; methods.py chooses a method, and solution.py holds what it finds
single_station.py   the methods for one station, which are in markov/ and mg1/
networks/           open and closed networks, and the operational laws
approximations.py   formulas for models that have no exact solution
checks.py           checks of arguments and of stability
distributions/      the moments and transforms of distributions
numerics/           numerical integration, and the inversion of transforms

The public tools, such as `erlang_c` and `MarkovChain`, are declared in __init__.pyi.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
