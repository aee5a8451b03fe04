"""Comparing a few perturbed pixels with exact iteration, for formulas without a track record."""

from __future__ import annotations

from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import gmpy2
import numpy as np

from gpufractal.engines.pixels.deep.references import References, exact_bits
from gpufractal.engines.pixels.sampler import Sampler
from gpufractal.engines.task import Work, portion
from gpufractal.scene.view import Frame
from gpufractal.systems.pixels.deep.exact import ExactIteration
from gpufractal.systems.pixels.deep.forms import Forms
from gpufractal.systems.pixels.escape_time import EscapeTime

_CANDIDATES, _CHECKED = 64, 8
_NUDGE = 1 / 32  # of a pixel
_MOST_STEPS = 2**19  # after this many, no further pixel is begun
_PIECE = 256
_START_ERROR = 1e-3  # of how far the start moves across the view


def start_is_followed(references: References, starts: Sequence[Forms], frame: Frame) -> bool:
    """Whether the start's series gives one of `starts` at each corner. At a cut they may swap."""
    exact = references.charted.exact
    if not exact.pixel_moves_start:
        return True
    terms = references.start_series.view(np.complex128).ravel().tolist()
    errors, moves = [], []
    with exact.exactly(2):
        origin = [Fraction(part) for part in references.point]
        middle = exact.start_at(*origin)
        for corner in np.array([(-1, -1), (-1, 1), (1, -1), (1, 1)]) * frame.size / 2:
            place = _place(frame, *corner)
            x, y = (gmpy2.mpfr(gmpy2.mpq(a - b)) for a, b in zip(place, origin, strict=True))
            move = sum(t * p for t, p in zip(terms, (x, y, x * x, x * y, y * y), strict=True))
            errors.append(min(abs(exact.start_at(*place, forms=s) - middle - move) for s in starts))
            moves.append(abs(move))
        return all(error <= _START_ERROR * max(moves) for error in errors)


def spot_check(
    sampler: Sampler,
    system: EscapeTime,
    own: ExactIteration,
    starts: Sequence[Forms],
    followed: bool,
) -> Work[None]:
    """Chaotic pixels differ at any precision, so only those that survive a nudge are compared.

    A start that is not `followed` may do no harm, by symmetry, but then all counts must be exact.
    """
    frame, random = sampler.frame, np.random.default_rng(0)
    offsets = (random.random((_CANDIDATES, 2)) - 0.5) * frame.size
    x, y = np.concatenate([offsets, offsets + _NUDGE]).T.astype(np.float32, order="C")
    counts = (yield from portion(sampler.counts_at(np.column_stack([x, y])), 0, 0)).reshape(2, -1)
    steady = np.flatnonzero((counts[0] == counts[1]) & (counts[0] > 0))[:_CHECKED]
    params = system.params.trees()
    bits, checked, wrong = exact_bits(system, own.forms, frame), 0, 0
    slack = 1 if followed else 0
    for index, spent in zip(steady, np.cumsum(counts[0, steady], dtype=int), strict=True):
        place = _place(frame, x[index], y[index])
        with own.exactly():  # past a cut, the start that carries on from the reference's is another
            gaps = [abs(own.start_at(*place, forms=forms) - own.start) for forms in starts]
        exact = ExactIteration(starts[gaps.index(min(gaps))], params, place, bits)
        count = int(counts[0, index])
        checked += 1
        wrong += abs((yield from _exact_count(exact, system.radius, count + 2)) - count) > slack
        if spent > _MOST_STEPS:
            break
    if not followed and (wrong or not checked):
        sampler.task.caution(
            "the start has a cut, a corner or too sharp a bend in this view, which perturbation "
            "cannot follow; move view.center off that place, or change system.starts"
        )
    elif 4 * wrong > checked:
        sampler.task.caution(
            f"{wrong} of {checked} sampled pixels differ from exact iteration, so perturbation "
            "draws this view wrongly; write the formula with its critical point at 0, lower "
            "engine.tolerance, or widen view.span"
        )


def _place(frame: Frame, x: Any, y: Any) -> tuple[Fraction, Fraction]:
    across, up = (
        Fraction(center) + Fraction(frame.pixel) * Fraction(float(offset))
        for center, offset in zip(frame.center, frame.shape @ (x, y), strict=True)
    )
    return across, up


def _exact_count(exact: ExactIteration, bailout: float, most: int) -> Work[int]:
    x, y, phase = exact.start.real, exact.start.imag, 0
    for done in range(0, most, _PIECE):
        with exact.exactly(), np.errstate(all="ignore"):
            (xs, ys, *_), phases = exact.follow(x, y, phase, _PIECE)
            across, up = (np.fromiter(map(float, column[1:]), float) for column in (xs, ys))
            gone = ~(np.hypot(across, up) <= bailout)
        if gone.any():
            return done + 1 + int(gone.argmax())
        x, y, phase = xs[-1], ys[-1], phases[-1]
        yield 0
    return most
