"""An even sample of a picture's lit pixels, picked on the device, from which its levels follow."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from gpufractal.engines.points.dots import Dotted
from gpufractal.engines.task import Array
from gpufractal.gpu.device import Device
from gpufractal.gpu.programs import Shader

_FAN, _LAYERS = 8, 3
LARGEST_SIDE = 4096  # the top layer is then one fan
_WANTED = (256, 128)
_MOST_TAKEN_WHOLE = 2**17  # pixels
_MOST_SORTED = 2**18
_ABOVE = Shader.of("points/levels/pyramid.frag", {"CARRIED": 0, "SPREAD": 1, "BASE": 0})


class Sample(NamedTuple):
    counts: Array
    lit: int  # the pixels that they stand for


def sample_of(
    device: Device, dotted: Dotted, reads_are_cheap: bool = False, rims: bool = True
) -> Sample:
    """Where reading is cheap, a texel for each pixel takes less time than finding the lit ones."""
    size = dotted.area[2:]
    picks = size[0] * size[1] > _MOST_TAKEN_WHOLE and not reads_are_cheap
    inputs = dict(dotted.inputs)
    shader = Shader.of("points/levels/pyramid.frag", {**dotted.defines, "BASE": 1})
    below, sources = size, dotted.inputs
    for index in range(_LAYERS if picks else 0):
        layer = device.image((-(-below[0] // _FAN), -(-below[1] // _FAN)), 1, np.float32)
        device.shade(shader, {**dotted.uniforms, "size": below}, sources, [layer])
        inputs[f"layer{index}"] = layer
        shader, below, sources = _ABOVE, layer.size, {"below": layer}
    target = device.image((_WANTED[0], _WANTED[1] + 1) if picks else size, 1, np.float32)
    shader = Shader.of(
        "points/levels/samples.frag", {**dotted.defines, "PYRAMID": picks, "RIMS": rims}
    )
    device.shade(shader, {**dotted.uniforms, "size": size, "wanted": _WANTED}, inputs, [target])
    found = device.read(target)
    counts = found[:-1] if picks else found
    counts = counts[counts > 0]
    if picks:
        return Sample(counts, int(found[-1, 0, 0]))
    return Sample(counts[:: 1 + len(counts) // _MOST_SORTED].copy(), len(counts))


def merged(samples: Sequence[Sample]) -> Array:
    """Thin the samples of several tiles until all their counts stand for equally many pixels."""
    if len(samples) == 1:
        return samples[0].counts
    weight = max(lit / max(len(counts), 1) for counts, lit in samples) or 1
    return np.concatenate(
        [
            counts[np.linspace(0, len(counts), round(lit / weight), endpoint=False).astype(int)]
            for counts, lit in samples
        ]
    )
