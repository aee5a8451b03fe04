"""Comparing a few perturbed pixels with exact iteration, for formulas without a track record."""

from __future__ import annotations

from fractions import Fraction
from typing import Any

import numpy as np

from gpufractal.engines.pixels.deep.references import exact_bits
from gpufractal.engines.pixels.sampler import Sampler
from gpufractal.engines.task import Work, portion
from gpufractal.scene.view import Frame
from gpufractal.systems.deep.atlas import Atlas
from gpufractal.systems.deep.forms import Forms
from gpufractal.systems.escape_time import EscapeTime

_CANDIDATES, _CHECKED = 64, 8
_NUDGE = 1 / 32  # of a pixel
_MOST_STEPS = 2**19  # after this many, no further pixel is begun
_PIECE = 256


def spot_check(sampler: Sampler, system: EscapeTime, forms: Forms) -> Work[None]:
    """Chaotic pixels differ at any precision, so only those that survive a nudge are compared."""
    frame, random = sampler.frame, np.random.default_rng(0)
    offsets = (random.random((_CANDIDATES, 2)) - 0.5) * frame.size
    x, y = np.concatenate([offsets, offsets + _NUDGE]).T.astype(np.float32, order="C")
    counts = (yield from portion(sampler.listed(x, y), 0, 0))["iterations"].reshape(2, -1)
    steady = np.flatnonzero((counts[0] == counts[1]) & (counts[0] > 0))[:_CHECKED]
    params = {name: constant.tree for name, constant in system.params.items()}
    bits, checked, wrong = exact_bits(system, forms, frame), 0, 0
    for index, spent in zip(steady, np.cumsum(counts[0, steady], dtype=int), strict=True):
        atlas = Atlas(forms, params, _place(frame, x[index], y[index]), bits)
        count = int(counts[0, index])
        checked += 1
        wrong += abs((yield from _exact_count(atlas, system.bailout, count + 2)) - count) > 1
        if spent > _MOST_STEPS:
            break
    if 4 * wrong > checked:
        sampler.task.caution(
            f"{wrong} of {checked} sampled pixels differ from exact iteration, so perturbation "
            "draws this view wrongly; lower engine.tolerance, or widen view.span"
        )


def _place(frame: Frame, x: Any, y: Any) -> tuple[Fraction, Fraction]:
    across, up = (
        Fraction(center) + Fraction(frame.pixel) * Fraction(float(offset))
        for center, offset in zip(frame.center, frame.shape @ (x, y), strict=True)
    )
    return across, up


def _exact_count(atlas: Atlas, bailout: float, most: int) -> Work[int]:
    x, y, phase = atlas.start.real, atlas.start.imag, 0
    for done in range(0, most, _PIECE):
        with atlas.exactly(), np.errstate(all="ignore"):
            (xs, ys, *_), phases = atlas.follow(x, y, phase, _PIECE)
            across, up = (np.fromiter(map(float, column[1:]), float) for column in (xs, ys))
            gone = ~(np.hypot(across, up) <= bailout)
        if gone.any():
            return done + 1 + int(gone.argmax())
        x, y, phase = xs[-1], ys[-1], phases[-1]
        yield 0
    return most
