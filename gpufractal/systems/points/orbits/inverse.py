"""Julia sets by inverse iteration."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import ClassVar, Literal

import numpy as np

from gpufractal.formula.tree import names_in
from gpufractal.schema.section import AUTO, setting
from gpufractal.schema.values import Choice, Whole
from gpufractal.systems.base import Points
from gpufractal.systems.dynamics import PointSource, Preimages
from gpufractal.systems.points.orbits.iterated import Iterated, Pool, Pooled
from gpufractal.systems.tints import Tints


@dataclass(frozen=True, kw_only=True)
class Inverse(Iterated):
    """The branches of an inverse map, numbered k, whose images close in on a Julia set."""

    kind: ClassVar[str] = "inverse"
    color_defaults: ClassVar[Mapping[str, object]] = {"palette": "glacier", "strands": True}

    branches: int = setting(Whole(1, 256), 2, "The formula's k runs from 0 to one less than this.")
    sampling: Literal["random", "even"] = setting(
        Choice(("random", "even")),
        "random",
        "`random` picks a branch at each step, which starves the inner parts of the set; `even` "
        "follows every branch down to one common size.",
    )

    @property
    def variables(self) -> tuple[str, ...]:
        return self.coordinates

    @property
    def extra(self) -> str:
        return "k"

    def check(self) -> None:
        if len(self.coordinates) < len(self.formula) * (self.domain == "real"):
            raise self.fault("formula", "has over 3 parts; give one for each of x, y and z")
        self.check_params(["k"], self.domain)
        super().check()
        if self.branches > 1 and "k" not in names_in(*self.trees()):
            example = "sqrt(z - c)*(1 - 2k)"
            raise self.fault("formula", f"must use the branch's number k, as in {example}")

    def extras(self, shape: int | tuple[int, ...], random: np.random.Generator) -> Points:
        return random.integers(self.branches, size=shape).astype(np.float64)

    def automatic(self) -> dict[str, object]:
        starts = {"starts": [list(self.bounded_start())]} if self.starts == AUTO else {}
        return {"skip": 100, **starts}

    def colorings(self) -> tuple[str, ...]:
        return (*super().colorings(), "map")

    def tints(self, by: str, seed: int) -> Tints:
        return Tints.centered("branch k", self.branches)

    def default_points(self, pixels: int) -> int:
        even = self.sampling == "even"
        return max(2 * pixels, 100_000) if even else super().default_points(pixels)

    def outline_of(self, pool: Pool) -> Points:
        return _without_strays(pool) if len(pool.points) else self.start_points()

    def cloud(self, by: str) -> Pooled:
        def given(pool: Pool) -> PointSource:
            if self.sampling == "random":
                return self.swarm(pool, by, self.branches)
            return Preimages(self.dynamics(), self.branches, pool.points[-1], _without_strays(pool))

        return Pooled(self, self.branches, given)


@lru_cache(maxsize=4)
def _without_strays(pool: Pool) -> Points:
    """Leave out rare far points, which a branch near its pole throws out."""
    gaps = np.abs(pool.points - np.median(pool.points, axis=0)).max(axis=1)
    return np.compress(gaps <= 1.5 * np.quantile(gaps, 0.9), pool.points.T, axis=1).T
