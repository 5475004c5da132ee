"""The type of the arrays that all numeric work passes around."""

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
