"""Drawing layers into the window."""

from __future__ import annotations

from typing import Any

import moderngl
import numpy as np

from gpufractal.gpu.fences import Loans
from gpufractal.gpu.images import DeviceImage
from gpufractal.gpu.source import assemble
from gpufractal.viewer.exploring.stack import CORNERS, OVERHANG, Array, ShownLayer, own_places

Color = tuple[float, float, float]


class Screen:
    def __init__(self, context: moderngl.Context) -> None:
        self.context = context
        self._quads = {name: vertex_array(context, "quad", name) for name in ("layer", "box")}
        self._textures: dict[ShownLayer, moderngl.Texture] = {}
        self._size = (1, 1)
        # A borrowed texture's own filter must stay as its pool expects it.
        self._samplers = {
            unscaled: context.sampler(repeat_x=False, repeat_y=False, filter=(kind, kind))
            for unscaled, kind in ((True, moderngl.NEAREST), (False, moderngl.LINEAR))
        }
        self._loans = Loans(context)
        self._borrowed: list[DeviceImage] = []

    def begin(
        self, size: tuple[int, int], below: int, background: Color, kept: list[ShownLayer]
    ) -> None:
        """Start a picture that has rows `below` it, and free the textures of all but `kept`."""
        for layer in self._textures.keys() - set(kept):
            self._textures.pop(layer).release()
        self._size = size
        self.context.screen.viewport = self.context.screen.scissor = (0, below, *size)
        self.context.screen.use()
        self.context.enable_only(moderngl.NOTHING)
        self.context.screen.clear(*background, 1.0)

    def end(self) -> None:
        self._loans.hold(self._borrowed)
        self._borrowed = []

    def texture(self, layer: ShownLayer) -> moderngl.Texture:
        if isinstance(layer.pixels, DeviceImage):
            self._borrowed.append(layer.pixels)
            return layer.pixels.texture
        if layer not in self._textures:
            self._textures[layer] = self.context.texture(layer.frame.size, 4)
            layer.changed = (0, layer.rows)
        if layer.changed is not None:
            (top, bottom), layer.changed = layer.changed, None
            self._textures[layer].write(
                layer.pixels[top:bottom], (0, top, layer.frame.size[0], bottom - top)
            )
        return self._textures[layer]

    def draw(self, layer: ShownLayer, place: Array, transparent: bool = False) -> None:
        """Draw a layer through the map from its own pixels to the window's."""
        width, height = layer.frame.size
        bottom = height + OVERHANG if layer.complete else layer.rows - 0.5 * (not _unscaled(place))
        self._picture(layer, place, (-OVERHANG, -OVERHANG, width + OVERHANG, bottom), transparent)

    def spread(self, layer: ShownLayer, place: Array, transparent: bool = False) -> None:
        """Fill the whole window with a layer, by drawing out its edges."""
        corners = own_places(place, CORNERS * self._size)
        self._picture(layer, place, (*corners.min(axis=0), *corners.max(axis=0)), transparent)

    def _picture(
        self, layer: ShownLayer, place: Array, area: tuple[float, ...], transparent: bool
    ) -> None:
        sampler = self._samplers[_unscaled(place)]
        self.texture(layer).use(0)
        sampler.use(0)
        if transparent:
            self._quad("box", place, area, color=(0.3, 0.3, 0.3, 1))
            self.context.enable(moderngl.BLEND)
        self._quad("layer", place, area, size=layer.frame.size)
        self.context.disable(moderngl.BLEND)
        sampler.clear(0)

    def outline(
        self, corner: tuple[float, float], opposite: tuple[float, float], width: float = 1
    ) -> None:
        """Draw a rectangle that shows on any colors."""
        (left, top), (right, bottom) = np.sort([corner, opposite], axis=0)
        sides = [
            (left, top, right, top),
            (left, bottom, right, bottom),
            (left, top, left, bottom),
            (right, top, right, bottom),
        ]
        for shade, reach in ((0, 2 * width), (1, width)):
            for side in sides:
                area = np.add(side, [-reach, -reach, reach, reach])
                self._quad("box", np.eye(2, 3), tuple(area), color=(shade, shade, shade, 1))

    def _quad(self, name: str, place: Array, area: tuple[float, ...], **uniforms: object) -> None:
        quad = self._quads[name]
        across, up = place * [[2 / self._size[0]], [-2 / self._size[1]]] + [[0, 0, -1], [0, 0, 1]]
        uniforms |= {"area": area, "across": tuple(across), "up": tuple(up)}
        for key, value in uniforms.items():
            if key in quad.program:
                quad.program[key] = value
        quad.render(moderngl.TRIANGLE_STRIP, vertices=4)


def _unscaled(place: Array) -> bool:
    return bool(np.abs(place[:, :2] - np.eye(2)).max() < 1e-6)


def vertex_array(
    context: moderngl.Context, vertex: str, fragment: str, *buffers: Any
) -> moderngl.VertexArray:
    """Compile two of the viewer's shaders, named without their endings, for these buffers."""
    first, second = (
        assemble(f"viewer/{f}", 330).text for f in (f"{vertex}.vert", f"{fragment}.frag")
    )
    return context.vertex_array(context.program(first, second), buffers)
