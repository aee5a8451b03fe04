"""The Buddhabrot: where the orbits of a parameter plane go."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import ClassVar

import numpy as np

from gpufractal.errors import InputError
from gpufractal.formula.tree import Node, call, number
from gpufractal.schema.section import AUTO, Auto, setting, settled
from gpufractal.schema.values import Flag, ListOf, Real, Whole
from gpufractal.systems.base import Points, corners
from gpufractal.systems.dynamics import PointSource
from gpufractal.systems.formulas import FORMULA, FormulaSystem
from gpufractal.systems.pixels.escape import STARTS, Escape, Start
from gpufractal.systems.pixels.iteration import ACROSS, Iteration
from gpufractal.systems.points.cloud import PointSystem, cached_by_value
from gpufractal.systems.tints import Tints

MOST_STEPS = 10_000_000  # see `shaders/points/buddhabrot/seeds.glsl`
_USUAL_STEPS = 1000
_GRID, _WATCHED_STEPS = 64, 12
_FRAMING_GRID, _FRAMING_STEPS, _FRAMED_SHARE = 96, 64, 0.996


@dataclass(frozen=True, eq=False)
class SampledOrbits(PointSource):
    """The orbits of parameters that are drawn at random."""

    system: Buddhabrot
    limits: tuple[int, ...]  # one, or three from the highest to the lowest


@dataclass(frozen=True, kw_only=True)
class Buddhabrot(FormulaSystem, PointSystem):
    """The density of the orbits that escape, or of those that stay, over all values of c."""

    kind: ClassVar[str] = "buddhabrot"
    common_keys: ClassVar = (*PointSystem.common_keys, "limits", "anti")
    color_defaults: ClassVar = {"palette": "glacier", "strands": True}

    formula: str | tuple[str, ...] = setting(
        FORMULA, "z^2 + c", "The next z, in z and c; or the next x and y, in x, y, p and q."
    )
    starts: tuple[Start, ...] | Auto = setting(
        STARTS,
        AUTO,
        "Where orbits begin; automatically, at the critical points. All count alike.",
        inputs=("system.formula", "system.params"),
    )
    iterations: int | Auto = setting(
        Whole(2, MOST_STEPS),
        AUTO,
        "The steps within which an orbit must escape; automatically 1,000, or the highest of "
        "`limits`.",
        inputs=("system.limits",),
        replaces=("limits",),
    )
    limits: tuple[int, ...] = setting(
        ListOf(Whole(3, MOST_STEPS), 0, 3, ","),
        (),
        "In place of `iterations`, three limits. An orbit takes the color of the lowest that it "
        "escapes within: the palette's start, middle or end.",
        replaces=("iterations",),
    )
    shortest: int = setting(
        Whole(0, MOST_STEPS), 0, "Leaves out the orbits that escape in fewer steps than this."
    )
    bailout: float = setting(
        Real(1e-3, 1e4),
        100.0,
        "The radius beyond which an orbit is gone, and that of the disc of values of c.",
    )
    anti: bool = setting(Flag(), False, "Plots the orbits that do not escape, in their place.")

    def check(self) -> None:
        if self.limits and len(set(self.limits)) != 3:
            raise self.fault("limits", "give three different limits, such as [50, 500, 5000]")
        if self.limits and self.iterations not in (AUTO, max(self.limits)):
            raise self.fault("iterations", "differs from the highest of system.limits; keep one")
        for key in ("limits", "shortest"):
            if self.anti and getattr(self, key):
                raise self.fault(key, "sorts orbits that escape, but system.anti is set; keep one")
        if not self.anti and self._limit < max(self.shortest, 3):
            key = "shortest" if self.shortest > 2 else "iterations"
            cause = f"no orbit that has a point to plot escapes within {self._limit:,} steps"
            raise self.fault(key, f"{cause}; raise system.iterations")
        if taken := sorted({*self.plane.parameter_names()} & {*self.params}):
            raise self.fault("params", f"{taken[0]} is drawn at random for each orbit; remove it")

    @property
    def _limit(self) -> int:
        return (
            max(self.limits, default=_USUAL_STEPS) if self.iterations == AUTO else self.iterations
        )

    @cached_property
    def plane(self) -> Escape:
        """The parameter plane whose orbits are plotted."""
        given = {name: getattr(self, name) for name in ("formula", "params", "starts", "bailout")}
        return Escape(plane="parameter", convergence=0, **given)

    @cached_property
    def iteration(self) -> Iteration:
        """The orbit from the start whose index is ACROSS."""
        orbit, *others = self.plane.orbits()
        for index, other in enumerate(others, 1):
            chosen = call("eq", ACROSS, number(index))
            pairs = zip(other.start, orbit.start, strict=True)
            orbit = replace(
                orbit,
                start=tuple(call("if", chosen, *pair) for pair in pairs),
                one_way=orbit.one_way and other.one_way,
                surely_bounded=None,
            )
        return orbit

    def trees(self) -> Sequence[Node]:
        return self.plane.trees()

    def automatic(self) -> dict[str, object]:
        found = self.plane.automatic()
        return {"iterations": self._limit} | {key: found[key] for key in found.keys() & {"starts"}}

    def cautions(self) -> list[str]:
        return [text.replace("every pixel", "every orbit") for text in self.plane.cautions()]

    @property
    def is_hazy(self) -> bool:
        return not self.anti

    def tints(self, by: str, seed: int) -> Tints:
        names = (f"up to {limit:,}" for limit in sorted(self.limits))
        return Tints.spread("steps to escape", len(self.limits), names)

    def colorings(self) -> tuple[str, ...]:
        return (*["limits"] * bool(self.limits), "density")

    def default_points(self, pixels: int) -> int:
        return max(128 * pixels, 1_000_000)

    def axis_names(self) -> tuple[str, ...]:
        return ("Re z", "Im z") if self.plane.domain == "complex" else ("x", "y")

    def cloud(self, by: str) -> SampledOrbits:
        limits = sorted(self.limits, reverse=True) if by == "limits" else [settled(self.iterations)]
        return SampledOrbits(self, tuple(limits))

    def check_pointing(self) -> None:
        raise InputError("A point of a Buddhabrot lies on many orbits, so it names none")

    def orbit(self, count: int, start: tuple[float, ...] | None, seed: int) -> Points:
        """`start` is the value of c."""
        return self.plane.orbit(count, start, seed)

    def _followed(self, half: Sequence[float], middle: Points, side: int, steps: int) -> Points:
        """Return steps x orbits x 2, for a grid of c and every start: c, then z_1, z_2 and so on.

        Points from the escape on are NaN.
        """
        axes = (np.linspace(m - h, m + h, side) for m, h in zip(middle, half, strict=True))
        x, y = (each.ravel() for each in np.meshgrid(*axes))
        values, orbits = self.params.numbers(), []
        for orbit in self.plane.orbits():
            state, step, rows = orbit.begin(x, y, values), orbit.stepper(values), [x + 1j * y]
            going = np.hypot(x, y) <= self.bailout
            for _ in range(steps):
                state = step(x, y, *state)
                z = state[0] if orbit.domain == "complex" else state[0] + 1j * state[1]
                going = going & (np.abs(z) <= self.bailout)
                rows.append(np.where(going, z, np.nan))
            orbits.append(np.array(rows))
        points = np.hstack(orbits)
        return np.stack([points.real, points.imag], axis=-1)

    @cached_by_value
    def sampled_half_side(self, reach: float) -> float:
        """Return half the side of a square of c, beyond which orbits flee and never come near 0.

        `reach` says how near. A large bailout would otherwise waste nearly all samples.
        """
        half = self.bailout
        while True:
            with np.errstate(all="ignore"):
                points = self._followed((half, half), np.zeros(2), _GRID + 1, _WATCHED_STEPS)
                near = (reach >= np.hypot(*points[2:].T).T).any(axis=0)
            kept = points[0, near | np.isfinite(points[-1, :, 0])]
            found = np.abs(kept).max(initial=half / 8) + 4 * half / _GRID
            # In a few sizes only, so that the samples stay the same while a parameter moves.
            found = max(2 ** (math.ceil(4 * math.log2(found)) / 4), reach / 4)
            if found > 0.8 * half:
                return half
            half = float(found)

    @cached_by_value
    def outline(self) -> Points:
        """Frame the orbits that last, whose points lie where the picture has its structure."""
        box = self.plane.outline()
        low, high = box.min(axis=0), box.max(axis=0)
        with np.errstate(all="ignore"):
            points = self._followed(
                (high - low) / 2, (high + low) / 2, _FRAMING_GRID, _FRAMING_STEPS
            )
        lasting = points[2:-8][np.isfinite(points[10:, :, 0])]
        if len(lasting) < 100:
            return box
        # Where orbits wander far and come back, as near a pole, a few points lie anywhere.
        ends = np.quantile(lasting, [1 - _FRAMED_SHARE, 0.1, 0.9, _FRAMED_SHARE], axis=0)
        body = ends[2] - ends[1]
        low = np.maximum(ends[0] - 0.15 * body, ends[1] - 1.5 * body)
        high = np.minimum(ends[3] + 0.15 * body, ends[2] + 1.5 * body)
        return corners(low[0], high[0], low[1], high[1])
