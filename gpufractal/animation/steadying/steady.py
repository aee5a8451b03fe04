"""Automatic values for a whole animation, so that they do not jump from frame to frame.

They are worked out at a few moments, the knots. Choices are then taken from the first, and what
must follow the picture runs along a smoothed curve.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from gpufractal.animation.interpolation.curves import (
    Array,
    Curve,
    despiked,
    envelope,
    smoothed,
    through_knots,
)
from gpufractal.animation.interpolation.poses import Prepare
from gpufractal.animation.interpolation.timeline import Timeline
from gpufractal.animation.interpolation.tracks import value_at
from gpufractal.animation.steadying.framing import FITTED, Framing
from gpufractal.animation.steadying.identities import Identities
from gpufractal.engines.pixels.family import relative_pixel
from gpufractal.engines.registry import pixel_family
from gpufractal.rendering.resolve import with_system
from gpufractal.scene.scene import CELL_PREFIX, Scene, recording
from gpufractal.schema.section import AUTO, plain

_FEWEST_KNOTS, _MOST_KNOTS = 9, 400  # a zoom has one in each octave, however many that makes
_WIDEST_SMOOTHED = 2.0  # octaves between knots; views that lie farther apart have little in common
_MOST_FRAMINGS = 33
_FRAMES_A_KNOT = 15
_ROOT_STEPS = 129
_LEVELS = 33
_NO_LEVELS = (0.0, 1.0)  # those of an empty picture
# Float shows its grain well before it fails, and the change to double must not be seen. Beyond
# the second size, no picture takes float of its own accord.
_FINEST_IN_FLOAT, _SURELY_DOUBLE = 2.0**-15, 2.0**-30
_RANGES = ("color.range", "color.inside_levels")
_SURVEYED = ("color.levels", *_RANGES, "color.dot", "system.iterations")
_FOLLOWING = tuple(
    f"system.{name}" for name in ("starts", "probabilities", "roots", "attractors", "digits")
)
# No automatic value follows from these.
_TONES = tuple(
    f"color.{name}"
    for name in ("palette", "background", "offset", "cycles", "gamma", "light", "ink", "depth_cue")
)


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
        self._framing: Framing | None = None
        self._levels: Curve | None = None
        self._ranges: dict[str, Curve] = {}
        self._log_limits: Curve | None = None
        shares = np.linspace(0, 1, _knot_count(timeline, frames)).tolist()
        first = prepare(timeline.at(0))
        self._fixed = _choices(first, timeline, shares)
        self._identities = _identities(first, timeline, shares, prepare)
        self._framing = self._framed(first, len(shares), prepare)
        if any(entry.key in _SURVEYED for entry in first.record):
            self._survey(shares, prepare, report)
        report(1.0)

    def at(self, share: float) -> Scene:
        return self.steadied(self._timeline.at(share), share)

    def steadied(self, scene: Scene, share: float) -> Scene:
        """Record the automatic values in the timeline's scene at that share."""
        if self._identities is not None:
            scene = self._identities.applied(scene, share)
        scene = recording(scene, self._fixed)
        if self._framing is not None:
            scene = self._framing.applied(scene, share)
        if self._doubles and _is_grainy_in_float(scene):
            scene = scene.replace({"engine.precision": "double"})
        values: dict[str, object] = {}
        if self._levels is not None:
            values["color.levels"] = _levels_from(self._levels.at(share))
        for key, curve in self._ranges.items():
            low, log_width = curve.at(share).tolist()
            values[key] = [low, low + math.exp(log_width)]
        if self._log_limits is not None:
            values["system.iterations"] = round(math.exp(self._log_limits.at(share)))
        return recording(scene, values)

    def _framed(self, first: Scene, knots: int, prepare: Prepare) -> Framing | None:
        if not any(entry.key in FITTED for entry in first.record):
            return None
        moving = {key for key in self._timeline.moving_keys if key != "system.iterations"}
        reshaped = any(key.startswith(("system.", "view.", "image.points")) for key in moving)
        count = min(2 * knots - 1, _MOST_FRAMINGS) if reshaped else 1
        scenes = [self.at(share) for share in np.linspace(0, 1, count).tolist()]
        return Framing(scenes if reshaped else scenes * 2, prepare, self._timeline.cyclic)

    def _survey(
        self, shares: list[float], prepare: Prepare, report: Callable[[float], None]
    ) -> None:
        """Settle the dot, the levels, the ranges and the iteration limit."""
        scenes = _at_full_depth([self.at(share) for share in shares])
        if _keeps_its_levels(self._timeline):
            scenes = scenes[:1]
        knots = []
        for scene in scenes:
            knots.append(prepare(scene).resolved())
            report(len(knots) / (len(scenes) + 1))
        knots = self._with_one_dot(scenes, knots, prepare) * (2 if len(knots) == 1 else 1)
        cyclic = self._timeline.cyclic
        if all(knot.color.levels != AUTO for knot in knots):
            leaps = _octaves_passed(self._timeline) > _WIDEST_SMOOTHED * (len(shares) - 1)
            curve = through_knots if leaps else _calm_curve
            self._levels = curve(_level_rows(knots), cyclic)
        for key in _RANGES:
            ranges = [value_at(knot, key) for knot in knots]
            if value_at(scenes[0], key) == AUTO and AUTO not in ranges:
                self._ranges[key] = _calm_curve(_range_rows(ranges), cyclic)
        if limits := _limits(knots):
            self._log_limits = through_knots(envelope(np.log(limits), cyclic), cyclic)

    def _with_one_dot(
        self, scenes: Sequence[Scene], knots: list[Scene], prepare: Prepare
    ) -> list[Scene]:
        """Give all knots their median `color.dot`, and find the levels again where it changed."""
        dots = sorted(knot.color.dot for knot in knots if knot.color.dot != AUTO)
        if not dots or scenes[0].color.dot != AUTO:
            return knots
        self._fixed["color.dot"] = dot = dots[len(dots) // 2]
        if (core := next(k.color.dot_core for k in knots if k.color.dot == dot)) != AUTO:
            self._fixed["color.dot_core"] = core
        return [
            knot if knot.color.dot == dot else prepare(recording(scene, self._fixed)).resolved()
            for scene, knot in zip(scenes, knots, strict=True)
        ]


def _system_moves(timeline: Timeline) -> bool:
    return any(key.startswith("system.") for key in timeline.moving_keys - {"system.iterations"})


def _choices(first: Scene, timeline: Timeline, shares: list[float]) -> dict[str, object]:
    """Return the automatic keys that keep the value that they have at the start."""
    changing = (*FITTED, *_SURVEYED, *(_FOLLOWING if _system_moves(timeline) else ()))
    if first.color.by == AUTO and _system_moves(timeline) and not first.system.deciding_coloring():
        systems = (with_system(timeline.at(share)).resolved().system for share in shares)
        if any(first.resolved().color.by not in system.colorings() for system in systems):
            changing = (*changing, "color.by")  # as when a cloud turns into a drawing
    return {
        key: value
        for key, value, _ in first.record
        if key not in changing and not key.startswith(CELL_PREFIX)
    }


def _identities(
    first: Scene, timeline: Timeline, shares: list[float], prepare: Prepare
) -> Identities | None:
    if not _system_moves(timeline):
        return None
    if value_at(first, "system.roots") == AUTO:
        return Identities(map(timeline.at, np.linspace(0, 1, _ROOT_STEPS).tolist()))
    if value_at(first, "system.attractors") == AUTO and first.resolved().color.by == "basin":
        scenes = map(timeline.at, shares)
        found = (prepare(scene).resolved() for scene in scenes)
        return Identities(found if first.system.carries_landmarks else scenes)
    return None


def _is_grainy_in_float(scene: Scene) -> bool:
    if scene.system.refined_by() != "samples" or scene.engine.precision != AUTO:
        return False
    view = scene.resolved().view
    if AUTO in (view.center, view.span):
        return False
    frame = view.frame(scene.image.size)
    if not _SURELY_DOUBLE < relative_pixel(frame) < _FINEST_IN_FLOAT:
        return False
    # Near a critical point the first step can need more than double, which must stay automatic.
    return pixel_family(with_system(scene).resolved()).rounding_needed(frame) > _SURELY_DOUBLE / 4


def _limits(scenes: Sequence[Scene]) -> list[Any]:
    return [limit for scene in scenes if (limit := value_at(scene, "system.iterations"))]


def _at_full_depth(scenes: list[Scene]) -> list[Scene]:
    """Give each scene the highest iteration limit, so that an ended orbit keeps its color."""
    limits = set(_limits(scenes))
    if len(limits) < 2:
        return scenes
    deepest = {"system.iterations": max(limit for limit in limits if limit != AUTO)}
    return [recording(s.replace(deepest), {k: v for k, v, _ in s.record}) for s in scenes]


def _keeps_its_levels(timeline: Timeline) -> bool:
    return all(key.startswith((*_TONES, "system.iterations")) for key in timeline.moving_keys)


def _knot_count(timeline: Timeline, frames: int) -> int:
    if _keeps_its_levels(timeline):
        return _FEWEST_KNOTS
    count = min(max(_FEWEST_KNOTS, frames // _FRAMES_A_KNOT), _MOST_KNOTS)
    return max(2, min(max(count, math.ceil(_octaves_passed(timeline)) + 1), frames))


def _octaves_passed(timeline: Timeline) -> float:
    spans = (timeline.log_span(share) for share in np.linspace(0, 1, 65).tolist())
    return float(np.abs(np.diff([span[0] for span in spans if span])).sum() / math.log(2))


def _calm_curve(rows: Array, cyclic: bool) -> Curve:
    return through_knots(smoothed(despiked(rows, cyclic), cyclic), cyclic)


def _level_rows(knots: Sequence[Scene]) -> Array:
    """Return each knot's levels in a form for averaging."""
    rows = np.array([_level_row(plain(knot.color.levels)) for knot in knots])
    return _bridged(rows, [knot.color.levels for knot in knots])


def _range_rows(ranges: Sequence[Any]) -> Array:
    return _bridged(np.array([[low, math.log(abs(high - low))] for low, high in ranges]), ranges)


def _bridged(rows: Array, levels: Sequence[Any]) -> Array:
    """Let the rows of pictures with nothing to measure follow their neighbors'."""
    lit = np.flatnonzero([tuple(each) != _NO_LEVELS for each in levels])
    if not len(lit):
        return rows
    return np.column_stack([np.interp(range(len(rows)), lit, column) for column in rows[lit].T])


def _level_row(given: Sequence[float]) -> Array:
    """Return the lowest level, and the logarithms of the others' distances from it."""
    levels = np.interp(np.linspace(0, 1, _LEVELS), np.linspace(0, 1, len(given)), given)
    width = max(levels[-1] - levels[0], 1e-9)
    return np.array(
        [np.arcsinh(levels[0]), *np.log(np.maximum(levels[1:] - levels[0], 1e-6 * width))]
    )


def _levels_from(row: Array) -> list[float]:
    return [float(v) for v in np.sinh(row[0]) + np.maximum.accumulate([0, *np.exp(row[1:])])]
