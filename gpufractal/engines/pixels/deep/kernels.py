"""From a deep view to kernels that are ready to run."""

from __future__ import annotations

import math
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from gpufractal.engines.caches import DeviceCache
from gpufractal.engines.pixels.deep.code import ORIGIN, deep_kernel
from gpufractal.engines.pixels.deep.references import References, pixels_from, references_for, wide
from gpufractal.engines.pixels.deep.spot_check import spot_check, start_is_followed
from gpufractal.engines.pixels.deep.tables import Watch, build_tables
from gpufractal.engines.pixels.kernel import Kernel, LookupTables
from gpufractal.engines.pixels.sampler import Sampler
from gpufractal.engines.task import Task, Work, portion
from gpufractal.formula.loops import Loop
from gpufractal.formula.routines import layout_of, packed
from gpufractal.scene.view import Frame
from gpufractal.systems.pixels.deep.forms import Forms
from gpufractal.systems.pixels.escape_time import EscapeTime

# Each round of a survey has tables of its own, which the next frame wants again.
_TABLES = DeviceCache[Hashable, LookupTables](
    32, 64 * 2**20, lambda tables: sum(image.nbytes for image in tables.images.values())
)
_SKIPS_BELOW_TOLERANCE = 5  # powers of 2: skips nearer to their limit are too short to pay


def deep_kernels(
    task: Task,
    system: EscapeTime,
    starts: Sequence[Forms],
    outputs: tuple[str, ...],
    frame: Frame,
    limit: int,
    checked: bool,
    colorings: Sequence[Loop],
    numbers: Mapping[str, complex],
) -> Work[list[Kernel]]:
    """Return a kernel for each start. `frame` may be a coarse grid over the scene's view."""
    scene, kernels = task.scene, []
    view = scene.view.frame(scene.image.size)
    kept = _TABLES.on(task.device)
    for index, forms in enumerate(starts):
        first, middle, last = (index + np.array([0, 0.9, 1])) / len(starts)
        references = references_for(task, system, forms, view)
        ends = yield from portion(references.ends(view, limit), first, middle)
        _check_length(task, references, ends, limit)
        places = zip(ORIGIN.values(), references.point, strict=True)
        numbers = {**numbers, **{name.name: float(part) for name, part in places}}
        kernel, reductions = deep_kernel(forms, layout_of(numbers), outputs, tuple(colorings))
        tolerance = scene.engine.tolerance * (scene.engine.shortcuts and reductions is not None)
        watch = Watch.of(reductions, numbers) if reductions else None
        key = (references.token, ends, tolerance, watch)
        if (tables := kept.get(key)) is None:
            kept.trim(room=1, spared=len(starts) - 1)
            work = build_tables(task.device, references, ends, tolerance, watch)
            tables = yield from portion(work, middle, last)
            kept.put(key, tables)
        uniforms = {
            **tables.uniforms,
            "numbers": packed(numbers),
            "first_point": np.array([complex(references.charted.exact.start)]).view(np.float64),
            "bailout_squared": system.radius**2,
            "pixel_shape": frame.shape,
            "pixel_size": wide(frame.pixel),
            "origin": pixels_from(references.point, frame),
            "origin_rest": (0, 0),
            "basis": frame.shape,
            "skips_below": math.log2(tolerance or 1e-30) - _SKIPS_BELOW_TOLERANCE,
        }
        kernels.append(replace(kernel, uniforms=uniforms, tables=tables, common_steps=max(ends)))
        if checked:
            followed = start_is_followed(references, starts, view)
            if not (followed and forms.is_power_plus_pixel):
                sampler = Sampler(task, kernels[-1], frame, limit, lanes=1)
                yield from spot_check(sampler, system, references.charted.exact, starts, followed)
    return kernels


def _check_length(task: Task, references: References, ends: Sequence[int], limit: int) -> None:
    if max(ends) == references.longest < limit:
        task.caution(
            f"a reference orbit holds at most {references.longest:,} steps, and this view needs "
            "more, so counts beyond that may be wrong; widen view.span"
        )
