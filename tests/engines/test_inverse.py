"""Julia sets by inverse iteration, against the boundary that escape times give."""

import numpy as np
import pytest

import gpufractal as gf
from tests.engines.orbit_scenes import blueness, counts_of, grown, orbits, places_of

BOX = (-1.7, 1.7, -1.7, 1.7)
samplings = pytest.mark.parametrize("sampling", ["random", "even"])


def roots(degree, c, sampling, size=150, points=200_000):
    formula = f"(z - c)^(1/{degree})*exp(2j*pi*k/{degree})"
    keys = {"params": {"c": c}, "branches": degree, "sampling": sampling}
    return orbits("inverse", formula, BOX, (size, size), points, **keys)


def escape_boundary(degree, c, size):
    """Return the pixels that hold both bounded and escaping points."""
    axis = np.linspace(BOX[0], BOX[1], 8 * size + 1)[1::2]
    z = axis + 1j * axis[::-1, None]
    inside, z = np.arange(z.size), z.ravel()
    for _ in range(100):
        z = z**degree + c
        kept = np.abs(z) < 2
        inside, z = inside[kept], z[kept]
    blocks = np.bincount(inside, minlength=16 * size**2).reshape(size, 4, size, 4).sum(axis=(1, 3))
    return (blocks > 0) & (blocks < 16)


@pytest.mark.parametrize(("degree", "c"), [(2, -0.12 + 0.74j), (2, -1), (3, 0.5 + 0.5j), (5, 0.5j)])
def test_even_sampling_covers_the_boundary_and_nothing_else(degree, c):
    boundary, counts = escape_boundary(degree, c, 150), counts_of(roots(degree, c, "even"))
    assert (counts[boundary] > 0).mean() > 0.995
    assert counts[grown(grown(boundary))].sum() > 0.98 * counts.sum()
    assert 0.5 < counts.sum() / 200_000 < 2


def test_random_sampling_starves_what_even_sampling_reaches():
    c = -0.12 + 0.74j
    boundary = escape_boundary(2, c, 150)
    random, even = (counts_of(roots(2, c, mode))[boundary] for mode in ("random", "even"))
    assert (random == 0).mean() > 0.05
    assert np.quantile(even, 0.1) > 0.15 * np.median(even)


def test_even_sampling_reaches_the_critical_point():
    scene = gf.load("julia-inverse-even", {"image.size": (200, 150), "image.points": 100_000})
    fields = gf.compute(scene)
    lit = fields["density"] > 0
    middle = fields["density"][lit & (np.abs(places_of(fields)) < 0.15)]
    assert np.median(middle) > 0.5 * np.median(fields["density"][lit])


@samplings
@pytest.mark.parametrize("degree", [2, pytest.param(7, marks=pytest.mark.every_context), 40])
def test_any_number_of_branches_share_the_circle(degree, sampling):
    fields = gf.compute(roots(degree, 0, sampling))
    places, density = places_of(fields), fields["density"]
    assert density[np.abs(np.abs(places) - 1) < 0.017].sum() == pytest.approx(1)
    sectors = np.histogram(np.angle(places), 12, (-np.pi, np.pi), weights=density)[0]
    assert sectors == pytest.approx(1 / 12, rel=0.06)


@samplings
def test_color_by_the_last_branch(sampling):
    blue = blueness(roots(2, 0, sampling, 64).replace({"color.by": "map"}))
    assert np.nanmin(blue[:, :30]) > 0.1 and np.nanmax(blue[:, 34:]) < -0.1


def test_an_orbit_takes_either_root():
    z = gf.orbit("julia-inverse", 200) @ [1, 1j]
    assert z[1:] ** 2 - 0.25 + 0.75j == pytest.approx(z[:-1], abs=1e-12)
    assert 70 < (z.real > 0).sum() < 130


@pytest.mark.parametrize(("formula", "branches"), [("z*exp(1j*(1 + k))", 2), ("z*exp(1j)", 1)])
def test_even_sampling_refuses_branches_that_do_not_shrink(formula, branches):
    with pytest.raises(gf.InputError, match=r"system\.sampling.*do not shrink"):
        gf.compute(orbits("inverse", formula, branches=branches, sampling="even"))


def test_a_formula_without_k_is_refused():
    with pytest.raises(gf.InputError, match="must use the branch's number"):
        orbits("inverse", "sqrt(z + 1)")
