"""Generated multi-float code, run on the device and compared with mpmath."""

import functools
import math

import mpmath
import numpy as np
import pytest

from gpufractal.formula.arithmetic import MULTIFLOAT, split
from gpufractal.formula.glsl import emit
from gpufractal.formula.parse import parse
from tests.formula.glsl_runner import open_context, run

context = pytest.fixture(scope="module")(open_context)

ARITHMETICS = {"two floats": MULTIFLOAT, "three floats": MULTIFLOAT.refined_for(0)}
LOWS = {"s[0]": "s[1]", "s[2]": "s[3]"}
TAILS = {"s[1]": "tail"}
NAMES = {"x": ("s[0]",), "y": ("s[2]",)}
FUNCTIONS = (
    "sqrt",
    "exp",
    "log",
    "sign",
    "tan",
    "cos",
    "asin",
    "sinh",
    "cosh",
    "tanh",
    "asinh",
    "acosh",
    "atanh",
)
MEANINGS = {
    "x + y": lambda x, y: x + y,
    "x - y": lambda x, y: x - y,
    "x y": lambda x, y: x * y,
    "x^2 / 4 + 3 x + 0.1": lambda x, y: x * x / 4 + 3 * x + mpmath.mpf("0.1"),
    "x / y": lambda x, y: x / y,
    "abs(x)^y": lambda x, y: abs(x) ** y,
    "atan2(x, y)": mpmath.atan2,
    "max(x, y)": max,
    "if(x < y, exp(x), 3 - y)": lambda x, y: mpmath.exp(x) if x < y else 3 - y,
    "abs(x + i y)": mpmath.hypot,
    "re(log(x + i y))": lambda x, y: mpmath.log(mpmath.hypot(x, y)),
    "re(1 / (x + i y))": lambda x, y: x / (x * x + y * y),
    "floor(1e9 x)": lambda x, y: mpmath.floor(10**9 * x),
    **{f"{name}(x)": lambda x, y, name=name: getattr(mpmath, name)(x) for name in FUNCTIONS},
}
INF, NAN = math.inf, math.nan
EDGES = [
    ("x + y", INF, 1, INF),
    ("x y", 1e30, -1e30, -INF),
    ("x / y", 1, 0, INF),
    ("x / y", 1, INF, 0),
    ("x / y", 0, 0, NAN),
    ("x / y", 49 * 12345, 49, 12345),
    ("floor(x / y)", 41 * 3, 41, 3),
    ("floor(x)", 3 - 2**-40, 0, 2),
    ("x < y", 1, 1 + 2**-40, 1),
    ("x <= y", 1 + 2**-40, 1, 0),
    ("x == y", 1 + 2**-40, 1, 0),
    ("x == y", INF, INF, 1),
    ("not (x < y)", NAN, 1, 1),
    ("sqrt(x)", 0, 0, 0),
    ("sqrt(x)", INF, 0, INF),
    ("exp(x)", 0, 0, 1),
    ("exp(x)", 200, 0, INF),
    ("exp(x)", -INF, 0, 0),
    ("exp(x)", NAN, 0, NAN),
    ("log(x)", 0, 0, -INF),
    ("log(x)", 1, 0, 0),
    ("log(x)", INF, 0, INF),
    ("sinh(x)", -200, 0, -INF),
    ("cosh(x)", -200, 0, INF),
    ("tanh(x)", -200, 0, -1),
    ("cos(x)", 0, 0, 1),
    ("atan2(x, y)", 0, 0, 0),
    ("x^y", 0, 0, 1),
    ("x^y", 0, 2, 0),
    ("x^y", -1, 2**30 + 1, -1),
    ("x^y", -1, 0.5, NAN),
    ("abs(x + i y)", 0, 0, 0),
    ("abs(x + i y)", 3 * 2.0**100, 4 * 2.0**100, 5 * 2.0**100),
]


def samples():
    """Ordinary numbers, numbers of all sizes, and numbers near 1."""
    random = np.random.default_rng(5)
    sizes = random.choice([-1, 1], (2, 60)) * 10 ** random.uniform(-9, 9, (2, 60))
    near_one = 1 + random.choice([-1, 1], (2, 20)) * 10 ** random.uniform(-9, -1, (2, 20))
    edges = np.array([row[1:3] for row in EDGES]).T
    pairs = split(np.hstack([edges, random.uniform(-4, 4, (2, 100)), sizes, near_one]))
    pairs[~np.isfinite(pairs[..., 0]), 1] = 0
    return pairs


@pytest.fixture(scope="module", params=ARITHMETICS)
def results(request, context):
    """A function that gives a formula's values, their x and y, and the arithmetic."""
    arithmetic = ARITHMETICS[request.param]
    pairs = samples()
    inputs = [pairs[k, :, part] for k in (0, 1) for part in (0, 1)]

    @functools.cache  # one shader for all would take several times as long to compile
    def values_of(formula):
        domain = "complex" if " i " in formula else "real"
        assignment = (("s[0]",), parse(formula, ("x", "y"), domain))
        code = emit([assignment], NAMES, domain, arithmetic=arithmetic, lows=LOWS | TAILS)
        options = {"includes": ["lib/multi/basic.glsl", *code.includes], **arithmetic.defines}
        # Each sample comes twice, and the second time gives its third float.
        body = "held_zero = unknown_zero; real tail = 0.0;\n" + code.text
        body += "if (gl_FragCoord.x > float(COUNT)) s[1] = tail;"
        twice = [np.tile(part, 2) for part in inputs]
        found = run(context, [body], twice, double=False, COUNT=len(inputs[0]), **options)
        (high, _), lows = found.reshape(2, 2, -1)
        low = lows.sum(axis=0)
        return high + np.where(np.isfinite(high), low, 0)

    return values_of, pairs.sum(axis=-1, dtype=float), arithmetic


def test_edges_are_as_in_doubles(results):
    found = [results[0](row[0])[index] for index, row in enumerate(EDGES)]
    np.testing.assert_array_equal(found, [row[3] for row in EDGES])


@pytest.mark.parametrize("formula", MEANINGS)
def test_the_error_is_a_few_roundings_of_the_result_or_of_an_argument(results, formula):
    meaning, ordinary = MEANINGS[formula], slice(len(EDGES), None)
    compared, rounding = 0, 2 * results[2].rounding
    with mpmath.workprec(100):
        for found, *point in zip(
            results[0](formula)[ordinary], *results[1][:, ordinary], strict=True
        ):
            x, y = map(mpmath.mpf, point)
            exact = meaning(x, y)
            if mpmath.im(exact):
                assert math.isnan(found), point
            elif 1e-25 < abs(exact) < 1e37:
                moved = (meaning(x * (1 + rounding), y), meaning(x, y * (1 + rounding)))
                allowed = rounding * abs(exact) + sum(abs(each - exact) for each in moved)
                assert abs(found - exact) <= 4 * allowed, point
                compared += 1
    assert compared > 30


def test_only_what_a_pair_needs_is_worked_out_in_pairs():
    trees = [parse(formula, ("x", "y"), "real") for formula in ("x y", "sin(x y)")]
    assignments = list(zip([("s[0]",), ("s[4]",)], trees, strict=True))
    code = emit(assignments, NAMES, "real", arithmetic=MULTIFLOAT, lows=LOWS)
    assert code.text.count("multi_mul") == code.text.count("real_sin") == 1
    assert "multi_sin" not in code.text
