"""Where to look, and the grid of pixels that this gives."""

from __future__ import annotations

import math
import re
from dataclasses import dataclass
from decimal import ROUND_FLOOR, Decimal
from numbers import Complex
from numbers import Real as RealNumber
from typing import ClassVar, Literal

import numpy as np
from numpy.typing import NDArray

from gpufractal.errors import InputError, quoted
from gpufractal.scene.camera import Camera
from gpufractal.scene.coordinates import plain_number, split_point
from gpufractal.schema.digits import to_digits
from gpufractal.schema.section import AUTO, Auto, Section, setting, settled
from gpufractal.schema.values import Choice, Custom, Exact, ListOf, Real, as_sequence
from gpufractal.systems.arithmetic import Arithmetic

Matrix = tuple[tuple[float, float], tuple[float, float]]
MARGIN = 1.1
_PAIR = r"\s*[,;]\s*|\s+"
_SHAPE = ("system", "image.points", "image.seed")  # as for one long orbit, or a random tree
_FRAMED = (*_SHAPE, *(f"view.{key}" for key in ("turn", "tilt", "perspective", "pivot", "radius")))
_SPANS = to_digits(20, ROUND_FLOOR)
_SIZES = to_digits(40)
_SPARE_DIGITS = 6  # beyond those that tell pixels apart


def _read_center(value: object) -> object:
    if isinstance(value, Complex) and not isinstance(value, RealNumber):
        value = [value.real, value.imag]
    elif isinstance(value, str):
        value = split_point(value) or _plain_pair(value)
    elif isinstance(value, list | tuple) and len(value) == 2:
        value = [(isinstance(part, str) and plain_number(part)) or part for part in value]
    return ListOf(Exact(), 2, 2, _PAIR).parse(value)


def _plain_pair(text: str) -> list[str]:
    """Two words go on to be judged as numbers, one by one."""
    words = re.split(_PAIR, " ".join(text.split()).strip("()[] "), maxsplit=2)
    if len(words) == 2:
        return words
    forms = "write X, Y or X + Yi or Re: X Im: Y"
    if re.search(r"\d,\d", text):
        forms += ", and write decimals with a point, not a comma"
    raise InputError(f"expected a point of 2 numbers, not {quoted(text)}; {forms}")


POINT = Custom(_read_center, "two exact decimals")


def _read_span(value: object) -> object:
    several = isinstance(value, str) and any(mark in value for mark in ",x")
    if several or as_sequence(value) is not None:
        return ListOf(Exact(positive=True), 2, 2, r"\s*[,x]\s*").parse(value)
    return Exact(positive=True).parse(value)


@dataclass(frozen=True, kw_only=True)
class View(Section):
    """Where to look. Without a center or a span, the system is framed automatically."""

    table: ClassVar[str] = "view"

    center: tuple[Decimal, Decimal] | Auto = setting(
        POINT,
        AUTO,
        "The point in the middle of the picture.",
        inputs=_FRAMED,
    )
    span: Decimal | tuple[Decimal, Decimal] | Auto = setting(
        Custom(_read_span, "an exact decimal, or two"),
        AUTO,
        "The horizontal extent, or a rectangle that the picture must contain.",
        inputs=(*_FRAMED, "view.rotation", "view.matrix"),
    )
    rotation: float = setting(Real(), 0.0, "The anticlockwise turn of the view, in degrees.")
    matrix: Matrix = setting(
        ListOf(ListOf(Real(-1e6, 1e6), 2, 2), 2, 2),
        ((1.0, 0.0), (0.0, 1.0)),
        "Mirrors or skews the view, before the turn.",
    )
    fit: Literal["auto", "contain", "stretch"] = setting(
        Choice(("contain", "stretch")),
        AUTO,
        "With `stretch`, the picture is exactly the rectangle in `span`; automatically so only "
        "for a bifurcation diagram.",
        inputs=("system.kind", "system.plot"),
    )
    reach: Literal["edges", "centers"] = setting(
        Choice(("edges", "centers")),
        "edges",
        "Whether the span ends at the picture's edges, or at the centers of its outermost pixels.",
    )
    turn: float | Auto = setting(
        Real(), AUTO, "In space: degrees that the eye moves round the z axis.", inputs=("system",)
    )
    tilt: float | Auto = setting(
        Real(), AUTO, "In space: 0 looks down from above, and 90 from the side.", inputs=("system",)
    )
    perspective: float | Auto = setting(
        Real(0, 0.9),
        AUTO,
        "In space: `radius` over the eye's distance; 0 is a parallel projection.",
        inputs=("system",),
    )
    pivot: tuple[float, float, float] | Auto = setting(
        ListOf(Real(-1e15, 1e15), 3, 3, _PAIR),
        AUTO,
        "In space: the point that the eye looks at.",
        inputs=_SHAPE,
    )
    radius: float | Auto = setting(
        Real(1e-15, 1e15), AUTO, "In space: how far the system reaches from there.", inputs=_SHAPE
    )
    aperture: float = setting(
        Real(0, 100),
        0.0,
        "In space: how widely a point blurs one `radius` from the focus, in thousandths of the "
        "picture's width; 0 leaves all sharp.",
    )
    focus: float = setting(
        Real(-2, 2), 0.0, "In space: how far behind the pivot points are sharp, in radii."
    )

    def check(self) -> None:
        (a, b), (c, d) = self.matrix
        if abs(a * d - b * c) < 1e-12:
            raise self.fault("matrix", "flattens the view to a line; give one with an inverse")

    def orientation(self) -> NDArray[np.float64]:
        """Return the turn times the matrix."""
        cos, sin = Arithmetic().cos_sin(self.rotation)
        return np.asarray(np.array([[cos, -sin], [sin, cos]]) @ self.matrix)

    def camera(self) -> Camera:
        angles = (settled(self.turn), settled(self.tilt), settled(self.perspective))
        if self.aperture and 1 + angles[2] * self.focus < 0.05:
            raise self.fault("focus", "lies at the eye or behind it; raise it")
        return Camera(*angles, settled(self.pivot), settled(self.radius), self.aperture, self.focus)

    def aperture_unit(self) -> float:
        """Return the radius of a flame's blur, in the plane, for an `aperture` of 1."""
        span = settled(self.span)
        return float(span[0] if isinstance(span, tuple) else span) / 2000

    def framing(self, outline: NDArray[np.float64]) -> dict[str, object]:
        """Return a center and a span that show the points `outline` (N x 2), with a margin."""
        points = np.ascontiguousarray(outline.T)
        low, high = points.min(axis=1), points.max(axis=1)
        middle = (low + high) / 2
        size = float((high - low).max())
        if size <= 1e-12 * np.abs(middle).max():
            size = max(1.0, float(np.abs(middle).max()))
        seen = np.linalg.inv(self.orientation()) @ (points - middle[:, None])
        span = 2 * np.abs(seen).max(axis=1)
        # Stretched axes may be in any units, so there only a flat picture needs a height.
        is_thin = (self.fit != "stretch") | (span <= 1e-9 * size)
        span = np.maximum(span, is_thin * size / 1000) * MARGIN
        places = 3 - math.floor(math.log10(span.min()))
        return {
            "view.center": [repr(round(float(value), places) + 0.0) for value in middle],
            "view.span": [f"{value:.4g}" for value in span],
        }

    def seen_span(self, size: tuple[int, int]) -> tuple[Decimal, Decimal]:
        """Return the whole rectangle that a picture of this size shows."""
        span = settled(self.span)
        if not isinstance(span, tuple):
            return span, _SPANS.divide(_SIZES.multiply(span, size[1]), size[0])
        if self.fit == "stretch":
            return span
        widened = (
            _SPANS.divide(_SIZES.multiply(span[1 - k], size[k]), size[1 - k]) for k in (0, 1)
        )
        across, up = (max(side, wide) for side, wide in zip(span, widened, strict=True))
        return across, up

    def frame(self, size: tuple[int, int]) -> Frame:
        span = settled(self.span)
        across = _SIZES.divide(span[0] if isinstance(span, tuple) else span, size[0])
        up = _SIZES.divide(span[1], size[1]) if isinstance(span, tuple) else across
        pixel = max(across, up)
        shape = self.orientation()
        if self.fit == "stretch":
            shape = shape * [float(_SIZES.divide(side, pixel)) for side in (across, up)]
        if self.reach == "centers":
            shape = shape * [side / max(side - 1, 1) for side in size]
        return Frame(settled(self.center), pixel, shape, size)


@dataclass(frozen=True, eq=False)
class Frame:
    """A grid of pixels in the plane.

    The point at `offset` pixels right of and above the middle is
    `center + pixel * shape @ offset`. Every tile and sample counts from this one center.
    """

    center: tuple[Decimal, Decimal]
    pixel: Decimal
    shape: NDArray[np.float64]
    size: tuple[int, int]

    @property
    def origin(self) -> NDArray[np.float64]:
        """The center, rounded."""
        return np.array([float(value) for value in self.center])

    def remainder(self, rounded: NDArray[np.floating]) -> list[float]:
        """Return the center less a rounded form of it."""
        pairs = zip(self.center, rounded.tolist(), strict=True)
        return [float(_SIZES.subtract(exact, Decimal.from_float(near))) for exact, near in pairs]

    def point_at(self, offset: NDArray[np.float64], pixel: Decimal) -> tuple[Decimal, Decimal]:
        """Return the point at an offset from the middle, with the digits that `pixel` needs."""
        least = min(np.hypot(*self.shape).min(), 1.0)
        last = Decimal((0, (1,), pixel.adjusted() + math.floor(math.log10(least)) - _SPARE_DIGITS))
        digits = to_digits(60 + abs(last.adjusted()))
        x, y = (
            digits.quantize(digits.fma(Decimal(float(step)), self.pixel, middle), last)
            for middle, step in zip(self.center, self.shape @ offset, strict=True)
        )
        return x, y

    @property
    def basis(self) -> NDArray[np.float64]:
        """Columns: one pixel to the right, and one up."""
        return self.shape * float(self.pixel)

    @property
    def extent(self) -> tuple[float, float, float, float]:
        """Left, right, bottom and top, along the picture's own axes."""
        (x, y), (across, up) = self.origin, np.hypot(*self.basis) * self.size / 2
        return float(x - across), float(x + across), float(y - up), float(y + up)

    @property
    def exact_extent(self) -> tuple[Decimal, ...]:
        """The same in decimals, to a small fraction of a pixel at any depth."""
        largest = max(value.adjusted() for value in (*self.center, self.pixel) if value)
        exact = to_digits(largest - self.pixel.adjusted() + 30)
        halves = (np.hypot(*self.shape) * self.size / 2).tolist()
        return tuple(
            exact.fma(Decimal(repr(sign * half)), self.pixel, middle)
            for middle, half in zip(self.center, halves, strict=True)
            for sign in (-1, 1)
        )

    @property
    def is_finer_than_floats(self) -> bool:
        """Whether neighboring pixels can have the same coordinates in float64."""
        return bool(np.hypot(*self.basis).min() < np.spacing(np.abs(self.origin).max()))

    def coarse(self, samples: int) -> Frame:
        """Return the same rectangle with about `samples` pixels, whatever its own count."""
        width, height = self.size
        columns = min(samples, max(1, round(math.sqrt(samples * width / height))))
        rows = max(1, round(samples / columns))
        pixel = _SIZES.divide(_SIZES.multiply(self.pixel, width), columns)
        shape = self.shape * [1, height * columns / (rows * width)]
        return Frame(self.center, pixel, shape, (columns, rows))
