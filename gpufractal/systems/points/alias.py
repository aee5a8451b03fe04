"""Walker's alias method: choosing among any number of weights with two random numbers."""

import numpy as np
from numpy.typing import NDArray


def alias_table(weights: NDArray[np.float64]) -> tuple[list[float], list[int]]:
    """Return for each slot the chance that it keeps its own item, and the item that it else has."""
    shares = (weights * len(weights) / weights.sum()).tolist()
    aliases = list(range(len(shares)))
    light = [index for index, share in enumerate(shares) if share < 1]
    heavy = [index for index, share in enumerate(shares) if share >= 1]
    while light and heavy:
        slot = light.pop()
        aliases[slot] = heavy[-1]
        shares[heavy[-1]] -= 1 - shares[slot]
        if shares[heavy[-1]] < 1:
            light.append(heavy.pop())
    return shares, aliases
