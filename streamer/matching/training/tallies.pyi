from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from streamer.matching.fields.base import Floats

def tallies(found: NDArray[np.void], weights: Sequence[Floats], levels: int) -> Floats: ...
