"""Whether a flow's time step suits its picture: would half of it change that, or is it too fine?"""

from __future__ import annotations

import math
from collections.abc import Hashable
from dataclasses import replace

import numpy as np

from gpufractal.engines.caches import DeviceCache
from gpufractal.engines.pixels.attractors import habitats_for
from gpufractal.engines.pixels.family import FamilyOf
from gpufractal.engines.pixels.probe import Probe
from gpufractal.engines.pixels.samples import Arrays, Samples, read_field
from gpufractal.engines.task import Array, Task, Work, portion
from gpufractal.systems.pixels.basin import Basin

_COLUMNS, _FEWEST_ROWS, _MOST_ROWS = 16, 4, 16  # of places; a tiny picture gets few
# Round each place, in thousandths of the view. Where these four differ, rounding decides.
_NUDGES = np.array([[-1, -0.4], [0.4, -1], [1, 0.4], [-0.4, 1]]) / 1000
_NOTICEABLE = 0.015  # of the picture
_FOLLOWED = 5  # places whose orbits the host follows
_FOUND = DeviceCache[Hashable, list[str]](16)


def check_time_step(task: Task, kind: FamilyOf, fields: list[str], limit: int) -> Work[None]:
    """Compare what some places show. Chaos changes all orbits, but not what they come to."""
    scene, kept = task.scene, _FOUND.on(task.device)
    if not isinstance(basin := scene.system, Basin) or not basin.flow:
        return
    key = (scene.system, scene.view, scene.image.size, scene.engine, *fields)
    if (cautions := kept.get(key)) is None:
        frame = scene.view.frame(scene.image.size)
        places = frame.origin + (_shares(_FOLLOWED) * frame.size) @ frame.basis.T
        cautions = basin.shortfalls(np.column_stack(basin.all_mapped(*places.T)), limit)
        if not cautions:
            cautions = yield from _compared(task, basin, kind, fields, limit)
        kept.put(key, cautions)
    for caution in cautions:
        task.caution(caution)


def _compared(
    task: Task, basin: Basin, kind: FamilyOf, fields: list[str], limit: int
) -> Work[list[str]]:
    if (finer := basin.with_half_steps()) is None:
        return []
    found, homes = [], []
    for system in (basin, finer):
        own = Task(task.device, replace(task.scene, system=system), task.seconds)
        found.append((yield from portion(_sampled(own, kind, fields, limit), 0, 0)))
        if "basin" in fields:
            homes.append((yield from habitats_for(own, system)))
    for index, (before, after) in enumerate(zip(*homes, strict=True)):
        if not before.resembles(after):  # then the same index names another attractor
            found[1]["basin"] = np.where(found[1]["basin"] == index, -2, found[1]["basin"])
    return _cautions(basin, found[0], found[1], fields)


def _shares(count: int) -> Array:
    """Return places that fill a square of side 1 round 0 evenly."""
    return np.asarray(np.arange(1, count + 1)[:, None] * [0.7548776662, 0.5698402910] % 1 - 0.5)


def _sampled(task: Task, kind: FamilyOf, fields: list[str], limit: int) -> Work[Arrays]:
    """Return places x nudges."""
    probe = yield from Probe.of(task, kind, fields, limit)
    rows = int(np.clip(np.prod(probe.frame.size) // 1024, _FEWEST_ROWS, _MOST_ROWS))
    offsets = (_shares(rows * _COLUMNS)[:, None] + _NUDGES) * probe.frame.size
    samples = Samples.around(task.device.upload(offsets.astype("f4").reshape(rows, -1, 2)))
    images = yield from probe.starts[0].fields(samples)
    return {
        name: read_field(task.device, name, image, samples).reshape(-1, len(_NUDGES))
        for name, image in images.items()
    }


def _cautions(system: Basin, given: Arrays, finer: Arrays, fields: list[str]) -> list[str]:
    ended = given["iterations"] >= 0, finer["iterations"] >= 0
    changed, stay = _differ(*ended), ~(ended[0] | ended[1]).any(axis=1)
    moved = 0.0
    for name in {"basin", "period"}.intersection(fields):
        changed |= stay & _differ(given[name], finer[name])
        moved = max(moved, _moved(given[name][stay], finer[name][stay]) * float(stay.mean()))
    if "lyapunov" in fields and stay.any():
        pair = np.nan_to_num(given["lyapunov"]), np.nan_to_num(finer["lyapunov"])
        changed |= stay & _lie_apart(*pair, 0.25 * np.quantile(np.abs(pair[0][stay]), 0.9) + 1e-3)
    if {"basin", "period", "lyapunov"}.isdisjoint(fields):
        before, after = (np.log(each["iterations"].clip(1) + 4.0) for each in (given, finer))
        changed |= _lie_apart(before, after, 0.2)
    share = max(float(changed.mean()), moved)
    return [system.too_coarse(f"{share:.0%} of the picture")] * (
        share > max(_NOTICEABLE, 2 / len(changed))
    )


def _differ(given: Array, finer: Array) -> Array:
    steady = (given == given[:, :1]).all(axis=1) & (finer == finer[:, :1]).all(axis=1)
    return np.asarray(steady & (given[:, 0] != finer[:, 0]))


def _moved(given: Array, finer: Array) -> float:
    """Return the largest change in a class's share, if beyond chance; mixed parts count too."""
    largest = 0.0
    for label in np.union1d(given, finer):
        before, after = float((given == label).mean()), float((finer == label).mean())
        chance = math.sqrt((before * (1 - before) + after * (1 - after)) / given.size)
        largest = max(largest, gap if (gap := abs(before - after)) > 4 * chance else 0)
    return largest


def _lie_apart(given: Array, finer: Array, margin: float) -> Array:
    gaps = np.maximum(given.min(axis=1) - finer.max(axis=1), finer.min(axis=1) - given.max(axis=1))
    return np.asarray(gaps > margin)
