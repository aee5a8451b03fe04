"""Each variation alone against flam3-render, and users' formulas against the variations."""

import math
from functools import cache

import pytest

import gpufractal as gf
from gpufractal.formats.foreign.flam3.names import BEYOND_FLAM3, NUMBERED_VARIATIONS
from gpufractal.systems.points.flame.variations import VARIATIONS
from tests.engines import flam3

SIDE, SPAN, QUALITY = 56, 4, 300
WEIGHT = 0.9  # not 1, since some variations use their weight within
MAP = (0.9, 0.3, -0.2, 0.85, 0.45, -0.35)
# Unseen transforms make a lopsided gasket in three colors, and the variation's image of it shows.
GASKET = [
    {"map": (0.5, 0, 0, 0.5, x, y), "color": color, "opacity": 0}
    for x, y, color in ((-1.1, -0.5, 0), (0.9, -0.7, 0.5), (0.1, 1.1, 1))
]
PALETTE = [
    tuple(round(127.5 + 127.5 * math.cos(k / 30 + shift)) for shift in (0, 2.1, 4.2))
    for k in range(256)
]
TONE = {"brightness": 2, "gamma": 2.5, "estimator_radius": 0}
# The parameters, in the order of VARIATIONS.
VALUES = {
    "auger": (0.6, 0.3, 4, 0.5),
    "bent2": (0.5, -0.7),
    "bipolar": (0.6,),
    "blob": (0.3, 1.3, 5),
    "cell": (0.6,),
    "conic": (0.7, 0.3),
    "cpow": (1.6, 0.5, 2.5),
    "curl": (0.4, 0.3),
    "curve": (0.6, -0.8, 0.5, 0.7),
    "disc2": (0.8, 7),
    "escher": (1.1,),
    "fan2": (0.6, 0.4),
    "flower": (3, 0.2),
    "flux": (-0.8,),
    "julian": (-3, 1.4),
    "juliascope": (4, 2.5),
    "lazysusan": (1, 0.4, 3, 0.3, -0.2),
    "mobius": (0.9, 0.3, -0.4, 0.5, 0.35, -0.25, 1.1, 0.2),
    "modulus": (0.9, 0.6),
    "ngon": (4, 1.5, 0.8, 1.2),
    "oscilloscope": (0.6, 0.7, 1.5, 0.8),
    "parabola": (1.8, 1.3),
    "pdj": (1.2, -1.9, 2.3, 0.8),
    "perspective": (0.5, 2.5),
    "pie": (4, 0.5, 0.3),
    "popcorn2": (0.3, -0.2, 1.5),
    "radial_blur": (0.6,),
    "rectangles": (0.7, 0.4),
    "rings2": (0.7,),
    "separation": (0.5, 0.3, 0.8, -0.2),
    "split": (0.7, 1.3),
    "splits": (0.4, -0.3),
    "stripes": (0.5, 1.5),
    "super_shape": (0.3, 5, 2, 3, 7, 0.4),
    "waves2": (3, 0.3, 5, -0.2),
    "wedge": (0.6, 0.2, 3, 0.4),
    "wedge_julia": (0.5, 3, -2, 0.8),
    "wedge_sph": (0.6, 0.2, 3, 0.4),
    "whorl": (0.3, -0.6),
}
# A transform's keys for the places where floats and doubles part.
FAR = (900, 300, -210, 840, 0, 0)
EDGES = {
    "waves": {"map": (0.9, 0.3, -0.2, 0.85, 0, 0)},
    "rings": {"map": (0.9, 0.3, -0.2, 0.85, 0, 0)},
    "fan": {"map": (0.9, 0.3, -0.2, 0.85, 0, 0)},
    "tan": {"map": FAR},
    "coth": {"map": FAR},
    "sec": {"map": FAR},
    "foci": {"map": FAR},
    "sinh": {"map": FAR},
    "elliptic": {"map": (0.4, 0, 0, 1e-4, 0, 0), "post": (1, 0, 0, 1e4, 0, 0)},
    "curl": {
        "map": (1e9, 0, 0, 1e9, 0, 0),
        "params": {"curl_c2": 1e3},
        "post": (1e12, 0, 0, 1e12, 0, 0),
    },
    "super_shape": {
        "params": {"super_shape_m": 4, **{f"super_shape_n{k}": 900 for k in (1, 2, 3)}}
    },
    "rectangles": {"params": {"rectangles_x": 0}},
    "cell": {"params": {"cell_size": 0}},
    "ngon": {"params": {"ngon_sides": -3.5}},
    "julian": {"params": {"julian_power": 2.5}},
    "modulus": {"params": {"modulus_x": -0.5, "modulus_y": 0.7}},
    "bipolar": {"params": {"bipolar_shift": -3.3}},
}
# These give a few dots or lose their points, which shows only in what the gasket makes of them.
BY_FEEDBACK = {
    *((name, "default") for name in ("mobius", "modulus", "parabola", "pdj", "perspective")),
    *((name, "edge") for name, keys in EDGES.items() if keys.get("map") == FAR),
}
OF_FLAM3, PRE_BLUR = sorted(NUMBERED_VARIATIONS), "pre_blur"
PARAMETERS = {
    name: {key: value for key, value in VARIATIONS[name].params.items() if key not in BEYOND_FLAM3}
    for name in OF_FLAM3
}
CASES = [
    *((name, "set") for name in OF_FLAM3),
    *((name, "default") for name in VALUES),
    *((name, "edge") for name in EDGES),
]
QUICK = {
    *((name, "set") for name in ("super_shape", "wedge_sph", "disc2", "juliascope", "mobius")),
    *((name, "set") for name in ("elliptic", "auger", "boarders", PRE_BLUR)),
    ("ngon", "default"),
    ("waves", "edge"),
    ("tan", "edge"),
}


def transform(name, case="set"):
    # pre_blur only moves the point that another variation takes.
    weights = {name: WEIGHT} | ({"linear": WEIGHT} if name == PRE_BLUR else {})
    values = dict(zip(PARAMETERS[name], VALUES.get(name, ()), strict=True))
    keys = {"set": {"params": values}, "default": {}, "edge": EDGES.get(name)}[case]
    return {"map": MAP, "variations": weights, "color_speed": 0, **keys}


def transforms_of(name, case):
    opacity = int((name, case) in BY_FEEDBACK)
    return [*(keys | {"opacity": opacity} for keys in GASKET), transform(name, case)]


def scene(transforms, **system):
    system = {"kind": "flame", "transforms": transforms, "quality": QUALITY, **TONE, **system}
    return gf.load(
        {
            "system": system,
            "view": {"center": (0, 0), "span": SPAN, "matrix": [[1, 0], [0, -1]]},
            "color": {"palette": ["#" + bytes(color).hex() for color in PALETTE]},
            "image": {"size": (SIDE, SIDE)},
        }
    )


def draw(shown, **system):
    return gf.render(scene([*GASKET, shown], **system)).pixels


def element(tag, attributes, content=""):
    text = " ".join(f'{key}="{value}"' for key, value in attributes.items())
    return f"<{tag} {text}>{content}</{tag}>"


def xform(keys):
    attributes = {"weight": 1, "variations": {"linear": 1}, "params": {}, **keys}
    attributes |= attributes.pop("variations") | attributes.pop("params")
    for ours, theirs in (("map", "coefs"), ("post", "post")):
        a, b, c, d, e, f = attributes.pop(ours, (1, 0, 0, 1, 0, 0))
        attributes[theirs] = f"{a} {c} {b} {d} {e} {f}"
    return element("xform", attributes)


@cache
def expected(name, case="set"):
    camera = {"size": f"{SIDE} {SIDE}", "scale": SIDE / SPAN, "center": "0 0"}
    parts = [xform(keys) for keys in transforms_of(name, case)]
    for index, (red, green, blue) in enumerate(PALETTE):
        parts.append(element("color", {"index": index, "rgb": f"{red} {green} {blue}"}))
    settings = {**camera, **TONE, "quality": QUALITY, "temporal_samples": 1}
    return flam3.oracle(element("flame", settings, "".join(parts)))


@cache
def drawn(name, case="set"):
    return gf.render(scene(transforms_of(name, case))).pixels


def test_the_table_is_complete():
    assert len(OF_FLAM3) == 99
    assert VALUES.keys() == {name for name in OF_FLAM3 if PARAMETERS[name]}
    for name in VALUES:
        assert all(
            value != PARAMETERS[name][key] for key, value in transform(name)["params"].items()
        )


@flam3.needs_flam3
@pytest.mark.parametrize(
    ("name", "case"),
    [pytest.param(*case, marks=() if case in QUICK else flam3.thorough) for case in CASES],
)
def test_a_variation_matches_flam3(name, case):
    oracle = expected(name, case)
    assert oracle.pixels.mean() > 0.3
    # Stricter than `allowed`, since one level is much in a picture that is mostly black.
    assert oracle.difference(drawn(name, case)) <= 1.5 * oracle.noise + 0.05


@flam3.needs_flam3
@flam3.thorough
@pytest.mark.parametrize("name", OF_FLAM3)
def test_the_match_fails_for_any_other_variation_or_a_forgotten_parameter(name):
    oracle, right = expected(name), transform(name)
    wrong = {other: drawn(other) for other in OF_FLAM3 if other != name}
    for key in right["params"]:
        wrong[key] = draw(right | {"params": right["params"] | {key: PARAMETERS[name][key]}})
    assert not [key for key, pixels in wrong.items() if oracle.difference(pixels) <= oracle.allowed]


@flam3.needs_flam3
@pytest.mark.parametrize(
    ("formula", "params", "name"),
    [
        ("z / (1 + k*z + 0.3*z^2)", {"k": 0.4}, "curl"),
        (["sin(x)", "y"], {}, "cylinder"),
    ],
)
def test_a_formula_matches_the_variation_that_it_equals(formula, params, name):
    own = transform(name) | {"variations": {"formula": WEIGHT}, "formula": formula}
    pixels, oracle = draw(own, params=params), expected(name)
    assert oracle.difference(pixels) <= oracle.allowed
    assert flam3.difference(pixels, drawn(name)) < 0.1  # the same random choices
