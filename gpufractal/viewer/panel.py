"""The panel, and all else that is drawn over the picture."""

from typing import Any

from gpufractal.viewer.controls import Controls
from gpufractal.viewer.explorer import Explorer
from gpufractal.viewer.screen import Screen
from gpufractal.viewer.window import Window


class Panel:
    animating = False

    def __init__(
        self, window: Window, screen: Screen, explorer: Explorer, controls: Controls
    ) -> None:
        self.explorer = explorer

    def takes(self, name: str, arguments: tuple[Any, ...]) -> bool:
        return False

    def draw(self, seconds: float) -> None:
        return
