"""Where a key image lies: its turn, its reach, and how large its parts are seen."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import numpy as np

from gpufractal.animation.interpolation.flight import Approach, exp
from gpufractal.engines.task import Array
from gpufractal.gpu.images import Size
from gpufractal.scene.scene import Scene
from gpufractal.scene.view import Frame
from gpufractal.schema.digits import to_digits

OVERSIZE = 2  # a key's pixels along one pixel of the widest frame that it lies under
MARGIN = 2  # pixels round a key, for the filter to reach into
_ROOM_TO_TURN = 1.01  # for the frames between those that were looked at
_HIDDEN = 0.96  # the share of the narrowest frame that the next key covers fully
_CELLS = 96
_SLACK = 1e-4  # octaves
_DIGITS = to_digits(20)


@dataclass(frozen=True)
class KeyLayout:
    changes: dict[str, Any]  # that give a frame's scene the key's view and size
    frame: Frame
    crowding: Array  # a coarse grid over the key: its pixels in one of a frame's, at the fewest

    @classmethod
    def of(cls, frames: Sequence[tuple[float, Scene]], approach: Approach) -> KeyLayout:
        """Fit a key to frames along the path, each with its height in octaves above the key's.

        It lies under those up to height 0, and is turned like the widest of them. As a zoom turns
        away from there it also narrows, so only a fast turn makes the key larger.
        """
        under = [(height, scene) for height, scene in frames if height < _SLACK]
        height, scene = min(under or frames, key=lambda frame: abs(frame[0]))
        size, widening = scene.image.size, exp(-height * math.log(2))
        across, up = (_DIGITS.multiply(side, widening) for side in scene.view.seen_span(size))
        plain, center = (OVERSIZE * size[0], OVERSIZE * size[1]), approach.center_at((across, up))

        def sized(size: Size) -> tuple[dict[str, Any], Frame]:
            shares = (Decimal(side / usual) for side, usual in zip(size, plain, strict=True))
            span = list(map(_DIGITS.multiply, (across, up), shares))
            view = {"view.center": center, "view.span": span, "view.rotation": scene.view.rotation}
            changes = view | {"image.size": size}
            return changes, scene.replace(changes).view.frame(size)

        (_, nominal), (right, top) = sized(plain), np.divide(size, 2)
        maps = [(height, placement(each.view.frame(size), nominal)) for height, each in under]
        corners = [matrix @ corners_of(-right, -top, right, top) for _, matrix in maps]
        reach = np.abs(corners).max(axis=(0, 2)) if under else np.divide(plain, 2)
        reach *= _ROOM_TO_TURN if len({each.view.rotation for _, each in under}) > 1 else 1
        columns, rows = (2 * (math.ceil(half - 0.01) + MARGIN) for half in reach)
        return cls(*sized((columns, rows)), _crowding((columns, rows), size, maps))

    def contains(self, frame: Frame) -> bool:
        right, top = np.divide(frame.size, 2)
        corners = placement(frame, self.frame) @ corners_of(-right, -top, right, top)
        return bool((np.abs(corners).max(axis=1) < np.divide(self.frame.size, 2) - 1).all())


def placement(frame: Frame, key: Frame) -> Array:
    """Return the 2 x 3 matrix that takes an offset in a frame, and 1, to the offset in a key."""
    gaps = map(_DIGITS.subtract, frame.center, key.center)
    step, *shift = (float(_DIGITS.divide(length, key.pixel)) for length in (frame.pixel, *gaps))
    return np.linalg.solve(key.shape, np.column_stack([step * frame.shape, shift]))


def corners_of(left: float, top: float, right: float, bottom: float) -> Array:
    """Return a column for each corner, with a 1 under it."""
    return np.array([[left, right, left, right], [top, top, bottom, bottom], [1, 1, 1, 1]])


def _crowding(key: Size, frame: Size, maps: Sequence[tuple[float, Array]]) -> Array:
    """The middle is hidden by the next key, and the rim out of view, before either is enlarged.

    So the ring between them is seen largest.
    """
    places = (np.arange(_CELLS) + 0.5) / _CELLS - 0.5
    cells = np.stack(np.meshgrid(places * key[0], -places * key[1])).reshape(2, -1)
    steps, hidden = np.full(_CELLS**2, float(OVERSIZE)), np.zeros(_CELLS**2, bool)
    for height, matrix in maps:
        offsets = np.linalg.inv(matrix[:, :2]) @ (cells - matrix[:, 2:])
        reach = np.maximum(*np.abs(offsets) / np.divide(frame, 2)[:, None])
        # A cell beyond this frame comes into view once that has widened by `reach`.
        near = np.maximum(reach, 1) * OVERSIZE * 2**height
        steps = np.where(reach < 2**0.125, np.minimum(steps, near), steps)
        hidden |= (reach < _HIDDEN) & (height < _SLACK - 1)
    return np.asarray(np.where(hidden, OVERSIZE, steps).reshape(_CELLS, _CELLS) ** 2)
