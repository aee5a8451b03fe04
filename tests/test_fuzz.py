"""Damaged programs and variations, and any stack of layers, give a picture or our own error."""

import random
import warnings

import pytest

import gpufractal as gf
from gpufractal.systems.points.flame.sketch import sketch_of
from gpufractal.systems.points.flame.variations import VARIATIONS, variation_named
from tests.formula.test_statements import PLAIN, mangled
from tests.variations.test_own import OWN

pytestmark = [pytest.mark.parametrize("seed", range(12)), pytest.mark.cases(1)]
TINY = {"size": [12, 9]}
COLORING = "params: s = 2\ninit: t = z\nloop: t += n/s + dz\nfinal: t + fraction"
NUMBERS = [0, 1, -1, 2, 3, 0.5, -7.5, 1e-30, 1e30, -1e30, 5000]
LAYER_KEYS = {
    "blend": ["normal", "multiply", "hue", "color-dodge", "add"],
    "opacity": [0, 0.5, 1],
    "visible": [True, False],
    "mask": [0, 1, 2],
    "mask_by": ["alpha", "luminance"],
    "mask_inverted": [True],
    "color.by": ["trap", "stripes", "distance"],
    "color.inside": ["trap"],
    "color.palette": ["gray", ["#ff000000", "#00ff00"]],
    "image.transparent": [True, False],
    "image.samples": [1, 4],
    "image.size": [[9, 9]],
    "view.span": ["auto", 1e-3, "1e-20"],
    "system.iterations": [1, 30],
    "system.program": [PLAIN],
    "system.kind": ["flame", "newton"],
}


@pytest.fixture(scope="module")
def renderer():
    with gf.Renderer() as renderer:
        yield renderer


def draw_some(renderer, make, count=2):
    """Go on until so many of the scenes that `make` returns were drawn."""
    for _ in range(400):
        try:
            with warnings.catch_warnings(action="ignore", category=gf.FractalWarning):
                scene = make()
                picture = renderer.render(scene)
        except gf.InputError as error:
            assert len(str(error)) < 600
            continue
        assert picture.pixels.shape[:2] == (9, 12)
        saved = gf.Scene.from_toml(picture.scene.to_toml())
        assert saved == scene
        assert all(entry in saved.record for entry in picture.scene.record)
        if not (count := count - 1):
            return
    pytest.fail("nearly all were refused")


def test_programs_and_colorings(renderer, seed):
    rng = random.Random(seed)

    def make():
        texts = [PLAIN, COLORING]
        texts[index] = mangled(rng, texts[index := rng.randrange(2)])
        system = {"kind": "escape", "program": texts[0], "starts": [0], "iterations": 20}
        color = {"by": "own", "programs": {"own": texts[1]}}
        return gf.load({"system": system, "color": color, "image": TINY})

    draw_some(renderer, make)


def test_variations(renderer, seed):
    rng = random.Random(seed)

    def make():
        own = rng.choice([OWN["escape"], OWN["lattice"], OWN["modes"]])
        own = own | {"program": mangled(rng, own["program"])}
        names = [rng.choice(["", "pre_", "post_"]) + n for n in ("own", rng.choice([*VARIATIONS]))]
        keys = variation_named(names[1]).params
        table = {
            "variations": {"linear": 0.5, names[1]: 0.5, names[0]: rng.choice(NUMBERS[1:])},
            "params": {key: rng.choice(NUMBERS) for key in keys if rng.random() < 0.5},
            "dialect": rng.choice(["flam3", "apophysis", "jwildfire", "fractorium"]),
        }
        system = {"kind": "flame", "variations": {"own": own}, "space": rng.random() < 0.5}
        system |= {"transforms": [table, {"variations": {"blur": 1}}], "quality": 1}
        scene = gf.load({"system": system, "image": TINY, "view": {"center": [0, 0], "span": 4}})
        sketch_of(scene.system)  # the host runs them too
        return scene

    draw_some(renderer, make, 1)


def test_layers(renderer, seed):
    rng = random.Random(seed)

    def make():
        layers = [
            {key: rng.choice(LAYER_KEYS[key]) for key in rng.sample([*LAYER_KEYS], 2)}
            for _ in range(rng.randint(1, 4))
        ]
        return gf.load("julia", {"image.size": TINY["size"], "layer": layers})

    draw_some(renderer, make)
