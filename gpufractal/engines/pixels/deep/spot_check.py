"""Comparing a few perturbed pixels with exact iteration."""

from __future__ import annotations

import numpy as np

from gpufractal.engines.pixels.deep.references import place_of
from gpufractal.engines.pixels.sampler import Sampler
from gpufractal.engines.task import Work, portion
from gpufractal.formula.tree import walk
from gpufractal.systems.pixels.deep.general.exact import ExactMap, Problem

_CANDIDATES, _CHECKED = 64, 8
_NUDGES = np.array([(0, 0), (1, 1), (-1, 1)]) / 32  # of a pixel
_MOST_OPERATIONS = 2**21  # of exact arithmetic; one pixel that ends is checked whatever it takes


def spot_check(sampler: Sampler, problem: Problem, bits: int) -> Work[None]:
    """Chaotic pixels differ at any precision, so only those that survive a nudge are compared."""
    frame, random = sampler.frame, np.random.default_rng(0)
    offsets = ((random.random((_CANDIDATES, 2)) - 0.5) * frame.size).astype(np.float32)
    work = sampler.counts_at((offsets + _NUDGES[:, None]).reshape(-1, 2))
    counts, *nudged = (yield from portion(work, 0, 0)).reshape(len(_NUDGES), -1)
    survives = (counts == nudged).all(axis=0) & (counts != 0)
    # In noise a common count survives now and then by chance, but then most of its like do not.
    alike = counts == counts[:, None]
    steady = np.flatnonzero(survives & (2 * (alike & survives).sum(axis=1) > alike.sum(axis=1)))
    steps = _MOST_OPERATIONS // (len(list(walk(*problem.form.step_trees))) + 10)
    checked = wrong = 0
    for index in steady.tolist():
        count = int(counts[index])
        # One that never ends is followed half as far, so that no late end is held against it.
        most = count + 1 if count > 0 else sampler.limit // 2
        if checked == _CHECKED or (most > steps and (checked or count < 0)):
            continue
        exact = ExactMap(problem, place_of(frame, *offsets[index]), bits)
        found = yield from exact.count(most)
        checked, steps = checked + 1, steps - most
        wrong += (found < 0) != (count < 0) or abs(found - count) > 1
    if 4 * wrong > checked:
        sampler.task.caution(
            f"{wrong} of {checked} sampled pixels differ from exact iteration, so perturbation "
            "draws this view wrongly; lower engine.tolerance, or widen view.span"
        )
