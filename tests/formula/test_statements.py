"""Programs as text: what they compute, how they may be spelled, and how they are refused."""

import random
import re

import numpy as np
import pytest

import gpufractal as gf
from gpufractal.formula.evaluate import evaluate
from gpufractal.formula.statements import parse_program
from gpufractal.formula.tokens import FormulaError
from gpufractal.formula.tree import Name

LABELS = ("init", "loop", "until", "while")
NAMES = ("a", "b", "z")
PLAIN = """init:
    k = 1
loop:
    if re(z) < 0
        z = z^2 + c
    elseif k > 2
        z = conj(z) + c
    else
        k += 1
    end
until:
    abs(z) > 4
"""


def read(text, names=("z", "c")):
    return parse_program(text, names, LABELS)


def program(text, **keys):
    return {"system": {"kind": "escape", "program": text, "starts": [0], **keys}}


def random_value(rng, depth=2):
    if not depth or rng.random() < 0.3:
        return rng.choice([*NAMES, "1", "2", "3"])
    return f"({random_value(rng, depth - 1)} {rng.choice('+-*')} {random_value(rng, depth - 1)})"


def random_block(rng, depth, indent=""):
    """Return lines that are both Python and, but for its missing `end`, a program."""
    lines = []
    for _ in range(rng.randint(1, 3)):
        if depth and rng.random() < 0.45:
            for head in ["if", *["elif"] * rng.randint(0, 2), *["else"] * rng.randint(0, 1)]:
                test = (
                    f" {random_value(rng, 1)} {rng.choice(['<', '>=', '=='])} {rng.choice(NAMES)}"
                )
                lines.append(f"{indent}{head}{test * (head != 'else')}:")
                lines += random_block(rng, depth - 1, indent + " ")
            lines.append(f"{indent}end")
        else:
            sign = rng.choice(["=", "+=", "-=", f"= {rng.choice(NAMES)} ="])
            lines.append(f"{indent}{rng.choice(NAMES)} {sign} {random_value(rng, 1)}")
    return lines


def test_random_programs_compute_what_python_does():
    rng = random.Random(1)
    for _ in range(60):
        text = "\n".join(random_block(rng, 3))
        trees = dict(read(text, NAMES)["loop"].assigned)
        for _ in range(3):
            before = {name: float(rng.randint(-3, 3)) for name in NAMES}
            exec(text, {"end": None}, after := dict(before))
            for name in NAMES:
                found = evaluate(trees.get(name, Name(name)), before, "complex")
                assert found == pytest.approx(after[name]), text


@pytest.mark.parametrize(
    "text",
    [
        "\ufeff" + PLAIN.replace("\n", "\r\n"),
        PLAIN.replace("\n", "\r"),
        PLAIN.upper().replace("K", "k"),
        PLAIN.replace("    ", "\t").replace("\n", "  # a = (\n\n"),
        PLAIN.replace("elseif", "else if").replace("end", "end if"),
        PLAIN.replace("elseif k > 2", "elif (k > 2):").replace("end", "endif"),
        PLAIN.replace("z^2 + c", "z^2 +\n c").replace("conj(z)", "conj(\nz\n)"),
        "init: k = 1; loop: if re(z) < 0 then z = z^2 + c; elseif k > 2: z = conj(z) + c;"
        "else k = k + 1; end; until: |z| > 4",
    ],
)
def test_spellings_read_alike(text):
    assert read(text) == read(PLAIN)


def test_a_scene_holds_the_same_text_however_it_was_saved():
    saved = ["\ufeff" + PLAIN.replace("\n", "\r\n"), PLAIN.split("\n")]
    assert {gf.load(program(text)).system.program for text in saved} == {PLAIN}


@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("z^2 + c", "z^2 + q", "line 5, column 19: .*'q'"),
        ("    end\n", "", "line 4, column 5: this 'if' is never closed"),
        ("k = 1", "k = 1; end", "line 2, column 12: this 'end' follows no 'if'"),
        ("k > 2", "k = 2", "line 6, column 14: .*compare with '=='"),
        ("k += 1", "k + 1", "line 9, column 9: this value goes nowhere"),
        ("k += 1", "sin = 1", "line 9, column 9: 'sin' is a function"),
        ("k += 1", "k += 1; else", "line 9, column 17: no branch can follow 'else'"),
        ("until", "untill", "line 11, column 1: .*'until'"),
        ("until", "bailout", "line 11, column 1: write until:"),
        ("init", "loop", "line 3, column 1: the program has such a part already"),
        ("abs(z) > 4", "k = 4", "line 12, column 5: until: must end with a condition"),
    ],
)
def test_a_mistake_is_named_with_its_place(old, new, message, ending):
    with pytest.raises(FormulaError, match=f"^{message}"):
        read(PLAIN.replace(old, new).replace("\n", ending))


def mangled(rng, text):
    words = re.findall(r"\w+|\s|.", text)
    extra = [
        *words,
        *";:?=()[]|,#²é\0",
        "then",
        "endif",
        "while",
        "final",
        "not",
        "or",
        "/=",
        "1e999",
    ]
    for _ in range(rng.randint(1, 4)):
        at = rng.randrange(len(words) + 1)
        words[at : at + rng.choice([0, 1, 1, 2, 9])] = rng.choices(extra, k=rng.randint(0, 3))
    return "".join(words)


def test_mangled_programs_are_read_or_refused_with_a_place():
    rng, refused = random.Random(2), 0
    for _ in range(1500):
        text = mangled(rng, rng.choice([PLAIN, "if z then z = c; else z = 1; end"]))
        try:
            read(text)
        except FormulaError as error:
            line, column = re.match(r"(?:line (\d+), )?column (\d+): ", str(error)).groups()
            assert int(column) <= len(text.split("\n")[int(line or 1) - 1]) + 1, text
            refused += 1
    assert 600 < refused < 1470


def test_mangled_scenes_raise_only_our_errors():
    rng, loaded = random.Random(3), 0
    coloring = "params: s = 2\ninit: t = z\nloop: t += n/s + dz\nfinal: t + fraction"
    for _ in range(250):
        color = {"color": {"programs": {"own": mangled(rng, coloring)}}}
        for source in (program(mangled(rng, PLAIN)), program(PLAIN) | color):
            try:
                loaded += len(gf.load(source).system.orbits())
            except gf.InputError as error:
                assert str(error).startswith(("system.program", "color.programs.own"))
    assert loaded > 15


def chain(count, first):
    """Return statements that hand a value on through so many variables."""
    return "".join(f"v{k} = v{k - 1}\n" for k in range(count, 1, -1)) + f"v1 = {first}\n"


def colored(programs):
    return program(PLAIN) | {"color": {"programs": programs}}


@pytest.mark.parametrize(
    ("source", "most"),
    [
        (lambda n: program("z = z^2 + c #".ljust(n, "x")), 100_000),
        (lambda n: program("z = z/2 + c\n" * n), 2000),
        (lambda n: program("if re(z) < 1\n" * n + "z = z^2 + c\n" + "end\n" * n), 100),
        (lambda n: program(f"z = z^2 + v{n - 1}\n" + chain(n - 1, "c")), 100),
        (lambda n: colored({"own": f"t = v{n}\n{chain(n, 'z')}final: t"}), 32),
        (lambda n: colored({f"own{k}": "final: n" for k in range(n)}), 32),
    ],
    ids=["characters", "statements", "branches", "variables", "watched", "colorings"],
)
def test_the_stated_limits_are_reached_and_held(source, most):
    assert np.isfinite(gf.orbit(gf.load(source(most)), 3, start=(0.1, 0.1))).all()
    with pytest.raises(gf.InputError, match=f"{most:,}"):
        gf.load(source(most + 1))
