"""Where a flame's program means something else than flam3 does, restated in what we read."""

from __future__ import annotations

import math
import operator
import re

from gpufractal.formats.foreign.flam3 import jwildfire, names, plots
from gpufractal.formats.foreign.flam3.markup import Element
from gpufractal.formats.foreign.flam3.xforms import Table
from gpufractal.schema.values import Real
from gpufractal.systems.points.flame.system import MAX_GAMMA
from gpufractal.systems.points.flame.transform import MAX_TRANSFORMS

_OF_JWILDFIRE = {"filter_kernel", "bg_transparency", "background_type", "shading_shading"}
_CAMERA = ("cam_pitch", "cam_yaw", "cam_perspective", "cam_dist", "cam_dof")
_FRACTORIUM = re.compile(r"ember-\w+-(?!0\.)")  # its earliest versions fade as flam3 does


def restate(flame: Element, dropped: list[str]) -> Table:
    """Change a flame in place, and return the keys of `system` that no attribute can hold."""
    given, version = flame.attributes, flame.word("version")
    dialect = "fractorium" if version.startswith("ember") else "flam3"
    if "scale" in given and (zoom := given.pop("cam_zoom", None)):
        flame.put("scale", given["scale"].number() * zoom.parsed(Real(1e-15, 1e15).parse))
    if "jwildfire" in version or given.keys() & _OF_JWILDFIRE or flame.tag == "jwf-flame":
        dialect = "jwildfire"
        _as_apophysis(flame)
        jwildfire.restate(flame, dropped)
    elif "apophysis" in version:
        dialect = "apophysis"
        _as_apophysis(flame)
        if "7x" in version and "gamma_threshold" not in given:  # it leaves out only a 0
            flame.put("gamma_threshold", 0)
        if not flame.take("enable_de", 1) and flame.number("estimator_radius", 1):
            dropped.append("enable_de (--set system.estimator_radius=0 keeps the grain)")
    elif _FRACTORIUM.match(version):
        _fade_evenly(flame, math.inf)
    if dialect == "fractorium":
        _as_fractorium(flame)
    _hand_down(flame, dialect)
    return plots.take_plots(flame, dropped)


def _hand_down(flame: Element, dialect: str) -> None:
    """Tell each transform whose variations it means. Our own files name the dialect."""
    given = flame.attributes
    if "dialect" not in given:
        flame.put("dialect", dialect)
    handed = {key: given.pop(key) for key in ("dialect", "preserve_z") if key in given}
    is_old = dialect == "apophysis" and not flame.number("new_linear", 0)
    is_seen = any(flame.number(key, 0) for key in _CAMERA)
    for child in flame.children:
        if child.tag in ("xform", "finalxform"):
            child.attributes = handed | child.attributes
            if is_old and is_seen and not any(child.number(key, 0) for key in names.OF_SPACE):
                child.put("flatten", 1)


def _as_apophysis(flame: Element) -> None:
    _fade_evenly(flame, 1)
    for child in flame.children:
        if child.tag == "finalxform":
            child.attributes.pop("opacity", None)  # it always applies
    if "gamma" in flame.attributes and flame.attributes["gamma"].equals(0):
        flame.put("gamma", MAX_GAMMA)


def _as_fractorium(flame: Element) -> None:
    """Its filters have their true names. Where xaos leads nowhere, the first transform follows."""
    if shape := names.FILTER_NAMES.get(flame.word("filter_shape")):
        flame.put("filter_shape", shape)
    xforms = [child for child in flame.children if child.tag == "xform"][:MAX_TRANSFORMS]
    weights = [xform.number("weight", 0) for xform in xforms]
    for xform in xforms:
        if given := xform.attributes.get("chaos"):
            factors = [*given.numbers(0, MAX_TRANSFORMS), *[1] * len(xforms)]
            if not any(map(operator.mul, weights, factors)):
                xform.put("chaos", 1, *[0] * (len(xforms) - 1))


def _fade_evenly(flame: Element, most: float) -> None:
    """An opacity is the share of the points that show, where flam3 shows a tenth for a half."""
    for child in flame.children:
        if child.tag == "xform" and (share := child.number("opacity", 0)) > 0:
            child.put("opacity", min(share, most) ** math.log10(2))
