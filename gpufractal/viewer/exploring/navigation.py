"""Moving a view, in exact decimals. Places are pixels from the top left corner of the picture."""

from __future__ import annotations

import math
from dataclasses import replace
from decimal import ROUND_CEILING, Context, Decimal

import numpy as np
from numpy.typing import NDArray

from gpufractal.scene.camera import Camera
from gpufractal.scene.view import Frame, View
from gpufractal.schema.digits import to_digits
from gpufractal.schema.section import AUTO, settled

Place = tuple[float, float]
Size = tuple[int, int]
_RATIOS = to_digits(17)
_SPANS = to_digits(12, ROUND_CEILING)
_WIDEST = Decimal("1e99")
_FINEST_FLOAT = 1e-250  # a pixel that still leaves the places of floats finite
_DEGREES_ACROSS = 200  # that the eye moves in a drag over the whole width


def _offset(frame: Frame, place: Place) -> NDArray[np.float64]:
    return np.array([place[0] - frame.size[0] / 2, frame.size[1] / 2 - place[1]])


def point_at(frame: Frame, place: Place) -> tuple[Decimal, Decimal]:
    return frame.point_at(_offset(frame, place), frame.pixel)


def places_of(frame: Frame, points: NDArray[np.float64]) -> NDArray[np.float64]:
    """Return where points of the plane (N x 2) appear. Far ones keep their direction only."""
    with np.errstate(all="ignore"):
        gaps = points - frame.origin - frame.remainder(frame.origin)
        return _places(frame, gaps / max(float(frame.pixel), _FINEST_FLOAT))


def place_of(frame: Frame, point: tuple[Decimal, Decimal]) -> Place:
    """Return where an exact point appears, at any depth."""
    x, y = _places(frame, np.clip(_pixels_to(point, frame), -1e30, 1e30)).tolist()
    return x, y


def resolves_floats(frame: Frame) -> bool:
    """Tell whether float64 can name each pixel of the frame."""
    return float(frame.pixel) > math.ulp(np.abs(frame.origin).max())


def _places(frame: Frame, gaps: NDArray[np.float64]) -> NDArray[np.float64]:
    return np.asarray(gaps @ np.linalg.inv(frame.shape).T * [1, -1] + np.array(frame.size) / 2)


def _pixels_to(point: tuple[Decimal, Decimal], frame: Frame) -> NDArray[np.float64]:
    gaps = (_RATIOS.subtract(a, b) for a, b in zip(point, frame.center, strict=True))
    return np.array([float(_RATIOS.divide(gap, frame.pixel)) for gap in gaps])


def seen_span(view: View, size: Size) -> tuple[Decimal, Decimal]:
    """Return the whole rectangle that a picture of this size shows."""
    if view.fit == "stretch" and isinstance(view.span, tuple):
        return view.span
    pixel = view.frame(size).pixel
    return _SPANS.multiply(pixel, size[0]), _SPANS.multiply(pixel, size[1])


def _scaled(view: View, size: Size, factors: tuple[float, float]) -> tuple[Decimal, Decimal]:
    across, up = seen_span(view, size)
    return _SPANS.multiply(across, Decimal(factors[0])), _SPANS.multiply(up, Decimal(factors[1]))


def panned(view: View, size: Size, by: Place) -> View:
    """Move the picture with the hand."""
    frame = view.frame(size)
    return replace(view, center=frame.point_at(np.array([-by[0], by[1]]), frame.pixel))


def zoomed(view: View, size: Size, about: Place, factor: float) -> View:
    """Multiply the span by `factor`. The point at `about` stays where it is."""
    frame, span = view.frame(size), _scaled(view, size, (factor, factor))
    if factor > 1 and max(span) > _WIDEST:
        return view
    pixel = _RATIOS.multiply(frame.pixel, Decimal(min(factor, 1)))
    center = frame.point_at(_offset(frame, about) * (1 - factor), pixel)
    return replace(view, center=center, span=span)


def boxed(view: View, size: Size, corner: Place, opposite: Place) -> View:
    """Show the rectangle between two corners."""
    frame = view.frame(size)
    shares = np.maximum(np.abs(np.subtract(corner, opposite)), 1) / size
    middle = (_offset(frame, corner) + _offset(frame, opposite)) / 2
    center = frame.point_at(middle, _RATIOS.multiply(frame.pixel, Decimal(shares.min())))
    return replace(view, center=center, span=_scaled(view, size, (shares[0], shares[1])))


def inscribed(shape: Size, size: Size) -> tuple[Place, Place]:
    """Return the corners of the largest rectangle of some shape in the middle of a picture."""
    scale = min(size[0] / shape[0], size[1] / shape[1])
    left, top = (size[0] - scale * shape[0]) / 2, (size[1] - scale * shape[1]) / 2
    return (left, top), (size[0] - left, size[1] - top)


def cropped(view: View, size: Size, shape: Size) -> View:
    """Show only that rectangle."""
    left, top = inscribed(shape, size)[0]
    return replace(view, span=_scaled(view, size, (1 - 2 * left / size[0], 1 - 2 * top / size[1])))


def turned(view: View, degrees: float) -> View:
    """Turn the picture anticlockwise about its middle."""
    degrees *= math.copysign(1, np.linalg.det(view.matrix))  # a mirror reverses the turn
    return replace(view, rotation=round((view.rotation - degrees + 180) % 360 - 180, 6))


def orbited(view: View, size: Size, by: Place, steepest: float | None = None) -> View:
    """Move the eye round the pivot, which keeps its place in the picture.

    A landscape, which turns about the middle of the picture, gives its `steepest` tilt.
    """
    shape, tilt = view.orientation(), settled(view.tilt)
    # Where y runs down, as in flame files, a tilt below 0 has z up.
    is_mirrored = steepest is None and np.linalg.det(shape) < 0
    if is_mirrored:
        right, up = (shape @ [by[0], -by[1]] / math.sqrt(-np.linalg.det(shape))).tolist()
        by = (right if tilt > 0 else -right, -up)
    turn = (settled(view.turn) - by[0] * _DEGREES_ACROSS / size[0] + 180) % 360 - 180
    least = -180 if is_mirrored else min(tilt, 0)
    tilt = min(max(tilt - by[1] * _DEGREES_ACROSS / size[0], least), steepest or 180)
    moved = replace(view, turn=round(turn, 3), tilt=round(tilt, 3))
    if steepest is not None:
        return moved
    frame = view.frame(size)
    return replace(moved, center=carried(frame, pivot_point(view), pivot_point(moved)).center)


def rolled(view: View, size: Size, by: Place) -> View:
    """Turn a globe of radius 1, so that the point at its middle follows the hand at any zoom."""
    across, up = (view.frame(size).basis @ (by[0], -by[1])).tolist()
    axes = Camera(settled(view.turn), settled(view.tilt), 0, (0, 0, 0), 1).axes
    if not (angle := math.hypot(across, up)):
        return view
    along = np.array([across, up]) @ axes[:2] / angle
    # The eye moves against the hand, on a great circle, and takes its own axes along.
    shares = axes @ along
    moved = axes + np.outer(shares, (math.cos(angle) - 1) * along + math.sin(angle) * axes[2])
    moved[2] = math.cos(angle) * axes[2] - math.sin(angle) * along
    x, y, z = moved[2].tolist()
    turn, tilt = math.degrees(math.atan2(x, -y)), math.degrees(math.atan2(math.hypot(x, y), z))
    # Turn and tilt leave the eye upright, so what it has rolled goes into the view's rotation.
    cos, sin = Camera(turn, tilt, 0, (0, 0, 0), 1).axes[:2] @ moved[0]
    roll = math.degrees(math.atan2(sin, cos))
    middle = np.array([[cos, -sin], [sin, cos]]) @ view.frame(size).origin
    x, y = (Decimal(repr(each)) for each in middle.tolist())
    rotation = (view.rotation + roll + 180) % 360 - 180
    return replace(view, turn=turn, tilt=tilt, rotation=rotation, center=(x, y))


def pivot_point(view: View) -> Place | None:
    """Return the point of the plane on which the pivot is projected, if there is one."""
    if view.pivot == AUTO:
        return None
    x, y = view.camera().project(np.array([view.pivot]))[0].tolist()
    return x, y


def carried(frame: Frame, pivot: Place | None, to: Place | None) -> Frame:
    """Return a frame that has moved along with the pivot's projection."""
    if pivot is None or to is None or pivot == to:
        return frame
    digits = Context(prec=30 + abs(frame.pixel.adjusted()))
    x, y = (
        digits.add(middle, Decimal(repr(new - old)))
        for middle, old, new in zip(frame.center, pivot, to, strict=True)
    )
    return replace(frame, center=(x, y))


def placement(picture: Frame, window: Frame) -> NDArray[np.float64] | None:
    """Return the affine map (2 x 3) from places in a picture to places in the window.

    None if their scales are too far apart for the picture to be of use.
    """
    ratio = float(_RATIOS.divide(picture.pixel, window.pixel))
    gap = _pixels_to(picture.center, window)
    if not (1e-4 < ratio < 1e4 and np.abs(gap).max() < 1e9):
        return None
    flip = np.diag([1.0, -1.0])
    to_places = flip @ np.linalg.inv(window.shape)
    linear = ratio * to_places @ picture.shape @ flip
    shift = to_places @ gap + (np.array(window.size) - linear @ picture.size) / 2
    return np.column_stack([linear, shift])
