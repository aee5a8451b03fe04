"""The tab that saves a picture of any size."""

from __future__ import annotations

from contextlib import suppress

from slimgui import imgui

from gpufractal.errors import InputError
from gpufractal.scene.settings import Image
from gpufractal.viewer.exploring.navigation import Size
from gpufractal.viewer.panel import theme
from gpufractal.viewer.panel.form import choose
from gpufractal.viewer.panel.studio import Studio


class ExportTab:
    def __init__(self, studio: Studio) -> None:
        self._studio = studio
        self._name, self._size, self._format = "", "3840 x 2160", "png"

    @property
    def size(self) -> Size | None:
        """None while the field holds no size."""
        with suppress(InputError):
            return Image().changed({"size": self._size}).size
        return None

    def draw(self) -> None:
        explorer, form = self._studio.explorer, self._studio.form
        form.label("name", "In the current folder. No file is ever replaced.")
        hint = theme.legible(explorer.name)
        self._name = imgui.input_text_with_hint("##name", hint, self._name)[1]
        form.label("size", "Width x height. The frame in the picture shows what is saved.")
        self._size = imgui.input_text("##size", self._size, imgui.InputTextFlags.AUTO_SELECT_ALL)[1]
        form.label("format")
        self._format = str(choose(self._format, ("png", "jpg", "webp")) or self._format)
        form.row("image.bits")
        if self._studio.selection.layer is None:
            form.row("image.transparent")
        if imgui.button("Save the picture", (-1, 0)):
            name = (self._name.strip() or explorer.name).removesuffix(f".{self._format}")
            explorer.export({"image.size": self._size}, f"{name}.{self._format}")
