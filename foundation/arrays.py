"""Short names for the types of NumPy arrays, for use in annotations."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
