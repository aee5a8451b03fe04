"""Generated GLSL, run on the device and compared with cmath and mpmath."""

import cmath
import math
import operator
import os
import random
import shutil
import subprocess
from fractions import Fraction

import mpmath
import numpy as np
import pytest

from gpufractal.formula.arithmetic import DOUBLE, FLOAT
from gpufractal.formula.glsl import emit
from gpufractal.formula.parse import parse
from gpufractal.formula.tree import ARITY, Name, Number, call, number
from tests.formula.glsl_runner import fragment_source, open_context, run

context = pytest.fixture(scope="module")(open_context)
precisions = pytest.mark.parametrize("double", [False, True], ids=["float", "double"])

Z, W = Name("z"), Name("w")
TARGET = ("s[0]", "s[1]")
COMPLEX = {"z": TARGET, "w": ("s[2]", "s[3]")}
REAL = {"z": ("s[0]",), "w": ("s[2]",)}
SETTINGS = {"complex": (COMPLEX, "complex"), "axis": (REAL, "complex"), "real": (REAL, "real")}
MEANINGS = {
    **{name: getattr(cmath, name) for name in ARITY if hasattr(cmath, name)},
    **{name: getattr(operator, name) for name in ("add", "sub", "mul", "neg", "abs", "eq", "ne")},
    **{
        name: lambda a, b, name=name: getattr(operator, name)(a.real, b.real)
        for name in ("lt", "le", "gt", "ge")
    },
    "pi": lambda: math.pi,
    "e": lambda: math.e,
    "i": lambda: 1j,
    "div": operator.truediv,
    "pow": lambda a, b: 0 if a == 0 and b.real > 0 else a**b,
    "sign": lambda a: a and a / abs(a),
    "floor": lambda a: complex(math.floor(a.real), math.floor(a.imag)),
    "conj": complex.conjugate,
    "re": lambda a: a.real,
    "im": lambda a: a.imag,
    "arg": cmath.phase,
    "norm": lambda a: a.real**2 + a.imag**2,
    "atan2": lambda y, x: math.atan2(y.real, x.real),
    "min": lambda a, b: b if b.real < a.real else a,
    "max": lambda a, b: b if b.real > a.real else a,
    "not": operator.not_,
    "and": lambda a, b: bool(a and b),
    "or": lambda a, b: bool(a or b),
    "if": lambda condition, yes, no: yes if condition else no,
}


def reference(tree, values, domain):
    if isinstance(tree, Number):
        return complex(tree.value)
    if isinstance(tree, Name):
        return values[tree.name]
    arguments = [reference(argument, values, domain) for argument in tree.arguments]
    try:
        result = complex(MEANINGS[tree.function](*arguments))
    except (ArithmeticError, ValueError):
        return complex(math.nan)
    if domain == "real" and result.imag:
        return complex(math.nan)
    return complex(result.real + 0.0, result.imag + 0.0)


def code_of(formula, setting="complex", *, double=False, **options):
    names, domain = SETTINGS[setting]
    tree = parse(formula, ("z", "w"), domain) if isinstance(formula, str) else formula
    return emit([(TARGET, tree)], names, domain, arithmetic=DOUBLE if double else FLOAT, **options)


def evaluate(context, formulas, z, w=0, *, setting="complex", double, lanes=1, **options):
    codes = [code_of(formula, setting, double=double, **options) for formula in formulas]
    z, w = np.broadcast_arrays(np.array(z, complex), np.array(w, complex))
    includes = sorted({name for code in codes for name in code.includes})
    bodies, inputs = [code.text for code in codes], [z.real, z.imag, w.real, w.imag]
    parts = run(context, bodies, inputs, double=double, lanes=lanes, includes=includes)
    return np.ascontiguousarray(parts.transpose(0, 2, 1)).view(complex)[..., 0]


def expected(trees, z, w, setting):
    domain = SETTINGS[setting][1]
    z, w = (z, w) if setting == "complex" else (z.real, w.real)
    points = [{"z": complex(a) + 0j, "w": complex(b) + 0j} for a, b in zip(z, w, strict=True)]
    return np.array([[reference(tree, point, domain) for point in points] for tree in trees])


def assert_close(got, want, tolerance, labels, floor=0):
    with np.errstate(all="ignore"):
        close = np.abs(got - want) <= tolerance * np.maximum(np.abs(want), floor)
    good = np.where(np.isfinite(want), close, ~np.isfinite(got))
    assert good.all(), [(labels[i], j, got[i, j], want[i, j]) for i, j in np.argwhere(~good)[:5]]


def sample_points():
    """Random points, and every mixture of zeros, branch points and points on cuts."""
    parts = [0.0, -0.0, 0.5, 1, -1, 2, -3]
    edges = np.array([complex(x, y) for x in parts for y in parts])
    scattered = np.random.default_rng(2).uniform(-3, 3, (2, 200, 2)).astype(np.float32)
    z, w = scattered.astype(float).view(complex)[..., 0]
    return np.append(z, np.repeat(edges, len(edges))), np.append(w, np.tile(edges, len(edges)))


def every_function(first=Z, second=W):
    return [call(name, *(first, second, number(7))[:arity]) for name, arity in ARITY.items()]


@precisions
@pytest.mark.parametrize("setting", SETTINGS)
def test_every_function(context, setting, double):
    exponents = [0, 1, 2, 3, 7, -1, -2, 0.5, 2.5, -1.5, Fraction(1, 3), -0.3]
    trees = every_function() + [call("pow", Z, number(exponent)) for exponent in exponents]
    trees += [call("pow", number(2), Z), call("div", number(3), Z), call("div", Z, number(3))]
    z, w = sample_points()
    got = evaluate(context, trees, z, w, setting=setting, double=double)
    assert_close(got, expected(trees, z, w, setting), 4e-15 if double else 4e-6, trees, floor=0.25)


@pytest.mark.parametrize("setting", ["complex", "real"])
def test_constants_fold_to_the_same_values(context, setting):
    twisted = [call("add", number(x), call("mul", number(1.5), call("i"))) for x in (0, -2)]
    constants = [number(-2), number(0.5), *(twisted if setting == "complex" else [])]
    trees = [tree for first in constants for tree in every_function(first, constants[-1])]
    assert {code_of(tree, setting).cost for tree in trees} == {0}
    got = evaluate(context, trees, [0], setting=setting, double=True)
    assert_close(got, expected(trees, np.zeros(1), np.zeros(1), setting), 2e-15, trees)


def random_tree(generator, depth):
    if depth == 0:
        return generator.choice([Z, Z, W, W, number(generator.choice([0, 1, -1, 2, 0.75]))])
    names = ["add", "sub", "mul"] * 3 + ["neg"] * 3 + ["abs", "conj", "re", "im", "norm", "sin"]
    name = generator.choice([*names, "cos", "pow", "lt", "ge", "max", "if", "not", "or", "and"])
    if name == "pow":
        return call(name, random_tree(generator, depth - 1), number(generator.choice([2, 3])))
    depths = [generator.choice([depth - 1, depth // 2]) for _ in range(ARITY[name])]
    return call(name, *(random_tree(generator, min(below, depth - 1)) for below in depths))


@pytest.mark.parametrize("setting", ["complex", "real"])
def test_simplification_keeps_the_value_of_random_trees(context, setting):
    generator = random.Random(3)
    trees = [random_tree(generator, 4) for _ in range(80)]
    z, w = (points[:100] / 3 for points in sample_points())
    got = evaluate(context, trees, z, w, setting=setting, double=True, lanes=2)
    assert_close(got, expected(trees, z, w, setting), 1e-12, trees, floor=1)


@precisions
def test_functions_hold_over_the_whole_range(context, double):
    info = np.finfo(np.float64 if double else np.float32)
    generator = np.random.default_rng(4)
    sizes = 2 ** generator.uniform(info.minexp + 26, info.maxexp - 3, 300)
    z = (sizes * np.exp(2j * np.pi * generator.random(300))).astype(complex if double else "F")
    names = ["abs", "sign", "arg", "log", "sqrt", "tanh"]
    names += ["asin", "acos", "atan", "asinh", "acosh", "atanh"]
    trees = [call(name, Z) for name in names]
    got, want = evaluate(context, trees, z, double=double), expected(trees, z, z, "complex")
    assert_close(got, want, 16 * info.eps, trees)


@precisions
def test_wide_division_holds_while_the_quotient_is_representable(context, double):
    info = np.finfo(np.float64 if double else np.float32)
    sizes = [float(info.tiny) * 4, 1e-25, 1, 1e25, float(info.max) / 1.3]
    z, w = np.array([(a * (1 - 0.75j), b * (0.5 + 1j)) for a in sizes for b in sizes]).T
    want = np.array([complex(mpmath.mpc(a) / b) for a, b in zip(z, w, strict=True)])
    fits = (np.abs(want) > float(info.tiny) * 8) & (np.abs(want) < float(info.max))
    got = evaluate(context, ["z/w"], z, w, double=double)
    assert_close(got[:, fits], want[None, fits], 4 * info.eps, ["z/w"])
    assert not np.isfinite(got[0, np.abs(want) / 2 > float(info.max)]).any()


def test_plain_division_is_cheaper_and_right(context):
    formulas = ["z/w", "z/re(w)", "z/(i*re(w))", "z/(3+4i)"]
    z, w = (points[:100] for points in sample_points())
    got = evaluate(context, formulas, z, w, double=False, wide_division=False)
    assert_close(got, z / np.array([w, w.real, 1j * w.real, 0 * w + 3 + 4j]), 5e-7, formulas)
    plain = code_of("z/w", wide_division=False)
    assert plain.text.count("/") == 1
    assert plain.cost < code_of("z/w").cost


@precisions
def test_nan_is_kept_unless_it_is_not_chosen(context, double):
    bad = call("sqrt", Z)
    cases = {
        call("if", call("lt", Z, number(0)), number(5), bad): 5,
        call("if", bad, number(5), number(6)): 5,
        call("not", call("lt", bad, W)): 1,
        call("not", call("le", bad, W)): 1,
        call("ge", bad, W): 0,
        call("ne", bad, bad): 1,
        **{call(name, bad, W): math.nan for name in ("min", "max", "pow", "atan2")},
        **{call(name, W, bad): math.nan for name in ("min", "max", "pow", "atan2")},
        **{call(name, bad): math.nan for name in ("sign", "arg", "abs", "exp", "sin", "tanh")},
    }
    got = evaluate(context, cases, [-1], 2, setting="real", double=double)
    assert_close(got, np.array([*cases.values()])[:, None], 0, list(cases))


@precisions
def test_literals(context, double):
    values = [Fraction(text) for text in ("1/3", "-1e20", "1e50", "-1e400", "1e-50", "1e-400")]
    got = evaluate(context, [number(value) for value in values], [0], double=double)[:, 0].real
    if double:
        assert got.tolist() == [1 / 3, -1e20, 1e50, -math.inf, 1e-50, 0]
    else:
        assert got.tolist() == [np.float32(1 / 3), np.float32(-1e20), math.inf, -math.inf, 0, 0]


def test_a_whole_quotient_survives_floor(context):
    multiples = np.arange(1, 50)
    got = evaluate(context, ["floor(z/49)"], 49 * multiples, setting="real", double=True)
    assert got[0].tolist() == multiples.tolist()


def test_assignments_happen_at_once_and_one_part_is_the_real_part(context):
    swap = [(("s[0]",), call("im", Z)), (("s[1]",), Z)]
    first, second = (emit(swap, COMPLEX, "complex", arithmetic=FLOAT, prefix=p) for p in "ab")
    got = run(context, [first.text, first.text + second.text], [[1], [2]], double=False)
    assert got[..., 0].tolist() == [[2, 1], [1, 2]]


@pytest.mark.parametrize(
    ("formula", "cost"),
    [
        ("z^2 + w", 7),
        ("z*z + w", 7),
        ("z^2 + norm(z)", 7),
        ("abs(z)^2", 3),
        ("z^3 + z^2", 13),
        ("z*w + w*z", 8),
        ("(abs(re(z)) + i*abs(im(z)))^2 + w", 9),
        ("(-z)^2 + -w", 7),
        ("re(z^2)", 3),
        ("z/3", 2),
        ("z*exp(0) + sin(0)", 0),
    ],
)
def test_no_operation_is_wasted(formula, cost):
    code = code_of(formula)
    assert (code.cost, code.includes) == (cost, ("lib/lanes.glsl",))


def test_transcendental_calls_are_shared():
    text = code_of("sin(z) + cos(z) + cos(-z)").text
    assert (text.count("real_sin_cos("), text.count("real_sinh_cosh(")) == (1, 1)
    assert text.count("real_") == 2


def test_conditions_stay_masks():
    condition = call("and", call("lt", Z, W), call("not", call("gt", Z, number(3))))
    text = code_of(call("if", condition, Z, W), "real").text
    assert (text.count("choose("), text.count("eq(")) == (1, 0)


@pytest.mark.parametrize("exponent", [2**32 - 1, 10**300, 10**400], ids=["2^32", "1e300", "1e400"])
def test_huge_exponents_stay_short(exponent):
    assert code_of(call("pow", Z, number(exponent))).cost < 400


def test_deep_trees_need_no_recursion():
    tree = Z
    for _ in range(3000):
        tree = call("add", tree, W)
    assert code_of(tree, "real").cost == 3000


def test_names_do_not_reach_the_shader():
    code = emit([(TARGET, Name("secret"))], {"secret": ("p[0]",)}, "complex", arithmetic=FLOAT)
    assert "secret" not in code.text


@precisions
@pytest.mark.parametrize("lanes", [1, 2, 4])
def test_a_strict_compiler_accepts_everything(tmp_path, lanes, double):
    if not os.environ.get("CI") and not shutil.which("glslangValidator"):
        pytest.skip("needs glslangValidator")
    trees = [*every_function(), number(10**50), number(10**400), number(Fraction(1, 10**40))]
    groups = {("lib/math.glsl",): []}
    for code in (code_of(tree, setting, double=double) for tree in trees for setting in SETTINGS):
        groups.setdefault(code.includes, []).append(code.text)
    files = [tmp_path / f"{index}.frag" for index in range(len(groups))]
    for file, (includes, bodies) in zip(files, groups.items(), strict=True):
        file.write_text(fragment_source(bodies, includes, double=double, lanes=lanes))
    result = subprocess.run(["glslangValidator", *files], capture_output=True, text=True)
    assert result.returncode == 0, result.stdout
    assert "WARNING" not in result.stdout
