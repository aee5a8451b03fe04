"""What every kind of system provides."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from gpufractal.schema.section import Section

Points = NDArray[np.float64]


@dataclass(frozen=True, kw_only=True)
class System(Section, ABC):
    """What to draw: data and mathematics, with no knowledge of a device."""

    table: ClassVar[str] = "system"
    common_keys: ClassVar[tuple[str, ...]] = ("kind", "formula", "params", "iterations", "maps")
    kind: ClassVar[str]
    color_defaults: ClassVar[Mapping[str, object]]  # what the automatic keys of [color] come to
    sums_colors: ClassVar[bool] = False  # whether the palette goes into the fields themselves

    def to_dict(self) -> dict[str, Any]:
        return {"kind": self.kind, **super().to_dict()}

    def automatic(self) -> dict[str, object]:
        """Work out the automatic settings that need no view. The methods below need them set."""
        return {}

    @property
    def is_random(self) -> bool:
        """Whether the system itself, and so all that follows from it, is left to `image.seed`."""
        return False

    def seeded(self, seed: int) -> dict[str, object]:
        """Return the automatic keys, dotted, that a random system draws from the seed."""
        return {}

    def deciding_coloring(self) -> dict[str, Callable[[], object]]:
        """Return the automatic keys that `color.by` follows but a device works out, if any.

        Each comes with the slow way to do without one.
        """
        return {}

    def cautions(self) -> list[str]:
        """Name what is allowed, but probably not meant."""
        return []

    def cautions_as_given(self) -> list[str]:
        """The same, for what only shows while the automatic keys are not filled in."""
        return []

    def viewpoint(self) -> dict[str, object]:
        """Return what the automatic keys of [view] come to, those that frame it apart."""
        return {"fit": "contain"}

    def axis_names(self) -> tuple[str, ...]:
        """Name what runs along the picture's axes, or along the three of space."""
        return ("x", "y", "z")[: max(2, self.dimensions)]

    @abstractmethod
    def outline(self) -> Points:
        """Return points (N x 2, or N x 3 in space) that a picture of it all should contain."""

    @abstractmethod
    def orbit(self, count: int, start: tuple[float, ...] | None, seed: int) -> Points:
        """Return `count` consecutive points of one orbit, the start being the first."""

    @property
    def dimensions(self) -> int:
        """Coordinates in a point of an orbit."""
        return 2


def corners(left: float, right: float, bottom: float, top: float) -> Points:
    return np.array([[left, bottom], [right, bottom], [right, top], [left, top]], np.float64)
