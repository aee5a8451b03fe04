"""What every reader of a palette file returns."""

from collections.abc import Callable, Iterator, Sequence
from io import StringIO
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from gpufractal.formats.foreign.entries import LineError

_MAX_LINES = 200_000
SAMPLES = 1024  # of a gradient: one for each entry of the shaders' table


class Ramp(NamedTuple):
    colors: NDArray[np.float64]  # N x 3 in sRGB from 0 to 1, evenly spaced from end to end
    dropped: Sequence[str] = ()
    doubts: Sequence[str] = ()  # signs that the file is not whole


class NamedRamp(NamedTuple):
    """One palette of a file. It is read only when wanted, so a bad one stops no other."""

    name: str
    read: Callable[[], Ramp]


def filled_lines(text: str) -> Iterator[tuple[int, str]]:
    """Yield the lines that are not blank, stripped, with their numbers."""
    for number, line in enumerate(StringIO(text), 1):
        if number > _MAX_LINES:
            raise LineError(number, f"a palette file can have at most {_MAX_LINES:,} lines")
        if content := line.strip():
            yield number, content
