import cmath
import math
import pickle
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gpufractal.errors import InputError
from gpufractal.formula.calculus import derivative
from gpufractal.formula.evaluate import evaluate
from gpufractal.formula.parse import FormulaError, is_name, parse
from gpufractal.formula.text import to_text
from gpufractal.formula.tree import ARITY, Call, Name, Number, walk

z, c = 0.7 - 0.4j, -0.3 + 1.1j


def read(text):
    return parse(text, ["z", "c"], "complex")


def value(text, **values):
    values = values or {"z": z, "c": c}
    return complex(evaluate(parse(text, values, "complex"), values, "complex"))


def refusal(text, names=("z", "c"), domain="complex"):
    with pytest.raises(FormulaError) as caught:
        parse(text, names, domain)
    return caught.value


READINGS = {
    "z^2 + c": z * z + c,
    "z**2+c": z * z + c,
    "Z² + C": z * z + c,
    "z⁻¹ + z¹²c": 1 / z + z**12 * c,
    "3z^2": 3 * z * z,
    "2(z+1)": 2 * z + 2,
    "(z+1)(z-1)": z * z - 1,
    "c z (1-z)": c * z * (1 - z),
    "c z^2 (1-z)": c * z * z * (1 - z),
    "z(1-z)": z * (1 - z),
    "2 SIN(z)": 2 * cmath.sin(z),
    "0.3+0.5i": 0.3 + 0.5j,
    "1e-3 + .5 + 2. + 1E−2": 2.511,
    "2e": 2 * math.e,
    "2e-z": 2 * math.e - z,
    "−z – c × 2·z ÷ 4": -z - c * z / 2,
    "2πi\u00a0+\u202fPI": 2j * math.pi + math.pi,
    "|z| + 2|c|": abs(z) + 2 * abs(c),
    "||z|-1|": 1 - abs(z),
    "|sin(|z|)(2|c|)|": math.sin(abs(z)) * 2 * abs(c),
    "-z^2": -(z * z),
    "2^3^2": 512,
    "z^-2*c": c / z**2,
    "z^(2)c + z^{3}[c+1]": z * z * c + z**3 * (c + 1),
    "z/2*c - z/2/c": z * c / 2 - z / (2 * c),
    "z^2 + 1j/sqrt(3)": z * z + 1j / math.sqrt(3),
    "exp(2j*pi*c/3)": cmath.exp(2j * math.pi * c / 3),
    "ln(z) + log10(c) + log2(8)": cmath.log(z) + cmath.log10(c) + 3,
    "cot(z) + sec(z) - csc(c)": 1 / cmath.tan(z) + 1 / cmath.cos(z) - 1 / cmath.sin(c),
    "arcsin(z) + sqr(c) + pow(z, 3)": cmath.asin(z) + c * c + z**3,
    "real(z) + imag(c) + sgn(-3)": 0.8,
    "ceil(c)": 2j,
    "round(2.5 + 0.7i) + round(-1.2)": 2 + 1j,
    "mod(-7, 3) + 10 * 7 % 4": 4,
    "min(3, 1, 2) + max(1, 5, 2, 4)": 6,
    "if(z > c, z, c)": z,
    "z if (z < c) else c": c,
    "2 if(0, 3, 4)": 8,
    "0 ? 1 : 0 ? 2 : 3": 3,
    "1 if 0 else 2 if 1 else 3": 2,
    "(1 ≤ 1) + 2(1 ≥ 2) + 4(1 ≠ 2) + 8(1 == 1)": 13,
    "3 > 2 > 1": 1,
    "1 or 1 and 0": 1,
    "not 1 > 2 && (0 || 1)": 1,
}


@pytest.mark.parametrize("text", READINGS)
def test_reads_as_people_type(text):
    assert value(text) == pytest.approx(READINGS[text], abs=1e-13)


@pytest.mark.parametrize(
    ("text", "column", "words"),
    [
        ("1/2z", 4, "(1/2)*z or 1/(2*z)"),
        ("c + 1/2(z+1)", 8, "(1/2)*(z+1) or 1/(2*(z+1))"),
        ("z^2z", 4, "(z^2)*z or z^(2*z)"),
        ("1/2i", 4, "ambiguous"),
        ("e^2i", 4, "(e^2)*i or e^(2*i)"),
        ("1/z c", 5, "ambiguous"),
        ("1 + cz", 5, "'c*z'"),
        ("z2", 1, "'z^2'"),
        ("sinz", 1, "'sin(z)'"),
        ("csin(z)", 1, "'c*sin'"),
        ("sqroot(z)", 1, "'sqrt'"),
        ("z + q", 5, "system.params"),
        ("2 3", 3, "operator is missing"),
        ("z + 0,5", 6, "decimal comma"),
        ("sin(0,5)", 6, "decimal comma"),
        ("sin z", 1, "sin(x)"),
        ("sin^2(z)", 1, "sin(x)^2"),
        ("atan2(z)", 1, "atan2(a, b)"),
        ("z + (c", 5, "never closed"),
        ("z + c)", 6, "closes nothing"),
        ("z +", 4, "missing"),
        ("z = z^2", 3, "right-hand side"),
        ("z if c", 3, "'else'"),
        ("z $ c", 3, "'$'"),
        ("  ", 1, "empty"),
        ("z + 1e999999999", 5, "out of range"),
        ("__import__('os')", 12, "unexpected character"),
    ],
)
def test_mistakes_are_named_and_pointed_at(text, column, words):
    error = refusal(text)
    cause, formula, caret = str(error).split("\n")
    assert error.column == column
    assert f"column {column}" in cause
    assert words in cause
    assert formula[caret.index("^") :] == text[column - 1 :]


def test_a_long_formula_is_shown_through_a_harmless_window():
    _, formula, caret = str(refusal("z +\n" * 500 + "\x1b[2J" + "+ z" * 500)).split("\n")
    assert len(formula) < 90
    assert formula[caret.index("^") :].startswith("?[2J")


def test_errors_pickle():
    error = refusal("z + q")
    copy = pickle.loads(pickle.dumps(error))
    assert isinstance(copy, InputError)
    assert (str(copy), copy.column) == (str(error), 5)


def test_names_shadow_constants_and_exact_case_wins():
    assert value("e + 2i + pi", e=1, i=10, pi=100) == 121
    assert value("a - A", a=1, A=10) == -9
    assert value("e", E=1) == math.e
    assert value("2λ + Ω", λ=1, ω=10) == 12
    assert "'Ab' or 'aB'" in str(refusal("ab", ["Ab", "aB"]))


def test_the_real_domain_has_no_imaginary_unit():
    assert "imaginary unit" in str(refusal("x + 2j", ["x"], "real"))
    assert parse("j", ["j"], "real") == Name("j")


def test_numbers_are_exact():
    assert read("0.1") == Number(Fraction(1, 10))
    assert read("0." + "3" * 6000).value == Fraction(10**6000 // 3, 10**6000)


def test_which_names_can_be_declared():
    assert all(map(is_name, ["a", "λ", "r_1", "e", "i", "pi"]))
    assert not any(map(is_name, ["", "sin", "Cos", "ln", "if", "else", "2a", "a b", " a", "a²"]))


def test_long_sums_and_products_keep_their_signs():
    signs = [1 if n % 3 else -1 for n in range(900)]
    text = "0" + "".join(f"{sign * n:+}z" for n, sign in enumerate(signs))
    assert value(text, z=1) == sum(sign * n for n, sign in enumerate(signs))
    assert pickle.loads(pickle.dumps(read(text))) == read(text)
    text = "1" + "".join("*z" if sign > 0 else "/z" for sign in signs)
    assert value(text, z=2) == 2.0 ** sum(signs)


@pytest.mark.parametrize("wrapper", ["sin({})", "1+({})", "z/({})", "({})^z"])
def test_the_deepest_trees_can_be_used(wrapper):
    text = "z"
    for _ in range(99):
        text = wrapper.format(text)
    assert pickle.loads(pickle.dumps(read(text))) == read(text)
    assert cmath.isfinite(evaluate(derivative(read(text), "z", "complex"), {"z": 1}, "complex"))


@pytest.mark.parametrize(
    "text",
    [
        "(" * 4000 + "z" + ")" * 4000,
        "-" * 9000 + "z",
        "z^" * 4000 + "z",
        "z" + "%c" * 60,
        "z?z:" * 2000 + "z",
        "|" * 9000,
        "z+" * 5000 + "z",
    ],
    ids=lambda text: text[:6],
)
def test_limits_are_stated(text):
    assert any(limit in str(refusal(text)) for limit in ("100 levels", "10,000 characters"))


PIECES = [*"zc()|+-*/^%,?:<=²⁻ .0192eiπ", "sin", "min(", "if", " else ", " not ", " and ", "1e9"]


@settings(derandomize=True, deadline=None, database=None, max_examples=400)
@given(st.text(max_size=12) | st.lists(st.sampled_from(PIECES), max_size=12).map("".join))
def test_any_text_gives_a_tree_or_a_formula_error(text):
    try:
        tree = read(text)
    except FormulaError as error:
        assert 1 <= error.column <= len(text) + 1
        assert len(str(error).splitlines()) == 3
    else:
        calls = [node for node in walk(tree) if isinstance(node, Call)]
        assert all(len(node.arguments) == ARITY[node.function] for node in calls)


@pytest.mark.parametrize(
    "text", [*READINGS, "z - (c - z)/(z*c)", "(-z)^(1/3) * (z^c)^2", "1e-30 z + 12e40 - 100c"]
)
def test_printed_trees_read_back(text):
    assert value(to_text(read(text))) == pytest.approx(value(text), rel=1e-15)


def test_printed_numbers_are_exact_and_brackets_are_few():
    assert to_text(read("((1e-30 z) + (12e40 z)) - (100c - (1/3))")) == (
        "1e-30*z + 1.2e+41*z - (100*c - 1/3)"
    )


def test_printing_avoids_shadowed_constants():
    text = to_text(read("2i + e*pi"), declared=["i", "e", "pi"])
    assert value(text, i=0, e=0, pi=0) == pytest.approx(2j + math.e * math.pi)
