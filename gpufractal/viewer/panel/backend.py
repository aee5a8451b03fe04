"""Drawing imgui's triangles with moderngl.

A software renderer takes long over the whole panel. So each opaque part of it is kept in a
texture, of which only the rows that have changed are drawn again.
"""

from __future__ import annotations

import ctypes
import math
from collections.abc import Collection, Iterable
from dataclasses import dataclass
from itertools import zip_longest
from typing import Any, NamedTuple

import moderngl
import numpy as np
from numpy.typing import NDArray
from slimgui import imgui

from gpufractal.viewer.panel.layout import Rectangle
from gpufractal.viewer.screen import vertex_array

Size = tuple[int, int]
_VERTEX = np.dtype([("corner", "f4", 2), ("texel", "f4", 2), ("color", "u4")])
_WORDS = _VERTEX.itemsize // 4


class DrawCommand(NamedTuple):
    texture: int
    clip: tuple[float, float, float, float]
    vertices: NDArray[np.float32]  # a row for each corner of each triangle

    @property
    def bounds(self) -> tuple[float, ...]:
        """The left, top, right and bottom of what it draws."""
        corners = self.vertices[:, 0], self.vertices[:, 1]
        low = (max(self.clip[axis], corners[axis].min()) for axis in (0, 1))
        return (*low, *(min(self.clip[axis + 2], corners[axis].max()) for axis in (0, 1)))


def sorted_out(
    windows: Iterable[list[DrawCommand]], opaque: Collection[Rectangle]
) -> tuple[dict[Rectangle, list[DrawCommand]], list[DrawCommand]]:
    """Return what is drawn into each opaque area, and what floats above those."""
    parts: dict[Rectangle, list[DrawCommand]] = {area: [] for area in opaque if min(area.size)}
    floating, uncovered = list[DrawCommand](), list(parts)
    for batches in filter(None, windows):
        bounds = np.array([batch.bounds for batch in batches])
        # Smoothed edges reach a pixel too far.
        low, high = bounds[:, :2].min(axis=0) + 1, bounds[:, 2:].max(axis=0) - 1
        ends = {area: np.add(area.corner, area.size) for area in uncovered}
        met = [a for a, end in ends.items() if (low < end).all() and (high > a.corner).all()]
        if home := [a for a in met if (low >= a.corner).all() and (high <= ends[a]).all()]:
            parts[home[0]] += batches
        else:  # whatever follows there lies on top of this
            floating += batches
            uncovered = [area for area in uncovered if area not in met]
    return parts, floating


@dataclass
class _Pane:
    image: moderngl.Framebuffer
    drawn: list[DrawCommand]


def _batches(shapes: Any) -> list[DrawCommand]:
    if not shapes.idx_buffer_size:
        return []
    raw = ctypes.string_at(shapes.vtx_buffer_data, shapes.vtx_buffer_size * _VERTEX.itemsize)
    vertices = np.frombuffer(raw, np.float32).reshape(-1, _WORDS)
    raw = ctypes.string_at(shapes.idx_buffer_data, shapes.idx_buffer_size * imgui.INDEX_SIZE)
    indices = np.frombuffer(raw, f"u{imgui.INDEX_SIZE}")
    return [
        DrawCommand(
            command.tex_ref.get_tex_id(),
            command.clip_rect,
            vertices[command.vtx_offset :].take(
                indices[command.idx_offset :][: command.elem_count], axis=0
            ),
        )
        for command in shapes.commands
        if command.elem_count
    ]


def changed_rows(before: list[DrawCommand], after: list[DrawCommand]) -> tuple[int, int] | None:
    """Return the top and the bottom of all triangles that have come or gone."""
    parts = []
    for old, new in zip_longest(before, after):
        if old is None or new is None or old[:2] != new[:2]:
            parts += [batch.vertices for batch in (old, new) if batch is not None]
        elif old.vertices.tobytes() != new.vertices.tobytes():
            a, b = (batch.vertices.view(np.uint32).reshape(-1, 3 * _WORDS) for batch in (old, new))
            head = _alike(a, b)
            tail = _alike(a[head:][::-1], b[head:][::-1])
            parts += [v[3 * head : len(v) - 3 * tail] for v in (old.vertices, new.vertices)]
    if not parts:
        return None
    rows = np.concatenate([part[:, 1] for part in parts])
    return math.floor(rows.min()), math.ceil(rows.max())


def _alike(a: NDArray[np.uint32], b: NDArray[np.uint32]) -> int:
    """Count the first rows in which two arrays agree."""
    shared = min(len(a), len(b))
    differs = (a[:shared] != b[:shared]).ravel()
    return int(differs.argmax()) // a.shape[1] if differs.any() else shared


class Backend:
    def __init__(self, context: moderngl.Context) -> None:
        self._context = context
        self._buffer = context.buffer(reserve=1024, dynamic=True)
        layout = (self._buffer, "2f 2f 4f1", "corner", "texel", "color")
        self._shapes = vertex_array(context, "ui", "ui", layout)
        self._copy = vertex_array(context, "quad", "layer")
        self._white = context.texture((1, 1), 4, b"\xff" * 4)
        self._textures: dict[int, moderngl.Texture] = {}
        self._panes: dict[Rectangle, _Pane] = {}
        flags = imgui.BackendFlags
        imgui.get_io().backend_flags |= flags.RENDERER_HAS_TEXTURES | flags.RENDERER_HAS_VTX_OFFSET

    def draw(self, data: imgui.DrawData, size: Size, opaque: Collection[Rectangle]) -> None:
        for texture in data.textures or ():
            self._serve(texture)
        for area in self._panes.keys() - set(opaque):
            image = self._panes.pop(area).image
            image.color_attachments[0].release()
            image.release()
        parts, floating = sorted_out(map(_batches, data.commands_lists), opaque)
        screen = self._context.screen
        screen.viewport = screen.scissor = (0, 0, *size)
        for area, batches in parts.items():
            self._draw_pane(batches, area, size)
        self._draw(floating, screen, Rectangle(0, 0, *size), (0, size[1]))

    def picture(self, pixels: NDArray[np.uint8]) -> int:
        """Return the number by which imgui can show these pixels, until it is forgotten."""
        height, width, channels = pixels.shape
        texture = self._context.texture((width, height), channels, pixels.tobytes())
        texture.repeat_x = texture.repeat_y = False
        self._textures[texture.glo] = texture
        return texture.glo

    def forget(self, picture: int | None) -> None:
        if picture is not None:
            self._textures.pop(picture).release()

    def dots(self, places: NDArray[Any], colors: NDArray[Any], width: float, size: Size) -> None:
        """Draw more small squares than imgui could take one by one."""
        vertices = np.zeros(len(places), _VERTEX)
        vertices["corner"], vertices["color"] = places, colors
        self._context.point_size = width
        self._plain(vertices, moderngl.POINTS, size)

    def veil(self, color: int, size: Size) -> None:
        vertices = np.zeros(4, _VERTEX)
        vertices["corner"], vertices["color"] = [(0, 0), (size[0], 0), (0, size[1]), size], color
        self._plain(vertices, moderngl.TRIANGLE_STRIP, size)

    def _plain(self, vertices: NDArray[Any], mode: int, size: Size) -> None:
        if len(vertices):
            self._load(vertices.tobytes(), Rectangle(0, 0, *size))
            self._white.use(0)
            self._shapes.render(mode, len(vertices))
            self._context.disable(moderngl.BLEND)

    def _load(self, vertices: bytes, area: Rectangle) -> None:
        self._buffer.orphan(len(vertices))
        self._buffer.write(vertices)
        self._shapes.program["area"] = area
        self._context.enable(moderngl.BLEND)
        self._context.blend_func = moderngl.SRC_ALPHA, moderngl.ONE_MINUS_SRC_ALPHA

    def _serve(self, wanted: imgui.TextureData) -> None:
        status = imgui.TextureStatus
        if wanted.status == status.WANT_CREATE:
            texture = self._context.texture((wanted.width, wanted.height), 4)
            self._textures[texture.glo] = texture
            wanted.set_tex_id(texture.glo)
            for pane in self._panes.values():
                pane.drawn = []
        if wanted.status in (status.WANT_CREATE, status.WANT_UPDATES):
            self._textures[wanted.get_tex_id()].write(wanted.get_pixels())
            wanted.set_status(status.OK)
        elif wanted.status == status.WANT_DESTROY and wanted.unused_frames > 0:
            self.forget(wanted.get_tex_id())
            wanted.set_tex_id(0)
            wanted.set_status(status.DESTROYED)

    def _draw_pane(self, batches: list[DrawCommand], area: Rectangle, window: Size) -> None:
        if area not in self._panes:
            texture = self._context.texture(area.size, 4)
            texture.filter = (moderngl.NEAREST,) * 2
            texture.repeat_x = texture.repeat_y = False
            self._panes[area] = _Pane(self._context.framebuffer(texture), [])
        pane = self._panes[area]
        if (rows := changed_rows(pane.drawn, batches)) is not None:
            self._draw(batches, pane.image, area, rows)
        pane.drawn = batches
        self._context.screen.use()
        picture: Any = pane.image.color_attachments[0]
        picture.use(0)
        program, (width, height) = self._copy.program, window
        program["area"], program["size"] = (0, 0, *area.size), area.size
        program["across"] = (2 / width, 0, 2 * area.left / width - 1)
        program["up"] = (0, 2 / height, 1 - 2 * (area.top + area.height) / height)
        self._copy.render(moderngl.TRIANGLE_STRIP, vertices=4)

    def _draw(
        self,
        batches: list[DrawCommand],
        target: moderngl.Framebuffer,
        area: Rectangle,
        rows: tuple[int, int],
    ) -> None:
        if not batches:
            return
        target.use()
        self._load(b"".join(batch.vertices.tobytes() for batch in batches), area)
        first, far, low = 0, area.left + area.width, area.top + area.height
        for texture, clip, vertices in batches:
            left, right = int(max(clip[0], area.left)), int(min(clip[2], far))
            top, bottom = int(max(clip[1], rows[0], area.top)), int(min(clip[3], rows[1], low))
            if left < right and top < bottom:
                target.scissor = (left - area.left, low - bottom, right - left, bottom - top)
                self._textures[texture].use(0)
                self._shapes.render(moderngl.TRIANGLES, len(vertices), first)
            first += len(vertices)
        target.scissor = (0, 0, *area.size)
        self._context.disable(moderngl.BLEND)
