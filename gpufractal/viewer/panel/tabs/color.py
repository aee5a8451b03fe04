"""The tab of the palette and the coloring."""

from __future__ import annotations

from gpufractal.scene.named_colorings import own_params
from gpufractal.scene.traps import TRAP_KEYS
from gpufractal.viewer.panel import theme
from gpufractal.viewer.panel.gradient_editor import GradientEditor
from gpufractal.viewer.panel.pickers import PalettePicker
from gpufractal.viewer.panel.studio import Studio

# Of these, a picture follows only a few.
_COMMON = frozenset(
    (
        "by",
        "cycles",
        "gamma",
        "background",
        "lighting",
        "inside",
        "dot",
        "ink",
        "stripes",
        *TRAP_KEYS,
    )
)


class ColorTab:
    def __init__(self, studio: Studio) -> None:
        self._studio = studio
        self.editor, self._picker = GradientEditor(studio), PalettePicker(studio)

    def draw(self) -> None:
        form, selection = self._studio.form, self._studio.selection
        color = selection.scene.color
        self.editor.draw()
        self._picker.draw(form.value("color.palette"))
        if "color.offset" in selection.offer.keys:
            self.editor.rotation()
        first = {*_COMMON, *["programs"] * bool(color.programs)}
        first |= {"params"} if own_params(color) else set()
        form.rows("color", only=first)
        if theme.unfolded("more"):
            form.rows("color", only=color.settings().keys() - first)
