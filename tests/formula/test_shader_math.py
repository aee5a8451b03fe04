"""The real functions of shaders/lib/math.glsl, against NumPy in float64."""

import functools
from types import SimpleNamespace

import numpy as np
import pytest

from tests.formula.glsl_runner import open_context, run

context = pytest.fixture(scope="module")(open_context)

# Name: the call, its meaning, and the error allowed as a multiple of the machine epsilon.
# GLSL's own allowance for exp and log in float is what the growing bounds stand for.
FUNCTIONS = {
    "floor": ("floor(x)", lambda x, y: np.floor(x), 0),
    "sign": ("real_sign(x)", lambda x, y: np.sign(x), 0),
    "sqrt": ("real_sqrt(x)", lambda x, y: np.sqrt(x), 2),
    "hypot": ("real_hypot(x, y)", np.hypot, 3),
    "exp": ("real_exp(x)", lambda x, y: np.exp(x), 3),
    "log": ("real_log(x)", lambda x, y: np.log(x), 3),
    "log1p": ("real_log1p(x)", lambda x, y: np.log1p(x), 4),
    "log_hypot": ("real_log_hypot(x, y)", lambda x, y: np.log(np.hypot(x, y)), 4),
    "pow": ("real_pow(x, y)", lambda x, y: np.power(x + 0.0, y), 4),
    "sin": ("real_sin(x)", lambda x, y: np.sin(x), 3),
    "cos": ("real_cos(x)", lambda x, y: np.cos(x), 3),
    "twin_sin": ("sine", lambda x, y: np.sin(x), 3),
    "twin_cos": ("cosine", lambda x, y: np.cos(x), 3),
    "atan2": ("real_atan2(y, x)", lambda x, y: np.arctan2(y + 0.0, x + 0.0), 4),
    "sinh": ("real_sinh(x)", lambda x, y: np.sinh(x), 4),
    "cosh": ("real_cosh(x)", lambda x, y: np.cosh(x), 4),
    "tanh": ("real_tanh(x)", lambda x, y: np.tanh(x), 4),
    "asinh": ("real_asinh(x)", lambda x, y: np.arcsinh(x), 4),
    "acosh": ("real_acosh(x)", lambda x, y: np.arccosh(x), 4),
    "atanh": ("real_atanh(x)", lambda x, y: np.arctanh(x), 4),
}
CIRCULAR = ("sin", "cos", "twin_sin", "twin_cos")


def samples(dtype):
    random = np.random.default_rng(1)
    info = np.finfo(dtype)
    edges = [0, 0.5, 1, 1 - info.epsneg, 1 + info.eps, 2, 3, 88.7, 89.5, 709.7, 711, np.pi]
    edges += [np.pi / 2, 2.0**31 + 1, 2.0**52 - 0.5, info.tiny, info.max / 2, np.inf, np.nan]
    edges = np.array(edges, np.float64)
    grid = np.meshgrid(*[np.concatenate([edges, -edges])] * 2)
    signs = random.choice([-1, 1], (2, 1500))
    parts = [
        np.reshape(grid, (2, -1)),
        random.uniform(-1.5, 1.5, (2, 1500)),
        random.uniform(-10, 10, (2, 1000)),
        signs * 10 ** random.uniform(-9, 9, (2, 1500)),
        signs * 2 ** random.uniform(info.minexp, info.maxexp - 1, (2, 1500)),
    ]
    return np.concatenate(parts, axis=1).astype(dtype).astype(np.float64)


@pytest.fixture(scope="module", params=["float", "double"])
def measured(request, context):
    double = request.param == "double"
    dtype = np.float64 if double else np.float32
    x, y = samples(dtype)
    bodies = [
        f"real x = s[0], y = s[1], sine, cosine; real_sin_cos(x, sine, cosine); s[0] = {call};"
        for call, _, _ in FUNCTIONS.values()
    ]
    at = functools.partial(run, context, bodies, [x, y], double=double)
    results = dict(zip(FUNCTIONS, at(lanes=1)[:, 0], strict=True))
    return SimpleNamespace(x=x, y=y, double=double, info=np.finfo(dtype), results=results, at=at)


def allowed_error(name, want, measured):
    x, y, size = measured.x, measured.y, np.abs(want)
    error = FUNCTIONS[name][2] * size
    if name in CIRCULAR:
        exact = np.abs(x) < (1e8 if measured.double else 1e4)
        error += np.where(exact, 1e-6, 2) * np.abs(x)
    if name == "pow":
        error += np.nan_to_num(4 * np.abs(y * np.log(np.abs(x))) * size)
    if name == "log_hypot":
        error += 1  # the rounding of x^2 + y^2
    if not measured.double:
        if name in ("exp", "sinh", "cosh"):
            error += np.nan_to_num(2 * np.abs(x) * size)
        if name in ("log", "log_hypot"):
            error += 4
        if name == "pow":
            error += np.nan_to_num(4 * np.abs(y) * size)
    return error * measured.info.eps + 2 * float(measured.info.tiny)  # subnormals may be flushed


@pytest.mark.parametrize("name", FUNCTIONS)
def test_function_is_accurate_and_defined_everywhere(name, measured):
    got, largest = measured.results[name], float(measured.info.max)
    with np.errstate(all="ignore"):
        want = FUNCTIONS[name][1](measured.x, measured.y)
        good = np.abs(got - want) <= allowed_error(name, want, measured)
        good &= np.isfinite(want) & np.isfinite(got)
        good |= (np.abs(want) > 0.49 * largest) & (got == np.sign(want) * np.inf)
    good |= np.isnan(want) & np.isnan(got)
    if "y" in FUNCTIONS[name][0].partition("(")[2]:
        # C rescues some pairs with a non-finite member, such as pow(1, nan); we need not.
        good |= ~(np.isfinite(measured.x) & np.isfinite(measured.y)) & ~np.isfinite(got)
    assert good.all(), np.array([measured.x, measured.y, got, want]).T[~good][:6].tolist()


@pytest.mark.parametrize("name", CIRCULAR)
def test_sine_and_cosine_stay_bounded(name, measured):
    assert np.abs(measured.results[name][np.isfinite(measured.x)]).max() <= 1


def test_twins_stay_on_the_circle_for_huge_arguments(measured):
    radius = np.hypot(measured.results["twin_sin"], measured.results["twin_cos"])
    assert np.abs(radius[np.isfinite(measured.x)] - 1).max() < 1e-5


def test_lanes_do_not_change_results(measured):
    np.testing.assert_array_equal(measured.at(lanes=4)[:, 0], list(measured.results.values()))
