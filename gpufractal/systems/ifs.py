"""Iterated function systems of affine maps, drawn by the chaos game."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar

import numpy as np

from gpufractal.schema.constants import Constant, Scalar
from gpufractal.schema.section import AUTO, REQUIRED, Auto, setting
from gpufractal.schema.values import ListOf
from gpufractal.systems import affine
from gpufractal.systems.affine import Array
from gpufractal.systems.alias import alias_table
from gpufractal.systems.base import Points
from gpufractal.systems.cloud import PointSystem, Rule

MAX_MAPS = 4096
_INLINE_MAPS = 8  # beyond this, a table is faster than a chain of selections
_SLOWEST_CONTRACTION = -1e-4


@dataclass(frozen=True, kw_only=True)
class IFS(PointSystem):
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
        if self._rate > _SLOWEST_CONTRACTION:
            stretch = affine.stretches(self._matrices)[:, 0] * (self._weights > 0)
            cause = f"map {stretch.argmax()} scales lengths by up to {stretch.max():.3g}"
            raise self.fault(
                "maps",
                f"the system is expanding or does not contract ({cause}), so it has no "
                "attractor; make a, b, c and d smaller",
            )

    @cached_property
    def _matrices(self) -> Array:
        return affine.from_rows(np.array([[float(value) for value in row] for row in self.maps]))

    @cached_property
    def _weights(self) -> Array:
        if self.probabilities == AUTO:
            return affine.even_probabilities(self._matrices)
        weights = np.array([float(weight) for weight in self.probabilities])
        return np.asarray(weights / weights.sum())

    @cached_property
    def _rate(self) -> float:
        return affine.growth_rate(self._matrices, self._weights)

    @property
    def _used(self) -> tuple[Array, Array]:
        return self._matrices[self._weights > 0], self._weights[self._weights > 0]

    @property
    def _start(self) -> Array:
        points = affine.fixed_points(self._used[0])
        return np.asarray(points[0]) if len(points) else np.zeros(self.dimensions)

    @property
    def _warm_up(self) -> int:
        return math.ceil(math.log(1e-8) / self._rate) + 8

    def automatic(self) -> dict[str, object]:
        return {"probabilities": [float(f"{weight:.9g}") for weight in self._weights]}

    def _expanding(self) -> list[int]:
        expands = affine.spectral_radii(self._matrices) > 1 + 1e-6
        return [int(index) for index in np.flatnonzero(expands & (self._weights > 0))]

    def cautions(self) -> list[str]:
        return [
            f"map {index} is expanding, so the attractor has no end and some points fall outside"
            for index in self._expanding()[:1]
        ]

    def outline(self) -> Points:
        maps, weights = self._used
        cloud = affine.scatter(maps, weights, self._start, min(self._warm_up, 200))
        if affine.stretches(maps).max() <= 1 + 1e-6:
            return affine.extreme_points(maps, cloud[:64])
        distance = np.linalg.norm(cloud - np.median(cloud, axis=0), axis=1)
        return cloud[distance <= 2 * np.quantile(distance, 0.95)]

    def orbit(self, count: int, start: tuple[float, ...] | None, seed: int) -> Points:
        maps, weights = self._used
        rows = maps.reshape(len(maps), -1).tolist()
        x, y = start or self._start.tolist()
        points = []
        for choice in np.random.default_rng(seed).choice(len(maps), count, p=weights).tolist():
            points.append((x, y))
            a, b, e, c, d, f = rows[choice]
            x, y = a * x + b * y + e, c * x + d * y + f
        return np.array(points, np.float64).reshape(count, 2)

    def rule(self) -> Rule:
        maps, weights = self._used
        if len(maps) <= _INLINE_MAPS:
            thresholds = np.minimum(np.cumsum(weights) * 2.0**31, 2**31 - 1)
            return Rule(
                "points/rules/affine.glsl",
                warm_up=self._warm_up,
                defines={"MAPS": len(maps)},
                uniforms={"start": self._start, "rows": maps, "thresholds": thresholds},
            )
        edges = np.zeros((len(maps), 7, 4))
        edges[:, :2, :2], edges[:, :2, 3] = maps[..., :2], maps[..., 2]
        edges[:, 6, 0], edges[:, 6, 1] = alias_table(weights)
        return Rule(
            "points/rules/graph.glsl",
            warm_up=self._warm_up,
            defines={"PLACED": False},
            uniforms={"start": [*self._start, 0, 0]},
            tables={"edges": edges, "nodes": np.array([[[0, len(maps)]]])},
        )
