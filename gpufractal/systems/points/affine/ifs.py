"""Iterated function systems of affine maps."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from gpufractal.schema.constants import Constant, Scalar
from gpufractal.schema.section import AUTO, REQUIRED, Auto, plain, setting
from gpufractal.schema.values import ListOf
from gpufractal.systems.arithmetic import Arithmetic
from gpufractal.systems.points.affine import matrices as affine
from gpufractal.systems.points.affine.graph import Graph
from gpufractal.systems.points.affine.map_forms import (
    MAX_MAPS,
    Family,
    Form,
    MapForm,
    expanded,
    matrix_of,
)
from gpufractal.systems.points.affine.matrices import Array
from gpufractal.systems.points.affine.self_affine import GraphSystem
from gpufractal.systems.points.cloud import cached_by_value

MAPS_HELP = (
    "Rows [a, b, c, d, e, f], for x' = a x + b y + e and y' = c x + d y + f; in space, nine "
    "numbers by rows and then three. Or tables of scale, turn and shift, or of from and to."
)


@dataclass(frozen=True, kw_only=True)
class IFS(GraphSystem):
    """Affine maps, of which the chaos game applies a random one at each step."""

    kind: ClassVar[str] = "ifs"

    maps: tuple[Form, ...] = setting(ListOf(MapForm(), 1, MAX_MAPS), REQUIRED, MAPS_HELP)
    probabilities: tuple[Constant, ...] | Auto = setting(
        ListOf(Scalar(), 1, MAX_MAPS, r"\s*,\s*"),
        AUTO,
        "The weight of each map; automatically, those that cover the attractor evenly.",
        inputs=("system.maps", "system.matrix", "system.digits", "system.basis"),
    )

    def check(self) -> None:
        super().check()
        maps = self._rounded_maps()
        self.check_probabilities(self.probabilities, len(maps), "maps")
        self.check_contraction("maps", "map", np.flatnonzero(self._weights() > 0))

    def matrices(self, numbers: Arithmetic) -> NDArray[Any]:
        forms = expanded(self.maps)
        if len(forms) > MAX_MAPS:
            raise self.fault("maps", f"there are {len(forms):,}; the limit is {MAX_MAPS:,}")
        matrices = [matrix_of(form, numbers) for form in forms]
        for index, matrix in enumerate(matrices):
            if matrix.shape != matrices[0].shape:
                cause = f"map {index} has {len(matrix)} dimensions"
                raise self.fault("maps", f"{cause}, but map 0 has {len(matrices[0])}")
        return np.array(matrices)

    @cached_by_value
    def _rounded_maps(self) -> Array:
        return self.matrices(Arithmetic())

    def _weights(self) -> Array:
        if self.probabilities == AUTO:
            return affine.even_probabilities(self._rounded_maps())
        weights = Arithmetic().array(self.probabilities)
        return np.asarray(weights / weights.sum())

    @property
    def map_count(self) -> int:
        return len(self._weights())

    def build_graph(self) -> Graph:
        return Graph.of_maps(self.matrices, self._weights())

    def automatic(self) -> dict[str, object]:
        return {"probabilities": [float(f"{weight:.9g}") for weight in self._weights()]}

    def handles(self) -> tuple[Array, Array]:
        return (self._rounded_maps(), self.outline()) if self.dimensions == 2 else super().handles()

    def with_map(self, index: int, matrix: Array) -> dict[str, object]:
        after, before = affine.spectral_radii(np.array([matrix, self._rounded_maps()[index]]))
        if after >= 1 and after > before + 1e-9:
            return {}  # the attractor would have no end
        written = self.maps and not any(isinstance(form, Family) for form in self.maps)
        maps = plain(self.maps) if written else affine.rows_of(self._rounded_maps())
        maps[index] = affine.rows_of(matrix[None], 6)[0]
        return self.movable_keys(self) | {"system.maps": maps}

    def cautions(self) -> list[str]:
        expands = affine.spectral_radii(self._rounded_maps()) > 1 + 1e-6
        return [
            f"map {index} is expanding, so the attractor has no end and some points fall outside"
            for index in np.flatnonzero(expands & (self._weights() > 0))[:1]
        ]
