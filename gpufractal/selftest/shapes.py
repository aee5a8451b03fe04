"""Known answers for lines and polygons."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from gpufractal.engines.task import Array
from gpufractal.selftest.sample import (
    GASKET,
    Miss,
    Patch,
    Way,
    gasket_cells,
    worst_pixel,
    wrong_pixels,
)
from gpufractal.systems.arithmetic import Arithmetic
from gpufractal.systems.shapes.constructions import Coastline
from gpufractal.systems.shapes.drawing import Copy

# A shape that lost its tint would be black.
_WHITE_IF_TINTED = {
    "color.palette": [[0, "#000000"], [0.1, "#ffffff"], [1, "#ffffff"]],
    "color.background": "#000000",
    "color.by": "plain",
}


def lines(way: Way) -> Miss:
    """A pentagram, whose crossings and corners must be covered once."""
    view, width = Patch(0.5 + 0.1j, 1.5), 2.1
    system = {"kind": "lsystem", "axiom": "F+F+F+F+F", "angle": 144, "heading": 0, "depth": 0}
    steps, z = np.exp(0.8j * np.pi * np.arange(5)), view.places(12)[..., None]
    along = (z - (steps.cumsum() - steps)) / steps
    gaps = np.abs(along - np.clip(along.real, 0, 1)).min(axis=2)
    found = way.light(system, view, {**_WHITE_IF_TINTED, "color.dot": 1000 * width / view.size[0]})
    return worst_pixel(found, view.averaged(gaps < width / 2 * view.pixel), 0.2)


def many_lines(way: Way) -> Miss:
    """A dash across each pixel of Sierpinski's triangle: more than some drivers draw at once."""
    view, dash = Patch(0.5 + 0.5j, 1, (128, 128)), [[0, 0.5], [1, 0.5]]
    system = {**GASKET, "depth": 7, "initiators": [dash]}
    found = way.field("coverage", system, view, {"color.dot": 4})
    return wrong_pixels(found > 0.4, gasket_cells(128), 0)


def _inside(ring: Array, z: Array) -> Array:
    turns = np.angle((np.roll(ring, -1) - z[..., None]) / (ring - z[..., None])).sum(axis=2)
    return np.asarray(np.abs(turns) > np.pi)


def polygons(way: Way) -> Miss:
    """Two that overlap, and have a hollow each."""
    view, ring = Patch(0.1 + 0.4j, 2.3), np.array([0, 1, 1 + 0.4j, 0.3 + 0.3j, 1j])
    system = {"kind": "ifs", "maps": [[0.5, 0, 0, 0.5, 0, 0]], "depth": 0}
    system["initiators"] = [[[z.real, z.imag] for z in ring]]
    system["copies"] = [[1, 0, 0, 1, 0, 0], [0.6, -0.8, 0.8, 0.6, 0.1, -0.3]]
    z = view.places(4)
    inside = _inside(ring, z) | _inside(ring * (0.6 + 0.8j) + 0.1 - 0.3j, z)
    found = way.light(system, view, {**_WHITE_IF_TINTED, "color.dot": 0})
    return worst_pixel(found, view.averaged(inside), 0.14)


def _rings(copy: Copy) -> Iterator[Array]:
    if len(copy.node.corners) > 2:
        yield np.array([complex(copy.place(z)) for z in copy.node.corners])
    for part in copy.node.copies:
        yield from _rings(part.within(copy))


def parity(way: Way) -> Miss:
    """Land lies under an odd number of a coastline's triangles."""
    view, seed, coast = Patch(0.5, 1.3), 4, Coastline(depth=3, roughness=0.9)
    rings = _rings(Copy(coast.drawing(Arithmetic(), "plain", seed)))
    land = np.logical_xor.reduce([_inside(ring, view.places(4)) for ring in rings])
    system = {"kind": coast.kind, **coast.to_dict()}
    found = way.field("coverage", system, view, {"color.dot": 0, "image.seed": seed})
    return worst_pixel(found, view.averaged(land), 0.14)
