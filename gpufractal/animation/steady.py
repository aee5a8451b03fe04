"""Automatic values for a whole animation, so that they do not jump from frame to frame.

They are worked out at a few moments, the knots. Choices are then taken from the first, the view
is fitted round all, and what must follow the picture runs along a smoothed curve.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from decimal import Decimal
from typing import Any

import numpy as np

from gpufractal.animation.curves import Array, Curve, Timing
from gpufractal.animation.flight import log
from gpufractal.animation.timeline import Prepare, Timeline
from gpufractal.engines.pixels.family import relative_pixel
from gpufractal.scene.scene import Scene, recording
from gpufractal.schema.section import AUTO, plain, settled
from gpufractal.systems.escape_time import PixelSystem
from gpufractal.systems.newton import Newton

_FEWEST_KNOTS, _MOST_KNOTS = 9, 400
_FRAMES_A_KNOT = 15
_STEPS_A_KNOT = 16  # at which roots are followed
_LEVELS = 33
# Float shows its grain well before it fails, and the change to double must not be seen.
_FINEST_IN_FLOAT = 2.0**-15
_FOLLOWING = (
    "system.starts",
    "system.probabilities",
    "system.roots",
    "system.attractors",
    "system.digits",
)
_FITTED = ("view.center", "view.span", "view.pivot", "view.radius")


class Steady:
    def __init__(
        self,
        timeline: Timeline,
        frames: int,
        doubles: bool,
        prepare: Prepare,
        report: Callable[[float], None],
    ) -> None:
        self._timeline, self._doubles = timeline, doubles
        self._fixed: dict[str, object] = {}
        self._offset: Array | None = None  # of the center from the pivot, where the eye moves
        self._levels: Curve | None = None
        self._steps: Curve | None = None
        self._roots: list[Any] = []
        shares = np.linspace(0, 1, _knot_count(timeline, frames))
        timing = Timing(shares, ["spline"] * len(shares), timeline.cyclic)
        self._follow_roots(_STEPS_A_KNOT * len(shares))
        first = prepare(timeline.at(0))
        kept = (entry for entry in first.record if not entry.key.startswith("cell."))
        self._fixed = {key: value for key, value, _ in kept if _is_choice(key, timeline)}
        framings = (
            [prepare(self.at(share), "view") for share in shares] if _is_unframed(first) else []
        )
        self._fit_view([scene.resolved() for scene in framings], first)
        knots = []
        for index, share in enumerate(shares):
            knots.append(prepare(self.at(share)).resolved())
            report((index + 1) / len(shares))
        if knots[0].color.dot != AUTO and "color.dot" not in self._fixed:
            # The levels follow the dot, so they are found again if it is not the same throughout.
            dots = sorted(settled(knot.color.dot) for knot in knots)
            self._fixed["color.dot"] = dot = dots[len(dots) // 2]
            knots = [
                k if k.color.dot == dot else prepare(self.at(s)).resolved()
                for k, s in zip(knots, shares, strict=True)
            ]
        if knots[0].color.levels != AUTO:
            self._levels = Curve(
                timing, _smoothed(np.array([_gaps(k) for k in knots]), timeline.cyclic)
            )
        systems = [knot.system for knot in knots if isinstance(knot.system, PixelSystem)]
        if systems:
            limits = np.log([settled(system.iterations) for system in systems])
            padded = np.pad(limits, 1, "edge")
            highest = np.max([padded[:-2], limits, padded[2:]], axis=0)
            self._steps = Curve(timing, _smoothed(highest, timeline.cyclic))

    def at(self, share: float) -> Scene:
        scene = self._timeline.at(share)
        if self._roots and isinstance(scene.system, Newton):
            guide = self._roots[round(share * (len(self._roots) - 1))]
            scene = recording(
                scene, {"system.roots": _matched(scene.system.root_values(), guide).tolist()}
            )
        scene = recording(scene, self._fixed)
        if self._offset is not None:
            view = scene.resolved().view
            center = view.camera().project(np.array([view.pivot]))[0] + self._offset
            scene = recording(scene, {"view.center": center.tolist()})
        if (
            self._doubles
            and isinstance(scene.system, PixelSystem)
            and scene.engine.precision == AUTO
        ):
            view = scene.resolved().view
            if (
                AUTO not in (view.center, view.span)
                and relative_pixel(view.frame(scene.image.size)) < _FINEST_IN_FLOAT
            ):
                scene = scene.replace({"engine.precision": "double"})
        values: dict[str, object] = {}
        if self._levels is not None:
            low, *gaps = self._levels.at(share)
            values["color.levels"] = (
                np.sinh(low) + np.maximum.accumulate([0, *np.exp(gaps)])
            ).tolist()
        if self._steps is not None:
            values["system.iterations"] = round(math.exp(self._steps.at(share)))
        return recording(scene, values)

    def _follow_roots(self, steps: int) -> None:
        """Keep each root's index, and so its color, as it moves past the others."""
        system = self._timeline.at(0).system
        if isinstance(system, Newton) and system.roots == AUTO and _system_moves(self._timeline):
            self._roots = [system.root_values()]
            for share in np.linspace(0, 1, steps)[1:]:
                later = self._timeline.at(share).system
                assert isinstance(later, Newton)
                self._roots.append(_matched(later.root_values(), self._roots[-1]))

    def _fit_view(self, framed: Sequence[Scene], first: Scene) -> None:
        if not framed:
            return
        views, recorded = [scene.view for scene in framed], {entry.key for entry in first.record}
        middles = np.array([[float(part) for part in view.center] for view in views])
        if "view.pivot" in recorded:
            pivots = np.array([view.pivot for view in views])
            pivot = pivots.mean(axis=0)
            radius = max(
                settled(v.radius) + np.linalg.norm(p - pivot)
                for v, p in zip(views, pivots, strict=True)
            )
            self._fixed |= {"view.pivot": pivot.tolist(), "view.radius": float(radius)}
            middles -= np.array([view.camera().project(pivot[None])[0] for view in views])
        halves = (
            np.array(
                [[float(side) for side in np.broadcast_to(np.array(v.span), 2)] for v in views]
            )
            / 2
        )
        turns = np.array([view.orientation() for view in views])
        corners = middles[:, None] + np.einsum(
            "nij,nkj->nki", turns, halves[:, None] * [[1, 1], [1, -1], [-1, 1], [-1, -1]]
        )
        middle = (corners.min(axis=(0, 1)) + corners.max(axis=(0, 1))) / 2
        seen = np.einsum("nij,nkj->nki", np.linalg.inv(turns), corners - middle)
        self._fixed["view.span"] = [
            Decimal(f"{side:.4g}") for side in 2 * np.abs(seen).max(axis=(0, 1))
        ]
        if "view.center" not in recorded:
            self._fixed["view.span"] = [Decimal(f"{side:.4g}") for side in 2 * halves.max(axis=0)]
        elif "view.pivot" in recorded:
            self._offset = middle
        else:
            self._fixed["view.center"] = middle.tolist()


def _system_moves(timeline: Timeline) -> bool:
    return any(key.startswith("system.") for key in timeline.moving_keys)


def _is_choice(key: str, timeline: Timeline) -> bool:
    """Tell whether an automatic key keeps the value that it has at the start."""
    if key in (*_FITTED, "color.levels", "color.dot", "system.iterations"):
        return False
    if key == "color.background":
        return "color.palette" not in timeline.moving_keys
    return key not in _FOLLOWING or not _system_moves(timeline)


def _is_unframed(prepared: Scene) -> bool:
    return any(entry.key in _FITTED for entry in prepared.record)


def _knot_count(timeline: Timeline, frames: int) -> int:
    count = max(_FEWEST_KNOTS, frames // _FRAMES_A_KNOT)
    if timeline.flight is not None:
        widths = [log(timeline.flight.at(t)[1][0]) for t in np.linspace(0, timeline.length, 65)]
        count = max(count, math.ceil(np.abs(np.diff(widths)).sum() / math.log(2)) + 1)
    return max(2, min(count, frames, _MOST_KNOTS))


def _gaps(knot: Scene) -> Array:
    """Return levels in a form for averaging: the lowest, and the others' distances from it."""
    given = plain(knot.color.levels)
    levels = np.interp(np.linspace(0, 1, _LEVELS), np.linspace(0, 1, len(given)), given)
    width = max(levels[-1] - levels[0], 1e-9)
    return np.array(
        [np.arcsinh(levels[0]), *np.log(np.maximum(levels[1:] - levels[0], 1e-6 * width))]
    )


def _smoothed(values: Array, cyclic: bool) -> Array:
    """Blur along the knots. Mirroring at the ends keeps their own values."""
    kernel = np.array([1, 4, 6, 4, 1]) / 16
    if len(values) < len(kernel):
        return values
    widths = [(2, 2), *[(0, 0)] * (values.ndim - 1)]
    if cyclic:
        padded = np.pad(values[:-1], [(2, 3), *widths[1:]], "wrap")
    else:
        padded = np.pad(values, widths, "reflect", reflect_type="odd")
    return np.asarray(sum(w * padded[k : k + len(values)] for k, w in enumerate(kernel)))


def _matched(roots: Any, guide: Any) -> Any:
    """Return the roots in the order of the nearest ones in `guide`; any others follow."""
    gaps, order = np.abs(np.subtract.outer(guide, roots)), {}
    for _ in range(min(gaps.shape)):
        slot, index = np.unravel_index(gaps.argmin(), gaps.shape)
        order[slot], gaps[slot], gaps[:, index] = index, np.inf, np.inf
    taken = [order[slot] for slot in sorted(order)]
    return roots[[*taken, *(index for index in range(len(roots)) if index not in taken)]]
