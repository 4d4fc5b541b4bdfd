"""Type names shared by every package."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]

# Called with the name of the present stage and the share of the whole job that is done.
Progress = Callable[[str, float], None]


def no_progress(stage: str, done: float) -> None:
    """The `Progress` of a caller who is not watching."""
