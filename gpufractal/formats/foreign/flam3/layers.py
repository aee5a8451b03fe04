"""JWildfire's layers, each as a flame of its own."""

from __future__ import annotations

from dataclasses import replace

from gpufractal.formats.foreign.flam3 import names
from gpufractal.formats.foreign.flam3.markup import Element
from gpufractal.scene.layers import MAX_LAYERS

_CHANNELS = ("red", "green", "blue")


def parted(flame: Element, dropped: list[str]) -> list[Element]:
    """Return a flame for each layer that shows, or the flame itself if it has no layers."""
    layers = [child for child in flame.children if child.tag == "layer"]
    shown = [layer for layer in layers if layer.word("visible") != "0"] or layers[:1]
    dropped += [f"every layer after the first {MAX_LAYERS + 1}"] * (len(shown) > MAX_LAYERS + 1)
    return [_alone(flame, layer, dropped) for layer in shown[: MAX_LAYERS + 1]] or [flame]


def _alone(flame: Element, layer: Element, dropped: list[str]) -> Element:
    children = [child for child in flame.children if child.tag != "layer"] + layer.children
    alone = replace(flame, attributes=dict(flame.attributes), children=children)
    if (weight := layer.take("weight", 1)) != 1:  # it dims the colors, and not the density
        for key in (f"balancing_{channel}" for channel in _CHANNELS):
            alone.put(key, weight * alone.number(key, 1))
    if layer.take("smooth_gradient", 0):
        alone.put("palette_mode", "linear")
    dropped += [f"the layer's {key}" for key in names.IN_LAYER.others(layer.texts_by_name())]
    return alone
