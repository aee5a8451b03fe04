"""Small scenes of maps and flows, and what their pictures hold."""

import numpy as np

import gpufractal as gf
from tests.catalog.orbits import axes_of, window

GRAY = {"color.palette": ["#000000", "#ffffff"], "color.background": "#000000"}
RED_TO_BLUE = {"color.palette": ["#ff0000", "#0000ff"], "color.background": "#000000"}


def orbits(kind, formula, box=None, size=(64, 64), points=None, **system):
    keys = window(*box, size) if box else {"image.size": size}
    keys |= {"image.points": points} if points else {}
    return gf.load({"system": {"kind": kind, "formula": formula, **system}}, keys)


def counts_of(scene):
    return gf.compute(scene, ["counts"])["counts"]


def places_of(fields):
    """Return each pixel's middle as a complex number."""
    x, y = axes_of(fields)
    return x + 1j * y[:, None]


def binned(x, y, box, size):
    limits = [box[2:], box[:2]]
    return np.histogram2d(np.ravel(y), np.ravel(x), size[::-1], limits)[0][::-1]


def distance(counts, expected):
    """Return the share of one density that would have to move to make the other."""
    return np.abs(counts / counts.sum() - expected / expected.sum()).sum() / 2


def grown(mask):
    padded = np.pad(mask, 1)
    return np.lib.stride_tricks.sliding_window_view(padded, (3, 3)).any(axis=(2, 3))


def blueness(scene):
    """Return each pixel's place on a palette from red (-1) to blue (1); NaN where it is dark."""
    pixels = gf.render(scene.replace(RED_TO_BLUE)).pixels.astype(float)
    red, blue = pixels[..., 0], pixels[..., 2]
    return (blue - red) / np.where(red + blue > 60, red + blue, np.nan)
