"""TRANSITIONAL: a flame's sums, read to the host."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from gpufractal.engines.points.choice import accumulator_for
from gpufractal.engines.points.sums import TOP_MARK, Band
from gpufractal.engines.task import Array, Task


class ColorSums:
    def __init__(self, task: Task, width: int, top: int, bottom: int) -> None:
        self.top, self.steps = top, 0  # void steps included
        self.accumulator = accumulator_for(task, Band(width, top, bottom - top + 1, 4))
        self.cells: Array

    def update(self) -> None:
        self.cells = self.accumulator.read()

    @property
    def void(self) -> int:
        """The steps that gave no point. They are counted in a last row, beyond the band."""
        return int(self.cells[-1, 0, 3]) // TOP_MARK

    def is_empty(self) -> bool:
        return not self.cells[:-1].any()

    def arrays(self) -> dict[str, Array]:
        return {"cells": self.cells, "steps": np.array(self.steps)}

    def restore(self, arrays: Mapping[str, Array]) -> None:
        self.cells, self.steps = arrays["cells"], int(arrays["steps"])

    def window(self, rows: slice, columns: slice) -> Array:
        """Return rows x columns x 4 floats, in points. `rows` count from the band's top."""
        return np.asarray(self.cells[:-1][rows, columns].astype(np.float32) / np.float32(TOP_MARK))
