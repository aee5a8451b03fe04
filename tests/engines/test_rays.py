"""External rays and equipotentials."""

import cmath
import math
from fractions import Fraction

import gmpy2
import numpy as np
import pytest

import gpufractal as gf
from gpufractal.engines.pixels.rays import ray_lines
from gpufractal.rendering.figures.ray_labels import ray_labels
from gpufractal.waiting import drain

SIZE = (400, 300)
GOLDEN = (1 + math.sqrt(5)) / 2
THIRD = cmath.exp(2j * math.pi / 3)


class Host:
    """As much of a task as tracing needs."""

    def __init__(self, scene):
        self.scene, self.worked_out, self.cautions = scene, {}, []
        self.caution = self.cautions.append


def scene_of(center, span, formula="z^2 + c", **system):
    view = {"center": center, "span": span}
    system = {"kind": "escape", "formula": formula, **system}
    return gf.load({"system": system, "view": view, "image": {"size": SIZE}})


def traced(angle, *place, **keys):
    """Return the pieces in view, in pixels right of and above the middle, and the cautions."""
    host = Host(scene_of(*place, rays=[angle], **keys))
    (lines,) = drain(ray_lines(host)).values()
    return (lines[..., 0] - SIZE[0] / 2) + 1j * (SIZE[1] / 2 - lines[..., 1]), host.cautions


@pytest.mark.parametrize("span", [4, 1e-2, 1e-7])
@pytest.mark.parametrize(
    ("angle", "formula", "point"),
    [
        ("0", "z^2 + c", 0.25),
        ("1/3", "z^2 + c", -0.75),
        ("2/3", "z^2 + c", -0.75),
        ("1/7", "z^2 + c", THIRD / 2 - THIRD**2 / 4),
        ("2/7", "z^2 + c", THIRD / 2 - THIRD**2 / 4),
        ("2/5", "z^2 + c", -1.25),
        ("3/7", "z^2 + c", -1.75),
        ("1/2", "z^2 + c", -2),
        ("1/6", "z^2 + c", 1j),
        ("0", "z^3 + c", 2 / math.sqrt(27)),
        ("0", "z^2 - 1", GOLDEN),
        ("1/3", "z^2 - 1", 1 - GOLDEN),
        ("1/3", "z^2 - 3/4", -0.5),
        ("1/8", "z^3 - 3z", 2 * math.cos(math.tau / 8)),  # Chebyshev's
        ("1/2", "4z (1 - z)", 1),  # its ray 0 comes from the left
    ],
)
def test_rays_land_on_known_points(angle, formula, point, span):
    pieces, cautions = traced(angle, complex(point), span, formula)
    assert not cautions
    assert abs(pieces[-1, 1]) < 0.5
    assert abs(pieces[0, 0]) > SIZE[1] / 2
    assert abs(pieces[1:, 0] - pieces[:-1, 1]).max(initial=0) < 0.5


@pytest.mark.parametrize("span", ["3", "1e-6", "1e-30"])
def test_a_zoom_into_the_middle_of_a_ray_stays_on_it(span):
    """The rays of z^2 - 2 are the hyperbolas w + 1/w."""
    with gmpy2.context(precision=200):
        w = 1.3 * gmpy2.exp(2j * gmpy2.const_pi() / 7)
        center = w + 1 / w
        pieces, _ = traced("1/7", [str(center.real), str(center.imag)], span, "z^2 - 2")
        pixel, points = gmpy2.mpfr(span) / SIZE[0], pieces.mean(axis=1)
        assert len(points) > 4
        for z in (center + pixel * complex(point) for point in points[abs(points) < 200]):
            w = z / 2 + gmpy2.sqrt(z / 2 - 1) * gmpy2.sqrt(z / 2 + 1)
            aside = (gmpy2.phase(w) - 2 * gmpy2.const_pi() / 7) * abs(w - 1 / w)
            assert abs(aside) < 0.15 * pixel


def test_a_ray_lands_in_a_deep_zoom_and_doubles_its_angle_on_the_way():
    pieces, cautions = traced("1/6", 1j, "1e-25")
    assert not cautions
    assert abs(pieces[-1, 1]) < 0.5
    with gmpy2.context(precision=200):
        for offset in pieces[abs(pieces[:, 0]) > 20, 0][-10:]:
            z = c = 1j + gmpy2.mpfr("1e-25") / SIZE[0] * complex(offset)
            angle = Fraction(1, 6)
            while abs(z) < 100:
                z, angle = z * z + c, 2 * angle % 1
            assert cmath.phase(complex(z)) / math.tau % 1 == pytest.approx(angle, abs=0.01)


def test_a_ray_that_meets_a_critical_point_says_so():
    pieces, cautions = traced("1/4", 0j, 4, "z^2 - 3")
    assert "stop short" in cautions[0]
    assert abs(pieces[-1, 1]) < 2


def test_each_ray_in_view_has_its_label():
    scene = scene_of([-0.7, 0], 4, rays="1/3, 2/6, 0.5, -1/7")
    labels = drain(ray_labels(Host(scene), 12, (0, 0)))
    assert [label.text for label in labels] == ["1/3", "1/2", "6/7"]
    assert all(label.box.lies_in(SIZE) for label in labels)


@pytest.mark.parametrize(("formula", "first"), [("z^2 + c", "c"), ("2z^3 + z^2 + 0.7i", "z")])
def test_equipotentials_lie_at_their_potentials(formula, first):
    level, degree = 2.5, 2 if first == "c" else 3
    scene = scene_of(0j, 5, formula, iterations=60).replace({"image.samples": 1})
    inked = scene.replace({"system.equipotentials": level, "color.ink": "#ff00ff", "color.dot": 20})
    ink = (gf.render(inked).pixels == (255, 0, 255)).all(axis=2)
    x, y = np.meshgrid(np.arange(SIZE[0]) - 199.5, 149.5 - np.arange(SIZE[1]))
    z = c = (x + 1j * y) * 5 / SIZE[0]
    potential = np.zeros(z.shape)
    for n in range(1, 12):
        z = z * z + c if first == "c" else 2 * z**3 + z**2 + 0.7j
        gone = abs(z) > 1e8
        potential[gone] = np.log(abs(z[gone]) * (1 if first == "c" else 2**0.5)) / degree**n
        z, c = np.where(gone, 0, z), np.where(gone, 0, c)
        z[potential > 0] = np.nan
    pixels = abs(potential - degree**-level) / np.hypot(*np.gradient(potential)).clip(1e-9)
    assert ink.sum() > 50
    assert pixels[ink].max() < 0.5
    assert ink[pixels < 0.1].mean() > 0.95


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"formula": "c sin(z)", "rays": "1/3"}, "known for z"),
        ({"formula": "c z (1 - z)", "equipotentials": 2}, "known for z"),
        ({"formula": "conj(z)^2 + c", "rays": "1/3"}, "known for z"),
        ({"starts": [1], "rays": "1/3"}, "known for z"),
        ({"formula": "z^40 + c", "rays": "1/3"}, "up to the degree"),
        ({"rays": 120}, "120 degrees"),
        ({"rays": [1 / 3]}, "rounded"),
        ({"rays": "1/0"}, "an angle in turns"),
        ({"rays": "1/3", "sphere": True}, "keep one"),
    ],
)
def test_what_has_no_rays_is_refused(keys, message):
    with pytest.raises(gf.InputError, match=message):
        scene_of(0j, 4, **keys)
