"""Names for the kinds of array that `core` passes around."""

from typing import TYPE_CHECKING, Any

import numpy as np

if TYPE_CHECKING:
    from numpy.typing import NDArray

    Floats = NDArray[np.floating[Any]]
    Ints = NDArray[np.integer[Any]]
    Mask = NDArray[np.bool_]
else:  # NumPy before 1.22 cannot evaluate those.
    Floats = Ints = Mask = np.ndarray
