"""The flame editor's pages, and the row of transforms above them."""

from __future__ import annotations

from collections.abc import Callable

from slimgui import imgui

from gpufractal.breeding.heredity import flame_of
from gpufractal.rendering.resolve import seeded_values
from gpufractal.schema.section import AUTO
from gpufractal.systems.points.flame.system import Flame
from gpufractal.viewer.exploring import flames
from gpufractal.viewer.lenses.state import MAPS
from gpufractal.viewer.panel import theme
from gpufractal.viewer.panel.flames.mutations import MutationGrid
from gpufractal.viewer.panel.flames.transforms import TransformForm
from gpufractal.viewer.panel.flames.xaos import XaosTable
from gpufractal.viewer.panel.overlay import hue_of
from gpufractal.viewer.panel.studio import Studio

_PAGES = {
    "Transforms": "Add, delete and change them",
    "Xaos": "Which transform may follow which",
    "Mutations": "Click your way to a new flame",
}
_CHIP, _GAP = 26, 3  # pixels
_LEFT_TO_THE_SEED = {
    "system.transforms": AUTO,
    "system.final": False,
    "system.more_finals": (),
    "color.palette": AUTO,
}


def _source(flame: Flame, seed: int) -> object:
    return flame.recipes, flame.finals, flame.variations, seed


class FlameEditor:
    def __init__(self, studio: Studio) -> None:
        self._studio, self._lens = studio, studio.lenses.maps
        self._form, self._xaos = TransformForm(studio), XaosTable(studio)
        self._mutations = MutationGrid(studio)
        self._page = "Transforms"
        self._last_drawn: tuple[object, Flame | None] = (None, None)

    def draw(self, flame: Flame) -> None:
        self._next_button(flame)  # for any flame, or the first edit would shift all below it
        if flame.is_random:
            flame = self._drawn(flame)
        for (page, help), width in zip(_PAGES.items(), theme.columns(len(_PAGES)), strict=True):
            self._page = page if theme.switch(page, page == self._page, width) else self._page
            self._studio.style.tooltip(help)
        if self._page == "Mutations":
            self._mutations.draw()
        elif not flame.is_random:
            if self._lens.chosen not in flame.named_transforms():
                self._lens.chosen = "0"
            name = self._lens.chosen
            if self._page == "Xaos":
                self._xaos.draw(flame)
            else:
                self._chips(flame)
                self._buttons(name)
                self._form.draw(flame, name)
        imgui.separator()

    def _drawn(self, flame: Flame) -> Flame:
        """Return what the seed gave, once the worker has said so: finding it may take a while."""
        selection, told = self._studio.selection, self._studio.explorer.status.recorded
        wanted = (flame, selection.scene.image.seed)
        for ply in (told, *told.layer_scenes) if told else ():
            if (ply.system, ply.image.seed) == wanted:
                self._last_drawn = (_source(*wanted), flame_of(ply.resolved()))
        source, drawn = self._last_drawn
        return drawn if drawn and source == _source(*wanted) else flame

    def _next_button(self, flame: Flame) -> None:
        selection = self._studio.selection
        if theme.switch("Next random flame", flame.is_random, -1):
            framed = selection.layer is None or selection.overrides("view")
            view = dict.fromkeys(("view.center", "view.span") * framed)
            drawn = {} if flame.is_random else _LEFT_TO_THE_SEED
            selection.edit({"image.seed": selection.scene.image.seed + 1, **view, **drawn})
        self._studio.style.tooltip("In place of this one, which Undo brings back")

    def _chips(self, flame: Flame) -> None:
        scale, shapes = self._studio.style.scale, imgui.get_window_draw_list()
        end = imgui.get_cursor_screen_pos()[0] + imgui.get_content_region_avail()[0]
        for index, (name, transform) in enumerate(flame.named_transforms().items()):
            width = max(_CHIP * scale, imgui.calc_text_size(name)[0] + 10 * scale)
            if index and imgui.get_item_rect_max()[0] + _GAP * scale + width <= end:
                imgui.same_line(0, _GAP * scale)
            if imgui.invisible_button(f"transform {name}", (width, imgui.get_frame_height())):
                self._lens.chosen = name
            if not imgui.is_item_visible():
                continue
            corner, far = imgui.get_item_rect_min(), imgui.get_item_rect_max()
            is_lit = name == self._lens.chosen
            tint = theme.packed(hue_of(name), 1 if is_lit or transform.weight else 0.4)
            shapes.add_rect_filled(corner, far, tint if is_lit else theme.EMPTY, 3 * scale)
            theme.centered(shapes, name, (*corner, *far), theme.BLACK if is_lit else tint)
            self._studio.style.tooltip(", ".join(transform.used) or "no variation")

    def _buttons(self, name: str) -> None:
        lenses = self._studio.lenses
        actions: dict[str, tuple[str, Callable[[], None]]] = {
            "Add": ("Add a transform", lambda: self._add(flames.added)),
            "Final": (
                "Add a final transform, a lens over the whole flame",
                lambda: self._add(flames.added_final),
            ),
            "Copy": (
                "Duplicate this transform, with its xaos",
                lambda: self._add(lambda flame: flames.duplicated(flame, name)),
            ),
            "Delete": ("Delete this transform", lambda: self._delete(name)),
            "Frames": ("Drag the maps in the picture (M)", lambda: lenses.toggle(MAPS)),
        }
        for title, width in zip(actions, theme.columns(len(actions), 3), strict=True):
            if theme.switch(title, title == "Frames" and MAPS in lenses.on, width):
                with self._studio.guard():
                    actions[title][1]()
            self._studio.style.tooltip(actions[title][0])

    def _written_out(self) -> Flame:
        scene = self._studio.selection.scene
        return flame_of(scene.replace(seeded_values(scene)))

    def _add(self, addition: Callable[[Flame], flames.Addition]) -> None:
        changes, name = addition(self._written_out())
        if self._studio.selection.put(changes):
            self._lens.chosen = name

    def _delete(self, name: str) -> None:
        flame = self._written_out()
        if self._studio.selection.put(flames.deleted(flame, name)):
            names = list(flame.named_transforms())
            self._lens.chosen = names[max(names.index(name) - 1, 0)]
