"""The numbers of one of a flame's transforms."""

from __future__ import annotations

from slimgui import imgui

from gpufractal.schema.values import Real, Whole
from gpufractal.systems.points.flame.definition import DIALECTS
from gpufractal.systems.points.flame.system import Flame
from gpufractal.systems.points.flame.transform import DEPTH_MAPS, Transform
from gpufractal.systems.points.flame.variations import FORMULA, find_variation
from gpufractal.viewer.exploring import flames
from gpufractal.viewer.panel import theme
from gpufractal.viewer.panel.flames.variation_list import VariationList
from gpufractal.viewer.panel.form import choose
from gpufractal.viewer.panel.studio import Studio

_SHARE = Real(0, 1)


class TransformForm:
    def __init__(self, studio: Studio) -> None:
        self._studio, self._form = studio, studio.form
        self._list = VariationList(studio)
        self._reaches: dict[str, float] = {}

    def draw(self, flame: Flame, name: str) -> None:
        self._flame, self._name, self._key = flame, name, flames.key_of(flame, name)
        transform = self._transform = flame.named_transforms()[name]
        if not imgui.is_any_item_active():
            self._reaches.clear()
        if name.isdecimal():
            self._number("weight", Real(0, self._reach("weight", transform.weight, 1)))
        for part in ("color", "color_speed", "opacity"):
            self._number(part, _SHARE)
        for variation in transform.variations:
            imgui.push_id(f"{variation} ")  # in an identifier, imgui reads a trailing # as a mark
            self._variation(variation)
            imgui.pop_id()
        if (varied := self._list.draw(flame, name)) is not None:
            self._put(varied)
        if theme.unfolded("maps, as numbers"):
            self._maps()
        if theme.unfolded("more of this transform"):
            self._rest()

    def _put(self, transform: Transform) -> None:
        self._studio.selection.put(self._flame.with_transform(self._name, transform))

    def _reach(self, part: str, value: float, least: float) -> float:
        """A slider's end stays put during a drag, and afterward makes room for the next."""
        return self._reaches.setdefault(f"{self._key}.{part}", flames.reach_for(value, least))

    def _number(self, part: str, type: Real) -> None:
        help = Transform.settings()[part].help
        self._form.part(f"{self._key}.{part}", type, getattr(self._transform, part), help=help)

    def _variation(self, name: str) -> None:
        transform, own, scale = self._transform, self._flame.variations, self._studio.style.scale
        imgui.separator()
        imgui.align_text_to_frame_padding()
        theme.write(name)
        if len(transform.variations) > 1:
            imgui.same_line()
            imgui.same_line(0, max(imgui.get_content_region_avail()[0] - 60 * scale, 0))
            imgui.push_style_color(imgui.Col.BUTTON, theme.CLEAR)
            imgui.push_style_color(imgui.Col.TEXT, theme.FAINT)
            removed = imgui.button(f"remove##{name}", (-1, 0))
            imgui.pop_style_color(2)
            if removed:
                self._put(flames.without_variation(transform, name, own))
        self._signed(f"variations.{name}", "amount", transform.variations[name], 2)
        if name == FORMULA:
            self._field("formula", "    formula")
        elif found := find_variation(name, own):
            for key, value in transform.values_for(found).items():
                is_whole = flames.counts(found, key, value)
                least = max(2 * abs(found.params[key]), 10 if is_whole else 2)
                self._signed(f"params.{key}", key[len(name) + 1 :], value, least, is_whole)

    def _signed(
        self, part: str, title: str, value: float, least: float, is_whole: bool = False
    ) -> None:
        reach, key = self._reach(part, value, least), f"{self._key}.{part}"
        if is_whole:
            self._form.part(key, Whole(-round(reach), round(reach)), round(value), title)
        else:
            self._form.part(key, Real(-reach, reach), value, title)

    def _label(self, part: str, title: str = "") -> None:
        self._form.label(title or f"    {part.replace('_', ' ')}", Transform.settings()[part].help)

    def _field(self, part: str, title: str = "", box: bool = False) -> None:
        imgui.push_id(f"{self._key}.{part}")
        if not box:
            self._label(part, title)
        type, value = Transform.settings()[part].type, getattr(self._transform, part)
        width = imgui.get_content_region_avail()[0]
        self._form.field(f"{self._key}.{part}", type, value, width, box)
        if not box:
            self._form.remarks(f"{self._key}.{part}")
        imgui.pop_id()

    def _maps(self) -> None:
        transform = self._transform
        for part in ("map", "post"):
            imgui.align_text_to_frame_padding()
            theme.write(part, theme.DIM)
            self._studio.style.tooltip(Transform.settings()[part].help)
            imgui.same_line(40 * self._studio.style.scale)
            for move, width in zip(flames.MOVES, theme.columns(len(flames.MOVES), 3), strict=True):
                if theme.switch(f"{move}##{part}", False, width):
                    affine = flames.moved(getattr(transform, part), move)
                    self._put(transform.changed({part: affine}))
            self._field(part, box=True)
        for part in DEPTH_MAPS if self._flame.space or transform.maps_z else ():
            self._field(part)

    def _rest(self) -> None:
        transform = self._transform
        self._number("direct_color", _SHARE)
        self._label("dialect")
        if (dialect := choose(transform.dialect, DIALECTS)) is not None:
            self._put(transform.changed({"dialect": dialect}))
        for part in ("preserve_z", "turns")[: 1 + self._name.isdecimal()]:
            self._label(part)
            changed, flag = imgui.checkbox(f"##{part}", getattr(transform, part))
            if changed:
                self._put(transform.changed({part: flag}))
