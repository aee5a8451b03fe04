"""Where a flame's program means something else than flam3 does, restated in what we read."""

from __future__ import annotations

import math
import re

from gpufractal.formats.foreign.flam3 import jwildfire
from gpufractal.formats.foreign.flam3.markup import Element
from gpufractal.schema.values import Real
from gpufractal.systems.points.flame.system import MAX_GAMMA

_OF_JWILDFIRE = {"filter_kernel", "bg_transparency", "background_type", "shading_shading"}
_FRACTORIUM = re.compile(r"ember-\w+-(?!0\.)")  # its earliest versions fade as flam3 does


def restate(flame: Element, dropped: list[str]) -> None:
    """Change a flame in place. What is honored so leaves its attributes."""
    given, version = flame.attributes, flame.word("version")
    if "scale" in given and (zoom := given.pop("cam_zoom", None)):
        flame.put("scale", given["scale"].number() * zoom.parsed(Real(1e-15, 1e15).parse))
    if "jwildfire" in version or given.keys() & _OF_JWILDFIRE or flame.tag == "jwf-flame":
        _as_apophysis(flame)
        jwildfire.restate(flame, dropped)
    elif "apophysis" in version:
        _as_apophysis(flame)
        if "7x" in version and "gamma_threshold" not in given:  # it leaves out only a 0
            flame.put("gamma_threshold", 0)
        if not flame.take("enable_de", 1) and flame.number("estimator_radius", 1):
            dropped.append("enable_de (--set system.estimator_radius=0 keeps the grain)")
    elif _FRACTORIUM.match(version):
        _fade_evenly(flame, math.inf)


def _as_apophysis(flame: Element) -> None:
    _fade_evenly(flame, 1)
    for child in flame.children:
        if child.tag == "finalxform":
            child.attributes.pop("opacity", None)  # it always applies
    if "gamma" in flame.attributes and flame.attributes["gamma"].equals(0):
        flame.put("gamma", MAX_GAMMA)


def _fade_evenly(flame: Element, most: float) -> None:
    """An opacity is the share of the points that show, where flam3 shows a tenth for a half."""
    for child in flame.children:
        if child.tag == "xform" and (share := child.number("opacity", 0)) > 0:
            child.put("opacity", min(share, most) ** math.log10(2))
