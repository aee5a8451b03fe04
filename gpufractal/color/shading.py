"""Running a color shader: fields go in, and encoded pixels come out."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpufractal.color.palettes import PaletteTable, palette_table
from gpufractal.color.scale import Scale
from gpufractal.color.spaces import linear_color
from gpufractal.errors import InputError
from gpufractal.gpu.device import Device, Inputs
from gpufractal.gpu.images import Area
from gpufractal.gpu.programs import Shader
from gpufractal.gpu.tiles import Tile
from gpufractal.scene.scene import Scene
from gpufractal.scene.settings import Color

Array = NDArray[Any]
NIGHT = "#04050a"  # the usual background
_ROW = 2048  # samples are shaded as rows of this length, whatever the picture's width


def palette_of(color: Color) -> PaletteTable:
    try:
        return palette_table(color.palette)
    except InputError as error:
        raise color.fault("palette", error) from None


def pixel_type(scene: Scene) -> type[np.uint8 | np.uint16]:
    return np.uint8 if scene.image.bits == 8 else np.uint16


def encoding_uniforms(scene: Scene) -> dict[str, Any]:
    """Return what `encode.glsl` takes from a scene. Each draw adds its own `numbering`."""
    return {
        "background": linear_color(scene.color.background),
        "transparent": scene.image.transparent,
        "top_level": 2**scene.image.bits - 1,
    }


def numbering(left: int, top: int, width: int) -> tuple[int, int]:
    """Return the uniform that dithers an image whose first texel is this pixel of a picture."""
    return (top * width + left) % 2**32, width


def _palette_row(palette: PaletteTable) -> Array:
    row = np.zeros((1, len(palette.colors), 4), np.float32)
    row[0, :, :3] = palette.colors
    return row


@dataclass(frozen=True, eq=False)
class Shading:
    shader: Shader
    uniforms: Mapping[str, Any]
    tables: Mapping[str, Array]
    dtype: type[np.uint8 | np.uint16]

    @classmethod
    def of(
        cls,
        scene: Scene,
        scale: Scale,
        file: str,
        defines: Mapping[str, int],
        uniforms: Mapping[str, Any],
    ) -> Shading:
        """Add what every color shader needs to one's own `defines` and `uniforms`."""
        color, palette = scene.color, palette_of(scene.color)
        tables = {"palette": _palette_row(palette)}
        common = {
            "palette_size": len(palette.colors),
            "palette_cyclic": palette.cyclic,
            "cycles": color.cycles,
            "offset": color.offset,
            "gamma": color.gamma,
            "scale_knee": scale.knee,
            "scale_gain": scale.gain,
            **encoding_uniforms(scene),
        }
        if scale.curve is not None:
            tables["curve"], common["curve_size"] = scale.curve[None], len(scale.curve)
        options = {"LINEAR": scale.linear, "EQUALIZE": scale.curve is not None, **defines}
        return cls(Shader.of(file, options), {**common, **uniforms}, tables, pixel_type(scene))

    def tile(
        self,
        device: Device,
        inputs: Inputs,
        place: Area,
        width: int,
        uniforms: Mapping[str, Any] | None = None,
    ) -> Tile:
        """Color the part `place` of a picture that is `width` pixels wide."""
        left, top, columns, rows = place
        image = device.image((columns, rows), 4, self.dtype)
        given = {**self.uniforms, **(uniforms or {}), "numbering": numbering(left, top, width)}
        device.shade(self.shader, given, {**self.tables, **inputs}, [image])
        return Tile.of(image, left, top)

    def apply(  # TRANSITIONAL
        self,
        device: Device,
        fields: Mapping[str, Array],
        samples: int = 1,
        marks: bool = False,
        first: int | None = None,
    ) -> list[Array]:
        """Return RGBA pixels (N x 4) for flat fields that hold `samples` values for each.

        With `marks`, the shader's second target follows. Consecutive pixels, which begin at
        the index `first` in the picture, are dithered; scattered ones lie on edges and need not be.
        """
        count = next(iter(fields.values())).size // samples
        columns = max(1, _ROW // samples)
        rows = -(-count // columns)
        inputs = {name: in_rows(data, rows, columns * samples) for name, data in fields.items()}
        outputs = [
            np.empty((rows, columns, 4), kind) for kind in (self.dtype, np.uint8)[: 1 + marks]
        ]
        uniforms = {**self.uniforms, "samples": samples}
        uniforms["numbering"] = (0, 0) if first is None else (first % 2**32, columns)
        device.draw(self.shader, uniforms, {**self.tables, **inputs}, outputs)
        return [output.reshape(-1, 4)[:count] for output in outputs]


def in_rows(values: Array, rows: int, columns: int) -> Array:
    """Lay values out in a rectangle, repeating the last one to fill it."""
    flat = values.reshape(-1)
    if len(flat) < rows * columns:
        flat = np.concatenate([flat, np.full(rows * columns - len(flat), flat[-1], flat.dtype)])
    return flat.reshape(rows, columns)
