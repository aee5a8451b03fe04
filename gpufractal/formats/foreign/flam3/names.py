"""What the attributes of flame files are called, in flam3 and in other programs."""

from __future__ import annotations

import re
from collections.abc import Mapping

# In the order in which `var` and `var1` count them.
NUMBERED_VARIATIONS = tuple(
    """
    linear sinusoidal spherical swirl horseshoe polar handkerchief heart disc spiral hyperbolic
    diamond ex julia bent waves fisheye popcorn exponential power cosine rings fan blob pdj fan2
    rings2 eyefish bubble cylinder perspective noise julian juliascope blur gaussian_blur
    radial_blur pie ngon curl rectangles arch tangent square rays blade secant2 twintrian cross
    disc2 super_shape flower conic parabola bent2 bipolar boarders butterfly cell cpow curve edisc
    elliptic escher foci lazysusan loonie pre_blur modulus oscilloscope polar2 popcorn2 scry
    separation split splits stripes wedge wedge_julia wedge_sph whorl waves2 exp log sin cos tan
    sec csc cot sinh cosh tanh sech csch coth auger flux mobius
    """.split()  # noqa: SIM905
)
PARAMETER_ALIASES: Mapping[str, str] = {
    **{f"{part}_{letter}": f"mobius_{part}_{letter}" for part in ("re", "im") for letter in "abcd"},
    **{
        f"oscope_{key}": f"oscilloscope_{key}"
        for key in ("separation", "frequency", "amplitude", "damping")
    },
}
# These attributes of a flame are the settings of the same names.
SETTINGS = (
    *("filter", "filter_shape", "palette_mode", "estimator_radius", "estimator_minimum"),
    *("estimator_curve", "brightness", "gamma", "gamma_threshold", "vibrancy", "highlight_power"),
)
# flam3 mixes up its filters: each of these names draws with the shape beside it.
DRAWN_FILTERS: Mapping[str, str] = {
    "lanczos3": "mitchell",
    "lanczos2": "blackman",
    "mitchell": "catrom",
    "blackman": "hanning",
    "catrom": "hamming",
    "hamming": "lanczos3",
    "hanning": "lanczos2",
}
# What changes a flame in some program unless it has this value. We follow none of them.
NEUTRAL_IN_FLAME: Mapping[str, float] = {
    **dict.fromkeys(("passes", "contrast", "saturation", "cam_zoom", "rand_range"), 1),
    **dict.fromkeys(("cam_pitch", "cam_yaw", "cam_roll", "cam_persp", "cam_perspective"), 0),
    **dict.fromkeys(("cam_dof", "cam_pos_x", "cam_pos_y", "logscale_k2", "blur_curve"), 0),
}
# The tone curves, and the numbers in each of their points.
CURVES = {"curves": 3, **{f"{part}_curve": 2 for part in ("overall", "red", "green", "blue")}}
# Of a transform: labels, what acts only along z, and what only tunes something else.
IDLE_IN_TRANSFORM = re.compile(
    r"name|var_color|amw_amp|motion_\w+|material\w*|mod_\w+_speed|antialias_radius"
    r"|mirror_pre_post_translations|wfield_(?!type$)\w+|\w+_fx_priority|\w+curve_\w+"
    r"|(?:pre_|post_)?(?:flatten|zscale|ztranslate|zcone|zblur)"
)
# Of a transform: what is no variation, and changes the picture unless it has one of these words.
NEUTRAL_IN_TRANSFORM: Mapping[str, tuple[str, ...]] = {
    "color_type": ("diffusion", "unset"),
    "wfield_type": ("none",),
    **dict.fromkeys(("yzcoefs", "zxcoefs", "yzpost", "zxpost", "antialias_amount"), ()),
    **{f"mod_{key}": () for key in ("gamma", "contrast", "saturation", "hue")},
}
# How the parameters of plug-ins commonly end. The names of variations do not, but for rotate_x.
PARAMETER_LIKE = re.compile(
    r"(?!.*rotate_[xyz]$).+_(?:[a-z]\d?|(?:cell)?size|power|dist|angle|radius|space|gain|twist|val"
    r"|(?:scale|freq|amp|shift|offset|center)[xyz]?|sides|seed|width|height|left|right|top|bottom"
    r"|area|zero|holes?|count|thickness|divisor|phase|num|mode|strength|min|max|inner|outer)"
)
