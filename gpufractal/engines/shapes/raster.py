"""Drawing lines and polygons into one tile: see `shaders/shapes/`."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import moderngl
import numpy as np

from gpufractal.engines.shapes.geometry import Geometry
from gpufractal.engines.task import Array
from gpufractal.gpu.device import Device
from gpufractal.gpu.programs import Shader

SAMPLES = 16
FINE = 4  # samples along a pixel's side, for polygons
THINNEST = 0.5  # pixels; thinner lines would fall between the samples, so they fade in its place
_ROW = 1024
_INK_TINT = 2.0
_SHORT = 12.0  # pixels; the compute shader visits a line's whole box
_PIXELS_AT_ONCE = 2**23  # of long lines, for the sake of watchdogs
_MIXER = np.uint64(0x9E3779B97F4A7C15)
_GL_BLEND, _GL_LOGIC_OP, _GL_R32UI = 0x0BE2, 0x0BF2, 0x8236
_GL_COPY, _GL_XOR, _GL_OR = 0x1503, 0x1506, 0x1507


def _in_rows(items: Array) -> Array:
    """Lay items out for a texture. The padding repeats the last, which changes nothing."""
    rows = np.empty((-(-len(items) // _ROW) * _ROW, items.shape[1]), np.float32)
    rows[: len(items)], rows[len(items) :] = items, items[-1]
    return rows.reshape(-1, _ROW, items.shape[1])


def _lengths(lines: Array) -> Array:
    """Along the longer axis."""
    return np.asarray(np.maximum(*(np.abs(lines[:, k] - lines[:, k + 2]) for k in (0, 1))))


def _distinct(lines: Array, styles: Array) -> tuple[Array, Array]:
    """Merge repetitions of a line into one, with the highest tint: the one that would show."""
    starts, ends = lines.view(np.uint64).T
    order = np.argsort(starts * _MIXER + ends)
    starts, ends, styles = starts[order], ends[order], styles.take(order, axis=0)
    new = np.ones(len(order), bool)
    new[1:] = (np.diff(starts) != 0) | (np.diff(ends) != 0) | (np.diff(styles[:, 1]) != 0)
    firsts = np.flatnonzero(new)
    return lines[order[firsts]], np.maximum.reduceat(styles, firsts)


class Raster:
    def __init__(
        self,
        device: Device,
        corner: complex,
        size: tuple[int, int],
        width: float,
        *,
        square: bool,
        tinted: bool,
        parity: bool,
        compute: bool,
    ) -> None:
        self._device, self._size, self._width = device, size, width
        self.corner = corner  # the tile's top left one
        self._options = {"SQUARE": square, "ROW": _ROW}
        self._tinted, self._parity, self._compute = tinted, parity, compute
        self._targets: dict[str, Any] = {}
        self._owned: list[Any] = []

    def close(self) -> None:
        self._device.discarded += self._owned
        self._owned = []

    def _target(self, name: str) -> Any:
        if name not in self._targets:
            fine = FINE if name == "fills" else 1
            dtype = {"masks": np.uint32, "tints": np.float32, "fills": np.uint8}[name]
            size = (self._size[0] * fine, self._size[1] * fine)
            texture = self._device.texture(size, 1, dtype)
            texture.write(np.zeros(size, dtype))
            self._targets[name] = self._device.context.framebuffer([texture])
            self._owned += [texture, self._targets[name]]
        return self._targets[name]

    def draw(self, geometry: Geometry) -> Iterator[None]:
        """Pause now and then, if the lines are long."""
        corner = self.corner
        if geometry.fills:
            self._fill(geometry, corner)
        if len(geometry.ends) and self._width:
            lines = (geometry.ends - corner if corner else geometry.ends).view(np.float64)
            styles = np.empty((len(lines), 2), np.float32)
            styles[:, 0] = (
                np.nan_to_num(np.clip(geometry.styles[0], 0, 1), nan=_INK_TINT)
                if self._tinted
                else 0
            )
            styles[:, 1] = np.maximum(geometry.styles[1] * self._width, THINNEST) / 2
            yield from self._stroke(lines.astype(np.float32), styles)
        self._device.context.finish()

    def _stroke(self, lines: Array, styles: Array) -> Iterator[None]:
        short = _lengths(lines) + self._width < _SHORT
        stroke_short = self._compute_lines if self._compute else self._draw_lines
        if short.all():
            stroke_short(lines, styles)
            return
        if short.any():
            stroke_short(lines[short], styles[short])
        lines, styles = _distinct(lines[~short], styles[~short])
        areas = np.minimum(_lengths(lines), max(self._size)) * (2 * styles[:, 1] + 4)
        cuts = 1 + np.flatnonzero(np.diff(np.cumsum(areas, dtype=float) // _PIXELS_AT_ONCE))
        for part in zip(np.split(lines, cuts), np.split(styles, cuts), strict=True):
            self._draw_lines(*part)
            self._device.context.finish()
            yield

    def _compute_lines(self, lines: Array, styles: Array) -> None:
        inputs = {"lines": _in_rows(lines), "styles": _in_rows(styles)}
        program = self._program("shapes/lines.comp", {"TINTED": self._tinted}, inputs)
        for unit, name in enumerate(("masks", "tints")[: 1 + self._tinted], 1):
            (texture,) = self._target(name).color_attachments
            # Positive floats are in the order of their bits, so the tints pass for integers.
            texture.bind_to_image(unit, read=True, write=True, format=_GL_R32UI)
        program.native.run(_ROW // 128, len(inputs["lines"]))
        self._device.context.memory_barrier()

    def _draw_lines(self, lines: Array, styles: Array) -> None:
        inputs = {"lines": _in_rows(lines), "styles": _in_rows(styles)}
        for name in ("masks", "tints")[: 1 + self._tinted]:
            self._target(name).use()
            program = self._program("shapes/lines.frag", {"TINTED": name == "tints"}, inputs)
            with self._combining(_GL_OR if name == "masks" else None):
                program.cover.render(moderngl.TRIANGLES, vertices=6 * len(lines))

    def _fill(self, geometry: Geometry, corner: complex) -> None:
        parts = []
        for triangles, (corners, tints) in geometry.fills.items():
            points = corners[:, np.array(triangles).ravel()] - corner
            part = np.zeros((*points.shape, 4), np.float32)
            part[..., 0], part[..., 1], part[..., 2] = points.real, points.imag, tints[:, None]
            parts.append(part.reshape(-1, 4))
        vertices = np.concatenate(parts)
        for start in range(0, len(vertices), 3 * 2**19):
            chunk = vertices[start : start + 3 * 2**19]
            self._target("fills").use()
            program = self._program("shapes/fills.frag", {}, {"corners": _in_rows(chunk)})
            with self._combining(_GL_XOR if self._parity else _GL_COPY):
                program.cover.render(moderngl.TRIANGLES, vertices=len(chunk))

    def _program(self, file: str, defines: dict[str, int], inputs: dict[str, Any]) -> Any:
        stages = {"vertex": file.replace(".frag", ".vert")} if file.endswith(".frag") else {}
        program = self._device.program(
            Shader.of(file, {**self._options, **defines}, None, **stages)
        )
        program.set({"size": self._size})
        self._device.bind(program, inputs)
        return program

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

    def _read(self, name: str, dtype: Any, fine: int = 1) -> Array:
        values = np.zeros((self._size[1] * fine, self._size[0] * fine), dtype)
        if name in self._targets:
            self._targets[name].color_attachments[0].read_into(values)
        return values

    def line_coverage(self) -> Array:
        fade = min(self._width / THINNEST, 1)
        return np.asarray(
            np.bitwise_count(self._read("masks", np.uint32)) * np.float32(fade / SAMPLES)
        )

    def line_tints(self) -> Array:
        return self._read("tints", np.float32)

    def fill_shades(self) -> Array | None:
        """Return sample rows x rows x columns x samples; 0 is empty, and 1 to 255 are tints."""
        if "fills" not in self._targets:
            return None
        width, height = self._size
        return self._read("fills", np.uint8, FINE).reshape(height, FINE, width, FINE).swapaxes(0, 1)
