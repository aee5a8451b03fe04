"""Drawing lines and polygons into the samples of one tile: see `shaders/shapes/`."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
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

FINE = 4  # samples along a pixel's side, for polygons
_SLOW_RATE, _TOP_RATE = 2e3, 2e5  # groups a second; those out of view mislead by their speed
_SHORT = 12  # pixels; so short a line costs less in one triangle than in two
_MOST_GROUPS = 65_535  # in one dispatch
_MOST_DRAWN = 2**24  # items in one draw call
_GL_BLEND, _GL_LOGIC_OP, _GL_R32UI = 0x0BE2, 0x0BF2, 0x8236
_GL_XOR, _GL_OR = 0x1506, 0x1507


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
        forms: dict[str, tuple[Size, DTypeLike]] = {}
        if style.width:
            forms["masks"] = size, np.uint32
            if style.tinted:
                forms["tints"] = size, np.float32
        if filled and style.compute:
            forms |= {"solids": (size, np.uint32), "fills": ((width, height * FINE), np.uint32)}
        elif filled:
            forms["fills"] = (width * FINE, height * FINE), np.uint8
        self.samples = {name: task.device.image(s, 1, dtype) for name, (s, dtype) in forms.items()}
        for _, alike in groupby(self.samples.values(), lambda image: image.size):
            task.device.clear(*alike)
        self.defines = {
            "STROKED": style.width > 0,
            "FILLED": filled,
            "PACKED": filled and style.compute,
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
        style = self._style
        passes: list[tuple[str, str, dict[str, bool], int | None]]
        if kind == "strokes":
            passes = [
                ("masks", "lines", {"SQUARE": style.square, "TINTED": False}, _GL_OR),
                ("tints", "lines", {"SQUARE": style.square, "TINTED": True}, None),
            ][: 1 + style.tinted]
        else:
            passes = [("fills", "fills", {}, _GL_XOR if style.parity else None)]
        for target, file, defines, operation in passes:
            program = self._program(f"shapes/{file}.frag", defines, instances)
            self._device.aim([self.samples[target]])
            with self._combining(operation):
                for draw in instances.draws(first, end):
                    halved = kind == "strokes" and draw.span > _SHORT
                    for start in range(0, draw.drawn, _MOST_DRAWN):
                        skipped = draw.skipped + start
                        program.set({**draw._asdict(), "skipped": skipped, "halved": halved})
                        vertices = 3 * min(draw.drawn - start, _MOST_DRAWN) << halved
                        program.cover.render(moderngl.TRIANGLES, vertices=vertices)

    @contextmanager
    def _combining(self, operation: int | None) -> Iterator[None]:
        """Combine with the target by a logical operation, or else keep the larger value."""
        gl, switch = self._device.gl, _GL_BLEND if operation is None else _GL_LOGIC_OP
        gl.Enable(switch)
        if operation is None:
            gl.BlendEquation(moderngl.MAX)
        else:
            gl.LogicOp(operation)
        try:
            yield
        finally:
            gl.Disable(switch)
