"""The tab of where the picture looks, and how finely it is drawn."""

from __future__ import annotations

from slimgui import imgui

from gpufractal.viewer.panel.studio import Studio

_IN_EVERY_VIEW = ("center", "span", "rotation", "matrix", "fit")


class ViewTab:
    def __init__(self, studio: Studio) -> None:
        self._studio = studio

    def draw(self) -> None:
        form, offer = self._studio.form, self._studio.selection.offer
        form.rows("view", _IN_EVERY_VIEW)
        imgui.separator_text("Figure")
        figure = self._studio.explorer.scene.figure
        of_legend = ["legend_corner", "legend_title"] * figure.legend
        form.rows("figure", ["axes", *["labels"] * figure.axes, "legend", *of_legend])
        imgui.separator_text("Quality")
        form.rows("image", ["seed"] * ("image.points" in offer.keys))
        form.rows("engine")
