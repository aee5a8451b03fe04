"""Systems whose picture shows how soon each pixel's orbit passes the bailout."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpufractal.formula.evaluate import evaluator
from gpufractal.formula.tree import IMAGINARY_UNIT, Domain, Name, Node, call
from gpufractal.schema.section import AUTO, Auto, setting
from gpufractal.schema.values import Real, Whole
from gpufractal.systems.base import Points, corners
from gpufractal.systems.formulas import FormulaSystem, follow

# The pixel's place in the plane, under names that no formula can spell.
X, Y = Name("@x"), Name("@y")
PIXEL = call("add", X, call("mul", IMAGINARY_UNIT, Y))
MAX_ITERATIONS = 2_000_000_000


@dataclass(frozen=True, kw_only=True)
class PixelSystem(FormulaSystem):
    """A system that iterates one orbit for each pixel."""

    iterations: int | Auto = setting(
        Whole(1, MAX_ITERATIONS),
        AUTO,
        "The most steps that an orbit takes; automatically, as many as the view needs.",
        inputs=("system", "view", "image.size"),
    )


@dataclass(frozen=True)
class Iteration:
    """An orbit for each pixel, as trees in the variables, the parameters, X and Y."""

    domain: Domain
    variables: tuple[str, ...]
    start: tuple[Node, ...]
    step: tuple[Node, ...]
    holomorphic: bool = False
    surely_bounded: Node | None = None  # holds where the orbit is known never to escape

    def begin(self, x: Any, y: Any, values: Mapping[str, complex]) -> tuple[Any, ...]:
        begin = evaluator(self.start, [X.name, Y.name, *values], self.domain)
        return tuple(np.broadcast_arrays(x, *begin(x, y, *values.values()))[1:])

    def stepper(self, values: Mapping[str, complex]) -> Any:
        """Return a function of x, y and the variables that gives their next values."""
        step = evaluator(self.step, [*values, X.name, Y.name, *self.variables], self.domain)
        return lambda *state: step(*values.values(), *state)


@dataclass(frozen=True, kw_only=True)
class EscapeTime(PixelSystem):
    bailout: float = setting(Real(1e-9, 1e15), 100.0, "The radius beyond which an orbit is gone.")

    @abstractmethod
    def orbits(self) -> tuple[Iteration, ...]:
        """Return an iteration for each start."""

    def outline(self) -> Points:
        values = tuple(self.params.numbers().items())
        return corners(*_slow_region(self.orbits(), values, self.bailout))

    def orbit(self, count: int, start: tuple[float, ...] | None, seed: int) -> Points:
        iteration, values = self.orbits()[0], self.params.numbers()
        x, y = (start or (0.0, 0.0))[:2]
        step = iteration.stepper(values)
        return follow(lambda *state: step(x, y, *state), iteration.begin(x, y, values), count)


Box = tuple[float, float, float, float]
_GRID = 81  # odd, so that an antenna along an axis is sampled
_STEPS = 24
_SLOWER_THAN_RIM = 6


@lru_cache(maxsize=64)
def _slow_region(
    orbits: tuple[Iteration, ...], values: tuple[tuple[str, complex], ...], bailout: float
) -> Box:
    """Find the box around the pixels that stay much longer than those far away."""

    def shrink(box: Box, threshold: int | None) -> tuple[Box | None, int]:
        x, y = np.meshgrid(np.linspace(*box[:2], _GRID), np.linspace(*box[2:], _GRID))
        counts = np.max([_counts(orbit, x, y, dict(values), bailout) for orbit in orbits], axis=0)
        rim = np.concatenate([counts[0], counts[-1], counts[:, 0], counts[:, -1]])
        if threshold is None:
            threshold = min(int(np.median(rim)) + _SLOWER_THAN_RIM, int(counts.max()))
        slow = counts >= threshold
        if not slow.any() or (rim >= threshold).mean() > 0.01:
            return None, threshold
        dx, dy = x[0, 1] - x[0, 0], y[1, 0] - y[0, 0]
        found = (x[slow].min() - dx, x[slow].max() + dx, y[slow].min() - dy, y[slow].max() + dy)
        return found, threshold

    for radius in (3.0, 6.0, 12.0, 24.0):
        box, threshold = shrink((-radius, radius, -radius, radius), None)
        if box is None or max(np.abs(box)) > 0.85 * radius:
            continue
        for _ in range(4):
            if max(box[1] - box[0], box[3] - box[2]) > radius / 2:
                break
            radius = max(box[1] - box[0], box[3] - box[2]) / 2
            box = shrink(box, threshold)[0] or box
        return box
    return (-3.5, 3.5, -3.0, 3.0)  # the set has no end


def _counts(
    orbit: Iteration, x: Points, y: Points, values: Mapping[str, complex], bailout: float
) -> NDArray[np.int64]:
    counts = np.full(x.size, _STEPS)
    live = np.arange(x.size)
    state, step = orbit.begin(x.ravel(), y.ravel(), values), orbit.stepper(values)
    for n in range(1, _STEPS):
        state = np.broadcast_arrays(live, *step(x.flat[live], y.flat[live], *state))[1:]
        with np.errstate(all="ignore"):
            inside = sum(np.abs(part) ** 2 for part in state) <= bailout**2
        counts[live[~inside]] = n
        live, state = live[inside], tuple(part[inside] for part in state)
    return counts.reshape(x.shape)
