"""Reference orbits and their skips as textures: see `shaders/pixels/deep/`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from gpufractal.engines.pixels.deep.code import (
    LONGEST_BLOCK,
    is_simple,
    known_count,
)
from gpufractal.engines.pixels.deep.references import References
from gpufractal.engines.pixels.deep.skips import (
    SkipTree,
    Watch,
    first_places,
    new_table,
    write_texels,
)
from gpufractal.engines.pixels.kernel import LookupTables
from gpufractal.engines.task import Array, Work
from gpufractal.formula.scaled import Scaled
from gpufractal.gpu.device import Device
from gpufractal.systems.pixels.deep.bla import bends_at
from gpufractal.systems.pixels.deep.trace import Piece

_CHUNK = 2**15


def build_tables(
    device: Device,
    references: References,
    ends: Sequence[int],
    tolerance: float,
    watch: Watch | None,
    widening: float,
) -> Work[LookupTables]:
    """With a `widening`, runs are bent, and hold so many powers of 2 beyond the `tolerance`."""
    charted, forms = references.charted, references.charted.exact.forms
    firsts = first_places(ends)
    places, simple = firsts.pop(), is_simple(forms)
    skips = SkipTree(places, 2, forms.iteration.holomorphic, watch, widening)
    texels = 1 if simple else (forms.folds + 2) // 2 + 1
    uniforms = {
        "ends": [firsts[index] + ends[index] for index in (0, -1)],
        "start_place": firsts[references.start],
        "start_series": references.start_series,
        "chart_count": len(charted.charts),
        **skips.uniforms,
    }
    tables = LookupTables({}, uniforms)

    table = partial(new_table, device, tables)
    wide_points = table("references", places * texels)
    plain_points = table("plain_references", simple * (places + LONGEST_BLOCK))
    for trace, first, end in zip(references.traces, firsts, ends, strict=True):
        for low in range(0, end + 1, _CHUNK):
            # One point more gives each step its result, and a second completes the last skip.
            piece = trace.part(low, min(low + _CHUNK + 2, end + 1))
            points, own = charted.places(piece), piece[:_CHUNK]
            write_texels(
                wide_points, (first + low) * texels, _entries(own, end - low, texels, simple)
            )
            if simple:
                with np.errstate(over="ignore"):
                    pairs = np.stack([points, np.roll(points, -1)], axis=1).astype(np.complex64)
                write_texels(plain_points, first + low, pairs[:_CHUNK].view(np.float32))
            # Neither the first step is skipped, nor the last, after which an orbit may be gone.
            if (count := min(_CHUNK, end - low - 2)) > 0:
                starts, radii = piece[1 : count + 1], piece[2 : count + 2].log_sizes() - 1
                steps = charted.steps(starts, tolerance * 2**widening)
                if widening:
                    x, y = starts.columns[:2]
                    steps = replace(steps, bend=bends_at(x, y, forms.degree))
                    # So large an offset could leave the bailout unseen.
                    room = references.bailout - np.abs(points[2 : count + 2])
                    radii = np.minimum(radii, np.log2(np.maximum(room, tolerance or 1e-30)))
                steps = steps.ending_within(radii)
                skips.add(first + low, steps, watch and watch.terms(points[2 : count + 2]))
            yield (first + low) / places
    skips.upload(device, tables)
    tables.images["charts"] = device.upload(_chart_rows(references, firsts))
    return tables


def _wide(numbers: Scaled) -> Array:
    """Return rows of (m, e) with 1 <= |m| < 2."""
    mantissa, shift = np.frexp(numbers.mantissa.astype(np.float32))
    return np.stack([2 * mantissa, numbers.exponent + shift - 1], axis=1)


def _entries(piece: Piece, end: int, texels: int, simple: bool) -> Array:
    entries = np.zeros((len(piece), 2 * texels, 2), np.float32)
    for index, column in enumerate(piece.columns):
        entries[:, index] = _wide(column)
    if not simple:
        entries[:, len(piece.columns)] = np.stack([piece.charts, np.arange(len(piece)) == end], 1)
    return entries.reshape(-1, 4)


def _chart_rows(references: References, firsts: Sequence[int]) -> Array:
    charted = references.charted
    width = 1 + -(-known_count(charted.exact.forms) // 2)
    rows = np.zeros((len(charted.charts), 2 * width, 2), np.float32)
    for row, chart, point, form, first in zip(
        rows, charted.charts, charted.points, charted.forms, firsts, strict=False
    ):
        row[:2] = (point.real, point.imag), (form, first)
        row[2 : 2 + len(chart.known)] = _wide(chart.known)
    return rows.reshape(len(rows), width, 4)
