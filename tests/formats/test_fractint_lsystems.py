"""Fractint's .l files, against a turtle that follows every symbol one by one."""

import cmath
import math
import random
from pathlib import Path

import numpy as np
import pytest

import gpufractal as gf
from gpufractal.engines.shapes.layout import drawing_of
from gpufractal.formats.foreign.fractint.lsystem import entries
from gpufractal.formats.text import read_text
from gpufractal.systems.shapes.drawing import Copy
from gpufractal.systems.shapes.lsystem.pens import pen_color
from tests.samples import SAMPLES, needs_samples

KOCH = "Koch { ; a curve\n Angle 6\n Axiom F\n F=F+F--\n f=F+F\n}\n"


def scene_of(body, depth="auto"):
    (entry,) = entries(f"x {{\n{body}\n}}", Path("x.l"))
    return entry.read().scene.replace({"system.depth": depth})


def drawn(system, bits=0):
    """Return each line's start, end and pen."""

    def lines(node, copy):
        if node.corners:
            yield (*(complex(copy.place(z)) for z in node.corners), round(node.tint * 255))
        for part in node.rounded:
            yield from lines(part.node, part.within(copy))

    root = drawing_of(system, "pen", 0, bits)
    return np.array(list(lines(root, Copy(root))))


def number_at(word, k):
    marks = digits = ""
    while word[k : k + 1] in ("i", "q") and len(marks) < 2:
        marks, k = marks + word[k], k + 1
    while k < len(word) and word[k] in "0123456789.":
        digits, k = digits + word[k], k + 1
    value = float("0" + digits) ** (0.5 if "q" in marks else 1)
    return (1 / value if "i" in marks and value else value), k


def walked(steps, axiom, rules, depth):
    lines, t = [], {"at": 0j, "a": 0, "b": 0.0, "size": 1.0, "sense": 1, "pen": 15}

    def follow(word, depth):
        k, saved = 0, []
        while k < len(word):
            c, k = word[k], k + 1
            x, k = number_at(word, k) if c in "\\/@c<>" else (0, k)
            if depth and c in rules:
                follow(rules[c], depth - 1)
            elif c in "fgdm":
                angle = t["a"] * 2 * math.pi / steps if c in "fg" else math.radians(t["b"])
                end = t["at"] + cmath.rect(t["size"], angle)
                if c in "fd" and t["pen"] and t["size"]:
                    lines.append((t["at"], end, t["pen"]))
                t["at"] = end
            elif c == "[":
                saved.append(dict(t))
            elif c == "]":
                t.update(saved.pop())
            t["a"] += {"+": t["sense"], "-": -t["sense"], "|": -(steps // 2)}.get(c, 0)
            t["b"] += {"\\": x, "/": -x}.get(c, 0) * t["sense"]
            t["sense"] *= -1 if c == "!" else 1
            t["size"] *= x if c == "@" else 1
            pens = {"c": int(x) % 256, "<": (t["pen"] + int(x)) % 256 or 1}
            t["pen"] = (pens | {">": (t["pen"] - int(x)) % 256 or 255}).get(c, t["pen"])

    follow(axiom, depth)
    return np.array(lines)


def assert_same(found, expected):
    assert found.shape == expected.shape
    assert np.abs(found - expected).max() < 1e-9 * np.abs(expected[:, :2]).max()


@pytest.mark.parametrize("seed", range(120))
def test_any_system_follows_its_written_word(seed):
    rng = random.Random(seed)
    parts = ["+", "-", "|", "!", "x", "x", "q", "2", "\\33.5", "/90", "@.8", "@iq2", "@qi3", "@q2"]
    parts += ["c0", "c254", "c9", "<1", ">9", *rng.choice(["fg", "dm", "fgdm"]) * 3]

    def word(length):
        pick = (f"[{word(3)}]" if rng.random() < 0.1 else rng.choice(parts) for _ in range(length))
        return "#".join(pick)

    steps, depth, axiom = rng.randint(3, 12), rng.randint(0, 3), parts[-2] + word(5)
    rules = {symbol: word(7) for symbol in rng.sample("xq2gm", 4)}
    axiom = rng.choice("fd") * (seed % 3 == 0) + ("f" if "f" in parts else "d") + axiom
    body = "\n".join(f"{symbol}={rule}" for symbol, rule in rules.items())
    system = scene_of(f"Angle {steps}\nAxiom {axiom}\n{body}".upper(), depth).system
    assert_same(drawn(system, 128 * (seed % 4 == 0)), walked(steps, axiom, rules, depth))


@needs_samples
def test_every_sample_follows_its_written_word():
    found = [e for path in (SAMPLES / "l").iterdir() for e in entries(read_text(path), path)]
    assert len(found) > 400
    for system in {entry.read().scene.replace({"system.depth": 2}).system for entry in found}:
        steps = round(360 / float(system.angle))
        if len(expected := walked(steps, system.axiom, system.rules.plain(), 2)):
            assert_same(drawn(system), expected)


@pytest.mark.parametrize(
    ("body", "ends"),
    [
        ("Angle 4\nAxiom F+F\\90D", [1, 1 + 1j, 1 + 2j]),
        ("angle=4\naxiom=+D!+F", [1, 2]),
        ("Angle 3\nAxiom |F", [cmath.rect(1, -2 * math.pi / 3)]),
        ("Angle 4\nAxiom @IQ4F@0,5F", [0.5, 0.75]),
        ("Angle 4\nAxiom XF\nX=F]+F", [1, 2]),
        ("Angle 4\nAxiom XF\nX = [+F", [1j, 1]),
        ("Angle 4\nAxiom XF\nX=D\nX=+\nF=", [1]),
        ("Angle 4\nAxiom C0FC1F", [2]),
    ],
)
def test_known_paths(body, ends):
    assert drawn(scene_of(body, 1).system)[:, 1] == pytest.approx(ends)


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("Angle 60\nAxiom F", "line 2: Angle is the number of steps"),
        ("Axiom F", "line 1: .*no angle"),
        ("Angle 4\nF=FF", "line 1: .*no axiom"),
        ("Angle 4\nAxiom F\nF=F F", "line 4: 'f' follows a blank"),
        ("Angle 4\nAxiom F\nC=F", "line 4: c steers"),
        ("Angle 4\nAxiom F\nFF=F", "line 4: .*one symbol"),
        ("Angle 4\nAxiom " + "F" * 20_000, "line 3: .*over 10,000"),
    ],
    ids=range(7),
)
def test_faults_name_their_line(body, message):
    with pytest.raises(gf.InputError, match=message):
        scene_of(body)


def test_depth_is_automatic_and_can_be_any(tmp_path):
    (path := tmp_path / "curves.l").write_text("README {\nAxiom ; notes\n}\n" + KOCH)
    assert gf.load(path).system.automatic()["depth"] == 5
    deep = drawing_of(gf.load(path, {"system.depth": 40}).system, "plain", 0)
    assert deep.count == 4**40
    assert deep.ends[1] == pytest.approx(3.0**40)
    hilbert = scene_of("Angle 4\nAxiom X\nX=-YF+XFX+FY-\nY=+XF-YFY-FX+")
    assert hilbert.system.automatic()["depth"] == 6


def test_pens_have_their_colors_and_survive_saving(tmp_path):
    view = {"image.size": (80, 10), "view.center": (2, 0), "view.span": 4, "color.dot": 50}
    picture = gf.render(scene_of("Angle 4\nAxiom FC12F>2FC40F").replace(view))
    picture.save(tmp_path / "pens.png")
    expected = [(255, 255, 255), (255, 85, 85), (85, 255, 85), (255, 0, 0)]
    for pixels in (picture.pixels, gf.render(tmp_path / "pens.png").pixels):
        assert np.abs(pixels[5, 10::20, :3].astype(int) - expected).max() <= 1
    assert [pen_color(pen) for pen in (1, 6, 32, 45, 48)] == [
        *("#0000aa", "#aa5500", "#0000ff", "#beff00", "#00ff00")
    ]


def test_mutations_draw_or_give_our_error():
    rng, drew = random.Random(1), 0
    pieces = [*"[]{}=;@\\/!|<>c0.9iqİ ß\n", "@99999999", "@.0000001", "@0", "9" * 70, "d"]
    for _ in range(150):
        text = list(KOCH)
        for _ in range(rng.randint(1, 4)):
            at = rng.randrange(20, len(text))
            text[at : at + rng.randint(0, 1)] = [rng.choice(pieces)]
        try:
            for entry in entries("".join(text), Path("x.l")):
                drew += len(entry.read().scene.system.outline()) > 0
        except gf.InputError:
            continue
    assert 10 < drew < 140
