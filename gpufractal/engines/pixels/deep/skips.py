"""Tables of deep kernels, and the one that skips runs of steps: see `deep/runs.glsl`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import moderngl
import numpy as np

from gpufractal.engines.pixels.coloring_code import POINT, ColoringCode
from gpufractal.engines.pixels.kernel import LookupTables
from gpufractal.engines.task import Array
from gpufractal.formula.evaluate import evaluator
from gpufractal.formula.routines import Layout
from gpufractal.formula.scaled import NOTHING
from gpufractal.formula.tree import Call, Name, Node, call, names_in
from gpufractal.gpu.device import Device
from gpufractal.scene.settings import Engine
from gpufractal.systems.pixels.deep.bla import BLA

ROW_BITS = 12  # tables are textures with rows of 4096
# Loop rounds in a pass. Mesa 22 counts those of 16 samples together, and stops at 65,535.
LOOP_BUDGET = 4000
_WIDTH = 2**ROW_BITS
_ALIGNMENT = 1024  # of each reference's first place, so that long skips can begin after it
_MOST_SKIPS = 2**20
_UFUNCS = {"add": np.add, "min": np.minimum, "max": np.maximum}


class Reduction(NamedTuple):
    """A coloring's variable that is the sum, the least or the most of a term of each point."""

    function: str
    term: Node


def write_skip(code: ColoringCode, layout: Layout) -> tuple[Reduction, ...] | None:
    """Add the function that takes the colorings over a run of steps, if one texel can tell how."""
    routines, readable = code.routines, {POINT.name, *dict(layout)}
    found: dict[str, Reduction] = {}
    for (name, slot), step in zip(code.variables.items(), code.steps, strict=True):
        match step:
            case Call("add" | "min" | "max" as function, parts) if Name(name) in parts:
                term = parts[parts[0] == Name(name)]
                if len(slot) > 1 or not names_in(term) <= readable or len(found) == 4:
                    return None
                found[name] = Reduction(function, term)
            case _ if step != Name(name):
                return None
    routines.names |= {f"@run {index}": (f"run[{index}]",) for index in range(4)}
    assignments = [
        (code.variables[name], call(each.function, Name(name), Name(f"@run {index}")))
        for index, (name, each) in enumerate(found.items())
    ]
    routines.add("watch_run(vec4 run, real old[STATE], inout real s[STATE])", assignments)
    return tuple(found.values())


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


class Skipping(NamedTuple):
    tolerance: float
    watch: Watch | None = None
    stops_at_passes: bool = False  # for a kernel that must see each pass by a chart

    @classmethod
    def of(
        cls,
        engine: Engine,
        reductions: tuple[Reduction, ...] | None = (),
        numbers: Mapping[str, complex] | None = None,
    ) -> Skipping:
        """Colorings without `reductions` need every point."""
        tolerance = engine.tolerance * (engine.shortcuts and reductions is not None)
        return cls(tolerance, Watch.of(reductions, numbers or {}) if reductions else None)


def first_places(ends: Sequence[int]) -> list[int]:
    """Lay references end to end. Return where each begins, and then how many places there are."""
    lengths = ((end // _ALIGNMENT + 1) * _ALIGNMENT for end in ends)
    return [int(place) for place in np.cumsum([0, *lengths])]


def new_table(device: Device, tables: LookupTables, name: str, texels: int) -> moderngl.Texture:
    image = device.image((_WIDTH, texels // _WIDTH + 1), 4, np.float32)
    tables.images[name] = device.clear(image)  # a quick block reads past an orbit's end
    return image.texture


def write_texels(texture: moderngl.Texture, first: int, texels: Array) -> None:
    """Write a run of texels: the rest of one row, whole rows, and the start of another."""
    while len(texels):
        row, column = divmod(first, _WIDTH)
        width = min(_WIDTH - column, len(texels))
        rows = len(texels) // _WIDTH if width == _WIDTH else 1
        texture.write(np.ascontiguousarray(texels[: width * rows]), (column, row, width, rows))
        first, texels = first + width * rows, texels[width * rows :]


def run_size(size: int, analytic: bool) -> int:
    """Return the texels of a linear map of `size` reals. An analytic one is two complex factors."""
    return 2 if analytic else 1 + -(-size * (size + 2) // 4)


def run_texels(runs: BLA, analytic: bool) -> Array:
    """Return for each run its limits and exponents, and then its matrices column by column."""
    size = len(runs.by_point.mantissa)
    words = np.zeros((len(runs), 4 * run_size(size, analytic)), np.float32)
    head = [runs.point_limit, runs.pixel_limit, runs.by_point.exponent, runs.by_pixel.exponent]
    words[:, :4] = np.clip(np.stack(head, axis=1), NOTHING, -NOTHING)
    columns = [m.mantissa.T[:, : 1 if analytic else None] for m in (runs.by_point, runs.by_pixel)]
    entries = np.hstack(columns)
    count = entries.shape[1] * size
    words[:, 4 : 4 + count] = entries.reshape(len(runs), count)
    return words.reshape(len(runs), words.shape[1] // 4, 4)


class SkipTree:
    """A binary tree over the steps, whose nodes are stored in the order of their middles."""

    def __init__(
        self, places: int, size: int, analytic: bool, watch: Watch | None, widening: float = 0
    ) -> None:
        """Bent runs hold `widening` powers of 2 farther out, but not for the pixel's own offset."""
        self._watch, self._analytic, self._widening = watch, analytic, widening
        self.shortest = 2 << max(0, (places // _MOST_SKIPS).bit_length())
        self.uniforms = {
            "shortest_skip_bits": self.shortest.bit_length() - 1,
            "longest_skip": 1 << places.bit_length() - 1,
            "places": places,
        }
        texels = run_size(size, analytic) + bool(watch or widening)
        self._data = np.zeros((2 * places // self.shortest + 1, texels, 4), np.float32)
        self._data[:, 0, :2] = -NOTHING
        self._trunk = BLA.impassable(places // _ALIGNMENT, size, bool(widening))
        self._trunk_watched = watch and np.zeros((len(watch.reductions), len(self._trunk)))

    def add(self, along: int, runs: BLA, watched: Array | None) -> None:
        """Take single steps, from an aligned place on."""
        runs, watched = self._merge(along, 1, _ALIGNMENT, runs, watched)
        part = slice(along // _ALIGNMENT, along // _ALIGNMENT + len(runs))
        self._trunk[part] = runs
        if self._trunk_watched is not None:
            self._trunk_watched[:, part] = watched

    def upload(self, device: Device, tables: LookupTables) -> None:
        longest = _ALIGNMENT << len(self._trunk).bit_length() - 1
        self._merge(0, _ALIGNMENT, longest, self._trunk, self._trunk_watched)
        texels = self._data.reshape(-1, 4)
        write_texels(new_table(device, tables, "skips", len(texels)), 0, texels)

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
        texels = run_texels(runs, self._analytic)
        nodes[:, : texels.shape[1]] = texels
        if runs.bend is not None:
            # Where orbits part slowly, many small bends add up to one too large for two terms.
            nodes[:, 0, 0] = np.maximum(nodes[:, 0, 0], runs.bend.log2() + self._widening)
            nodes[:, 0, 1] += self._widening
            nodes[:, -1, :2], nodes[:, -1, 2] = runs.bend.mantissa[:, 0].T, runs.bend.exponent
        if watched is not None:
            nodes[:, -1, : len(watched)] = watched.T
