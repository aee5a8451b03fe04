"""Programs and plane mappings against plain NumPy."""

from itertools import pairwise

import numpy as np
import pytest

import gpufractal as gf
from gpufractal.rendering.renderer import session_of
from tests import oracles
from tests.engines.scenes import assert_right_where_calm, escape, framed, share_close

WHOLE = ((-0.4, 0.013), 3.4)
BRANCHING = """
init:
    z = 0
    turn = 1
loop:
    if re(z) < -shift
        z = conj(z)^2 + c
    elseif turn > 0
        z = z^2 + c
    else
        z = z^3 + c
    end
    turn = -turn
until:
    abs(z) > radius
"""


def program(text, iterations=40, **keys):
    return {"kind": "escape", "program": text, "iterations": iterations, **keys}


def branching(c, shift=0.35):
    z, turn = 0 * c, 1
    while True:
        z = np.where(z.real < -shift, z.conj() ** 2, z**2 if turn > 0 else z**3) + c
        turn = -turn
        yield z


def dragging(c):
    z, w = 0 * c, c
    while True:
        z = z * z + w
        w = 0.5 * w + 0.25 * z + 0.4 * c
        yield z


def path(points, count=40):
    with np.errstate(all="ignore"):
        return np.array([next(points) for _ in range(count)])


def first(ended):
    return np.where(ended.any(axis=0), ended.argmax(axis=0) + 1, -1)


def counts_of(rows, radius=100):
    return first(~(abs(rows) <= radius))


def counts(scene):
    return gf.compute(scene, ["iterations"])["iterations"]


@pytest.mark.every_context
def test_parameters_of_branches_and_of_the_radius_compile_nothing():
    with gf.Renderer() as renderer:
        device, compiled = session_of(renderer).device, set()
        for shift, radius in ((0.35, 100), (0.6, 3), (1, 2)):
            system = program(BRANCHING, params={"shift": shift, "radius": radius})
            scene, c = framed(system, *WHOLE)
            found = renderer.compute(scene, ["iterations"])["iterations"]
            expected = lambda c: counts_of(path(branching(c, shift)), radius)  # noqa: B023, E731
            assert_right_where_calm(found, expected, c)
            compiled.add(device.compilations)
    assert len(compiled) == 1


@pytest.mark.parametrize(
    ("system", "points"),
    [
        (program(BRANCHING, params={"shift": 0.35, "radius": 100}), branching),
        (program("init: z = 0; w = c; loop: z = z^2 + w; w = w/2 + z/4 + 0.4c"), dragging),
    ],
    ids=["branching", "analytic"],
)
def test_distances_follow_every_variable(system, points):
    scene, c = framed(system, *WHOLE)
    ends = counts_of(path(points(c)))

    def height(shift):
        return np.log(np.log(abs(oracles.at_step(path(points(c + shift)), ends))))

    with np.errstate(all="ignore"):
        distance = 2e-8 / np.hypot(*(height(h) - height(-h) for h in (1e-8, 1e-8j)))
    found = gf.compute(scene, ["distance"])["distance"]
    assert 0.02 < (ends < 0).mean() < 0.5
    assert share_close(found, np.where(ends > 0, distance, np.nan), rtol=2e-3) > 0.98


def test_a_program_gives_the_picture_of_the_formula_that_it_spells_out():
    scene, _ = framed(escape(), *WHOLE)
    spelled = scene.replace({"system.program": "w = z^2; z = w + c; while: norm(z) <= 1e4"})
    np.testing.assert_array_equal(gf.render(spelled).pixels, gf.render(scene).pixels)


def test_conditions_end_an_orbit_in_place_of_the_bailout():
    text = "z = z^2 + c; until: re(z) > 300 or abs(im(z)) > 1e4 or abs(z - zprev) < 1e-3"
    scene, c = framed(program(text), *WHOLE)

    def expected(c):
        rows = np.concatenate([0 * c[None], oracles.path(oracles.quadratic, 0 * c, c, 40)])
        with np.errstate(all="ignore"):
            near = abs(np.diff(rows, axis=0)) < 1e-3
        return first(near | (rows[1:].real > 300) | (abs(rows[1:].imag) > 1e4))

    found = counts(scene)
    assert (expected(c) != oracles.escape(oracles.quadratic, 0, c, 40).counts).mean() > 0.3
    assert_right_where_calm(found, expected, c)


@pytest.mark.parametrize("precision", ["float", "double"])
def test_seventy_variables_outlast_many_passes(precision, device_info):
    if precision == "double" and not device_info["doubles"]:
        pytest.skip("needs doubles")
    # A ring of whole numbers, which are exact: each comes round every 70 steps, grown by 1.
    names = [f"v{k}" for k in range(70)]
    begin = [f"{name} = {k} column + {k * k % 17} row" for k, name in enumerate(names)]
    shift = [f"{name} = {later}" for name, later in pairwise(names)]
    lines = ["init:", *begin, "loop:", "z = v0", *shift, "v69 = z + 1", "until: re(z) > 700"]
    scene, _ = framed(program(lines, 60_000), (0, 0), 1, (8, 4))
    found = counts(scene.replace({"engine.precision": precision}))
    k, (row, column) = np.arange(70)[:, None, None], np.mgrid[:4, :8]
    expected = (70 * np.maximum(701 - k * column - k * k % 17 * row, 0) + k + 1).min(axis=0)
    assert expected.max() > 49_000
    np.testing.assert_array_equal(found, expected)


def test_a_point_at_rest_is_no_cycle_while_another_variable_moves():
    text = "init: z = 0; loop: clock += 1; z = if(clock > 500 + column, 1000, z/2)"
    scene, _ = framed(program(text, 600), (0, 0), 1, (9, 2))
    np.testing.assert_array_equal(counts(scene), [501 + np.arange(9)] * 2)


def test_cycles_of_the_whole_state_are_cut_short_and_change_nothing():
    system = program(BRANCHING, 300, params={"shift": 0.35, "radius": 100})
    scene, c = framed(system, *WHOLE)
    assert_right_where_calm(counts(scene), lambda c: counts_of(path(branching(c), 300)), c)
    endless, _ = framed(system | {"iterations": 2_000_000_000}, (0, 0), 0.1, (8, 8))
    with pytest.warns(gf.FractalWarning, match="empty"):
        assert (counts(endless) == -1).all()


@pytest.mark.every_context
def test_every_sample_of_a_pixel_has_its_column_and_row():
    text = "clock += 1; z = 0; until: clock > mod(column + 2 row + width - height, 5) + limit - 40"
    scene, _ = framed(program(text), (0, 0), 1, (23, 12), rotation=30)
    row, column = np.mgrid[:12, :23]
    np.testing.assert_array_equal(counts(scene), (column + 2 * row + 11) % 5 + 1)
    scene = scene.replace({"color": {"by": "iterations", "outline": 0, "lighting": 0}})
    sharp, smoothed = (gf.render(scene.replace({"image.samples": n})).pixels for n in (1, 16))
    assert len(np.unique(sharp[0, :5], axis=0)) == 5
    assert abs(smoothed.astype(int) - sharp).max() <= 1


def test_orbit_runs_the_program():
    system, c = program(BRANCHING, params={"shift": 0.35, "radius": 100}), np.array(-0.5 + 0.2j)
    found = gf.orbit({"system": system}, 21, start=(-0.5, 0.2))
    np.testing.assert_allclose(found @ [1, 1j], [0, *path(branching(c), 20)], atol=1e-13)


MAPPINGS = {
    "inversion": lambda p: p / abs(p) ** 2,
    "1/c": lambda p: 1 / p,
    "lambda": lambda p: p / 2 * (1 - p / 2),
    "exponential": np.exp,
    "-0.75 + a pixel^2": lambda p: -0.75 + 0.3 * p * p,
    "x + a y^2, y": lambda p: p + 0.3 * p.imag**2,
}
REAL = ["x^2 - y^2 + p", "2 x y + q"]


@pytest.mark.parametrize("mapping", MAPPINGS)
def test_a_mapping_moves_the_pixel_and_distances_stay_those_of_the_picture(mapping):
    params = {"a": 0.3} if " a " in mapping else {}
    scene, pixels = framed(escape(iterations=40, mapping=mapping, params=params), (0.3, 0.41), 6)
    found, mapped = gf.compute(scene, ["iterations", "distance"]), MAPPINGS[mapping]

    def expected(pixels):
        return oracles.escape(oracles.quadratic, 0, mapped(pixels), 40).counts

    assert_right_where_calm(found["iterations"], expected, pixels)
    start = lambda p: (0 * p, mapped(p))  # noqa: E731
    distance = oracles.distance(oracles.quadratic, start, pixels, expected(pixels))
    assert share_close(found["distance"], distance, rtol=2e-3) > 0.98


@pytest.mark.parametrize("mapping", list(MAPPINGS)[:4])
@pytest.mark.parametrize("formula", ["z^2 + c", REAL])
def test_a_named_mapping_gives_real_and_complex_formulas_one_orbit(mapping, formula):
    system = escape(formula, mapping=mapping)
    c = MAPPINGS[mapping](0.3 + 1.9j)
    found = gf.orbit({"system": system}, 3, start=(0.3, 1.9))
    np.testing.assert_allclose(found @ [1, 1j], [0, c, c * c + c])


def test_an_orbit_of_one_map_begins_at_its_start_under_any_mapping():
    system = {"kind": "basin", "formula": ["x y", "x + y"], "mapping": "1/c"}
    assert gf.orbit({"system": system}, 2, start=(2, 3)).tolist() == [[2, 3], [6, 5]]


def test_a_mapping_moves_the_first_point_of_a_julia_set():
    scene, pixels = framed(escape(iterations=40, mapping="1/c", params={"c": -1}), (0.1, 0.2), 9)
    expected = lambda p: oracles.escape(oracles.quadratic, 1 / p, -1, 40).counts  # noqa: E731
    assert_right_where_calm(counts(scene), expected, pixels)
