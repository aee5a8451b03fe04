"""Conversions between sRGB, linear light and OKLab. Channels lie along the last axis."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gpufractal.schema.colors import hex_of, shares_of

Colors = NDArray[np.float64]

# The matrices of Björn Ottosson's definition of OKLab.
_LINEAR_TO_CONES = np.array(
    [
        [0.4122214708, 0.5363325363, 0.0514459929],
        [0.2119034982, 0.6806995451, 0.1073969566],
        [0.0883024619, 0.2817188376, 0.6299787005],
    ]
)
_CONE_ROOTS_TO_OKLAB = np.array(
    [
        [0.2104542553, 0.7936177850, -0.0040720468],
        [1.9779984951, -2.4285922050, 0.4505937099],
        [0.0259040371, 0.7827717662, -0.8086757660],
    ]
)
_CONES_TO_LINEAR = np.linalg.inv(_LINEAR_TO_CONES)
_OKLAB_TO_CONE_ROOTS = np.linalg.inv(_CONE_ROOTS_TO_OKLAB)


def srgb_to_linear(srgb: ArrayLike) -> Colors:
    """Decode sRGB values from 0 to 1."""
    encoded = np.asarray(srgb, np.float64)
    curve = ((np.maximum(encoded, 0) + 0.055) / 1.055) ** 2.4
    return np.where(encoded <= 0.04045, encoded / 12.92, curve)


def linear_to_srgb(linear: ArrayLike) -> Colors:
    """Encode linear light as sRGB values from 0 to 1."""
    light = np.asarray(linear, np.float64)
    curve = 1.055 * np.maximum(light, 0) ** (1 / 2.4) - 0.055
    return np.where(light <= 0.04045 / 12.92, light * 12.92, curve)


def linear_to_oklab(linear: ArrayLike) -> Colors:
    """Return lightness (0 to 1), green-red and blue-yellow."""
    cones = np.asarray(linear, np.float64) @ _LINEAR_TO_CONES.T
    return np.asarray(np.cbrt(cones) @ _CONE_ROOTS_TO_OKLAB.T)


def oklab_to_linear(oklab: ArrayLike) -> Colors:
    """Colors outside the sRGB gamut come out below 0 or above 1."""
    roots = np.asarray(oklab, np.float64) @ _OKLAB_TO_CONE_ROOTS.T
    return np.asarray(roots**3 @ _CONES_TO_LINEAR.T)


def hex_color(srgb: Colors) -> str:
    return hex_of(round(part * 255) for part in srgb)


def linear_color(color: str) -> tuple[float, float, float]:
    """Return the linear red, green and blue of "#rrggbb"."""
    red, green, blue = srgb_to_linear(shares_of(color)).tolist()
    return red, green, blue
