"""Systems whose picture is a cloud of points, and what they hand to the point engine."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from numpy.typing import NDArray

from gpufractal.systems.base import System


@dataclass(frozen=True, eq=False)
class Rule:
    """How walkers move: a shader file, as `shaders/points/round.glsl` describes, and its data."""

    file: str
    dimensions: int = 2
    kept: int = 1  # vec4s that a walker carries
    shared: int = 0  # numbers that each round brings
    warm_up: int = 0  # steps before its points count
    formula: str = ""  # generated code, which the file includes as "formula"
    defines: Mapping[str, int] = field(default_factory=dict)
    uniforms: Mapping[str, Any] = field(default_factory=dict)
    tables: Mapping[str, NDArray[Any]] = field(default_factory=dict)  # rows x columns x channels


@dataclass(frozen=True, kw_only=True)
class PointSystem(System):
    @abstractmethod
    def cloud(self) -> object:
        """Return what the points come from: a `Rule` or a `Graph`."""
