"""The pictures that the window has, and which of them are worth showing for a view."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpufractal.gpu.images import DeviceImage
from gpufractal.scene.view import Frame
from gpufractal.viewer.background.messages import Rows
from gpufractal.viewer.exploring import navigation

Array = NDArray[Any]
OVERHANG = 1.0  # of its own pixels that a layer is drawn beyond its edge, to cover rounding
_MOST_LAYERS = 6
CORNERS = np.array([[0, 0], [1, 0], [0, 1], [1, 1]])
_SPOTS = np.mgrid[0:1:24j, 0:1:16j].reshape(2, -1).T  # from which a share of the window is judged


@dataclass(eq=False)
class ShownLayer:
    number: int
    epoch: int
    frame: Frame
    pixels: Array | DeviceImage
    rows: int = 0  # that have arrived
    changed: tuple[int, int] | None = None  # rows that the screen has yet to upload
    pivot: navigation.Place | None = None
    grain: float = 1.0

    @property
    def complete(self) -> bool:
        return self.rows == self.frame.size[1]


@dataclass
class Stack:
    layers: list[ShownLayer] = field(default_factory=list)
    _window: tuple[Frame | None, navigation.Place | None] = (None, None)

    def add(self, rows: Rows) -> None:
        if not self.layers or self.layers[-1].number != rows.layer:
            pixels = rows.pixels
            if not isinstance(pixels, DeviceImage):
                pixels = np.zeros((*rows.frame.size[::-1], 4), np.uint8)
            # A pass that was given up would stand out by its edge.
            self.layers = [layer for layer in self.layers if layer.complete]
            self.layers.append(
                ShownLayer(rows.layer, rows.epoch, rows.frame, pixels, pivot=rows.pivot)
            )
        layer, top, bottom = self.layers[-1], rows.rows.start, rows.rows.stop
        if isinstance(layer.pixels, DeviceImage):
            layer.pixels = rows.pixels
        else:
            layer.pixels[top:bottom] = rows.pixels
            first, last = layer.changed or (top, bottom)
            layer.changed = (min(first, top), max(last, bottom))
        layer.rows, layer.grain = max(layer.rows, bottom), rows.grain
        if layer.complete:
            self.layers = [other for other in self.layers if other.epoch == layer.epoch]

    def outdate(self) -> None:
        """Put the layers below any that come later, from a worker that counts afresh."""
        for index, layer in enumerate(self.layers):
            layer.epoch, layer.number = -1, index - len(self.layers)

    def whole_picture(self) -> Array | None:
        """Return the last layer's pixels. An image is read through the window's context."""
        if not (self.layers and self.layers[-1].complete):
            return None
        if isinstance(pixels := self.layers[-1].pixels, DeviceImage):
            return np.frombuffer(pixels.texture.read(), np.uint8).reshape(*pixels.size[::-1], 4)
        return pixels

    def magnification(self, window: Frame) -> float:
        """Return how many times wider than the window the last whole picture appears."""
        whole = [layer.frame for layer in self.layers if layer.complete]
        if not whole or (place := navigation.placement(whole[-1], window)) is None:
            return 1.0
        return float(np.hypot(*place[:, 0])) * whole[-1].size[0] / window.size[0]

    def visible(
        self, window: Frame | None, size: tuple[int, int], pivot: navigation.Place | None = None
    ) -> list[tuple[ShownLayer, Array]]:
        """Return layers with their maps to the window, from the bottom up; forget hidden ones.

        While the view is not known, the picture stands still.
        """
        if window is not None:
            self._window = (window, pivot)
        window, pivot = self._window
        placed = []
        for layer in self.layers if window else ():
            assert window is not None
            frame = navigation.carried(layer.frame, layer.pivot, pivot)
            place = navigation.placement(frame, replace(window, size=size))
            if place is not None:
                placed.append((layer, place))
        if self.layers and not any(layer.complete for layer, _ in placed):
            # Better the last picture, out of place, than none.
            whole = [layer for layer in self.layers if layer.complete] or self.layers
            if (last := min(whole, key=lambda layer: _misfit(layer, size))) not in dict(placed):
                placed.append((last, np.eye(2, 3) * np.divide(size, last.frame.size)[:, None]))

        def rank(item: tuple[ShownLayer, Array]) -> tuple[int, float, int]:
            layer, place = item
            coarseness = max(float(np.hypot(*place[:, :2]).max()), 1.0) * layer.grain
            return layer.epoch, -round(coarseness, 3), layer.number

        placed.sort(key=rank)
        covering = [index for index, item in enumerate(placed) if _covers(*item, size)]
        shown = placed[covering[-1] if covering else 0 :]
        newest = self.layers[-1:]
        while len(shown) > _MOST_LAYERS:
            seen = _spots_on_top(shown, size)
            spare = (index for index, (layer, _) in enumerate(shown) if layer not in newest)
            del shown[min(spare, key=seen.__getitem__)]
        # The newest stays even while it is hidden: it may fill what a move uncovers.
        self.layers = [layer for layer in self.layers if layer in newest or layer in dict(shown)]
        return shown


def backdrop(
    shown: list[tuple[ShownLayer, Array]], size: tuple[int, int]
) -> tuple[ShownLayer, Array] | None:
    """If the layers leave a gap, return the one whose edges are best drawn out to fill it."""
    whole = [item for item in reversed(shown) if item[0].complete]
    if not whole or _covers(*shown[0], size):
        return None
    return max(whole, key=lambda item: int(_holds(item[0], item[1], _SPOTS * size).sum()))


def own_places(place: Array, points: Array) -> Array:
    """Return points of the window in the pixels of a layer that `place` maps to it."""
    return np.asarray(np.linalg.solve(place[:, :2], (points - place[:, 2]).T).T)


def _holds(layer: ShownLayer, place: Array, points: Array) -> Array:
    own, far = own_places(place, points), (layer.frame.size[0] + OVERHANG, layer.rows + OVERHANG)
    return np.asarray(((own >= -OVERHANG) & (own <= far)).all(axis=1))


def _covers(layer: ShownLayer, place: Array, size: tuple[int, int]) -> bool:
    return layer.complete and bool(_holds(layer, place, CORNERS * size).all())


def _spots_on_top(shown: list[tuple[ShownLayer, Array]], size: tuple[int, int]) -> list[int]:
    top = np.full(len(_SPOTS), -1)
    for index, item in enumerate(shown):
        top[_holds(*item, _SPOTS * size)] = index
    return [int((top == index).sum()) for index in range(len(shown))]


def _misfit(layer: ShownLayer, size: tuple[int, int]) -> tuple[bool, int]:
    """Order layers so that whole pictures come before strips, and later before earlier."""
    width, height = layer.frame.size
    return not 0.9 < width * size[1] / (height * size[0]) < 1.1, -layer.number
