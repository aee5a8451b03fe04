"""The variations, with the defaults of their parameters: see `shaders/points/variations/`."""

from __future__ import annotations

import math
from collections.abc import Mapping
from typing import NamedTuple

FORMULA = "formula"  # the variation that is a transform's own formula
PRE_BLUR = "pre_blur"  # moves the point before the others see it


class Variation(NamedTuple):
    family: str  # names its file
    params: Mapping[str, float]  # by their full names, in the order of the function's arguments


_FAMILIES: Mapping[str, Mapping[str, Mapping[str, float]]] = {
    "radial": {
        "linear": {},
        "linear3D": {},
        "spherical": {},
        "eyefish": {},
        "fisheye": {},
        "bubble": {},
        "hemisphere": {},
        "power": {},
        "rings": {},
        "rings2": {"val": 0},
        "blob": {"low": 0, "high": 1, "waves": 1},
        "ngon": {"sides": 5, "power": 3, "circle": 1, "corners": 2},
        "cross": {},
        "loonie": {},
        "scry": {},
        "butterfly": {},
        "super_shape": {"rnd": 0, "m": 0, "n1": 1, "n2": 1, "n3": 1, "holes": 0},
    },
    "angular": {
        "swirl": {},
        "horseshoe": {},
        "heart": {},
        "fan": {},
        "fan2": {"x": 0, "y": 0},
        "whorl": {"inside": 0, "outside": 0},
        "lazysusan": {"spin": 0, "space": 0, "twist": 0, "x": 0, "y": 0},
        "wedge": {"angle": 0, "hole": 0, "count": 1, "swirl": 0},
        "wedge_sph": {"angle": 0, "hole": 0, "count": 1, "swirl": 0},
        "wedge_julia": {"angle": 0, "count": 1, "power": 1, "dist": 0},
    },
    "polar": {
        "polar": {},
        "polar2": {},
        "handkerchief": {},
        "ex": {},
        "disc": {},
        "disc2": {"rot": 0, "twist": 0},
        "spiral": {},
        "hyperbolic": {},
        "diamond": {},
        "secant2": {},
    },
    "powers": {
        "exp": {},
        "exponential": {},
        "log": {},
        "julia": {},
        "julian": {"power": 1, "dist": 1},
        "juliascope": {"power": 1, "dist": 1},
        "cpow": {"r": 1, "i": 0, "power": 1},
        "escher": {"beta": 0},
    },
    "rational": {
        "curl": {"c1": 1, "c2": 0},
        "mobius": {f"{part}_{letter}": 0 for letter in "abcd" for part in ("re", "im")},
        "perspective": {"angle": 0, "dist": 0},
    },
    "trigonometric": {
        "sin": {},
        "cos": {},
        "tan": {},
        "sec": {},
        "csc": {},
        "cot": {},
        "sinh": {},
        "cosh": {},
        "tanh": {},
        "sech": {},
        "csch": {},
        "coth": {},
        "cosine": {},
        "foci": {},
    },
    "bifocal": {"elliptic": {}, "edisc": {}, "bipolar": {"shift": 0}, "flux": {"spread": 0}},
    "waves": {
        "sinusoidal": {},
        "cylinder": {},
        "tangent": {},
        "pdj": {"a": 0, "b": 0, "c": 0, "d": 0},
        "waves": {},
        "waves2": {"freqx": 0, "scalex": 0, "freqy": 0, "scaley": 0},
        "popcorn": {},
        "popcorn2": {"x": 0, "y": 0, "c": 0},
        "auger": {"sym": 0, "weight": 0.5, "freq": 1, "scale": 1},
        "curve": {"xamp": 0, "yamp": 0, "xlength": 1, "ylength": 1},
    },
    "piecewise": {
        "bent": {},
        "bent2": {"x": 1, "y": 1},
        "rectangles": {"x": 1, "y": 1},
        "boarders": {},
        "cell": {"size": 1},
        "modulus": {"x": 0, "y": 0},
        "oscilloscope": {"separation": 1, "frequency": math.pi, "amplitude": 1, "damping": 0},
        "separation": {"x": 0, "xinside": 0, "y": 0, "yinside": 0},
        "split": {"xsize": 0, "ysize": 0},
        "splits": {"x": 0, "y": 0},
        "stripes": {"space": 0, "warp": 0},
    },
    "blur": {
        "blur": {},
        "noise": {},
        "gaussian_blur": {},
        PRE_BLUR: {},
        "radial_blur": {"angle": 0},
        "square": {},
        "pie": {"slices": 6, "rotation": 0, "thickness": 0.5},
        "arch": {},
        "rays": {},
        "blade": {},
        "twintrian": {},
        "flower": {"petals": 0, "holes": 0},
        "conic": {"eccentricity": 1, "holes": 0},
        "parabola": {"height": 0, "width": 0},
    },
}
VARIATIONS: Mapping[str, Variation] = {
    name: Variation(family, {f"{name}_{key}": float(value) for key, value in params.items()})
    for family, members in _FAMILIES.items()
    for name, params in members.items()
}
PARAMETERS: Mapping[str, float] = {
    key: default for variation in VARIATIONS.values() for key, default in variation.params.items()
}
