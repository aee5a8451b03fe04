"""A pixel's samples take their first steps together, and still show what they would alone."""

import numpy as np
import pytest

import gpufractal as gf
from gpufractal.engines.pixels.sampler import Sampler

SEAHORSE = {"view.center": ("-0.743643887037151", "0.131825904205330"), "view.span": 1e-11}
RIM = {"view.center": ("-0.1011", "0.9563"), "view.span": 3e-4}
JULIA = {"system.params.c": (-0.8, 0.156)}
LED = {
    "narrow": SEAHORSE | {"system.iterations": 2400, "image.size": (40, 30)},
    "skewed": RIM | {"view.rotation": 40, "view.matrix": [[1, 0.7], [0, -1.5]]},
    "flat": RIM | {"color.outline": 0, "color.lighting": 0, "system.bailout": 2},
    "in one lane": RIM | {"engine.tuning": "gpu"},
    "cubic": {"system.formula": "z^3 + c", "view.center": (0.42, 0.012), "view.span": 0.01},
    "julia": JULIA | {"view.span": 1},
}


@pytest.fixture
def leads(monkeypatch, device_info):
    """The lists of samples that were led."""
    if not device_info["doubles"]:
        pytest.skip("only doubles are led")
    seen, led = [], Sampler.led
    monkeypatch.setattr(Sampler, "led", lambda self, them: seen.append(them) or led(self, them))
    return seen


def scene_of(keys):
    return gf.load("mandelbrot", {"image.size": (96, 64), "engine.precision": "double", **keys})


def distance(one, other):
    return np.sqrt(np.mean((one.pixels - other.pixels.astype(float)) ** 2))


@pytest.mark.parametrize("name", LED)
def test_led_samples_come_as_near_to_the_converged_picture(name, leads):
    scene = gf.render(scene_of(LED[name])).scene.resolved()
    led = gf.render(scene)
    assert leads
    leads.clear()
    alone, center, converged = (
        gf.render(scene.replace({"engine.shortcuts": False, "image.samples": samples}))
        for samples in (16, 1, 256)
    )
    assert not leads
    assert distance(alone, converged) < 0.5 * distance(center, converged)
    assert distance(led, converged) < 1.05 * distance(alone, converged)


@pytest.mark.parametrize(
    "keys",
    [
        {"system.formula": "z^2 + sqrt(c)"},
        {"system.formula": "z^2 + c^1.5"},
        {"system.formula": "z^2 + conj(c)"},
        {"color.by": "stripes"},
        {"engine.precision": "float"},
    ],
)
def test_cuts_folds_colorings_and_floats_are_not_led(keys, leads):
    assert np.ptp(gf.render(scene_of(keys | {"image.size": (16, 12)})).pixels)
    assert not leads
