"""Running a color shader: fields go in, and encoded pixels come out."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from gpufractal.color.palettes import PaletteTable, palette_table
from gpufractal.color.scale import Scale
from gpufractal.color.spaces import linear_color
from gpufractal.errors import InputError
from gpufractal.gpu.device import Array, Device, Inputs
from gpufractal.gpu.images import Area
from gpufractal.gpu.programs import Shader
from gpufractal.gpu.tiles import PictureTile
from gpufractal.scene.scene import Scene
from gpufractal.scene.settings import Color
from gpufractal.schema.colors import Stops

NIGHT = "#04050a"  # the usual background
PixelType = type[np.uint8 | np.uint16 | np.float32]
_UNROUNDED = 2.0**32  # steps so fine that they move no float
_RANDOM_FORMS = {
    "density": "ramp",
    **dict.fromkeys(("speed", "age", "height", "position", "depth", "plain"), "band"),
    **dict.fromkeys(("basin", "period", "map", "address", "node", "start"), "wheel"),
    **dict.fromkeys(("symbol", "pen", "copy"), "wheel"),
}


def palette_of(color: Color, hued: bool = False) -> PaletteTable:
    """`hued` says that the palette only tells regions apart, whatever `color.by` is."""
    try:
        return palette_table(_fitted(color, hued))
    except InputError as error:
        raise color.fault("palette", error) from None


def palette_for(scene: Scene) -> str | Stops:
    """Return a resolved scene's palette, spelled so that it is the same in any other scene."""
    palette = scene.color.palette
    return palette if scene.system.sums_colors else _fitted(scene.color, scene.system.is_hued)


def _fitted(color: Color, hued: bool) -> str | Stops:
    """Give `random:SEED` the form that suits the coloring."""
    palette = color.palette
    if not (isinstance(palette, str) and palette.lower().startswith("random:")):
        return palette
    form = "wheel" if hued else _RANDOM_FORMS.get(color.by, "cycle")
    return f"random-{form}:{palette.partition(':')[2]}"


def pixel_type(scene: Scene) -> PixelType:
    if not scene.image.rounded:
        return np.float32
    return np.uint8 if scene.image.bits == 8 else np.uint16


def top_level(dtype: DTypeLike) -> float:
    """Return the number of steps that a shader rounds pixels of this type to."""
    kind = np.dtype(dtype)
    return _UNROUNDED if kind == np.float32 else 2 ** (8 * kind.itemsize) - 1


def encoding_uniforms(scene: Scene) -> dict[str, Any]:
    """Return what `encode.glsl` takes from a scene. Each draw adds its own `numbering`."""
    return {
        "background": linear_color(scene.color.background),
        "transparent": scene.image.transparent,
        "top_level": top_level(pixel_type(scene)),
    }


def numbering(left: int, top: int, width: int) -> tuple[int, int]:
    """Return the uniform that dithers an image whose first texel is this pixel of a picture."""
    return (top * width + left) % 2**32, width


def _palette_row(palette: PaletteTable) -> Array:
    row = np.zeros((1, len(palette.colors), 4), np.float32)
    row[0, :, :3] = palette.colors
    row[0, :, 3] = 1 if palette.alphas is None else palette.alphas
    return row


@dataclass(frozen=True, eq=False)
class Shading:
    shader: Shader
    uniforms: Mapping[str, Any]
    tables: Mapping[str, Array]
    dtype: PixelType
    scale: Scale
    sources: Mapping[str, str] = field(default_factory=dict)  # fields that go by other names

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
        color, palette = scene.color, palette_of(scene.color, scene.system.is_hued)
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
        if palette.alphas is not None:
            options["TRANSLUCENT"] = True
        if color.edges == "colors":
            options["COLOR_EDGES"] = True
        if color.fill != "none":
            options["FILL"] = True
            common |= {
                "fill": linear_color(color.fill),
                "softening": 0.5 if scene.image.samples > 1 else 1,
            }
        shader = Shader.of(file, options)
        return cls(shader, {**common, **uniforms}, tables, pixel_type(scene), scale)

    def tile(
        self,
        device: Device,
        inputs: Inputs,
        place: Area,
        width: int,
        uniforms: Mapping[str, Any] | None = None,
    ) -> PictureTile:
        """Color the part `place` of a picture that is `width` pixels wide."""
        left, top, columns, rows = place
        image = device.image((columns, rows), 4, self.dtype)
        given = {**self.uniforms, **(uniforms or {}), "numbering": numbering(left, top, width)}
        device.shade(self.shader, given, {**self.tables, **inputs}, [image])
        return PictureTile.of(image, left, top)
