"""The tab that saves a picture or a video of any size, and the scene itself."""

from __future__ import annotations

from contextlib import suppress
from importlib.util import find_spec

from slimgui import imgui

from gpufractal.errors import InputError
from gpufractal.scene.settings import Image
from gpufractal.viewer.exploring.keeping import NEEDING_PYAV
from gpufractal.viewer.exploring.navigation import Size
from gpufractal.viewer.panel import theme
from gpufractal.viewer.panel.form import choose
from gpufractal.viewer.panel.studio import Studio

_SIZES = (
    {"720p": (1280, 720), "1080p": (1920, 1080), "4K": (3840, 2160), "8K": (7680, 4320)},
    {"Square": (2048, 2048), "Phone": (1080, 1920), "A4": (3508, 2480), "Window": None},
)
_PICTURES, _MOVIES = (".png", ".jpg", ".webp", ".tiff"), (*NEEDING_PYAV, ".gif", ".webp")
_NO_PYAV = "MP4 and WebM need the video extra: pip install 'gpufractal[video]'"


class ExportTab:
    def __init__(self, studio: Studio) -> None:
        self._studio, self._has_pyav = studio, find_spec("av") is not None
        self._name, self._picture = "", _PICTURES[0]
        self._movie = _MOVIES[0] if self._has_pyav else ".gif"
        self._typed: tuple[Size, str] | None = None  # the size that it came to, and the text

    def draw(self) -> None:
        explorer, form = self._studio.explorer, self._studio.form
        form.label("name", "In the current folder. No file is ever replaced.")
        hint = theme.legible(explorer.name)
        self._name = imgui.input_text_with_hint("##name", hint, self._name)[1]
        self._sizes()
        self._section("Picture")
        self._picture = self._format("picture", self._picture, _PICTURES)
        form.row("image.bits")
        if self._studio.selection.layer is None:
            form.row("image.transparent")
        if imgui.button("Save the picture", (-1, 0)):
            self._save(self._picture)
        self._section("Video")
        self._video()
        self._section("Scene")
        if imgui.button("Save the scene", (-1, 0)):
            self._save(".toml")
        self._studio.style.tooltip("A small file with all settings, layers and keyframes.")
        if explorer.scene.system.sums_colors and imgui.button("Save as .flame", (-1, 0)):
            self._save(".flame")

    def _sizes(self) -> None:
        explorer, style = self._studio.explorer, self._studio.style
        exports = explorer.exports
        self._studio.form.label(
            "size", "Width x height. The frame in the picture shows what is saved."
        )
        changed, text = imgui.input_text("##size", self._size, imgui.InputTextFlags.AUTO_SELECT_ALL)
        if changed:
            with suppress(InputError):  # saving tells what is wrong with it
                exports.size = Image().changed({"size": text}).size
            self._typed = exports.size, text
        for row in _SIZES:
            for (title, given), width in zip(row.items(), theme.columns(len(row)), strict=True):
                size = given or explorer.size
                if theme.switch(title, size == exports.size, width):
                    exports.size, self._typed = size, None
                style.tooltip(f"{size[0]} x {size[1]}")

    def _video(self) -> None:
        path = self._studio.controls.path
        if not (length := path.player.length):
            theme.write("Add two keyframes with K first.", theme.DIM)
            return
        self._movie = self._format("movie", self._movie, _MOVIES)
        if self._movie in NEEDING_PYAV and not self._has_pyav:
            theme.write(_NO_PYAV, theme.WARNING, wrap=0)
        if imgui.button("Save the video", (-1, 0)):
            Image().changed({"size": self._size})
            path.export(self._file(self._movie))
        animation = path.player.animation
        looping = ", in a loop" * animation.loop
        theme.write(f"{length:g} s at {animation.fps:g} frames a second{looping}", theme.DIM)

    @property
    def _size(self) -> str:
        size, typed = self._studio.explorer.exports.size, self._typed
        return typed[1] if typed and typed[0] == size else f"{size[0]} x {size[1]}"

    def _section(self, title: str) -> None:
        imgui.dummy((1, 4 * self._studio.style.scale))
        theme.write(title, theme.ACCENT)

    def _format(self, name: str, ending: str, endings: tuple[str, ...]) -> str:
        imgui.push_id(name)
        self._studio.form.label("format")
        chosen = choose(ending[1:], [each[1:] for each in endings])
        imgui.pop_id()
        return f".{chosen}" if chosen else ending

    def _file(self, ending: str) -> str:
        return (self._name.strip() or self._studio.explorer.name).removesuffix(ending) + ending

    def _save(self, ending: str) -> None:
        self._studio.explorer.export({"image.size": self._size}, self._file(ending))
