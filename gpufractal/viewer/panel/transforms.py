"""The numbers of a flame's transforms, one transform at a time."""

from __future__ import annotations

from slimgui import imgui

from gpufractal.rendering.resolve import seeded_values
from gpufractal.schema.section import AUTO
from gpufractal.schema.values import Real
from gpufractal.systems.points.flame.system import Flame
from gpufractal.systems.points.flame.transform import Transform
from gpufractal.systems.points.flame.variations import VARIATIONS, find_variation
from gpufractal.viewer.exploring.selection import Selection
from gpufractal.viewer.panel.form import Form, choose

_SHARE = Real(0, 1)
_FINAL = "final"


class TransformForm:
    def __init__(self, selection: Selection, form: Form) -> None:
        self._selection, self._form = selection, form
        self._chosen: object = 0

    def draw(self, flame: Flame) -> None:
        if flame.transforms == AUTO:
            self._random()
            return
        places: dict[object, tuple[str, Transform]] = {
            index: (f"system.transforms.{index}", own) for index, own in enumerate(flame.transforms)
        }
        places |= {_FINAL: ("system.final", flame.final)} if flame.final else {}
        for index, own in enumerate(flame.more_finals):
            places[f"{_FINAL} {index + 2}"] = (f"system.more_finals.{index}", own)
        form, options = self._form, list(places)
        chosen = self._chosen if self._chosen in options else 0
        form.label("transform", "The one whose numbers follow. M shows the maps as frames.")
        self._chosen = chosen if (picked := choose(chosen, options)) is None else picked
        key, transform = places[chosen]
        if isinstance(chosen, int):
            form.part(f"{key}.weight", Real(0, 1e30), transform.weight)
        for name in ("color", "color_speed", "opacity"):
            form.part(f"{key}.{name}", _SHARE, getattr(transform, name))
        for name, weight in transform.variations.items():
            form.part(f"{key}.variations.{name}", Real(), weight)
            found = find_variation(name, flame.variations)
            for param, value in (transform.values_for(found) if found else {}).items():
                form.part(f"{key}.params.{param}", Real(), value, f"  {param[len(name) + 1 :]}")
        form.label("")
        imgui.push_id("variation")
        unused = {*VARIATIONS, *flame.variations} - transform.variations.keys()
        added = choose("add a variation", sorted(unused))
        imgui.pop_id()
        if added is not None:
            self._selection.edit({f"{key}.variations.{added}": 0.1})

    def _random(self) -> None:
        selection, width = self._selection, imgui.get_content_region_avail()[0]
        if imgui.button("Next random flame", (width / 2, 0)):
            seed = selection.scene.image.seed + 1
            selection.edit({"image.seed": seed, "view.center": None, "view.span": None})
        imgui.same_line()
        if imgui.button("Edit this one", (-1, 0)):
            selection.edit(seeded_values(selection.scene))
