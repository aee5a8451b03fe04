"""The blending shader against the W3C's formulas, on random colors."""

import numpy as np
import pytest

import gpufractal as gf
from gpufractal.color.blending import blended_tile
from gpufractal.gpu.session import OwnSession
from gpufractal.gpu.tiles import PictureTile
from gpufractal.scene.layers import BLENDS
from tests.layers.w3c import SEPARABLE, WHOLE, laid_over

WIDTH, HEIGHT = 31, 13
STEP = 1.6 / 65535  # the dither, and a little for floats


@pytest.fixture(scope="module")
def blend():
    def blended(layers, arrays, transparent=True):
        keys = {"image.size": (WIDTH, HEIGHT), "image.bits": 16, "image.transparent": transparent}
        scene, device = gf.load("mandelbrot", keys | {"layer": layers}), session.device

        def work():
            tiles = [PictureTile.of(device.upload(a.astype(np.float32)), 0, 0) for a in arrays]
            return device.read(blended_tile(device, scene, tiles, tiles[0].area).image) / 65535

        return session.run(work)

    session = OwnSession(None)
    yield blended
    session.close()


def random_pictures(seed, count):
    """Blacks, whites, halves and grays are common, since the formulas branch there."""
    random = np.random.default_rng(seed)
    pictures = random.integers(0, 257, (count, HEIGHT, WIDTH, 4)) / 256
    special = random.random(pictures.shape) < 0.25
    pictures[special] = random.choice([0, 0.25, 0.5, 1], special.sum())
    gray = random.random(pictures.shape[:3]) < 0.1
    pictures[gray, :3] = pictures[gray, :1]
    return pictures


def test_every_mode_of_the_standard_is_there():
    assert set(BLENDS) == {*SEPARABLE, *WHOLE}


@pytest.mark.every_context
@pytest.mark.parametrize("mode", BLENDS)
def test_a_blend_follows_its_formula(blend, mode):
    below, above = random_pictures(BLENDS.index(mode), 2)
    found = blend([{"blend": mode, "opacity": 0.875}], [below, above])
    assert np.abs(found - laid_over(mode, below, above, 0.875)).max() < STEP


@pytest.mark.parametrize("seed", range(2))
def test_a_tall_stack_is_not_rounded_on_the_way(blend, seed):
    random = np.random.default_rng(seed)
    smooth = [m for m in BLENDS if m not in ("hue", "saturation", "color-dodge", "color-burn")]
    layers = [{"blend": str(m), "opacity": random.random()} for m in random.choice(smooth, 9)]
    pictures = random_pictures(seed, 10)
    pictures[0, ..., 3] = 1
    expected = pictures[0]
    for layer, picture in zip(layers, pictures[1:], strict=True):
        expected = laid_over(layer["blend"], expected, picture, layer["opacity"])
    assert np.abs(blend(layers, pictures, transparent=False) - expected).max() < STEP


@pytest.mark.parametrize("inverted", [False, True])
@pytest.mark.parametrize("by", ["luminance", "alpha"])
def test_a_mask_scales_the_opacity_and_is_not_drawn(blend, by, inverted):
    below, mask, above = random_pictures(7, 3)
    masked = {"blend": "screen", "opacity": 0.75, "mask": 0, "mask_by": by}
    found = blend([{"opacity": 0.5}, masked | {"mask_inverted": inverted}], [below, mask, above])
    light = mask[..., :3] @ [0.2125, 0.7154, 0.0721] if by == "luminance" else 1
    share = 0.5 * mask[..., 3] * light
    expected = laid_over("screen", below, above, 0.75 * (1 - share if inverted else share))
    assert np.abs(found - expected).max() < STEP
