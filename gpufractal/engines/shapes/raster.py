"""Drawing lines and polygons into the samples of one tile: see `shaders/shapes/`."""

from __future__ import annotations

from collections.abc import Mapping
from functools import partial
from itertools import groupby
from typing import Any, NamedTuple

import moderngl
import numpy as np
from numpy.typing import DTypeLike

from gpufractal.engines.pacing import paced
from gpufractal.engines.shapes.blocks import GRID
from gpufractal.engines.shapes.expansion import Batch
from gpufractal.engines.shapes.instances import GROUP, ROW, THINNEST, Instances, Kind, Placed
from gpufractal.engines.task import Task, Work, portion
from gpufractal.gpu.images import Size
from gpufractal.gpu.programs import Shader
from gpufractal.gpu.raw import blending

FINE = 4  # samples along a pixel's side, for polygons
_SLOW_RATE, _TOP_RATE = 2e3, 2e5  # groups a second; those out of view mislead by their speed
_SHORT = 12  # pixels; so short a line costs less in one triangle than in two
_MOST_GROUPS = 65_535  # in one dispatch
_MOST_DRAWN = 2**24  # items in one draw call
_GL_R32UI = 0x8236
_QUARTERS = [f"quarter{index}" for index in range(4)]  # of a pixel's samples, one in each channel


class Style(NamedTuple):
    width: float  # of lines, in pixels
    square: bool
    tinted: bool
    parity: bool
    compute: bool


class Raster:
    """`samples`, `defines` and `uniforms` are what `shapes/samples.glsl` needs to read it."""

    def __init__(self, task: Task, corner: complex, size: Size, style: Style, filled: bool) -> None:
        self._task, self._device, self._style = task, task.device, style
        self._corner, self._size = corner, size
        width, height = size
        present: dict[Kind, bool] = {"triangles": filled, "strokes": style.width > 0}
        self._kinds = [kind for kind in present if present[kind]]
        forms: dict[str, tuple[Size, int, DTypeLike]] = {}
        if style.width and style.compute:
            forms["masks"] = size, 1, np.uint32
        elif style.width:
            forms |= dict.fromkeys(_QUARTERS, (size, 4, np.uint8))
        if style.width and style.tinted:
            forms["tints"] = size, 1, np.float32
        if filled and style.compute:
            forms["solids"] = size, 1, np.uint32
            forms["fills"] = (width, height * FINE), 1, np.uint32
        elif filled:
            forms["fills"] = (width * FINE, height * FINE), 1, np.uint8
        self.samples = {name: task.device.image(*form) for name, form in forms.items()}
        for _, alike in groupby(self.samples.values(), lambda image: image.size):
            task.device.clear(*alike)
        self.defines = {
            "STROKED": style.width > 0,
            "FILLED": filled,
            "PACKED": style.compute,
            "PARITY": filled and style.parity,
        }
        self.uniforms = {"fade": min(style.width / THINNEST, 1)}

    def draw(self, batch: Batch) -> Work[None]:
        style, share = self._style, 1 / max(len(self._kinds), 1)
        placed = Placed.of(batch, self._corner, style.width)
        for index, kind in enumerate(self._kinds):
            if instances := Instances.of(self._device, placed, kind, max(self._size)):
                do = partial(self._dispatch if style.compute else self._render, kind, instances)
                pace = ("shapes", kind, style.compute)
                work = paced(self._task, pace, instances.groups, do, _SLOW_RATE, top_rate=_TOP_RATE)
                yield from portion(work, index * share, (index + 1) * share)

    def _program(self, file: str, defines: Mapping[str, int], instances: Instances) -> Any:
        stages: dict[str, Any] = {"vertex": file[:-4] + "vert"} if file.endswith(".frag") else {}
        shader = Shader.of(file, {"ROW": ROW, "GRID": GRID, "GROUP": GROUP, **defines}, **stages)
        uniforms = {"size": self._size, "instance_count": instances.count, "thinnest": THINNEST}
        return self._device.prepare(shader, uniforms, instances.inputs)

    def _dispatch(self, kind: Kind, instances: Instances, first: int, end: int) -> None:
        style = self._style
        if kind == "strokes":
            defines = {"SQUARE": style.square, "TINTED": style.tinted}
            program = self._program("shapes/lines.comp", defines, instances)
            targets = ("masks", "tints")[: 1 + style.tinted]
        else:
            program = self._program("shapes/fills.comp", {"PARITY": style.parity}, instances)
            targets = ("fills", "solids")
        for unit, name in enumerate(targets, 1):
            # Positive floats are in the order of their bits, so the tints pass for integers.
            self.samples[name].texture.bind_to_image(unit, read=True, write=True, format=_GL_R32UI)
        for start in range(first, end, _MOST_GROUPS):
            program.set({"first_group": start})
            program.native.run(min(end - start, _MOST_GROUPS))
        self._device.context.memory_barrier()

    def _render(self, kind: Kind, instances: Instances, first: int, end: int) -> None:
        """Samples are combined by blending: Metal and some drivers have no logic operations."""
        style, gl = self._style, self._device.gl
        if kind == "strokes":
            defines = {"SQUARE": style.square, "TINTED": style.tinted}
            program = self._program("shapes/lines.frag", defines, instances)
            targets = [*_QUARTERS, *["tints"] * style.tinted]
        else:
            program, targets = self._program("shapes/fills.frag", {}, instances), ["fills"]
        self._device.aim([self.samples[name] for name in targets])
        toggles = kind == "triangles" and style.parity
        with blending(gl, moderngl.FUNC_SUBTRACT if toggles else moderngl.MAX):
            for draw in instances.draws(first, end):
                halved = kind == "strokes" and draw.span > _SHORT
                for start in range(0, draw.drawn, _MOST_DRAWN):
                    skipped = draw.skipped + start
                    program.set({**draw._asdict(), "skipped": skipped, "halved": halved})
                    vertices = 3 * min(draw.drawn - start, _MOST_DRAWN) << halved
                    self._device.draw(program, vertices)
