"""A coarse look at the whole view, from which the iteration limit and the color levels follow."""

from __future__ import annotations

from collections.abc import Hashable, Sequence
from typing import NamedTuple

import numpy as np

from gpufractal.engines.caches import DeviceCache
from gpufractal.engines.pixels.family import FamilyOf
from gpufractal.engines.pixels.fate import SETTLING_TIME, check_basins, settling_levels
from gpufractal.engines.pixels.kernel import AT_LIMIT, NEVER, OVERFLOWED
from gpufractal.engines.pixels.probe import SURVEY_SAMPLES, Probe
from gpufractal.engines.pixels.sampler import finish_orbits
from gpufractal.engines.pixels.samples import Arrays, as_values
from gpufractal.engines.pixels.sharing import Sharing
from gpufractal.engines.task import Array, T, Task, Work, portion
from gpufractal.gpu.reading import Request, read_together
from gpufractal.schema.section import AUTO, settled

MOST_AUTOMATIC_STEPS = 2**20
_MOST_DEEP_STEPS = 2**30
_FEWEST_ROUNDS, _MOST_ROUNDS = 16, 1024  # lengths of a deep view's reference
_MOST_ADDITIONS = 2e11  # at worst, for one round of the survey
_LATE_SHARE = 0.004  # of the samples may end in the last three quarters of an automatic limit
_WORTHWHILE_SHARE = 0.025  # and of those in doubt, since chaotic orbits never stop trickling out
_TRAJECTORIES = 256  # in a survey of their basins, since each may take long
_ROUNDS_NEEDED = DeviceCache[Hashable, int](1)  # by the last survey


class _Round(NamedTuple):
    probe: Probe
    outputs: Arrays
    cautions: list[str]


def _surveyed(
    task: Task, kind: FamilyOf, fields: Sequence[str], limits: Sequence[int]
) -> Work[list[_Round]]:
    """Survey at several limits, with one read for all. Their cautions are not yet raised."""
    wanted, begun = kind(task.scene).colored_outputs(), []
    for limit in limits:
        work = Probe.of(task, kind, fields, limit, survey=True)
        probe, cautions = yield from _holding_cautions(task, work)
        sampling = probe.sampling(probe.grid(as_list=task.antialiased), "survey")
        yield from portion(sampling.begin(), 0, 0)
        names = [name for name in probe.starts[0].kernel.outputs if name in wanted]
        begun.append((probe, sampling, names, cautions))

    def glance() -> list[Request]:
        all_fields = [(sampling.fields(), names) for _, sampling, names, _ in begun]
        return [(each[name], each[name].area) for each, names in all_fields for name in names]

    def as_rounds(arrays: list[Array]) -> list[_Round]:
        words = iter(arrays)
        return [
            _Round(probe, {n: as_values(n, next(words), sampling.samples) for n in names}, cautions)
            for probe, sampling, names, cautions in begun
        ]

    orbits = [each for _, sampling, _, _ in begun for each in sampling.orbits]
    rounds = []
    if len(orbits) == len(limits) and all(each.ends_in_one_pass for each in orbits):
        rounds = as_rounds(read_together(task.device, glance()))  # which show any overflow
    if not rounds or any(each.outputs["iterations"].min() == OVERFLOWED for each in rounds):
        rounds = as_rounds((yield from portion(finish_orbits(task, orbits, glance), 0, 0)))
    for _, sampling, _, _ in begun:
        sampling.remember()
    return rounds


def _holding_cautions(task: Task, work: Work[T]) -> Work[tuple[T, list[str]]]:
    held: list[str] = []
    while True:
        raised, task.cautions = task.cautions, held
        try:
            progress = next(work)
        except StopIteration as stop:
            return stop.value, held
        finally:
            task.cautions = raised
        yield progress


def settle_limit(task: Task, kind: FamilyOf, fields: Sequence[str]) -> Work[Arrays | None]:
    """Raise the limit until few orbits end late, or until none is left in doubt.

    The rounds that a like view needed last time are begun together, which spares waits and
    changes no result.
    """
    family = kind(task.scene)
    if family.system.iterations != AUTO:
        return None
    limit, patient = family.fewest_steps, not family.shows_bounded(fields)
    needed = _ROUNDS_NEEDED.on(task.device)
    depth = task.scene.view.frame((1, 1)).pixel.adjusted() // 2
    likeness = (type(family), getattr(family.system, "formula", None), depth)
    ahead, rounds = list[_Round](), 0
    while True:
        if not ahead:
            limits = [limit * 4**n for n in range(1 if rounds else needed.get(likeness) or 1)]
            ahead = yield from _surveyed(task, kind, [*fields, "iterations"], limits)
        (probe, outputs, cautions), rounds = ahead.pop(0), rounds + 1
        for caution in cautions:
            task.caution(caution)
        counts = outputs["iterations"]
        doubtful, ended = np.count_nonzero(counts == AT_LIMIT), np.count_nonzero(counts >= 0)
        late = np.count_nonzero(counts > limit // 4)
        # At depth the slowest orbits lie round the middle, where a blank would show most,
        # so only a rim round true interior is spared.
        spared = _LATE_SHARE * (
            2 * np.count_nonzero(counts == NEVER) if probe.common_steps else counts.size
        )
        unsettled = late > spared + _WORTHWHILE_SHARE * doubtful
        # Where hardly any orbit has ended early, the picture may be still to come. Whether orbits
        # are bounded cannot be told before they have parted from their reference.
        is_too_soon = patient or limit < _FEWEST_ROUNDS * probe.common_steps
        waiting = is_too_soon and ended - late < counts.size / 50
        if doubtful <= spared / 4 or not ((unsettled or waiting) and family.can_end_late()):
            if probe.common_steps and not doubtful:  # then more costs next to nothing
                limit = min(4 * limit, _MOST_DEEP_STEPS)
            break
        if not _can_grow(probe, limit, int(doubtful)):
            if unsettled:
                task.caution(
                    f"orbits are still ending at the automatic limit of {limit:,} iterations, "
                    "so some pixels are wrongly left blank; set system.iterations higher"
                )
            # If the wait was in vain, the picture itself need not wait as long.
            limit = min(limit, max(family.fewest_steps, 4 * int(counts.max())))
            break
        limit *= 4
    needed.put(likeness, rounds)
    task.record({"system.iterations": limit})
    return outputs


def _can_grow(probe: Probe, limit: int, doubtful: int) -> bool:
    common, reaches = probe.common_steps, [start.kernel.reach for start in probe.starts]
    if common >= limit:  # the reference itself is still going
        return limit < min(reach.affordable for reach in reaches)
    if common and any(reach.repeats for reach in reaches):
        # A round of the reference then counts as a few steps do in a shallow view.
        return limit < min(max(MOST_AUTOMATIC_STEPS, _MOST_ROUNDS * common), _MOST_DEEP_STEPS)
    cost = sum(start.kernel.cost for start in probe.starts)
    steps = limit - common
    return steps < MOST_AUTOMATIC_STEPS and 4.0 * steps * cost * doubtful <= _MOST_ADDITIONS


def survey_basins(task: Task, kind: FamilyOf) -> Work[None]:
    """Warn of orbits that reach no attractor, and record the range of the settling times.

    A picture that was saved without that range is flat.
    """
    family, color = kind(task.scene), task.scene.color
    if color.by != "basin" or not family.shows_bounded(["basin"]):
        return
    is_saved = any(entry.key == "color.levels" for entry in task.recorded.record)
    timed = not is_saved and color.inside_levels == AUTO and family.shows_settling()
    limit = settled(family.system.iterations)
    work = Probe.of(task, kind, family.fields_for_color(), limit, timed=timed)
    probe, _ = yield from portion(_holding_cautions(task, work), 0, 0)
    timed = SETTLING_TIME in probe.fate_outputs
    probe = probe.within(probe.frame.coarse(SURVEY_SAMPLES // 4 if probe.fate else _TRAJECTORIES))
    sampling = probe.sampling(probe.grid())
    yield from portion(sampling.begin(), 0, 0)
    names = ["iterations", *(probe.fate_outputs or ["basin"])]

    def glance() -> list[Request]:
        return [(field, field.area) for field in map(sampling.fields().__getitem__, names)]

    words = yield from portion(finish_orbits(task, sampling.orbits, glance), 0, 0)
    outputs = {
        n: as_values(n, each, sampling.samples) for n, each in zip(names, words, strict=True)
    }
    if timed:
        task.record({"color.inside_levels": settling_levels(outputs[SETTLING_TIME])})
    yield from probe.family.prepare(task, ["basin"])
    basins = probe.family.publish(outputs, ["basin"], probe.frame)["basin"]
    check_basins(task, outputs["iterations"], basins)


def periods_in_view(task: Task, kind: FamilyOf) -> Work[Array]:
    """Return the period at each of a survey's samples: 0 for none, and -1 where orbits escape."""
    family = kind(task.scene)
    work = Probe.of(task, kind, family.fields_for_color(), settled(family.system.iterations))
    probe, _ = yield from _holding_cautions(task, work)
    probe = probe.within(probe.frame.coarse(SURVEY_SAMPLES))
    outputs = yield from probe.arrays((0, 0, *probe.frame.size))
    return np.where(outputs["iterations"] < 0, outputs["period"], -1)


def settle_levels(task: Task, sharing: Sharing, outputs: Arrays | None) -> Work[Arrays | None]:
    """Record automatic color levels, from an earlier survey's `outputs` or from a new survey."""
    for index, each in enumerate((task, *task.companions)):
        if not (family := sharing.kind(each.scene)).lacks_levels():
            continue
        if outputs is None:
            limits = [settled(family.system.iterations)]
            ((_, outputs, cautions),) = yield from _surveyed(
                task, sharing.family, sharing.fields, limits
            )
            for caution in cautions:
                task.caution(caution)
        each.record(family.levels(sharing.outputs_of(index, outputs)))
    return outputs
