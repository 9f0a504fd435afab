"""Exact results from queueing theory, for the same models that the simulator runs. Read solve.py first.

solve.py            the function `solve`; methods.py chooses a method, and solution.py holds what it finds
single_station.py   a model with one station, in the terms that the formulas use
markov/             birth-death processes, Erlang's formulas, G/M/1 and Markov chains
mg1/                M/G/1 under each discipline, and its variants
networks/           open and closed networks, and the operational laws
approximations.py   formulas for models that have no exact solution
checks.py           checks of arguments and of stability
distributions/      the moments and transforms of distributions
numerics/           numerical integration, and the inversion of transforms

The public tools, such as `erlang_c` and `MarkovChain`, are declared in __init__.pyi.
"""

import lazy_loader

__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
