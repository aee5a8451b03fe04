"""Reference orbits and their skips as textures: see `shaders/pixels/deep/`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import moderngl
import numpy as np

from gpufractal.engines.pixels.coloring_code import POINT
from gpufractal.engines.pixels.deep.code import (
    LONGEST_BLOCK,
    ROW_BITS,
    Reduction,
    is_simple,
    known_count,
)
from gpufractal.engines.pixels.deep.references import References
from gpufractal.engines.pixels.kernel import LookupTables
from gpufractal.engines.task import Array, Work
from gpufractal.formula.evaluate import evaluator
from gpufractal.formula.scaled import NOTHING, Scaled
from gpufractal.formula.tree import names_in
from gpufractal.gpu.device import Device
from gpufractal.systems.pixels.deep.bla import BLA
from gpufractal.systems.pixels.deep.trace import Piece

_WIDTH = 2**ROW_BITS
_ALIGNMENT = 1024  # of each reference's first place, so that long skips can begin after it
_CHUNK = 2**15
_MOST_SKIPS = 2**20
_UFUNCS = {"add": np.add, "min": np.minimum, "max": np.maximum}


class Watch(NamedTuple):
    """What colorings make of runs of points. Its arrays have a row for each reduction."""

    reductions: tuple[Reduction, ...]
    numbers: tuple[tuple[str, complex], ...]

    @classmethod
    def of(cls, reductions: tuple[Reduction, ...], numbers: Mapping[str, complex]) -> Watch:
        used = names_in(*(each.term for each in reductions))
        return cls(reductions, tuple(item for item in numbers.items() if item[0] in used))

    def terms(self, points: Array) -> Array:
        trees, numbers = [each.term for each in self.reductions], dict(self.numbers)
        function = evaluator(trees, [POINT.name, *numbers], "complex")
        return np.array(function(points, *numbers.values())).real

    def joined(self, early: Array, late: Array) -> Array:
        rows = zip(self.reductions, early, late, strict=True)
        return np.stack([_UFUNCS[each.function](a, b) for each, a, b in rows])


def build_tables(
    device: Device,
    references: References,
    ends: Sequence[int],
    tolerance: float,
    watch: Watch | None,
) -> Work[LookupTables]:
    charted, forms = references.charted, references.charted.exact.forms
    firsts = np.cumsum([0, *((end // _ALIGNMENT + 1) * _ALIGNMENT for end in ends)]).tolist()
    places, simple = firsts.pop(), is_simple(forms)
    skips = _Skips(places, forms.iteration.holomorphic, watch)
    texels = 1 if simple else (forms.folds + 2) // 2 + 1
    uniforms = {
        "ends": [firsts[index] + ends[index] for index in (0, -1)],
        "start_place": firsts[references.start],
        "start_series": references.start_series,
        "chart_count": len(charted.charts),
        "shortest_skip_bits": skips.shortest.bit_length() - 1,
        "longest_skip": 1 << places.bit_length() - 1,
        "places": places,
    }
    tables = LookupTables({}, uniforms)

    def table(name: str, count: int) -> moderngl.Texture:
        image = device.image((_WIDTH, count // _WIDTH + 1), 4, np.float32)
        tables.images[name] = device.clear(image)  # a quick block reads past an orbit's end
        return image.texture

    wide_points = table("references", places * texels)
    plain_points = table("plain_references", simple * (places + LONGEST_BLOCK))
    for trace, first, end in zip(references.traces, firsts, ends, strict=True):
        for low in range(0, end + 1, _CHUNK):
            # One point more gives each step its result, and a second completes the last skip.
            piece = trace.part(low, min(low + _CHUNK + 2, end + 1))
            points, own = charted.places(piece), piece[:_CHUNK]
            _write(wide_points, (first + low) * texels, _entries(own, end - low, texels, simple))
            if simple:
                with np.errstate(over="ignore"):
                    pairs = np.stack([points, np.roll(points, -1)], axis=1).astype(np.complex64)
                _write(plain_points, first + low, pairs[:_CHUNK].view(np.float32))
            # Neither the first step is skipped, nor the last, after which an orbit may be gone.
            if (count := min(_CHUNK, end - low - 2)) > 0:
                steps = charted.steps(piece[1 : count + 1], tolerance)
                steps = steps.ending_within(piece[2 : count + 2].log_sizes() - 1)
                skips.add(first + low, steps, watch and watch.terms(points[2 : count + 2]))
            yield (first + low) / places
    data = skips.finished()
    _write(table("skips", len(data)), 0, data)
    tables.images["charts"] = device.upload(_chart_rows(references, firsts))
    return tables


def _write(texture: moderngl.Texture, first: int, texels: Array) -> None:
    """Write a run of texels: the rest of one row, whole rows, and the start of another."""
    while len(texels):
        row, column = divmod(first, _WIDTH)
        width = min(_WIDTH - column, len(texels))
        rows = len(texels) // _WIDTH if width == _WIDTH else 1
        texture.write(np.ascontiguousarray(texels[: width * rows]), (column, row, width, rows))
        first, texels = first + width * rows, texels[width * rows :]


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


class _Skips:
    """A binary tree over the steps, whose nodes are stored in the order of their middles."""

    def __init__(self, places: int, analytic: bool, watch: Watch | None) -> None:
        self._watch = watch
        self.shortest = 2 << max(0, (places // _MOST_SKIPS).bit_length())
        self._columns, texels = 2 - analytic, 3 - analytic + bool(watch)
        self._data = np.zeros((2 * places // self.shortest + 1, texels, 4), np.float32)
        self._data[:, 0, :2] = -NOTHING
        self._trunk = BLA.impassable(places // _ALIGNMENT)
        self._trunk_watched = watch and np.zeros((len(watch.reductions), len(self._trunk)))

    def add(self, along: int, runs: BLA, watched: Array | None) -> None:
        """Take single steps, from an aligned place on."""
        runs, watched = self._merge(along, 1, _ALIGNMENT, runs, watched)
        part = slice(along // _ALIGNMENT, along // _ALIGNMENT + len(runs))
        self._trunk[part] = runs
        if self._trunk_watched is not None:
            self._trunk_watched[:, part] = watched

    def finished(self) -> Array:
        longest = _ALIGNMENT << len(self._trunk).bit_length() - 1
        self._merge(0, _ALIGNMENT, longest, self._trunk, self._trunk_watched)
        return self._data.reshape(-1, 4)

    def _merge(
        self, along: int, steps: int, longest: int, runs: BLA, watched: Array | None
    ) -> tuple[BLA, Array | None]:
        while steps < longest:
            runs, steps = runs.in_pairs(), 2 * steps
            if self._watch and watched is not None:
                watched = self._watch.joined(watched[:, : 2 * len(runs) : 2], watched[:, 1::2])
            if steps >= self.shortest:
                first, stride = (2 * along + steps) // self.shortest, 2 * steps // self.shortest
                self._store(self._data[first::stride][: len(runs)], runs, watched)
        return runs, watched

    def _store(self, nodes: Array, runs: BLA, watched: Array | None) -> None:
        exponents = runs.by_point.exponent, runs.by_pixel.exponent
        head = np.stack([runs.point_limit, runs.pixel_limit, *exponents], axis=1)
        nodes[:, 0] = np.clip(head, NOTHING, -NOTHING)
        columns = [m.mantissa.T[:, : self._columns] for m in (runs.by_point, runs.by_pixel)]
        nodes[:, 1 : 1 + self._columns] = np.hstack(columns).reshape(-1, self._columns, 4)
        if watched is not None:
            nodes[:, -1, : len(watched)] = watched.T
