"""Short names for the types of NumPy arrays and of other collections."""

from collections.abc import Mapping, MutableSequence

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
COLLECTIONS = (list, MutableSequence, tuple, set, frozenset, Mapping, np.ndarray)
