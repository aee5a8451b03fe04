"""Flames in motion."""

import numpy as np
import pytest

import gpufractal as gf
from gpufractal.animation import moves
from gpufractal.animation.interpolation.flames import matched_transforms
from gpufractal.systems.points.flame.system import Flame
from tests.animation.motion_scenes import SMALL, commanded, moving, scenes_of, timeline_of

PAIR = [
    {"map": [0.5, 0, 0, 0.5, -0.5, 0], "xaos": [0.2, 1]},
    {"map": [0.4, -0.4, 0.4, 0.4, 0.5, 0.2], "variations": {"bubble": 1}, "color": 1, "weight": 2},
]
TRIO = [
    {
        "map": [-0.5, 0, 0, -0.5, 0, 0.5],
        "variations": {"julian": 0.6},
        "params": {"julian_power": 3},
    },
    {"map": [0.5, 0, 0, -0.5, 0.5, 0], "color": 0.5},
    {"formula": "z^2/3", "post": [0.5, 0, 0, 0.5, -0.5, 0], "color": 1},
]
FINAL = {"variations": {"eyefish": 0.8}, "color": 1, "color_speed": 0.2}
INVERSION = {"variations": {"spherical": 0.5}}


def flame(transforms, view=None, palette="red,gold", **system):
    system = {"kind": "flame", "transforms": transforms, "quality": 300, **system}
    view = {"center": [0.1, 0.2], "span": 4, **(view or {})}
    return gf.load({"system": system, "view": view, "color": {"palette": palette}}, SMALL)


def distance(one, other):
    return np.abs(gf.render(one).pixels.astype(float) - gf.render(other).pixels).mean()


@pytest.mark.parametrize("finals", [(False, FINAL), (INVERSION, False), (INVERSION, FINAL)])
@pytest.mark.cases(1)
def test_a_morph_begins_and_ends_with_the_two_pictures(finals):
    first = flame(PAIR, symmetry=3, final=finals[0])
    mirrored = {"matrix": [[1, 0], [0, -1]], "rotation": 30}
    last = flame(TRIO, mirrored, "blue,white", symmetry=-2, final=finals[1])
    timeline = timeline_of(moves.toward(first, last, "linear"))
    for scene, share in ((first, 0), (last, 1)):
        noise = distance(scene, scene.replace({"image.seed": 1}))
        assert distance(scene, timeline.at(share)) < 1.5 * noise + 0.1
        assert 1.5 * noise + 0.1 < distance(scene, timeline.at(0.4)) / 3


def test_a_flat_flame_moves_into_space():
    first = flame(PAIR, final=FINAL, red_curve=[[0, 0], [0.3, 0.6], [1, 1]])
    view = {"matrix": [[1, 0], [0, -1]], "turn": 40, "tilt": -50, "pivot": [0.5, 0, 0.2]}
    lifted = {"variations": {"linear3D": 1}, "map_xz": [1, 0, 0.5, 1, 0, 0.1], "color_speed": 0}
    last = flame(PAIR, view | {"perspective": 0.3}, space=True, more_finals=[lifted], fog=2)
    timeline = timeline_of(moves.toward(first, last, "linear"))
    for scene, share in ((first, 1e-5), (last, 1 - 1e-5)):
        noise = distance(scene, scene.replace({"image.seed": 1}))
        assert distance(scene, timeline.at(share)) < 1.5 * noise + 0.1
        assert 1.5 * noise + 0.1 < distance(scene, timeline.at(0.5)) / 2
    assert timeline.at(0.5).view.tilt == -25


def test_an_inversion_comes_in_without_a_hole():
    square = [{"map": [0.5, 0, 0, 0.5, x, y]} for x in (-1, 1) for y in (-1, 1)]
    scene = moves.toward(flame(square), flame(square, final=INVERSION), "linear")
    density = gf.compute(timeline_of(scene).at(0.5), ["density"])["density"]
    assert density[14:24, 18:28].all()


def test_one_shader_serves_between_keyframes_and_no_map_collapses():
    first, last = flame(PAIR, symmetry=3), flame(TRIO, symmetry=-2, final=FINAL)
    timeline = timeline_of(moves.toward(first, last, "linear"))
    scenes = [timeline.at(share) for share in (0.01, 0.3, 0.5, 0.99)]
    rules = [scene.system.cloud() for scene in scenes]
    assert all((r.formula, r.defines) == (rules[0].formula, rules[0].defines) for r in rules)
    for a, b, c, d, _, _ in (t.map for scene in scenes for t in scene.system.transforms):
        assert abs(a * d - b * c) > 0.249


@pytest.mark.parametrize("seed", range(8))
def test_matching_keeps_the_chance_of_every_pair_of_steps(seed):
    random = np.random.default_rng(seed)

    def drawn():
        count, symmetry = int(random.integers(1, 6)), int(random.integers(-3, 4))
        transforms = [
            {"map": random.normal(size=6), "weight": random.random(), "xaos": random.random(7)}
            for _ in range(count)
        ]
        return Flame(transforms=transforms, symmetry=symmetry)

    def pairs(flame):
        chances, found = flame.chances(), {}
        chances /= chances.sum(axis=1, keepdims=True)
        maps = [tuple(np.round(t.map, 9)) for t in flame.played()]
        for (i, j), after in np.ndenumerate(chances[1:]):
            found[maps[i], maps[j]] = found.get((maps[i], maps[j]), 0) + chances[0, i] * after
        return {key: chance for key, chance in found.items() if chance}

    flames = [drawn() for _ in range(3)]
    for own, tables in zip(flames, matched_transforms(flames, True), strict=True):
        assert pairs(Flame(transforms=tables)) == pytest.approx(pairs(own))


def test_keyframes_move_parts_that_were_left_to_their_defaults():
    changes = {
        "system.transforms.0.map": [-0.5, 0, 0, -0.5, 0.5, 0],
        "system.transforms.0.variations.swirl": 1,
        "system.transforms.0.weight": 3,
        "system.final": FINAL,
    }
    middle = timeline_of(moving(flame(PAIR), {"time": 1, **changes})).at(0.5).system
    first = middle.transforms[0]
    assert np.abs(first.map) == pytest.approx([0, 0.5, 0.5, 0, 0, 0])
    assert (first.weight, dict(first.variations)) == (2, {"linear": 1, "swirl": 0.5})
    assert dict(middle.final.variations) == {"linear": 0.5, "eyefish": 0.4}


def test_a_spin_is_a_loop_of_one_turn():
    scenes = scenes_of(commanded("medallion-flame --spin --loop --frames 4 --points 1000"))
    assert [scene.system.turn for scene in scenes] == [0, 90, 180, 270]
    assert len({(scene.system.transforms, scene.color.palette) for scene in scenes}) == 1
    with pytest.raises(gf.InputError, match="--spin needs a flame"):
        commanded("fern --spin")


def test_a_moving_seed_takes_a_wild_flames_final_and_view_along():
    scenes = scenes_of(commanded("random-flame --sweep image.seed=17:27 --frames 3 --points 1000"))
    ends = [gf.Flame(recipes="wild").seeded(seed) for seed in (17, 27)]
    assert scenes[2].system.final.used == ends[1]["system.final"].used
    assert set(scenes[1].system.final.used) == {"linear", *ends[1]["system.final"].used}
    first, last = (float(end["view.span"][0]) for end in ends)
    assert min(first, last) < float(scenes[1].view.span[0]) < max(first, last)


def test_a_moving_seed_morphs_between_random_flames():
    timeline = timeline_of(commanded("medallion-flame --sweep image.seed=3:4"))
    for share, seed in ((0, 3), (1, 4)):
        drawn = Flame().seeded(seed)["system.transforms"]
        found = timeline.at(share).system.transforms
        assert [t.map for t in found if t.weight] == [t.map for t in drawn]


@pytest.mark.parametrize("flags", ["--zoom --center 0,0 --span 0.1", "--grow", "--cycle"])
def test_the_other_motions_take_a_flame(flags):
    scene = commanded(f"medallion-flame --points 20000 --frames 3 {flags}")
    first, middle, _ = (picture.pixels for picture in gf.frames(scene))
    assert middle.any()
    assert not np.array_equal(first, middle)
