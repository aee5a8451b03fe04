"""Finding a way to write multi-float's exact sums that a device's compiler leaves whole."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from gpufractal.errors import DeviceError
from gpufractal.formula.arithmetic import MULTIFLOAT, DirectArithmetic, split
from gpufractal.gpu.device import Device
from gpufractal.gpu.programs import Shader

_WAYS = (replace(MULTIFLOAT, precise=True), MULTIFLOAT)  # the quickest first
_ROUNDS = 3
_TOLERANCE = 2.0**-43  # a sum that was simplified is off by about 2^-24


def multifloat_on(device: Device) -> DirectArithmetic | None:
    """Return the quickest multi-float that passes its trial, if any does."""
    ways = (way for way in _WAYS if not way.precise or device.context.version_code >= 400)
    return next((way for way in ways if device.tried(_is_exact, way)), None)


def _is_exact(device: Device, arithmetic: DirectArithmetic) -> bool:
    given = 1 + np.sqrt(np.arange(2, 62)).reshape(3, 10, 2) / np.pi % 1
    starts = split(given).reshape(3, 10, 4)
    target = device.image((10, 3), 4, np.float32)
    shader = Shader.of("lib/multi/trial.frag", arithmetic.defines)
    try:
        device.shade(shader, {"rounds": _ROUNDS}, {"starts": starts}, [target])
    except DeviceError:
        return False
    a, b = given[..., 0], given[..., 1]
    for _ in range(_ROUNDS):
        total = a * b + a * a + 1
        a, b = a / total * 0.75 + 1, np.sqrt(total - b * 0.375)
    found = device.read(target).astype(np.float64).reshape(3, 10, 2, 2).sum(axis=-1)
    return bool((np.abs(found / np.stack([a, b], axis=-1) - 1) < _TOLERANCE).all())
