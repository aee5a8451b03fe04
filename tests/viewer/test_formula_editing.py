"""Typing formulas and programs, without a window."""

import numpy as np
import pytest

import gpufractal as gf
from gpufractal.errors import InputError
from gpufractal.scene.colorings import library
from gpufractal.scene.named_colorings import coloring_named
from gpufractal.schema.section import plain
from gpufractal.viewer.exploring import own_programs
from gpufractal.viewer.exploring.knobs import retyped
from gpufractal.viewer.exploring.mistakes import Mistake
from gpufractal.viewer.exploring.new_names import Typing, vocabulary_at
from tests.viewer.undrawn import Undrawn

FLAME = {"system.variations.own": {"program": "out = w p"}}
COLORING = {"color.programs.own": "final: n", "color.by": "own"}


def flame():
    return gf.Scene(gf.Flame()).replace(FLAME)


def visit(scene, key, value=None):
    explorer = Undrawn(gf.load(scene) if isinstance(scene, str) else scene, size=(40, 30))
    return explorer, Typing(explorer, key, value)


def mistake(typing, key, text):
    with pytest.raises(InputError) as caught:
        typing.apply(text)
    return Mistake.of(caught.value, key, text)


@pytest.mark.parametrize(
    ("preset", "key", "text", "added"),
    [
        ("mandelbrot", "system.formula", "z^p + c", {"p": 2}),
        ("mandelbrot", "system.formula", "a(z - b)^(-n) + c", {"a": 1, "b": 0.25, "n": 2}),
        ("mandelbrot", "system.program", "z = z^2 + c/k\nuntil: abs(z) > R", {"k": 1, "R": 2}),
        ("mandelbrot", "system.mapping", "pixel^m", {"m": 2}),
        ("newton-cubic", "system.formula", "z^n - 1", {"n": 2}),
        ("lorenz", "system.formula", "y - x; x - w y; -z", {"w": 1}),
    ],
)
def test_a_new_name_becomes_a_parameter(preset, key, text, added):
    explorer, typing = visit(preset, key)
    before = plain(explorer.scene.system.params)
    typing.apply(text)
    assert plain(explorer.scene.system.params) == before | added


def test_colorings_variations_and_layers_get_their_own_parameters():
    explorer, typing = visit(gf.load("julia", COLORING), "color.programs.own")
    typing.apply("final: n^power")
    assert explorer.scene.color.params.numbers() == {"power": 2}
    explorer, typing = visit(flame(), "system.variations.own.program")
    typing.apply("out = w p k")
    assert dict(explorer.scene.system.variations["own"].params) == {"k": 1}
    explorer, typing = visit(gf.load("mandelbrot", {"layer": [{}]}), "layer.0.system.formula")
    for text in ("z^q + c", "z^p + c"):
        typing.apply(text)
    scenes = (explorer.scene, *explorer.scene.layer_scenes)
    assert [scene.system.params.numbers() for scene in scenes] == [{}, {"p": 2}]


def test_a_rule_that_must_contract_gets_a_smaller_value():
    explorer, typing = visit(gf.Scene(gf.ChaosGame()), "system.rule")
    typing.apply("1.5 k p + u")
    assert explorer.scene.system.params.numbers() == {"k": 0.5}


@pytest.mark.parametrize("seed", range(4))
def test_wherever_the_typist_pauses_only_the_last_names_stay(seed):
    text, random = "z^power + c + gain*sin(z)/cosh(shift + z)", np.random.default_rng(seed)
    explorer, typing = visit("mandelbrot", "system.formula", "z^2 + c")
    before = explorer.scene
    for end in np.flatnonzero(random.random(len(text)) < 0.7):
        try:
            typing.apply(text[: end + 1])
        except InputError:
            assert all(name in text[: end + 1] for name in explorer.scene.system.params)
    typing.apply(text)
    assert explorer.scene.system.params.numbers() == {"power": 2, "gain": 1, "shift": 0.25}
    explorer.undo()
    assert explorer.scene == before


def test_keyframes_keep_no_name_that_was_passed_through():
    scene = gf.load("mandelbrot", {"keyframe": [{"time": 1, "view.span": 1}]})
    explorer, typing = visit(scene, "system.formula", "z^2 + c")
    for text in ("z^s + c", "z^p + c"):
        typing.apply(text)
    text = str([keyframe.plain() for keyframe in explorer.scene.keyframes])
    assert ("params.s" in text, "'z^2 + c'" in text) == (False, True)


def test_a_misspelled_function_is_a_mistake_and_leaves_nothing():
    explorer, typing = visit("mandelbrot", "system.formula", "z^2 + c")
    for text in ("z^3 + c", "z^3 + c + s", "z^3 + c + sni"):
        typing.apply(text)
    found = mistake(typing, "system.formula", "z^3 + c + sni(z)")
    assert (found.column, found.name, "unknown function" in found.cause) == (11, "", True)
    assert (explorer.scene.system.formula, len(explorer.scene.system.params)) == ("z^3 + c", 0)


def test_names_that_run_together_need_a_click():
    explorer, typing = visit("mandelbrot", "system.formula")
    found = mistake(typing, "system.formula", "z^2 + cz")
    assert (found.name, found.cause) == ("cz", "unknown name 'cz'; did you mean 'c*z'?")
    typing.insisted.add("cz")
    typing.apply("z^2 + cz")
    assert list(explorer.scene.system.params) == ["cz"]


def test_a_number_takes_no_new_names():
    _, typing = visit("julia", "system.params.c")
    assert mistake(typing, "system.params.c", "2 foo").column == 3


@pytest.mark.parametrize(
    ("scene", "key", "text", "place"),
    [
        ("julia", "system.formula", "z^2 + ) c", (1, 7)),
        ("julia", "system.until", "abs(z) > > 2", (1, 10)),
        ("julia", "system.program", "w = z\n\n  z = w^2 + )", (3, 13)),
        ("lorenz", "system.formula", "y - x;\nx;\n x y - $", (3, 8)),
        ("lorenz", "system.formula", "x + y; +; z", (1, 9)),
        ("julia", "color.programs.own", "loop:\n t += sinn(z)\nfinal: t", (2, 7)),
        (None, "system.variations.own.program", "a = 1\nout = w*]", (2, 9)),
    ],
)
def test_a_mistake_has_its_line_and_column(scene, key, text, place):
    found = mistake(visit(scene or flame(), key)[1], key, text)
    assert (found.line, found.column) == place
    assert found.text == text.split("\n")[place[0] - 1]


def test_an_excerpt_fits_and_keeps_the_faulty_word():
    text = " ".join(f"w{index}" for index in range(40))
    for word in ("w0", "w7", "w20", "w39"):
        parts = Mistake("", 1, f" {text} ".index(f" {word} ") + 1, text).excerpt(30)
        assert (parts[1], len("".join(parts))) == (word, 30)
        assert "".join(parts).strip(".") in text


def test_the_names_at_hand_are_those_of_the_field():
    def names(scene, key, text=""):
        return set(vocabulary_at(scene, key, text, not text).names)

    assert names(gf.load("julia"), "system.formula", "z") == {"z", "c", "zprev"}
    lorenz = gf.load("lorenz")
    assert names(lorenz, "system.formula", "x;\ny;\nz") >= {*"xyz", *lorenz.system.params}
    assert names(gf.load("julia", COLORING), "color.programs.own") >= {"dz", "n", "fraction"}
    assert names(flame(), "system.variations.own.program") >= {"theta", "w"}
    assert vocabulary_at(gf.load("koch-bent"), "system.axiom", "F", False) is None


@pytest.mark.parametrize("name", library())
def test_an_opened_coloring_is_the_same_program(name):
    def shape(coloring):
        return [len(coloring.loop.variables), sorted((v.real, v.imag) for _, v in coloring.params)]

    keys = {"color.trap": "ring", "color.trap_center": [0.5, -1], "color.trap_rotation": 30}
    scene = gf.load("julia", keys | {"color.inside": name})
    opened = scene.replace(own_programs.opened_coloring(scene.color, "inside", scene.color))
    assert opened.color.inside == f"my_{name}"
    assert shape(coloring_named(opened.color, f"my_{name}")) == shape(
        coloring_named(scene.color, name)
    )
    removed = opened.replace(own_programs.without_coloring(opened.color, f"my_{name}")).color
    assert (removed.inside, len(removed.programs)) == ("background", 0)


@pytest.mark.parametrize("name", ["trap", "angle"])
def test_opening_a_coloring_keeps_the_picture(name):
    keys = {"color.by": name, "image.size": (48, 36), "image.samples": 1}
    scene = gf.load("julia", keys | {"color.trap": "ring" if name == "trap" else None})
    before = gf.render(scene)
    changes = own_programs.opened_coloring(scene.color, "by", before.scene.resolved().color)
    assert np.array_equal(gf.render(scene.replace(changes)).pixels, before.pixels)


def test_a_click_makes_a_parameter_complex_unless_the_formula_is_real():
    scene, key = (
        gf.load("julia", {"system.params.c": "0.1234567890123456789012"}),
        "system.params.c",
    )
    paired = scene.replace(retyped(scene, key, scene.system.params["c"]))
    assert plain(paired.system.params["c"]) == ["0.1234567890123456789012", 0]
    assert paired.replace(retyped(paired, key, paired.system.params["c"])) == scene
    lorenz = gf.load("lorenz")
    name, value = next(iter(lorenz.system.params.items()))
    with pytest.raises(InputError, match="the formula is real"):
        retyped(lorenz, f"system.params.{name}", value)
