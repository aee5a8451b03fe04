"""Measuring how fast a device does arithmetic."""

from __future__ import annotations

import time

import numpy as np

from gpufractal.gpu.device import Device
from gpufractal.gpu.programs import Shader

_SIDE, _ADDITIONS = 1024, 8  # of the trial's image, and in each of its rounds
_FEWEST_ROUNDS, _MOST_ROUNDS = 16, 2**14
_LONG_ENOUGH = 0.004  # seconds


def additions_per_second(device: Device, double: bool) -> float:
    """Return the measured speed. It errs low: a call's overhead counts, and a GPU may be idling."""
    return device.tried(_measured, double)


def _measured(device: Device, double: bool) -> float:
    shader = Shader.of("lib/trial.frag", {"DOUBLE": double})
    target, rounds = device.image((_SIDE, _SIDE), 1, np.float32), _FEWEST_ROUNDS
    device.shade(shader, {"rounds": 1}, {}, [target])  # drivers finish compiling here
    while True:
        device.wait()
        began = time.perf_counter()
        device.shade(shader, {"rounds": rounds}, {}, [target])
        device.wait()
        seconds = time.perf_counter() - began
        if seconds > _LONG_ENOUGH or rounds >= _MOST_ROUNDS:
            return _SIDE**2 * rounds * _ADDITIONS / seconds
        rounds *= 4
