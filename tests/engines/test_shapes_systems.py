"""What L-systems, stages and tilings expand to, and what they refuse."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import gpufractal as gf
from gpufractal.errors import InputError
from gpufractal.systems.arithmetic import Arithmetic
from tests.engines.drawings import area, coverage, expanded, lsystem, polygons, walked

WORDS = st.recursive(
    st.text("FFGXf+-|<>", max_size=4),
    lambda words: st.tuples(words, words).map(lambda pair: f"{pair[0]}[{pair[1]}]"),
    max_leaves=3,
)


@settings(max_examples=60, derandomize=True, deadline=None)
@given(
    WORDS,
    st.dictionaries(st.sampled_from("GXf+"), WORDS),
    WORDS,
    st.integers(0, 3),
    st.integers(-180, 180),
)
def test_any_lsystem_follows_its_written_word(axiom, rules, tail, depth, angle):
    rules = rules | {"F": "F" + tail}
    system = lsystem("F" + axiom, rules, depth, angle=angle, draw="FG", scale=0.98, heading=40)
    scene = gf.load({"system": system})
    assert expanded(scene).ends == pytest.approx(walked(**system), rel=1e-9, abs=1e-9)
    assert gf.Scene.from_toml(scene.to_toml()) == scene


def test_random_rules_follow_their_weights_and_the_seed():
    scene = gf.load({"system": lsystem("X" * 50, {"X": [[3, "F"], [1, "FF"]]}, 1)})
    counts = [len(expanded(scene, seed).ends) for seed in range(40)]
    assert np.mean(counts) == pytest.approx(62.5, abs=2.5)
    assert len(set(counts)) > 5
    assert len(expanded(scene, 7).ends) == counts[7]


@pytest.mark.parametrize(
    ("system", "message"),
    [
        (lsystem("F", {"F": "F[+F"}), r"system.rules.*F.*leaves a \[ open"),
        (lsystem("F", {"F": "F", "Q": "F]"}), r"system.rules.*Q.*place 2"),
        (lsystem("F", {"Q": ["F", "[F"]}), r"system.rules.*Q.*open"),
        (lsystem("]F["), r"system.axiom.*place 1"),
        (lsystem("F", {"FX": "F"}), r"system.rules.*FX.*exactly one symbol"),
        (lsystem("F", {"F": "X"}, 2), r"system.draw.*draws nothing.*F.*depth 2"),
        (lsystem("F", draw=""), r"system.draw.*draws nothing"),
        (lsystem("F", {"F": "FFFF"}, 200), r"system.depth.*grows beyond"),
    ],
)
def test_bad_input_names_its_place(system, message):
    with pytest.raises(InputError, match=message):
        gf.render({"system": system, "image": {"size": (8, 8)}})


def test_a_set_in_space_has_no_stages():
    with pytest.raises(InputError, match=r"system\.depth.*only in the plane"):
        gf.render(gf.load("tetrahedron", {"system.depth": 2}))


def pieces(name, **keys):
    return polygons(expanded(gf.load(name, {f"system.{k}": v for k, v in keys.items()})))


@pytest.mark.parametrize(("threshold", "count"), [(0.4, 9), (0.01, 4381)])
def test_adaptive_stages_have_their_number_of_pieces(threshold, count):
    (whole,), rings = (
        pieces("pedal-triangle", depth=0),
        pieces("pedal-triangle", threshold=threshold),
    )
    assert len(rings) == count
    assert max(map(area, rings)) < threshold**2 * area(whole)


def test_a_stage_is_every_composition_of_the_maps():
    corners = np.array([0, 0.5, 0.25 + 3**0.5 / 4 * 1j])
    expected = 2 * corners[None]
    for _ in range(3):
        expected = np.concatenate([expected / 2 + corner for corner in corners])
    assert np.array(pieces("sierpinski", depth=3)) == pytest.approx(expected)


@pytest.mark.parametrize(("name", "sides"), [("penrose-rhombs", 1), ("penrose-sun", 2)])
def test_penrose_patches_fill_a_decagon_with_whole_tiles(name, sides):
    geometry = expanded(gf.load(name, {"system.depth": 4}))
    assert sum(map(area, polygons(geometry))) == pytest.approx(5 * np.sin(np.pi / 5))
    assert (coverage(name, (0, 0), 1.3, (60, 60), 0) == 1).all()
    # Each inner side is drawn by both its tiles, or a tile would be left open.
    middles = geometry.ends.mean(axis=1)
    shared = (np.abs(middles[np.abs(middles) < 0.8, None] - middles) < 1e-9).sum(axis=1)
    assert set(shared) == {2}
    assert len(set(np.abs(np.diff(geometry.ends)).round(6).ravel())) == sides


@pytest.mark.parametrize(("name", "depth"), [("twindragon", 5), ("gosper-island", 2)])
def test_a_tiling_covers_the_plane_once(name, depth):
    rings = np.array(pieces(name, depth=depth, tiling=4))
    points = np.random.default_rng(0).uniform(-1, 1, (60, 2)) @ [1, 1j]
    rays = rings - points[:, None, None]
    windings = np.angle(np.roll(rays, -1, axis=2) / rays).sum(axis=2)
    assert set((np.abs(windings) > np.pi).sum(axis=1)) == {1}


@pytest.mark.parametrize("reach", [1, 2, 6])
def test_neighbors_in_a_tiling_differ_in_color(reach):
    system = gf.load("twindragon", {"system.depth": 1, "system.tiling": reach}).system
    copies = system.drawing(Arithmetic(), "copy", 0).copies
    for a in copies:  # in a cyclic palette, 1 is 0 again
        assert all(0.1 < abs(a.tint - b.tint) < 0.9 for b in copies if 0 < abs(a.t - b.t) < 1.5)


@pytest.mark.parametrize("name", ["sierpinski", "penrose", "twindragon"])
def test_copies_without_a_stage_are_refused(name):
    with pytest.raises(InputError, match=r"system\.copies: places a stage"):
        gf.load(name, {"system.copies": [[1, 0, 0, 1, 2, 0]]})
