"""Timing finished frames of a moving scene, which stay on the device, and the host's share."""

from __future__ import annotations

import cmath
import time
from collections.abc import Callable, Mapping
from typing import NamedTuple

from gpufractal.formats.sources import load
from gpufractal.gpu.device import Device
from gpufractal.rendering.canvas import BlindCanvas
from gpufractal.rendering.figures.axes import paint_picture
from gpufractal.rendering.renderer import Renderer, session_of
from gpufractal.rendering.resolve import picture_task
from gpufractal.scene.scene import Scene

Changes = Mapping[str, object]
SIZE = (1920, 1080)
_SECONDS, _MOST_FRAMES = 1.0, 50  # of a timing, which has one frame at least
_SEAHORSE = {
    "view.center": ("-0.743643887037158704752191506114774", "0.131825904205311970493132056385139")
}
_POINTS = {"image.points": 10**7}


class Rate(NamedTuple):
    frames_per_second: float
    host_seconds: float  # for each frame: processor time that no faster device would take away

    @property
    def host_share(self) -> float:
        return self.host_seconds * self.frames_per_second


class Motion(NamedTuple):
    preset: str
    fixed: Changes
    changing: Callable[[int], Changes]  # by the number of the frame

    def scene(self, size: tuple[int, int] = SIZE) -> Scene:
        return load(self.preset, {"image.size": size, **self.fixed})

    def rate(self, renderer: Renderer, size: tuple[int, int] = SIZE) -> Rate:
        session, scene = session_of(renderer), self.scene(size)

        def host_seconds(number: int) -> float:
            return session.run(lambda: _draw(session.device, scene, self.changing(number)))

        host_seconds(0)  # this one compiles
        began, times = time.perf_counter(), list[float]()
        while not times or (len(times) < _MOST_FRAMES and time.perf_counter() < began + _SECONDS):
            times.append(host_seconds(1 + len(times)))
        return Rate(len(times) / (time.perf_counter() - began), sum(times) / len(times))


def _draw(device: Device, scene: Scene, changes: Changes) -> float:
    began = time.thread_time() - device.waited
    for _ in paint_picture(picture_task(device, scene.replace(changes)), BlindCanvas()):
        pass
    device.wait()
    return time.thread_time() - device.waited - began


def _zooming(span: float) -> Callable[[int], Changes]:
    return lambda number: {"view.span": f"{span * 0.99**number:.6e}"}


def _dragging(key: str, start: float, step: float) -> Callable[[int], Changes]:
    return lambda number: {key: start + step * number}


def _circling(number: int) -> Changes:
    return {"system.params.c": 0.7885 * cmath.exp(1j * (2 + number / 100))}


_TURNING = _dragging("view.rotation", 0, 0.5)
_DEEP = {**_SEAHORSE, "image.samples": 1, "system.iterations": 20_000}
MOTIONS: Mapping[str, Motion] = {
    "live-zoom": Motion("mandelbrot", _SEAHORSE, _zooming(0.05)),
    "live-julia": Motion("julia", {}, _circling),
    "live-recolor": Motion("mandelbrot", {}, _dragging("color.offset", 0, 0.02)),
    "live-newton": Motion("newton-cubic", {}, _TURNING),
    "live-basin": Motion("henon-basin", {}, _dragging("system.params.a", 1.2, 1e-4)),
    "live-deep": Motion("mandelbrot", _DEEP, _zooming(1e-15)),
    "live-fern": Motion("fern", _POINTS, _TURNING),
    "live-de-jong": Motion("de-jong", _POINTS, _dragging("system.params.a", 1.4, 1e-3)),
    "live-flame": Motion("flame-koi", _POINTS, _TURNING),
    "live-dragon": Motion("dragon", {}, _TURNING),
}
