"""How the window is shared out. The picture has the top left, so its places are the window's."""

from __future__ import annotations

from typing import NamedTuple

from gpufractal.viewer.exploring.navigation import Place, Size

DOCK_WIDTH = 340
_LEAST_PICTURE = 64  # pixels each way


class Rectangle(NamedTuple):
    left: int
    top: int
    width: int
    height: int

    @property
    def corner(self) -> tuple[int, int]:
        return self.left, self.top

    @property
    def size(self) -> Size:
        return self.width, self.height

    def holds(self, place: Place) -> bool:
        return 0 <= place[0] - self.left < self.width and 0 <= place[1] - self.top < self.height


class Arrangement(NamedTuple):
    picture: Rectangle
    dock: Rectangle  # at the right
    drawer: Rectangle  # below the picture

    @classmethod
    def of(cls, window: Size, dock_width: float = 0, drawer_height: float = 0) -> Arrangement:
        across, down = (
            max(min(round(wanted), side - _LEAST_PICTURE), 0)
            for wanted, side in zip((dock_width, drawer_height), window, strict=True)
        )
        width, height = window[0] - across, window[1] - down
        return cls(
            Rectangle(0, 0, width, height),
            Rectangle(width, 0, across, window[1]),
            Rectangle(0, height, width, down),
        )
