"""The pictures that the window has, and which of them are worth showing for a view."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gpufractal.scene.view import Frame
from gpufractal.viewer import navigation
from gpufractal.viewer.messages import Rows

Array = NDArray[Any]
OVERHANG = 1.0  # of its own pixels that a layer is drawn beyond its edge, to cover rounding
_MOST_LAYERS = 5


@dataclass(eq=False)
class Layer:
    number: int
    epoch: int
    frame: Frame
    pixels: Array
    rows: int = 0  # that have arrived
    changed: tuple[int, int] | None = None  # rows that the screen has yet to upload

    @property
    def complete(self) -> bool:
        return self.rows == self.frame.size[1]


@dataclass
class Stack:
    layers: list[Layer] = field(default_factory=list)

    def clear(self) -> None:
        self.layers = []

    def add(self, rows: Rows) -> None:
        if not self.layers or (self.layers[-1].number, self.layers[-1].epoch) != (
            rows.layer,
            rows.epoch,
        ):
            pixels = np.zeros((*rows.frame.size[::-1], 4), np.uint8)
            # A pass that was given up would stand out by its edge.
            self.layers = [layer for layer in self.layers if layer.complete]
            self.layers.append(Layer(rows.layer, rows.epoch, rows.frame, pixels))
        layer, bottom = self.layers[-1], rows.top + len(rows.pixels)
        layer.pixels[rows.top : bottom] = rows.pixels
        first, last = layer.changed or (rows.top, bottom)
        layer.rows, layer.changed = (
            max(layer.rows, bottom),
            (min(first, rows.top), max(last, bottom)),
        )
        if layer.complete:
            self.layers = [other for other in self.layers if other.epoch == layer.epoch]

    def whole_picture(self) -> Array | None:
        return self.layers[-1].pixels if self.layers and self.layers[-1].complete else None

    def visible(self, window: Frame | None, size: tuple[int, int]) -> list[tuple[Layer, Array]]:
        """Return layers with their maps to the window, from the bottom up; forget hidden ones."""
        placed = []
        for layer in self.layers:
            place = navigation.placement(layer.frame, window) if window else None
            if place is None and layer is self.layers[-1]:  # better the last picture than none
                place = np.column_stack([np.diag(np.divide(size, layer.frame.size)), [0, 0]])
            if place is not None:
                placed.append((layer, place))

        def rank(item: tuple[Layer, Array]) -> tuple[int, float, int]:
            layer, place = item
            coarseness = max(float(np.hypot(*place[:, :2]).max()), 1.0)
            return layer.epoch, -round(coarseness, 3), layer.number

        placed.sort(key=rank)
        covering = [index for index, item in enumerate(placed) if _covers(*item, size)]
        shown = placed[covering[-1] if covering else 0 :]
        newest = self.layers[-1:]
        while len(shown) > _MOST_LAYERS:
            del shown[next(i for i, (layer, _) in enumerate(shown) if i and layer not in newest)]
        # The newest stays even while it is hidden: it may fill what a move uncovers.
        self.layers = [layer for layer in self.layers if layer in newest or layer in dict(shown)]
        return shown


def _covers(layer: Layer, place: Array, size: tuple[int, int]) -> bool:
    corners = np.array([[0, 0], [1, 0], [0, 1], [1, 1]]) * size
    inside = np.linalg.solve(place[:, :2], (corners - place[:, 2]).T).T
    return layer.complete and bool(
        ((inside >= -OVERHANG) & (inside <= np.add(layer.frame.size, OVERHANG))).all()
    )
