"""Light on the slopes of colorings, against differences of their raw fields."""

import numpy as np
import pytest

import gpufractal as gf
from tests import oracles
from tests.engines.scenes import escape, framed

GRAY = {"palette": ["#606060"] * 2, "outline": 0, "scale": "linear", "levels": (0, 1)}
LIGHT = {"light_angle": 60, "light_elevation": 30, "slope_height": 300}
OUTSIDE = {"slopes": "coloring", "lighting": 0.5}
INSIDE = {"inside_lighting": 0.5, "inside_levels": (0, 1), "lighting": 0}
OWN = "loop: total += 1/(4 + norm(dz) + n + im(c)^2)\nfinal: total + fraction/9"
NOVA = escape("z - (z^3 - 1)/(3z^2) + c", 60, starts=1, convergence=0.03)
CASES = {
    "average": (escape(iterations=30), {"by": "triangle", **OUTSIDE}),
    "not analytic": (
        escape("conj(z)^2 + c", 30),
        {"by": "own", "programs": {"own": OWN}, **OUTSIDE},
    ),
    "settling": (NOVA, {"by": "own", "programs": {"own": "final: (n + fraction)/9"}, **OUTSIDE}),
    "inside": (escape(iterations=300), {"inside": "multiplier", **INSIDE}),
}


def shown(scene):
    return oracles.to_linear(gf.render(scene).pixels[..., 0])


def lit(factor):
    color = oracles.to_linear(np.array(0x60, np.uint8))
    return np.where(factor < 1, color * factor, color * factor / (1 + color * (factor - 1)))


@pytest.mark.parametrize("case", CASES)
def test_light_follows_the_gradient_of_the_value(case):
    system, color = CASES[case]
    center, span, turn, step = -0.4 + 0.013j, 2.6, np.exp(0.5j), 2e-4
    scene, _ = framed(system, (center.real, center.imag), span, rotation=np.degrees(0.5))
    scene = scene.replace({"color": GRAY | LIGHT | color, "image": {"samples": 1, "bits": 16}})
    name = color.get("by", "inside")

    def field(shift):
        moved = center + shift * step * turn
        return gf.compute(scene.replace({"view.center": (moved.real, moved.imag)}), [name])[name]

    rise = (field(1) - field(-1) + 1j * (field(1j) - field(-1j))) / (2 * step) * 0.3 * span
    upright, height = 1 / np.hypot(1, abs(rise)), np.radians(30)
    facing = (-rise * upright * np.exp(-1j * np.radians(60))).real * np.cos(height)
    facing += (np.sin(height) - np.sin(np.radians(42)) / 2) * (upright - 1)
    expected = lit(np.exp(facing / np.cos(np.radians(42))))
    known = abs(rise) < 20
    assert known.sum() > 400
    assert expected[known].max() > 2 * expected[known].min()
    assert np.isclose(shown(scene)[known], expected[known], rtol=0.02).mean() > 0.97


@pytest.mark.every_context
def test_a_highlight_lies_where_a_dome_mirrors_the_light_at_any_size():
    dome = {"programs": {"dome": "final: 1 - norm(pixel)/2"}, "inside": "dome", "highlight": 1}
    color = GRAY | INSIDE | LIGHT | dome | {"slope_height": 500, "inside_lighting": 1e-6}
    pictures = []
    for side in (41, 123):
        scene, z = framed(escape("z/2 + c", 8, params={"c": 0}), (0, 0), 2, (side, side))
        pictures.append(shown(scene.replace({"color": color, "image": {"samples": 1, "bits": 16}})))
    # The slope at radius r is r, and the normal must lean halfway to the light.
    brightest = z.ravel()[pictures[1].argmax()]
    assert abs(brightest - np.tan(np.radians(30)) * np.exp(1j * np.radians(60))) < 0.02
    np.testing.assert_allclose(pictures[0], pictures[1][1::3, 1::3], rtol=0.03)


def test_light_at_depth_is_that_of_direct_iteration():
    scene, _ = framed(escape(iterations=300), (0, 1), 1e-9)
    color = GRAY | LIGHT | OUTSIDE | {"by": "own", "slope_height": 30}
    color["programs"] = {"own": "loop: total += 1/(1 + norm(z))\nfinal: total"}
    scene = scene.replace({"color": color, "image.samples": 1})
    direct, deep = (
        shown(scene.replace({"engine.precision": p})) for p in ("double", "perturbation")
    )
    assert direct.max() > 2 * direct.min()
    assert np.isclose(direct, deep, rtol=0.05).mean() > 0.98
