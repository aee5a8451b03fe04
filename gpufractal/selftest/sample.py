"""Small scenes whose right pictures are known, and measures of how far a device is from them."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from gpufractal.color.spaces import srgb_to_linear
from gpufractal.engines.task import Array
from gpufractal.formats.sources import load
from gpufractal.rendering.renderer import Renderer
from gpufractal.scene.scene import Scene

Keys = Mapping[str, object]
WHITE_ON_BLACK: Keys = {"color.palette": ["#ffffff"] * 2, "color.background": "#000000"}
QUARTERS = [[0.5, 0, 0, 0.5, x / 2, y / 2] for x, y in ((0, 0), (1, 0), (0, 1), (1, 1))]
GASKET: Keys = {"kind": "ifs", "maps": QUARTERS[:3]}


class Miss(NamedTuple):
    """How far a result is from the answer. A right device may round, or draw other points."""

    what: str
    error: float
    allowed: float


class Patch(NamedTuple):
    center: complex
    span: float
    size: tuple[int, int] = (44, 33)

    @property
    def pixel(self) -> float:
        return self.span / self.size[0]

    def offsets(self, fine: int = 1) -> Array:
        """Return `fine` x `fine` places in each pixel, as seen from the center."""
        x, y = ((np.arange(side * fine) + 0.5) / fine - side / 2 for side in self.size)
        return np.asarray((x - 1j * y[:, None]) * self.pixel)

    def places(self, fine: int = 1) -> Array:
        return self.center + self.offsets(fine)

    def averaged(self, samples: Array) -> Array:
        width, height = self.size
        return np.asarray(samples.reshape(height, -1, width, len(samples) // height).mean((1, 3)))

    def density(self, points: Array) -> Array:
        (width, height), cells = self.size, (points.ravel() - self.center) / self.pixel
        box = [(-height / 2, height / 2), (-width / 2, width / 2)]
        counts = np.histogram2d(-cells.imag, cells.real, (height, width), box)[0]
        return np.asarray(counts / counts.sum())


@dataclass(frozen=True)
class Way:
    """A renderer, and the keys of [engine] that send its work along one path."""

    renderer: Renderer
    keys: Keys

    def _scene(self, system: Keys, view: Patch, keys: Keys | None) -> Scene:
        tables = {
            "system": system,
            "view": {"center": (view.center.real, view.center.imag), "span": view.span},
            "image": {"size": view.size},
            "engine": self.keys,
        }
        return load(tables, keys)

    def field(self, name: str, system: Keys, view: Patch, keys: Keys | None = None) -> Array:
        return self.renderer.compute(self._scene(system, view, keys), [name])[name]

    def levels(self, system: Keys, view: Patch, keys: Keys) -> Array:
        """Return the picture, from 0 to 1."""
        pixels = self.renderer.render(self._scene(system, view, keys)).pixels
        return np.asarray(pixels / np.iinfo(pixels.dtype).max)

    def light(self, system: Keys, view: Patch, keys: Keys) -> Array:
        return srgb_to_linear(self.levels(system, view, keys))[..., 0]


def gasket_cells(side: int) -> Array:
    """Sierpinski's triangle lies evenly in the cells whose indices share no bit."""
    rows, columns = np.indices((side, side))
    return np.asarray((rows[::-1] & columns) == 0)


def wrong_pixels(found: Array, expected: Array, allowed: float = 0.01) -> Miss:
    return Miss("share of wrong pixels", float(np.mean(found != expected)), allowed)


def worst_pixel(found: Array, expected: Array, allowed: float) -> Miss:
    return Miss("error of the worst pixel", float(np.abs(found - expected).max()), allowed)


def misplaced(found: Array, expected: Array, allowed: float) -> Miss:
    error = np.abs(found - expected).sum() / expected.sum()
    return Miss("share that is out of place", float(error), allowed)
