"""A small scene of every kind. One that is not listed here gets its first preset."""

import gpufractal as gf
from gpufractal.formats.presets import preset_entries
from gpufractal.systems.kinds import KINDS
from gpufractal.systems.points.cloud import PointSystem

SIZE = (96, 64)
_CHOSEN = {
    "basin": ("henon-basin", {"system.iterations": 50}),
    "buddhabrot": ("buddhabrot", {"system.iterations": 100}),
    "escape": ("burning-ship", {}),
    "newton": ("newton-cubic", {}),
    "ifs": ("fern", {}),
    "bifurcation": ("logistic", {}),
    "map": ("de-jong", {}),
    "flow": ("lorenz", {"image.points": 3000}),
    "lsystem": ("dragon", {}),
    # With gaps, or its coverage would be 1 everywhere.
    "lattice": ("squares-and-triangles", {"system.polygons": [[[0, 0], [1, 0], [1, 1], [0, 1]]]}),
    "deep": ("mandelbrot", {"view.center": (0, 1), "view.span": "1e-40"}),
    "hybrid": ("mandelbrot", {"system.phases": ["abs(re(z^2)) + i*im(z^2) + c"]}),
}
NAMES = list({**KINDS, **_CHOSEN})


def scene_of(name):
    presets = (entry["name"] for entry in preset_entries() if entry["kind"] == name)
    source, changes = _CHOSEN.get(name) or (next(presets), {})
    scene = gf.load(source, {"image.size": SIZE, **changes})
    assert scene.system.kind == (name if name in KINDS else "escape")
    if isinstance(scene.system, PointSystem) and "image.points" not in changes:
        return scene.replace({"image.points": 60_000})
    return scene
