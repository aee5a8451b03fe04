"""Choosing a view's reference pixel, and keeping its orbits for the next view."""

from __future__ import annotations

import math
from collections.abc import Hashable
from dataclasses import dataclass
from decimal import Context, Decimal
from fractions import Fraction
from typing import Any

import gmpy2
import numpy as np

from gpufractal.engines.caches import DeviceCache
from gpufractal.engines.task import Array, Task, Work, portion
from gpufractal.gpu.lru import LruCache
from gpufractal.scene.view import Frame
from gpufractal.schema.section import AUTO
from gpufractal.systems.pixels.deep.exact import ExactIteration
from gpufractal.systems.pixels.deep.forms import Forms
from gpufractal.systems.pixels.deep.trace import Charted, Trace
from gpufractal.systems.pixels.escape_time import EscapeTime

Point = tuple[Decimal, Decimal]
MOST_PLACES = 2**24 - 2**20  # of all a view's references together; a float holds each index
_REACH = 4  # view radii; a reference that far out costs two bits of each pixel's position
_SPARE_BITS = 72  # below the view's radius
_START_ERROR = 1e-6  # of how far the start moves across the view
_ROUGHLY = Context(prec=25, Emin=-999_999_999, Emax=999_999_999)


class References:
    """The exact orbits of one pixel: each chart's, then the start's if that is none of them."""

    def __init__(self, exact: ExactIteration, point: Point, bailout: float) -> None:
        self.point, self.charted, self.bailout = point, Charted(exact), bailout
        self.token = object()  # names it, without keeping it alive
        self.start_series = exact.start_series()
        still = np.zeros((2, 2)) if exact.pixel_moves_step else None
        charts = self.charted.charts
        self.traces = [Trace(self.charted, c.point, c.phase, still, bailout) for c in charts]
        with exact.exactly():
            near = gmpy2.exp2(16 - exact.bits)
            shared = [c.phase == 0 and abs(c.point - exact.start) < near for c in charts]
        if any(shared) and not self.start_series.any():
            self.start = shared.index(True)
        else:
            self.start = len(charts)
            self.traces.append(
                Trace(self.charted, exact.start, 0, self.start_series[:2].T, bailout)
            )

    def ends(self, frame: Frame, limit: int) -> Work[tuple[int, ...]]:
        """Return the last index of each trace that the view needs."""
        ends, count = [], len(self.traces)
        for index, trace in enumerate(self.traces):
            work = trace.end(log_radius(frame), min(limit, self.longest))
            ends.append((yield from portion(work, index / count, (index + 1) / count)))
        return tuple(ends)

    def follows_start(self, frame: Frame) -> bool:
        """Whether the start's series gives the start at each corner, as it cannot across a cut."""
        exact = self.charted.exact
        if not exact.pixel_moves_start:
            return True
        terms = self.start_series.view(np.complex128).ravel().tolist()
        errors, moves = [], []
        with exact.exactly(2):
            origin = [Fraction(part) for part in self.point]
            middle = exact.start_at(*origin)
            for corner in np.array([(-1, -1), (-1, 1), (1, -1), (1, 1)]) * frame.size / 2:
                place = place_of(frame, *corner)
                x, y = (gmpy2.mpfr(gmpy2.mpq(a - b)) for a, b in zip(place, origin, strict=True))
                move = sum(t * p for t, p in zip(terms, (x, y, x * x, x * y, y * y), strict=True))
                errors.append(abs(exact.start_at(*place) - middle - move))
                moves.append(abs(move))
            return all(error <= _START_ERROR * max(moves) for error in errors)

    @property
    def longest(self) -> int:
        return MOST_PLACES // len(self.traces)

    @property
    def places(self) -> int:
        return sum(len(piece) for trace in self.traces for piece in trace.pieces)


@dataclass(frozen=True)
class ReferenceKey:
    subject: Hashable
    point: Point
    bits: int


_REFERENCES = DeviceCache[ReferenceKey, References](8, 2**22, lambda references: references.places)


def references_for(task: Task, system: EscapeTime, forms: Forms, frame: Frame) -> References:
    kept = _REFERENCES.on(task.device)
    bits = exact_bits(frame, min(forms.degree, 8) if system.has_one_map else 1)
    key = reference_key(task, kept, (forms, system.params, system.radius), bits, frame)
    if (references := kept.get(key)) is None:
        kept.trim(room=1)
        exact = ExactIteration(forms, system.params.trees(), key.point, key.bits)
        kept.put(key, references := References(exact, key.point, system.radius))
    return references


def reference_key(
    task: Task, kept: LruCache[ReferenceKey, Any], subject: Hashable, bits: int, frame: Frame
) -> ReferenceKey:
    """Name the reference that follows from the scene; in the window, any that is kept nearby."""
    given = task.scene.engine.reference
    point = given if given != AUTO and _is_near(given, frame) else frame.center
    key = ReferenceKey(subject, point, bits)
    if task.memory is None or not task.memory.borrows:
        return key
    alike = (k for k in reversed(kept.entries) if k.subject == subject and k.bits >= bits)
    return next((other for other in alike if _is_near(other.point, frame)), key)


def exact_bits(frame: Frame, power: int) -> int:
    """Round the digits up in large steps, so that a zoom seldom needs a new reference.

    Passing a critical point raises an offset to a `power`, unless the pixel keeps adding its own.
    """
    needed = max(-log_radius(frame), 0) * power
    return 64 * math.ceil(1.25 ** math.ceil(math.log((needed + _SPARE_BITS) / 64, 1.25)))


def place_of(frame: Frame, x: Any, y: Any) -> tuple[Fraction, Fraction]:
    """Return the exact point at an offset in pixels."""
    across, up = (
        Fraction(center) + Fraction(frame.pixel) * Fraction(float(offset))
        for center, offset in zip(frame.center, frame.shape @ (x, y), strict=True)
    )
    return across, up


def wide(number: Decimal) -> tuple[float, int]:
    """Return a mantissa and a power of 2."""
    exponent = math.floor(number.adjusted() * math.log2(10))
    return float(_ROUGHLY.multiply(number, _ROUGHLY.power(2, -exponent))), exponent


def log_radius(frame: Frame) -> float:
    """Return log2 of the radius of a disc that about fills the view."""
    mantissa, exponent = wide(frame.pixel)
    least = np.linalg.svd(frame.shape * frame.size, compute_uv=False).min()
    return math.log2(mantissa * least / 2) + exponent


def pixels_from(point: Point, frame: Frame) -> Array:
    """Return the view's center less `point`, in sizes of a pixel."""
    gaps = (_ROUGHLY.subtract(a, b) for a, b in zip(frame.center, point, strict=True))
    return np.array([float(_ROUGHLY.divide(gap, frame.pixel)) for gap in gaps])


def _is_near(point: Point, frame: Frame) -> bool:
    gap = np.clip(pixels_from(point, frame), -1e30, 1e30)
    radius = math.hypot(*frame.size) / 2
    return bool(np.hypot(*np.linalg.solve(frame.shape, gap)) <= _REACH * radius)
