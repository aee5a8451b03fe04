"""Iterated function systems of affine maps, drawn by the chaos game."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from gpufractal.schema.constants import Constant, Scalar
from gpufractal.schema.section import AUTO, REQUIRED, Auto, setting
from gpufractal.schema.values import ListOf
from gpufractal.systems import affine
from gpufractal.systems.affine import Array
from gpufractal.systems.arithmetic import Arithmetic
from gpufractal.systems.graph import Graph
from gpufractal.systems.self_affine import SLOWEST_CONTRACTION, GraphSystem

MAX_MAPS = 4096


@dataclass(frozen=True, kw_only=True)
class IFS(GraphSystem):
    """Affine maps, of which the chaos game applies a random one at each step."""

    kind: ClassVar[str] = "ifs"
    look: ClassVar[Mapping[str, object]] = {"palette": "hearth"}

    maps: tuple[tuple[Constant, ...], ...] = setting(
        ListOf(ListOf(Scalar(), 6, 6), 1, MAX_MAPS),
        REQUIRED,
        "Rows [a, b, c, d, e, f], for x' = a x + b y + e and y' = c x + d y + f.",
    )
    probabilities: tuple[Constant, ...] | Auto = setting(
        ListOf(Scalar(), 1, MAX_MAPS, r"\s*,\s*"),
        AUTO,
        "The weight of each map; automatically, those that cover the attractor evenly.",
        inputs=("system.maps",),
    )

    def check(self) -> None:
        if self.probabilities != AUTO:
            weights = [float(weight) for weight in self.probabilities]
            if len(weights) != len(self.maps):
                cause = f"there are {len(weights)} for {len(self.maps)} maps"
                raise self.fault("probabilities", f'{cause}; give one each, or "auto"')
            if min(weights) < 0:
                index = weights.index(min(weights))
                raise self.fault("probabilities", f"item {index} is negative; use 0 or more")
            if sum(weights) == 0:
                raise self.fault("probabilities", "all are 0; at least one map must be chosen")
        if self.graph.rate > SLOWEST_CONTRACTION:
            stretch = affine.stretches(self.matrices(Arithmetic()))[:, 0] * (self._weights > 0)
            cause = f"map {stretch.argmax()} scales lengths by up to {stretch.max():.3g}"
            raise self.fault(
                "maps",
                f"the system is expanding or does not contract ({cause}), so it has no "
                "attractor; make a, b, c and d smaller",
            )

    def matrices(self, numbers: Arithmetic) -> NDArray[Any]:
        return affine.from_rows(numbers.array(self.maps))

    @cached_property
    def _weights(self) -> Array:
        if self.probabilities == AUTO:
            return affine.even_probabilities(self.matrices(Arithmetic()))
        weights = Arithmetic().array(self.probabilities)
        return np.asarray(weights / weights.sum())

    def build_graph(self) -> Graph:
        return Graph.of_maps(self.matrices, self._weights)

    def automatic(self) -> dict[str, object]:
        return {"probabilities": [float(f"{weight:.9g}") for weight in self._weights]}

    def cautions(self) -> list[str]:
        expands = affine.spectral_radii(self.matrices(Arithmetic())) > 1 + 1e-6
        return [
            f"map {index} is expanding, so the attractor has no end and some points fall outside"
            for index in np.flatnonzero(expands & (self._weights > 0))[:1]
        ]
