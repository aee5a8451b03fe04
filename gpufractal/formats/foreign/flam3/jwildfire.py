"""Where JWildfire means something else than flam3 does, restated in flam3's attributes."""

from __future__ import annotations

import math

from gpufractal.formats.foreign.flam3 import names
from gpufractal.formats.foreign.flam3.markup import Attribute, Element
from gpufractal.schema.values import Real
from gpufractal.systems.points.flame.filters import FILTERS

_OWN_KEYS = {"filter_kernel", "bg_transparency", "background_type", "shading_shading"}
_CORNERS = tuple(f"background_{corner}" for corner in ("ul", "ur", "ll", "lr"))
_BACKGROUNDS = {"gradient_2x2": _CORNERS, "gradient_2x2_c": (*_CORNERS, "background_cc")}
_FACTOR = Real(1e-15, 1e15).parse


def restate(flame: Element, dropped: list[str]) -> None:
    """Change a flame in place. What is honored so leaves its attributes."""
    given = flame.attributes
    _open_layers(flame, dropped)
    is_its = "jwildfire" in _word(flame, "version") or given.keys() & _OWN_KEYS
    if not (is_its or flame.tag == "jwf-flame"):
        return
    if "scale" in given and (zoom := given.pop("cam_zoom", None)):
        _put(flame, "scale", given["scale"].number() * zoom.parsed(_FACTOR))
    if (shape := _word(flame, "filter_kernel").removesuffix("_smooth")) in FILTERS:
        del given["filter_kernel"]
        _put(flame, "filter_shape", names.FILTER_NAMES.get(shape, shape))
    if (switch := given.pop("estimator_enabled", None)) and not switch.number():
        _put(flame, "estimator_radius", 0)
    if (clear := given.get("bg_transparency")) and not clear.equals(0):
        del given["bg_transparency"]
        dropped.append("bg_transparency (--set image.transparent=true keeps it)")
    _background(flame, dropped)
    for child in flame.children:
        if child.tag in ("xform", "finalxform"):
            _transform(child)


def _word(element: Element, key: str) -> str:
    return element.attributes[key].text.strip().lower() if key in element.attributes else ""


def _put(element: Element, key: str, value: object) -> None:
    element.attributes[key] = Attribute(key, str(value), element.line)


def _open_layers(flame: Element, dropped: list[str]) -> None:
    layers = [child for child in flame.children if child.tag == "layer"]
    if layers:
        shown = [layer for layer in layers if _word(layer, "visible") != "0"] or layers[:1]
        others = [child for child in flame.children if child.tag != "layer"]
        flame.children = others + shown[0].children
        dropped.extend(["every layer but the first"] * (len(shown) > 1))
        dropped += [f"the layer's {key}" for key in names.IN_LAYER.others(shown[0].texts_by_name())]


def _background(flame: Element, dropped: list[str]) -> None:
    given, kind = flame.attributes, _word(flame, "background_type")
    if kind not in _BACKGROUNDS:
        return
    del given["background_type"]
    colors = [given[key].numbers(3, 3) if key in given else [0, 0, 0] for key in _BACKGROUNDS[kind]]
    if any(color != colors[0] for color in colors):
        dropped.append("the background's gradient (its mean color stands in)")
    mean = (sum(channel) / len(colors) for channel in zip(*colors, strict=True))
    _put(flame, "background", " ".join(f"{share:.12g}" for share in mean))


def _transform(element: Element) -> None:
    given, kind = element.attributes, _word(element, "color_type")
    if kind == "none" or (element.tag == "finalxform" and kind in ("", "unset")):
        for key in ("color_type", "color_speed"):
            given.pop(key, None)
        _put(element, "color_speed", 0)  # the last, so that it outweighs `symmetry`
    if element.tag == "xform" and "opacity" in given and 0 < given["opacity"].number() < 1:
        # It shows that share of the points, where flam3 shows a tenth for a half.
        _put(element, "opacity", given["opacity"].number() ** math.log10(2))
