"""What the attributes of flame files are called, in flam3 and in other programs."""

from __future__ import annotations

import re
from collections.abc import Mapping

from gpufractal.formats.foreign.harmless import Harmless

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
BEYOND_FLAM3 = ("elliptic_mode", "log_base", "waves2_freqz", "waves2_scalez")  # of its variations
# Apophysis writes these parameters even where their variations have no weight.
SHARED_ALIASES = re.compile(r"(?:re|im)_[a-d]|oscope_\w+")
# Before `new_linear`, Apophysis set z to 0 after each transform that has none of these.
OF_SPACE = frozenset(
    """
    linear3d bubble cylinder hemisphere zblur blur3d ztranslate zcone julia3d julia3dz curl3d_cz
    pre_ztranslate pre_rotate_x pre_rotate_y post_rotate_x post_rotate_y bwraps bwraps2
    crop pre_crop post_crop falloff2 pre_falloff2 post_falloff2
    """.split()  # noqa: SIM905
)
# These attributes of a flame are the settings of the same names.
SETTINGS = (
    *("filter", "filter_shape", "palette_mode", "estimator_radius", "estimator_minimum"),
    *("estimator_curve", "brightness", "gamma", "gamma_threshold", "vibrancy", "highlight_power"),
)
# So are these, which flam3 lacks. They are written only where they are not at their defaults.
OWN_SETTINGS = (
    *("contrast", "glow", "balance", "coverage", "saturation"),
    *("lens", "fog", "fog_start", "fog_color"),
)
# JWildfire's names for the parts in z of a transform's maps.
DEPTH_MAPS = {"map_yz": "yzCoefs", "map_xz": "zxCoefs", "post_yz": "yzPost", "post_xz": "zxPost"}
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
FILTER_NAMES = {shape: name for name, shape in DRAWN_FILTERS.items()}
# JWildfire's curves for animation and for editing. One that is enabled replaces its key's value.
_CURVE = (
    r"\w+_(?:view_[xy](?:min|max)|interpolation|selected_idx|locked|point_count) \w+curve_[xy]\d+"
)
_CURVE_IS_OFF = {r"\w+curve_enabled": "false"}
IN_FLAME = Harmless(
    # Labels; animation; methods; z; and what only tunes something that is named when it is on.
    rf"""
    name version nick url notes id gen genebank parents plugins layer_name \w+_profile flam3h_\w+
    time frame frame_count fps interpolation\w* palette_interpolation temporal_\w+ hsv_rgb_\w+
    batches fuse sub_batch_size antialias_(?:amount|radius) angle hue new_linear
    zbuffer_\w+ cam_[xyz]focus cam_dof_\w+ new_dof cam_zdim(?:color|dist)
    filter_(?:sharpness|low_density) estimator_kernel post_symmetry_\w+ post_blur_\w+ mixer_\w+
    post_noise_filter_threshold post_optix_denoiser_blend ai_post_denoiser_\w+ motion_blur_\w+
    gradient_map_\w+ background_(?:ul|ur|ll|lr|cc) shading_\w+ sld_render_\w+ {_CURVE}
    post_bokeh_\w+ stereo3d_\w+ stagger rotations(?:_per_blend)? seconds_per_rotation
    (?:blend_)?rotate_xforms_cw blend_seconds linear_blend
    """,
    {
        "passes cam_zoom rand_range fg_opacity balancing_(?:red|green|blue) enable_de": "1",
        "cam_(?:roll|pos_[xyz]|zdimish) logscale_k2 blur_curve "
        "bg_transparency filter_indicator smooth_gradient post_blur_radius post_noise_filter "
        "post_optix_denoiser motion_blur_length solid_rendering sld_render_enabled": "0",
        "post_symmetry_type ai_post_denoiser stereo3d_mode": "none",
        "mixer_mode": "off",
        "shading_shading": "flat",
        "background_type": "single_color",
        "filter_type": "global_sharpening|global_smoothing",
        "white_level": "220",
        "low_density_brightness": "0|0.2|0.24",  # its defaults over the years
        **_CURVE_IS_OFF,
    },
)
IN_LAYER = Harmless(
    rf"name layer_name gradient_map_\w+ {_CURVE}",
    {"density visible": "1", **_CURVE_IS_OFF},
)
IN_PALETTE = Harmless("source_colors name", {})
# Of a transform: labels, and what only tunes something else.
IDLE_IN_TRANSFORM = re.compile(
    r"name|animate_origin|amw_amp|motion_\w+|material\w*|mod_\w+_speed|antialias_radius"
    r"|mirror_pre_post_translations|wfield_(?!type$)\w+|targetcolor|auger_half_scale"
    r"|\w+_(?:view_[xy](?:min|max)|interpolation|selected_idx|locked|point_count)|\w+curve_\w+"
)
# Of a transform: what is no variation, and changes the picture unless it has one of these values.
_NEUTRAL_IN_TRANSFORM = {
    "color_type": "diffusion|unset",
    "wfield_type": "none",
    "antialias_amount mod_(?:gamma|contrast|saturation|hue)": "0",
    **_CURVE_IS_OFF,
}
IN_TRANSFORM = Harmless("", _NEUTRAL_IN_TRANSFORM)
NO_VARIATION = re.compile("|".join(" ".join(_NEUTRAL_IN_TRANSFORM).split()))
# How the parameters of plug-ins commonly end. The names of variations do not, but for rotate_x.
PARAMETER_LIKE = re.compile(
    r"(?!.*rotate_[xyz]$).+_(?:[a-z]\d?|(?:cell)?size|power|dist|angle|radius|space|gain|twist|val"
    r"|(?:scale|freq|amp|shift|offset|center)[xyz]?|sides|seed|width|height|left|right|top|bottom"
    r"|area|zero|holes?|count|thickness|divisor|phase|num|mode|strength|min|max|inner|outer)"
)
