"""The list from which a variation is added, with a search box and a preview."""

from __future__ import annotations

from slimgui import imgui

from gpufractal.errors import InputError
from gpufractal.scene.scene import Scene
from gpufractal.systems.points.flame.system import Flame
from gpufractal.systems.points.flame.transform import Transform
from gpufractal.viewer.exploring import flames
from gpufractal.viewer.panel import theme
from gpufractal.viewer.panel.studio import Studio

_STAGES = {
    "pre": "Bends the point before the plain variations see it",
    "plain": "Is added to the other plain variations",
    "post": "Bends their sum",
}
_ROWS, _PREVIEW = 11, 150  # the preview's height, in pixels


class VariationList:
    def __init__(self, studio: Studio) -> None:
        self._studio = studio
        self._search, self._stage, self._alone = "", "plain", False
        self._pointed = ""
        self._preview: tuple[object, Scene | None] = (None, None)

    def draw(self, flame: Flame, name: str) -> Transform | None:
        """Return the transform with the variation that was picked just now."""
        left, width = imgui.get_cursor_screen_pos()[0], imgui.get_content_region_avail()[0]
        if theme.switch("Add a variation", False, -1):
            imgui.open_popup("variations")
            self._search = self._pointed = ""
        scale = self._studio.style.scale
        height = _ROWS * imgui.get_text_line_height_with_spacing()
        lowest = imgui.get_io().display_size[1] - height - (_PREVIEW + 86) * scale
        imgui.set_next_window_pos((left, max(min(imgui.get_item_rect_min()[1], lowest), 0)))
        imgui.set_next_window_size((width, 0))
        if not imgui.begin_popup("variations"):
            return None
        try:
            picked = self._choice(flame, height)
            self._show_preview(flame, name)
            if picked:
                imgui.close_current_popup()
        finally:
            imgui.end_popup()
        return self._varied(flame, name, picked) if picked else None

    def _varied(self, flame: Flame, name: str, variation: str) -> Transform:
        transform = flame.named_transforms()[name]
        return flames.with_variation(transform, variation, flame.variations, self._alone)

    def _choice(self, flame: Flame, height: float) -> str:
        if imgui.is_window_appearing():
            imgui.set_keyboard_focus_here()
        imgui.set_next_item_width(-1)
        hint = "Search names and families"
        changed, self._search = imgui.input_text_with_hint("##variation", hint, self._search)
        entered = imgui.is_item_deactivated() and imgui.is_key_down(imgui.Key.KEY_ENTER)
        theme.close_on_escape()
        for stage, width in zip([*_STAGES, ""], theme.columns(len(_STAGES) + 1), strict=True):
            if not stage:
                self._alone = imgui.checkbox("alone", self._alone)[1]
            elif theme.switch(stage, stage == self._stage, width):
                self._stage, changed = stage, True
            self._studio.style.tooltip(_STAGES.get(stage, "It replaces the others of its stage"))
        found = flames.matching_variations(self._search, self._stage, flame.variations)
        if changed or not self._pointed:
            self._pointed = found[0][0] if found else ""
        picked = self._pointed if entered else ""
        if imgui.begin_child("found", (0, height)):
            if changed:
                imgui.set_scroll_y(0)
            picked = self._rows(found) or picked
        imgui.end_child()
        return picked

    def _rows(self, found: list[tuple[str, str]]) -> str:
        """Only those in sight are laid out."""
        step, picked = imgui.get_text_line_height_with_spacing(), ""
        first = min(int(imgui.get_scroll_y() / step), len(found))
        imgui.set_cursor_pos_y(first * step)
        for name, family in found[first : first + _ROWS + 1]:
            picked = name if imgui.selectable(name, name == self._pointed)[0] else picked
            if imgui.is_item_hovered() and any(imgui.get_io().mouse_delta):
                self._pointed = name
            imgui.same_line(imgui.get_content_region_avail()[0] - imgui.calc_text_size(family)[0])
            theme.write(family, theme.DIM)
        if not found:
            theme.write("No variation mentions that", theme.DIM)
        imgui.set_cursor_pos_y(len(found) * step)
        imgui.dummy((0, 0))
        return picked

    def _show_preview(self, flame: Flame, name: str) -> None:
        studio, scene = self._studio, self._studio.selection.shown
        imgui.dummy((imgui.get_content_region_avail()[0], _PREVIEW * studio.style.scale))
        if (wanted := (flame, name, self._pointed, self._alone)) != self._preview[0]:
            self._preview = (wanted, None)
            if self._pointed and scene is not None and scene.system.kind == flame.kind:
                try:
                    changes = flame.with_transform(name, self._varied(flame, name, self._pointed))
                    self._preview = (wanted, flames.sketched(scene).replace(changes))
                except InputError:  # picking it will say why
                    return
        if (preview := self._preview[1]) is not None:
            studio.thumbnails.paint(("variation", self._pointed), preview, eager=True)
