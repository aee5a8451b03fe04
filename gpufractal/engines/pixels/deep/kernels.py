"""From a deep view of a polynomial to a kernel that is ready to run."""

from __future__ import annotations

import math
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from gpufractal.engines.caches import DeviceCache
from gpufractal.engines.pixels.coloring_code import BAILOUT
from gpufractal.engines.pixels.deep.code import ORIGIN, deep_kernel
from gpufractal.engines.pixels.deep.references import References, pixels_from, wide
from gpufractal.engines.pixels.deep.skips import Skipping
from gpufractal.engines.pixels.deep.tables import build_tables
from gpufractal.engines.pixels.kernel import Kernel, LookupTables, Reach
from gpufractal.engines.task import Task, Work, portion
from gpufractal.formula.loops import Loop
from gpufractal.formula.routines import layout_of, packed
from gpufractal.scene.view import Frame

# Each round of a survey has tables of its own, which the next frame wants again.
_TABLES = DeviceCache[Hashable, LookupTables](
    32, 64 * 2**20, lambda tables: sum(image.nbytes for image in tables.images.values())
)
_SKIPS_BELOW_TOLERANCE = 5  # powers of 2: skips nearer to their limit are too short to pay


def polynomial_kernel(
    task: Task,
    references: References,
    outputs: tuple[str, ...],
    frame: Frame,
    limit: int,
    colorings: tuple[Loop, ...],
    numbers: Mapping[str, complex],
    starts: int,
) -> Work[Kernel]:
    """`frame` may be a coarse grid over the scene's view, which has this many `starts`."""
    engine, view = task.scene.engine, task.scene.view.frame(task.scene.image.size)
    kept, exact = _TABLES.on(task.device), references.charted.exact
    ends = yield from portion(references.ends(view, limit), 0, 0.9)
    _check_length(task, references, ends, limit)
    places = zip(ORIGIN.values(), references.point, strict=True)
    numbers = {**numbers, **{name.name: float(part) for name, part in places}}
    kernel, reductions = deep_kernel(exact.forms, layout_of(numbers), outputs, colorings)
    tolerance, watch, _ = Skipping.of(engine, reductions, numbers)
    # A bent run neglects only the square of what a straight one would.
    widening = -math.log2(tolerance or 1e-30) / 2 * kernel.defines["BENT"]
    key = (references.token, ends, tolerance, watch, widening)
    if (tables := kept.get(key)) is None:
        kept.trim(room=1, spared=starts - 1)
        work = build_tables(task.device, references, ends, tolerance, watch, widening)
        tables = yield from portion(work, 0.9, 1)
        kept.put(key, tables)
    uniforms = {
        **tables.uniforms,
        "numbers": packed(numbers),
        "first_point": np.array([complex(exact.start)]).view(np.float64),
        "bailout_squared": numbers[BAILOUT.name] ** 2,
        "pixel_shape": frame.shape,
        "pixel_size": wide(frame.pixel),
        "origin": pixels_from(references.point, frame),
        "origin_rest": (0, 0),
        "basis": frame.shape,
        "skips_below": math.log2(tolerance or 1e-30) + widening - _SKIPS_BELOW_TOLERANCE,
    }
    return replace(kernel, uniforms=uniforms, tables=tables, reach=Reach(max(ends)))


def _check_length(task: Task, references: References, ends: Sequence[int], limit: int) -> None:
    if max(ends) == references.longest < limit:
        task.caution(
            f"a reference orbit holds at most {references.longest:,} steps, and this view needs "
            "more, so counts beyond that may be wrong; widen view.span"
        )
