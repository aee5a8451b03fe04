"""The tab of the palette and the coloring."""

from __future__ import annotations

from gpufractal.viewer.panel import pickers
from gpufractal.viewer.panel.studio import Studio


class ColorTab:
    def __init__(self, studio: Studio) -> None:
        self._studio = studio

    def draw(self) -> None:
        studio = self._studio
        pickers.swatches(studio.selection, studio.style, studio.form.value("color.palette"))
        studio.form.rows("color")
