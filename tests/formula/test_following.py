import numpy as np
import pytest

import gpufractal as gf
from gpufractal.formula import python_code
from gpufractal.formula.evaluate import evaluator
from gpufractal.formula.following import OrbitLoop
from gpufractal.formula.tree import ARITY, Name, call, number

LEAVES = [Name("x"), Name("y"), Name("a"), number(0), number(2), number(-3), number(0.5)]


def tree_with(function, random, depth):
    def part():
        if depth and random.random() < 0.5:
            return tree_with(str(random.choice(["add", "mul", "sub", "lt", "if"])), random, 0)
        return LEAVES[random.integers(len(LEAVES))]

    return call(function, *(part() for _ in range(ARITY[function])))


@pytest.mark.parametrize("domain", ["real", "complex"])
def test_generated_code_takes_the_steps_that_numpy_does(domain):
    random = np.random.default_rng(0)
    for function in [*ARITY] * 4:
        step = (tree_with(function, random, 1), call("sub", number(0.7), Name("y")))
        start = random.normal(size=(2, 2)) @ ([1, 1j] if domain == "complex" else [1, 0])
        rows = OrbitLoop(domain, ("x", "y"), step, 2).follow({"a": -1.5}, start.tolist(), 11)
        rows = rows.view(start.dtype)
        expected = np.transpose(evaluator(step, ["a", "x", "y"], domain)(-1.5, *rows[:-1].T))
        assert (rows[0] == start).all()
        usable = (np.abs(rows[:-1]) < 1e100).all(axis=1)
        np.testing.assert_allclose(rows[1:][usable], expected[usable], 1e-9, 1e-14, err_msg=step)


def test_no_text_of_a_formula_reaches_the_compiler(monkeypatch):
    texts = []
    monkeypatch.setattr(
        python_code,
        "compile",
        lambda text, *rest: texts.append(text) or compile(text, *rest),
        False,
    )
    system = gf.Map(formula=["exit*x + 0.123456", "x"], params={"exit": 0.5}, starts=[[1, 0]])
    assert gf.orbit(system, 2)[1].tolist() == [0.623456, 1]
    assert texts and not any(word in text for text in texts for word in ("exit", "123456"))


def test_a_deep_formula_is_followed():
    tree = Name("x")
    for _ in range(500):
        tree = call("add", number(1), tree)
    assert OrbitLoop("real", ("x",), (tree,), 1).follow({}, [0.0], 3).ravel().tolist() == [
        0,
        500,
        1000,
    ]


def test_a_long_orbit_is_the_plain_loops_to_the_last_bit():
    x, y, points = 0.1, 0.1, []
    for _ in range(5001):
        points.append((x, y))
        x, y = 1 - 1.4 * (x * x) + y, 0.3 * x
    assert (gf.orbit("henon", 5001, (0.1, 0.1)) == points).all()


def test_steps_that_python_refuses_keep_their_random_choices():
    system = gf.Inverse(formula=["1/x", "2y + k - y - y"], branches=2, starts=[[1, 0]])
    passing, plain = (gf.orbit(system, 3000, (x, 0)) for x in (0, 1))
    assert passing[:4, 0].tolist() == [0, np.inf, 0, np.inf]
    assert (passing[:, 1] == plain[:, 1]).all() and set(plain[:, 1]) == {0, 1}


def test_a_section_needs_no_interpreter(monkeypatch):
    monkeypatch.setattr(OrbitLoop, "_interpret", None)
    assert np.allclose(gf.orbit(gf.load("lorenz", SECTION), 5, (1, 1, 1))[1:, 2], 27)


SECTION = {"system.section": "z - 27"}


@pytest.mark.parametrize("many", [3, 70])
@pytest.mark.parametrize(
    ("name", "changes"),
    [
        *((name, {}) for name in ("henon", "lorenz", "mandelbrot", "julia", "newton-cubic")),
        *((name, {}) for name in ("penrose", "chaos-triangle", "julia-inverse", "henon-basin")),
        ("lorenz", SECTION),
    ],
)
def test_many_starts_give_each_ones_orbit(name, changes, many):
    scene = gf.load(name, changes)
    starts = np.random.default_rng(1).uniform(0.1, 0.5, (many, scene.system.dimensions))
    each = [gf.orbit(scene, 5, start) for start in starts]
    np.testing.assert_allclose(gf.orbit(scene, 5, starts), each, 1e-9)


def test_starts_can_be_complex_and_bad_ones_are_refused():
    assert gf.orbit("julia", 2, [1j, 0.5 + 0j])[:, 0].tolist() == [[0, 1], [0.5, 0]]
    assert gf.orbit("julia", 4, np.zeros((0, 2))).shape == (0, 4, 2)
    for start, cause in [
        ([[1, 2, 3]], "rows of 2"),
        ([[1, 2], [3]], "2 coordinates"),
        ([[0, 0], [1, np.nan]], "row 1"),
        (np.zeros((10**5, 2)), "at most"),
    ]:
        with pytest.raises(gf.InputError, match=cause):
            gf.orbit("julia", 10**4, start)
