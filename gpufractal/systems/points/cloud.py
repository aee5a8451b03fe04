"""Systems whose picture is a cloud of points, and what they hand to the point engine."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any, TypeVar, cast

from numpy.typing import NDArray

from gpufractal.schema.section import AUTO, Auto
from gpufractal.systems.base import Points, System
from gpufractal.systems.dynamics import PointSource

Method = TypeVar("Method", bound=Callable[..., Any])
MOST_SHARED = 120
_FIRST_POINTS = 1e-5  # the share with which growth begins


def cached_by_value(method: Method) -> Method:
    """Cache a method by its system's value, since each frame of a moving view has a new copy."""
    return cast(Method, lru_cache(maxsize=16)(method))


@dataclass(frozen=True, eq=False)
class Rule(PointSource):
    """How walkers move: a shader file, as `shaders/points/round.glsl` describes, and its data."""

    file: str
    dimensions: int = 2
    kept: int = 1  # vec4s that a walker carries
    shared: int = 0  # numbers that each round brings, up to MOST_SHARED
    most_moves: int = 0  # in a round, where each is a long loop of its own
    warm_up: int = 0  # steps before its points count
    lifetime: int = 0  # about how many steps it takes before it starts afresh; 0 for no end
    creeps: bool = False  # whether a walker's points in a row would look like a string of beads
    cost: int = 0  # of a step, where a formula makes it uncertain
    is_long_run: bool = False  # whether its points are so many that a slower compiling pays
    formula: str = ""  # generated code, which the file includes as "formula"
    defines: Mapping[str, int] = field(default_factory=dict)
    uniforms: Mapping[str, Any] = field(default_factory=dict)
    tables: Mapping[str, NDArray[Any]] = field(default_factory=dict)  # rows x columns x channels


@dataclass(frozen=True, kw_only=True)
class PointSystem(System):
    @property
    def in_space(self) -> bool:
        return self.dimensions == 3

    @property
    def single_orbit(self) -> bool:
        """Whether the picture changes with the number of its points, and not only its noise."""
        return False

    @property
    def draws_lines(self) -> bool:
        """Whether the points of an orbit are joined."""
        return False

    @property
    def is_hazy(self) -> bool:
        """Whether thin points fill the whole view, round the structure that is to be seen."""
        return False

    def colorings(self) -> tuple[str, ...]:
        return ("density", *["height"] * self.in_space)

    def default_points(self, pixels: int) -> int:
        return max(64 * pixels, 100_000)

    def refined_by(self) -> str | None:
        return None if self.is_drawn else "points"

    def preview(self, pixels: int, points: int | Auto) -> dict[str, object]:
        if self.default_points(2**20) == self.default_points(2**21):
            return {}  # the picture depends on their number, as one long orbit does
        few = self.default_points(pixels // 4)
        return {"image.points": few if points == AUTO else min(few, points)}

    def growth(self) -> str:
        # One long orbit grows evenly; a cloud looks full after a small share of its points.
        return "t" if self.is_drawn or self.single_orbit else f"{_FIRST_POINTS}^(1 - t)"

    def viewpoint(self) -> dict[str, object]:
        camera = {"turn": 30, "tilt": 65, "perspective": 0.25} if self.in_space else {}
        return {**super().viewpoint(), **camera}

    def speeds(self, points: Points) -> Points:
        """Return how fast orbits move on from these points, if "speed" is a coloring."""
        raise NotImplementedError

    @abstractmethod
    def cloud(self, by: str) -> PointSource:
        """Return what the points come from, tinted `by` a coloring."""
