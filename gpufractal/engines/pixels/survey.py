"""A coarse look at the whole view, from which the iteration limit and the color levels follow."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from gpufractal.color.scale import levels_of
from gpufractal.engines.pixels.family import Family
from gpufractal.engines.pixels.kernel import NEVER, UNDECIDED
from gpufractal.engines.pixels.probe import Probe
from gpufractal.engines.pixels.sampler import Fields
from gpufractal.engines.task import Task, Work, portion
from gpufractal.schema.section import AUTO, settled

MOST_AUTOMATIC_STEPS = 2**20
_MOST_DEEP_STEPS, _LONGEST_AUTOMATIC_LEAD, _MOST_ROUNDS = 2**30, 2**22, 1024
_MOST_ADDITIONS = 2e11  # at worst, for one round of the survey
_LATE_SHARE = 0.004  # of the samples may end in the last three quarters of an automatic limit
_WORTHWHILE_SHARE = 0.025  # and of those in doubt, since chaotic orbits never stop trickling out


def settle_limit(task: Task, kind: type[Family], fields: Sequence[str]) -> Work[Fields | None]:
    """Raise the limit until few orbits end late, or until none is left in doubt."""
    family = kind(task.scene)
    if family.system.iterations != AUTO:
        return None
    limit, patient = kind.fewest_steps, not family.shows_bounded(fields)
    while True:
        probe = yield from Probe.of(task, kind, [*fields, "iterations"], limit, survey=True)
        outputs = yield from portion(probe.grid(0, probe.frame.size[1]), 0, 0)
        counts = outputs["iterations"]
        doubtful, ended = np.sum(counts == UNDECIDED), np.sum(counts >= 0)
        late = np.sum(counts > limit // 4)
        # At depth the slowest orbits lie round the middle, where a blank would show most,
        # so only a rim round true interior is spared.
        spared = _LATE_SHARE * (2 * np.sum(counts == NEVER) if probe.lead else counts.size)
        unsettled = late > spared + _WORTHWHILE_SHARE * doubtful
        # Where hardly any orbit has ended yet, the picture may be still to come.
        waiting = patient and ended < counts.size / 50
        if doubtful <= spared / 4 or not (unsettled or waiting):
            if probe.lead and not doubtful:  # then more costs next to nothing
                limit = min(4 * limit, _MOST_DEEP_STEPS)
            break
        if not _can_grow(probe, limit, int(doubtful)):
            if unsettled:
                task.caution(
                    f"orbits are still ending at the automatic limit of {limit:,} iterations, "
                    "so some pixels are wrongly left blank; set system.iterations higher"
                )
            # If the wait was in vain, the picture itself need not wait as long.
            limit = min(limit, max(kind.fewest_steps, 4 * int(counts.max())))
            break
        limit *= 4
    task.settle({"system.iterations": limit})
    return outputs


def _can_grow(probe: Probe, limit: int, doubtful: int) -> bool:
    if probe.lead >= limit:  # the reference itself is still going
        return limit < _LONGEST_AUTOMATIC_LEAD
    if probe.lead:  # a round of the reference then counts as a few steps do in a shallow view
        return limit < min(max(MOST_AUTOMATIC_STEPS, _MOST_ROUNDS * probe.lead), _MOST_DEEP_STEPS)
    cost = sum(start.kernel.cost for start in probe.starts)
    return limit < MOST_AUTOMATIC_STEPS and 4.0 * limit * cost * doubtful <= _MOST_ADDITIONS


def settle_levels(task: Task, kind: type[Family], outputs: Fields | None) -> Work[None]:
    if task.scene.color.levels != AUTO:
        return
    family = kind(task.scene)
    if outputs is None:
        limit = settled(family.system.iterations)
        probe = yield from Probe.of(task, kind, family.fields_for_color(), limit, survey=True)
        outputs = yield from portion(probe.grid(0, probe.frame.size[1]), 0, 0)
    with np.errstate(invalid="ignore"):
        values = family.colored_values(outputs)
    task.settle({"color.levels": levels_of(values[np.isfinite(values)])})
