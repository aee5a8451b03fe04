"""Any mapping or text gives a scene or an InputError."""

from contextlib import suppress
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gpufractal as gf

SCENES = [gf.load(name) for name in ("julia", "newton-cubic", "henon-basin", "sierpinski")]
KEYS = sorted(
    {
        f"{table}.{name}"
        for scene in SCENES
        for table, names in scene.to_dict().items()
        if table != "version"
        for name in names
    }
    | {"system", "view", "system.params.c", "system.maps.0.0", "system.formula.1"}
)
HUGE = 1 << 20_000  # more digits than Python agrees to print
AWKWARD = [
    *(HUGE, [HUGE], {"a": HUGE}, {HUGE: 1}, {1: 2}, Fraction(HUGE, 3), Fraction(10**400, 3)),
    *(
        np.zeros((2, 2)),
        np.array(1.0),
        np.float32("nan"),
        b"x",
        "\ud800",
        ["z^2+c #\ud800"],
        "1/0",
        "1e999999999",
    ),
    *("9^9^9", "²", "", [], [[]], 1e308, 5e-324, complex("nan"), "0e999999999", True),
]
VALUES = st.recursive(
    st.one_of(
        *(st.none(), st.booleans(), st.integers(), st.floats(), st.decimals(), st.fractions()),
        *(st.complex_numbers(), st.text(max_size=8), st.text("zcxyi019+-*/^(),.e# ", max_size=9)),
    ),
    lambda inner: st.lists(inner, max_size=6) | st.dictionaries(st.text("acz", max_size=2), inner),
    max_leaves=8,
)
seeded = settings(derandomize=True, deadline=None, max_examples=300, database=None)


def check(read, *arguments):
    try:
        scene = read(*arguments)
    except gf.InputError as error:
        assert len(str(error)) < 600
    else:
        assert gf.Scene.from_toml(scene.to_toml().encode().decode()) == scene


@pytest.mark.parametrize("index", range(len(AWKWARD)))
def test_awkward_values_under_every_key(index):
    value = AWKWARD[index]
    for scene in SCENES:
        for key in KEYS:
            if key.startswith("system") or scene is SCENES[0]:
                check(scene.replace, {key: value})
    entry = {"inputs": value, "value": "1"}
    for table in ({"version": value}, {"record": value}, {"record": {"view.span": entry}}):
        check(gf.Scene.from_dict, SCENES[0].to_dict() | table)
    check(gf.Scene.from_dict, value)
    check(gf.Scene.from_toml, value)


@seeded
@given(st.sampled_from(SCENES), st.dictionaries(st.sampled_from(KEYS), VALUES, max_size=2))
def test_any_changes(scene, changes):
    check(scene.replace, changes)


@seeded
@given(st.sampled_from(SCENES), st.integers(0, 400), st.integers(0, 9), st.text(max_size=4))
def test_any_edit_of_the_text(scene, place, length, insert):
    text = scene.to_toml()
    check(gf.Scene.from_toml, text[:place] + insert + text[place + length :])


@pytest.mark.parametrize("key", ["image.size", "view.span", "view.center", "image.seed"])
def test_long_values_are_refused(key):
    # Either takes minutes if reading it is quadratic.
    for value in ("1" + " " * 500_000 + "2 3x", 1 << 20_000_000):
        with pytest.raises(gf.InputError, match=key):
            SCENES[0].replace({key: value})


def test_text_and_mappings_open_no_file(tmp_path, monkeypatch):
    path = tmp_path / "private.toml"
    path.write_text(SCENES[0].to_toml())
    opened = []
    for name in ("builtins.open", "io.open", "os.open"):
        monkeypatch.setattr(name, lambda file, *_, **__: opened.append(file))
    for key in KEYS:
        with suppress(gf.InputError):
            gf.Scene.from_toml(gf.load(SCENES[0].to_dict(), {key: str(path)}).to_toml())
    with pytest.raises(gf.InputError):
        gf.Scene.from_toml(str(path))
    monkeypatch.undo()
    assert not opened
