"""Fractint's formula language. The known values were read from xfractint 20.04.10."""

import cmath
import math
import random
from pathlib import Path

import numpy as np
import pytest

import gpufractal as gf
from gpufractal.errors import InputError
from gpufractal.formats.foreign.fractint.par import entries

PIXEL = 0.31 - 0.47j


def read(body, words="", heading=""):
    text = f"a {{ reset=2004 type=formula formulaname=f {words} }}\nfrm:f{heading} {{\n{body}\n}}"
    return entries(text, Path("nowhere/a.par"))[0].read()


def orbit(body, steps=1, words=""):
    return gf.orbit(read(body, words).scene, steps + 1, PIXEL) @ [1, 1j]


def counts(body, words="", size=(8, 6)):
    scene = read(body, words).scene.replace({"image.size": size})
    return gf.compute(scene, ["iterations"])["iterations"]


@pytest.mark.parametrize(
    ("expression", "value"),
    [
        ("-2^2", 4),
        ("2^3^2", 64),
        ("2*-two^2", 8),
        ("1||1&&0", 0),
        ("2<3<1.5", 1),
        ("(1,2)==(1,3)", 1),
        ("(0,1)||0", 0),
        ("|(3,4)|", 25),
        ("-|two|", 4),
        ("two + (0 > 1)*(two = 5) + 10*two", 52),
        ("-(7 + two)", 2),
        ("-(2 + two)", -4),
        ("-(7,3)", 3j),
        ("1+two*-|two|", -7),
        ("cabs(3,4) + flip(imag(1,2))", 5 + 2j),
        ("abs(-3,-4) + flip(1,2)", 5 + 5j),
        ("round(-1.5,2.5)", -1 + 3j),
        ("trunc(-1.5,2.5) + ceil(-1.5,2.5)", -2 + 5j),
        ("cosxx(1,1)", cmath.cos(1 - 1j)),
        ("cotan(1,1) + cotanh(1,1)", 1 / cmath.tan(1 + 1j) + 1 / cmath.tanh(1 + 1j)),
        ("acos(-0.5,0)", 2 * math.pi / 3),
        ("acosh(-2,1)", -cmath.acosh(-2 + 1j).real - 1j * cmath.acosh(-2 + 1j).imag),
        ("1*imag(log(-1))", -math.pi),
        ("imag(log(0-1))", math.pi),
        ("imag(log(-7))", math.pi),
        ("imag(log(conj(0-1)))", -math.pi),
        ("sqrt(-two)", -1j * math.sqrt(2)),
        ("(-two)^0.5", -1j * math.sqrt(2)),
        ("nothing^(-2) + nothing^0 + nothing^(0,1) + log(nothing)", 0),
        ("lastsqr + sqr(3,4) + lastsqr*100 + 0*sqr(two)", 2493 + 24j),
        ("fn1(1) + fn2(3) + fn3(1) + fn4(1)", math.sin(1) + 9 + math.e),
        ("T W\\\n  O + 1 e+1 + pi + e", 12 + math.pi + math.e),
        ("ismand + center + magxmag + rotskew", 1 + (1 + 2j) + (3 + 4j) + (5 + 6j)),
        ("p1 + p2 + p5", 4 + 2j),
    ],
)
def test_known_values(expression, value):
    body = f"two = 2, lastsqr = 0: z = {expression}, two"
    found = orbit(body, words="center-mag=1/2/3/4/5/6 params=1/2/3")
    assert found[1] == pytest.approx(value, abs=1e-9)


def test_names_that_mean_something_to_us_are_plain_variables():
    names = "i j c end then or not re mod min width row limit zprev loop until _a i_ e pi part"
    init = ", ".join(f"{name} = {k}*pixel" for k, name in enumerate(names.split(), 1))
    total = "+".join(f"abs({name})" for name in names.split())
    expected = 231 * complex(abs(PIXEL.real), abs(PIXEL.imag))
    assert orbit(f"{init}: z = {total}, 1")[1] == pytest.approx(expected)
    assert orbit("z = c + column + i + pi, 1")[1] == pytest.approx(math.pi)


@pytest.mark.parametrize(
    ("body", "count"),
    [
        ("n = 4: n = n - 1", 4),
        ("n = 0: n = n + 1, flip(1) + (n < 3)", 3),
        ("n = 0: n = n + 1\nif (n < 5)\nendif", 5),
        ("n = 0: n = n + 1, if (n < 2), 1, elseif (n < 4), x = 7, else, n - 6, endif", 6),
        ("n = 0: n = n + 1, unused = 1/(n - 3), z = n, 1", 3),
        ("n = 0: n = n + 1, z = 1/(n - 3), 1", 3),
        ("n = 0, z = 1e20*pixel: n = n + 1, n < maxit - 2", 148),
    ],
)
def test_the_last_value_or_a_division_by_zero_ends_the_orbit(body, count):
    assert (counts(body) == count).all()


def test_a_formula_knows_its_pixel():
    body = "n = 1 + whitesq + 2*real(scrnpix) + 20*imag(scrnpix) + imag(scrnmax): n = n - 1"
    row, column = np.mgrid[:6, :8]
    assert (counts(body) == 7 + (row + column) % 2 + 2 * column + 20 * row).all()


def test_the_checkerboard_that_counts_pixels_is_drawn_as_fractint_does():
    body = """count = (count + 1)*(count != (p3 - 1)), odd = (odd == (count == 1))
        n = 1 + count + 10*odd: n = n - 1"""
    count, odd, expected = 0, 0, []
    for _ in range(48):
        count = (count + 1) * (count != 4)
        odd = odd == (count == 1)
        expected.append(1 + count + 10 * odd)
    assert not read(body, "params=0/0/0/0/5").dropped
    assert counts(body, "params=0/0/0/0/5").ravel().tolist() == expected


def test_random_numbers_are_even_and_differ_from_step_to_step():
    found = counts("real(rand) > 0.25 || imag(rand) > 0.5", size=(64, 48))
    assert found.mean() == pytest.approx(8, abs=0.5)
    assert (found == 1).mean() == pytest.approx(1 / 8, abs=0.03)
    assert "srand" in read("srand(3): z = rand, |z| < 1").dropped[0]


@pytest.mark.parametrize(
    ("body", "wrong"),
    [
        ("n = n + 1, z = pixel + n/100000: z = z*z + pixel, |z| < 4", "n carries"),
        ("z = z*z + pixel, |z| < 4", "z carries"),
        ("z = last, last = pixel: z = z*z + pixel, |z| < 4", "last carries"),
        ("z = 0: p1 = p1 + 0.01, z = z*z + pixel + p1, |z| < 4", "p1 carries"),
        ("z = 0: z = z*z + pixel + never, |z| < 4", ""),
        ("z = 0: total = total + z, z = z*z + pixel, |z| < 4", ""),
        ("z = n = 0:\nif (n == 0), c = pixel, endif, n = 1, z = z*z + c, |z| < 4", ""),
        ("z = 0, if (p1), c = z, endif: z = z*z + pixel + c, |z| < 4", ""),
    ],
)
def test_what_carries_over_from_the_pixel_before_is_named_if_it_matters(body, wrong):
    dropped = read(body).dropped
    assert [f"{wrong} over from the pixel before" in text for text in dropped] == [True] * bool(
        wrong
    )


def test_a_value_that_every_pixel_leaves_behind_is_taken():
    body = "z = late, late = 0.25: z = z*z + pixel, |z| < 4"
    assert not read(body).dropped and orbit(body)[0] == 0.25


def test_early_versions_pass_the_poles_of_functions():
    body = "z = 0: z = fn1(z) + cotan(z) + 5, 1"
    assert orbit(body, words="reset=1920 type=formula formulaname=f function=recip")[1] == 5


@pytest.mark.parametrize(
    ("body", "words", "expected"),
    [
        ("z = 0: z = z*z + pixel, |z| < 4", "", None),
        ("z = 2: z = z*z, |z| < p1", "params=1e100", 8),
        ("z = 2, n = 0: n = n + 1, z = z/2 + 1/z/z*z, |z*z - 2| > 1e-20 && n < 9", "", 4),
        ("z = pixel: z = exp(pixel + 100), 0", "outside=atan", 1),
    ],
)
def test_doubles_are_taken_only_where_floats_fail(body, words, expected):
    assert read(body, words).scene.system.needs_doubles == bool(expected)
    assert not expected or (counts(body, words) == expected).all()


def test_a_radius_is_recognized_and_parameters_stay_parameters():
    system = read("z = 0: z = sqr(z) + pixel, |z| <= p2", "params=1/2/81").scene.system
    assert (system.radius, system.params.numbers()) == (9, {"p2": 81})
    assert "z = z^2 + pixel" in system.program


@pytest.mark.parametrize(
    ("body", "line", "cause"),
    [
        ("z = 0:\nz = z*z +\npixel", 4, "a value is missing at the statement's end"),
        ("z = 2z", 3, "an operator or a comma is missing before 'z'"),
        ("z = (pixel, z)", 3, "closing '\\)'"),
        ("z = sine(z)", 3, "'sine' is no function.*sin"),
        ("z = 0\nz + 1 = 2", 4, "only a name"),
        ("if (z)\nz = 1:\nendif", 4, "if from line 3 needs its endif"),
        ("z = 1\nelse", 4, "follows no 'if'"),
        ("z = #pixel", 3, "cannot hold '#'"),
        ("", 2, "empty"),
        ("z = " + "(" * 99 + "1" + ")" * 99, 3, "at most 40 deep"),
        ("z = 1" + "+z" * 999, 3, "at most 250 operations"),
        ("z = z\n" * 9999, 4003, "at most 16,000 characters"),
    ],
    ids=range(12),
)
def test_faults_name_their_cause_and_line(body, line, cause):
    with pytest.raises(InputError, match=f"line {line}: .*{cause}"):
        read(body)


# Random formulas come with their meaning, which so owes nothing to the parser.
FUNCTIONS = {
    "sin": cmath.sin,
    "cosxx": lambda x: cmath.cos(x).conjugate(),
    "tanh": cmath.tanh,
    "sqr": lambda x: x * x,
    "flip": lambda x: complex(x.imag, x.real),
    "abs": lambda x: complex(abs(x.real), abs(x.imag)),
    "cabs": abs,
    "real": lambda x: x.real,
    "imag": lambda x: x.imag,
    "conj": lambda x: x.conjugate(),
}
OPERATORS = [
    {"&&": lambda a, b: bool(a.real and b.real), "||": lambda a, b: bool(a.real or b.real)},
    {"<": lambda a, b: a.real < b.real, "==": lambda a, b: a.real == b.real},
    {"+": lambda a, b: a + b, "-": lambda a, b: a - b},
    {"*": lambda a, b: a * b},
]
VARIABLES = ("z", "c", "i", "end", "p1")


def random_operand(chance, depth):
    kind = chance.randrange(5 if depth else 2)
    if kind == 0:
        name = chance.choice((*VARIABLES, "pixel"))
        return name, lambda state: state[name]
    if kind == 1:
        value = complex(chance.randint(-9, 9) / 8, chance.randint(-9, 9) / 8)
        return f"({value.real},{value.imag})", lambda _: value
    text, inner = random_value(chance, depth - 1)
    if kind == 2:
        return f"(|({text})|)", lambda state: inner(state).real ** 2 + inner(state).imag ** 2
    if kind == 3:
        return f"-conj({text})^3", lambda state: (-inner(state).conjugate()) ** 3
    name = chance.choice([*FUNCTIONS])
    return f"{name}({text})", lambda state: FUNCTIONS[name](inner(state))


def random_value(chance, depth, level=0):
    if level == len(OPERATORS):
        return random_operand(chance, depth)
    text, first = random_value(chance, depth, level + 1)
    rest = []
    while chance.random() < (0.06, 0.1, 0.35, 0.25)[level]:
        sign = chance.choice([*OPERATORS[level]])
        more, operand = random_value(chance, depth, level + 1)
        text, rest = text + sign + more, [*rest, (OPERATORS[level][sign], operand)]

    def value(state):
        result = first(state)
        for operator, operand in rest:
            result = operator(result, operand(state))
        return complex(result)

    return text, value


def random_statements(chance, depth):
    texts, actions = [], []
    for _ in range(chance.randint(1, 3)):
        text, value = random_value(chance, 1)
        if depth and chance.random() < 0.3:
            (yes, on_yes), (no, on_no) = (random_statements(chance, depth - 1) for _ in "ab")
            texts.append(f"if ({text})\n{yes}\nelse\n{no}\nendif")
            actions.append(lambda s, v=value, a=on_yes, b=on_no: (a if v(s).real else b)(s))
        else:
            names = chance.sample(VARIABLES, chance.randint(1, 2))
            texts.append(" = ".join([*names, text]))
            actions.append(lambda s, v=value, n=names: s.update(dict.fromkeys(n, v(s))))
    return chance.choice([", ", "\n"]).join(texts), lambda state: [act(state) for act in actions]


def test_random_formulas_follow_their_meaning():
    compared = 0
    for seed in range(40):
        chance = random.Random(seed)
        (init, begin), (loop, step) = (random_statements(chance, depth) for depth in (1, 2))
        state = dict.fromkeys((*VARIABLES, "pixel"), PIXEL)
        expected = []
        try:
            for action in (begin, step, step):
                action(state)
                state["z"] += sum(state[name] for name in VARIABLES[1:]) / 8
                expected.append(state["z"])
        except OverflowError:
            continue
        if max(map(abs, expected)) < 1e3:
            mix = "z = z + (c + i + end + p1)/8"
            body = f"z = c = i = end = p1 = pixel\n{init}\n{mix}:\n{loop}\n{mix}"
            assert orbit(body, 2, "maxiter=2") == pytest.approx(expected, rel=1e-8, abs=1e-10), body
            compared += 1
    assert compared > 28


def test_mutations_give_a_scene_or_our_error():
    body = """z = pixel, n = 0, c = (0.3,-1e-2)^p1:
        if (|z| < 2 && n != 3), z = fn1(z)/c + sqr(z), elseif (whitesq), z = log(-z), endif
        n = n + lastsqr, |z| <= 4"""
    pieces = [*"()|,:=^-\\\n.e0/", "1e999", "1e-999", "9" * 400, "é", "rand", "endif", "pi", "p2"]
    chance, outcomes = random.Random(0), set()
    for _ in range(120):
        place = chance.randrange(len(body))
        try:
            text = body[:place] + chance.choice(pieces) + body[place + chance.randrange(4) :]
            outcomes.add(type(read(text, "maxiter=3").scene))
        except InputError as error:
            assert "system." not in str(error), text  # a fault of the translation, not the formula
            outcomes.add(InputError)
    assert outcomes == {gf.Scene, InputError}


@pytest.mark.parametrize("inside", ["bof60", "bof61"])
def test_early_entries_color_the_inside_by_a_program(inside):
    words = f"reset=1820 type=formula formulaname=f inside={inside}"
    assert read("z = pixel: z = z*z, |z| < 4", words).scene.color.inside == "inside_index"
