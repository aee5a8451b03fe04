"""A grid of a flame's mutants or hybrids, to click."""

from __future__ import annotations

from functools import cache

from slimgui import imgui

from gpufractal.breeding.mutations import MUTATIONS
from gpufractal.formats.presets import preset_entries
from gpufractal.scene.scene import Scene
from gpufractal.schema.values import Real
from gpufractal.viewer.exploring.nursery import BROOD
from gpufractal.viewer.panel import theme
from gpufractal.viewer.panel.form import choose
from gpufractal.viewer.panel.studio import Studio

_ACROSS = 3
_STRENGTH = Real(0.05, 1)
_ANY, _NO_MATE, _KEPT = "anything", "nothing", "the kept flame"


@cache
def _flame_presets() -> list[str]:
    return [entry["name"] for entry in preset_entries() if entry["kind"] == "flame"]


class MutationGrid:
    def __init__(self, studio: Studio) -> None:
        self._studio, self._nursery = studio, studio.nursery
        self._kept: Scene | None = None

    def draw(self) -> None:
        studio, nursery = self._studio, self._nursery
        nursery.tend(resting=not (imgui.is_any_item_active() or studio.lenses.grip))
        self._grid()
        if nursery.failure:
            theme.write(nursery.failure, theme.DIM if nursery.children else theme.WARNING, 0)
        if imgui.button("More", (-1, 0)):
            nursery.more()
        studio.style.tooltip("Breed anew, from the flame that is shown now")
        help = "The mate's share" if nursery.mate else "How far the children stray"
        studio.form.label("strength", help)
        nursery.strength = studio.form.slider(_STRENGTH, nursery.strength) or nursery.strength
        self._mates()
        if nursery.mate is None:
            imgui.push_id("kinds")
            studio.form.label("change", "What the mutations may change")
            if (kind := choose((*nursery.kinds, _ANY)[0], [_ANY, *MUTATIONS])) is not None:
                nursery.kinds = () if kind == _ANY else (str(kind),)
            imgui.pop_id()

    def _grid(self) -> None:
        studio, nursery = self._studio, self._nursery
        gap, tried, shapes = 4 * studio.style.scale, nursery.tried, imgui.get_window_draw_list()
        side = max((imgui.get_content_region_avail()[0] + gap) // _ACROSS - gap, 8)
        for index in range(BROOD):
            if index % _ACROSS:
                imgui.same_line(0, gap)
            clicked = imgui.invisible_button(f"child {index}", (side, side))
            corners = imgui.get_item_rect_min(), imgui.get_item_rect_max()
            if index >= len(nursery.children):
                shapes.add_rect(*corners, theme.EMPTY)
                continue
            child = nursery.children[index]
            name = ("child", child.serial, index)
            failure = studio.thumbnails.paint(name, child.preview, eager=True)
            if index == tried or imgui.is_item_hovered():
                color = theme.ACCENT if index == tried else theme.DIM
                shapes.add_rect(*corners, color, thickness=2 * studio.style.scale)
            studio.style.tooltip(failure or child.kind)
            if clicked:
                nursery.adopt(index)

    def _mates(self) -> None:
        studio, nursery = self._studio, self._nursery
        mates: dict[object, Scene | str | None] = {_NO_MATE: None}
        mates |= {_KEPT: self._kept} if self._kept else {}
        mates |= {name: name for name in _flame_presets()}
        imgui.push_id("mate")
        studio.form.label("cross with", "The children take after both")
        imgui.set_next_item_width(-56 * studio.style.scale)
        title = _KEPT if isinstance(nursery.mate, Scene) else nursery.mate or _NO_MATE
        if (picked := choose(title, list(mates))) is not None:
            nursery.mate = mates[picked]
        imgui.pop_id()
        imgui.same_line()
        if theme.switch("Keep", False, -1):
            self._kept = studio.selection.scene
            nursery.mate = self._kept if isinstance(nursery.mate, Scene) else nursery.mate
            studio.explorer.tell(f"Kept. Go to another flame, and cross it with {_KEPT}")
        studio.style.tooltip("Keep this flame as a mate for others")
