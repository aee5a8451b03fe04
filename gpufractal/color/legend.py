"""What the colors of a picture mean.

A key is colored by the picture's own shader, from made-up fields, so the two cannot disagree.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from gpufractal.color.scale import Scale
from gpufractal.color.shading import Shading
from gpufractal.gpu.device import Array, Device, Inputs
from gpufractal.gpu.images import DeviceImage
from gpufractal.scene.scene import Scene
from gpufractal.systems.tints import Tints


class Quantity(NamedTuple):
    """A quantity along a bar."""

    title: str
    value_at: Callable[[Array], Array]  # from a place, which is 0 and 1 at the bar's ends
    goes_on: tuple[bool, bool] = (False, False)  # whether there are values beyond each end
    whole: bool = False

    @classmethod
    def even(cls, title: str, ends: Sequence[float], goes_on: bool = False) -> Quantity:
        low, high = sorted(ends)
        return cls(title, lambda places: low + (high - low) * places, (goes_on, goes_on))


class ColorKey(NamedTuple):
    """A bar for a quantity, a swatch for each of some classes, or a short bar for each class."""

    # From the classes' indices and the quantity's values, both rows x columns, to their colors.
    shade: Callable[[Array, Array], DeviceImage]
    quantity: Quantity | None = None
    title: str = ""  # of the classes
    names: Sequence[str] = ()


def shaded(device: Device, shading: Shading, inputs: Inputs, like: Array) -> DeviceImage:
    """Return opaque, undithered colors, one for each element of `like`."""
    image = device.image((like.shape[1], len(like)), 4, shading.dtype)
    uniforms = {**shading.uniforms, "transparent": False, "numbering": (0, 0), "samples": 1}
    device.shade(shading.shader, uniforms, {**shading.tables, **inputs}, [image])
    return image


def tint_key(tints: Tints, shade: Callable[[Array], DeviceImage]) -> ColorKey:
    """Return the key of a coloring whose values become tints, from 0 to 1, for `shade`."""
    if tints.classes:
        names, places = zip(*tints.classes, strict=True)
        return ColorKey(lambda index, _: shade(np.array(places)[index]), None, tints.title, names)
    low, high = tints.ends
    quantity = Quantity.even(tints.title, tints.ends, tints.goes_on)._replace(whole=tints.whole)
    return ColorKey(lambda _, values: shade(np.clip((values - low) / (high - low), 0, 1)), quantity)


def palette_key(
    device: Device, scene: Scene, tints: Tints, used_part: tuple[float, float] = (0, 1)
) -> ColorKey:
    """Return the key of a picture that shows the palette as it is."""
    scene = replace(scene, color=replace(scene.color, fill="none"))
    shading = Shading.of(scene, Scale.fit((0, 1), "linear", {}), "color/tints.frag", {}, {})

    def shade(places: Array) -> DeviceImage:
        levels = np.interp(places, (0, 1), used_part).astype(np.float32)
        return shaded(device, shading, {"tints": levels}, places)

    return tint_key(tints, shade)
