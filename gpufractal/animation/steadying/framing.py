"""Automatic framing for a whole animation: one view if that will do, or else a gliding one."""

from __future__ import annotations

from collections.abc import Sequence
from decimal import Decimal

import numpy as np

from gpufractal.animation.interpolation.curves import (
    Array,
    Curve,
    despiked,
    envelope,
    smoothed,
    through_knots,
)
from gpufractal.animation.interpolation.poses import FLOWN, Prepare
from gpufractal.scene.scene import Scene, recording
from gpufractal.scene.view import View
from gpufractal.schema.section import AUTO, settled

FITTED = (*FLOWN, "view.pivot", "view.radius")
_MOST_SLACK = 1.5  # how much wider than a moment's own view a fixed one may be
_MOST_LAG = 0.15  # of a moment's own span
_CORNERS = np.array([[1, 1], [1, -1], [-1, 1], [-1, -1]])


class Framing:
    def __init__(self, scenes: Sequence[Scene], prepare: Prepare, cyclic: bool) -> None:
        """`scenes` are evenly spaced moments, from the first to the last."""
        bare = [scene.replace(dict.fromkeys(FLOWN)) for scene in scenes]
        views = [prepare(scene, "view").resolved().view for scene in bare]
        self._sphere = _common_sphere(views)
        if len({(view.pivot, view.radius) for view in views}) > 1:  # they shape the perspective
            views = [prepare(recording(s, self._sphere), "view").resolved().view for s in bare]
        boxes = _Boxes(views, scenes[0].image.size, cyclic)
        middles, spans = boxes.fixed()
        # Where only the eye moves, a view that breathes would look like a fault.
        changes_shape = len({scene.system for scene in scenes}) > 1
        if changes_shape and (spans > _MOST_SLACK * boxes.spans).any():
            middles, spans = boxes.gliding()
        self._middles: Curve = through_knots(middles, cyclic)
        self._log_spans: Curve = through_knots(np.log(spans), cyclic)

    def applied(self, scene: Scene, share: float) -> Scene:
        scene = recording(scene, self._sphere)
        center = self._middles.at(share) + _anchor(scene.resolved().view)
        span = [Decimal(f"{side:.6g}") for side in np.exp(self._log_spans.at(share))]
        return recording(scene, {"view.center": center.tolist(), "view.span": span})


def _common_sphere(views: Sequence[View]) -> dict[str, object]:
    """Return a pivot and a radius that hold a system in space at all times."""
    if any(AUTO in (view.pivot, view.radius) for view in views):
        return {}
    pivots = np.array([view.pivot for view in views])
    pivot = (pivots.min(axis=0) + pivots.max(axis=0)) / 2
    radii = np.linalg.norm(pivots - pivot, axis=1) + [settled(view.radius) for view in views]
    return {"view.pivot": pivot.tolist(), "view.radius": float(radii.max())}


def _anchor(view: View) -> Array:
    """Return where the pivot is seen. Centers count from there, so that it stands still."""
    if AUTO in (view.pivot, view.radius, view.turn, view.tilt, view.perspective):
        return np.zeros(2)
    return np.asarray(view.camera().project(np.array([view.pivot]))[0])


class _Boxes:
    """The rectangle that each moment needs."""

    def __init__(self, views: Sequence[View], size: tuple[int, int], cyclic: bool) -> None:
        self._cyclic = cyclic
        self._aspect = None if views[0].fit == "stretch" else np.array(size) / size[0]
        self._middles = np.array([np.array(v.center, float) - _anchor(v) for v in views])
        self._turns = np.array([view.orientation() for view in views])
        sides = np.array([np.broadcast_to(np.array(view.span, float), 2) for view in views])
        arms = np.einsum("nij,nkj->nki", self._turns, sides[:, None] / 2 * _CORNERS)
        self._corners = self._middles[:, None] + arms
        own = self._spans_around(self._middles)
        self.spans = np.maximum(own, despiked(own, cyclic))

    def fixed(self) -> tuple[Array, Array]:
        """Return the middles and the spans of one view that holds them all."""
        middle = (self._corners.min(axis=(0, 1)) + self._corners.max(axis=(0, 1))) / 2
        middles = np.tile(middle, (len(self._middles), 1))
        return middles, np.broadcast_to(self._spans_around(middles).max(axis=0), middles.shape)

    def gliding(self) -> tuple[Array, Array]:
        """Return those of a view that holds each in its turn, and moves smoothly."""
        # A step that is slight for a large view could throw a small one far off.
        own = self._middles
        reach = _MOST_LAG * self.spans
        middles = np.clip(smoothed(own, self._cyclic), own - reach, own + reach)
        needed = np.maximum(self._spans_around(middles), self.spans)
        return middles, np.exp(envelope(np.log(needed), self._cyclic))

    def _spans_around(self, middles: Array) -> Array:
        arms = self._corners - middles[:, None]
        spans = 2 * np.abs(np.einsum("nij,nkj->nki", np.linalg.inv(self._turns), arms)).max(axis=1)
        if self._aspect is not None:
            spans = (spans / self._aspect).max(axis=1, keepdims=True) * self._aspect
        return np.asarray(spans)
