"""Parameters for a formula that comes without any."""

from __future__ import annotations

from itertools import product

import numpy as np

from gpufractal.formats.foreign.fractint.frm.program import PARAMS, Translation
from gpufractal.formats.foreign.fractint.frm.trial import Trial, Values

_TOLERANCE = 1e-4
# A bailout, a factor, a power, a constant for a Julia set, a tolerance, and two bailouts in one.
_USUAL = (4, 1, 2, 0.5, -0.4 + 0.6j, 3, _TOLERANCE, 16 + 16j)
_TRIED, _STEPS = 96, 60
_PLAIN = 0.5  # bits in the counts, below which a picture shows next to nothing
_SIMPLICITY = 0.15  # bits that each further parameter has to add


def lively_params(program: Translation, pixels: Values) -> dict[str, complex]:
    """Return none if zeros, which Fractint begins with, show something."""
    names = [name for name in PARAMS if name in program.unset()]
    trial = Trial(program, pixels, _STEPS)
    if not names or _variety(trial.run({}).counts) > _PLAIN:
        return {}
    rows = np.array(list(product((0, *_USUAL), repeat=len(names))))
    order = np.random.default_rng(0).permutation(len(rows))
    order = order[np.argsort(np.count_nonzero(rows[order], axis=1) > 1, kind="stable")]
    rows = rows[order[:_TRIED]]
    counts = trial.run(dict(zip(names, rows.T[..., None], strict=True))).counts
    scores = [_variety(each) for each in counts] - _SIMPLICITY * np.count_nonzero(rows, axis=1)
    scores -= _PLAIN * (rows == _TOLERANCE).sum(axis=1)  # as a factor it shrinks a set to a dot
    return dict(zip(names, rows[np.argmax(scores)].tolist(), strict=True))


def _variety(counts: np.ndarray) -> float:
    """Return the entropy of the counts' octaves: noise has no more of that than a picture."""
    _, sizes = np.unique(np.ceil(2 * np.log2(counts + 0.5)), return_counts=True)
    shares = sizes / sizes.sum()
    return float(-(shares * np.log2(shares)).sum())
