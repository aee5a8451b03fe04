"""Fractint computes in doubles. Most formulas give the same picture in floats, and sooner."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from gpufractal.formats.foreign.fractint.frm.program import Translation
from gpufractal.formats.foreign.fractint.frm.trial import Endings, Trial, Values

_OPERATIONS = 8000  # most overflows come early
_TOLERATED = 0.02  # of the pixels
_LARGEST_SQUARED = 1e19  # of a float; colorings take the norm of z


def needs_doubles(
    program: Translation, params: Mapping[str, complex], pixels: Values, limit: int, shows_z: bool
) -> bool:
    """Tell whether floats change pixels that a slight shift does not. `pixels` has both rows."""
    exact = Trial(program, pixels, limit, operations=_OPERATIONS).run(params)
    rough = Trial(program, pixels[0], limit, operations=_OPERATIONS, single=True).run(params)
    here, beside = (Endings(exact.counts[k], {"z": exact.last["z"][k]}) for k in (0, 1))
    wrong = ~_alike(here, rough, shows_z, 0.01) & _alike(here, beside, shows_z, 0.5)
    if shows_z:
        wrong |= np.isfinite(here.last["z"]) & (np.abs(here.last["z"]) > _LARGEST_SQUARED)
    return bool(wrong.mean() > _TOLERATED)


def _alike(first: Endings, second: Endings, shows_z: bool, tolerance: float) -> np.ndarray:
    one, two = first.last["z"], second.last["z"]
    with np.errstate(all="ignore"):
        near = ~(np.abs(one - two) > tolerance * np.abs(one) + 1e-3)
    is_shown = shows_z & (first.counts > 0) & np.isfinite(one)
    return np.asarray((first.counts == second.counts) & (~is_shown | (near & np.isfinite(two))))
