"""Choosing a driver. Some devices return wrong results without any error, so each is tried."""

from __future__ import annotations

import moderngl
import numpy as np

from gpufractal.engines.points.accumulator import Accumulator
from gpufractal.engines.points.drivers import DRIVERS
from gpufractal.engines.points.schedule import Schedule, rounds_of, steps_in_round
from gpufractal.engines.points.sums import Band
from gpufractal.engines.task import Task
from gpufractal.errors import DeviceError
from gpufractal.gpu.device import Device
from gpufractal.scene.settings import Engine
from gpufractal.systems.points.cloud import Rule

_ORDER = {"cpu": ("readback", "compute", "feedback"), "gpu": ("compute", "feedback", "readback")}
_TRIAL = Rule("points/rules/trial.glsl", dimensions=0)


def works(device: Device, name: str) -> bool:
    driver = DRIVERS[name]
    return driver.available(device) and device.tried(_passes_trial, driver)


def choose_driver(device: Device, settings: Engine) -> str:
    if settings.driver == "auto":
        for name in _ORDER[settings.class_of(device.software)]:
            if works(device, name):
                return name
        raise DeviceError(f"{device.name} counts points wrongly in every way; update its driver")
    if not DRIVERS[settings.driver].available(device):
        raise settings.fault("driver", f'{device.name} has no compute shaders; use "auto"')
    if not works(device, settings.driver):
        cause = f"the {settings.driver} driver counts wrongly on {device.name}"
        raise DeviceError(f'{cause}; set engine.driver to "auto"')
    return settings.driver


def accumulator_for(task: Task, band: Band) -> Accumulator:
    return DRIVERS[choose_driver(task.device, task.scene.engine)](task.device, band)


def _passes_trial(device: Device, kind: type[Accumulator]) -> bool:
    walkers, steps = 9, steps_in_round(_TRIAL, has_payload=False)
    width = 2 * steps - 2  # the last points fall outside
    rounds = rounds_of(walkers, np.full(2, walkers * steps), fresh=(1, 0))
    try:
        accumulator = kind(device, Band(width, 0, 3))
        play = accumulator.player(_TRIAL, Schedule(walkers, 2, lambda a, b: rounds[a:b]), {})
        play(0, 1)
        play(1, 2)
        counts = accumulator.read()[..., 0]
        device.tidy()
    except (DeviceError, moderngl.Error):
        return False
    expected = np.full((3, width), walkers // 3)
    expected[:, 0] = 0
    return np.array_equal(counts, expected)
