"""The table of a flame's xaos: a row for each transform, and a column for each that follows."""

from __future__ import annotations

import math

from slimgui import imgui

from gpufractal.schema.section import settled
from gpufractal.schema.values import Real
from gpufractal.systems.points.flame.system import Flame
from gpufractal.systems.points.flame.transform import Transform, xaos_factor
from gpufractal.viewer.exploring import flames
from gpufractal.viewer.panel import theme
from gpufractal.viewer.panel.form import choose
from gpufractal.viewer.panel.overlay import hue_of
from gpufractal.viewer.panel.studio import Studio

_PAGE = 10  # transforms each way, so that the numbers stay legible
_MARGIN, _WIDEST, _HEIGHT = 26, 56, 22  # pixels
_DOUBLING = 40  # pixels of a drag
_HELP = "Click to forbid or allow; drag sideways to weaken or strengthen."


class XaosTable:
    def __init__(self, studio: Studio) -> None:
        self._studio, self._lens = studio, studio.lenses.maps
        self._to = 0
        self._held = 1.0  # the factor when it was pressed
        self._dragged = False

    def draw(self, flame: Flame) -> None:
        own, form = settled(flame.transforms), self._studio.form
        origin = int(self._lens.chosen) if self._lens.chosen.isdecimal() else 0
        to = self._to = min(self._to, len(own) - 1)
        theme.write("How readily each row leads to each column", theme.DIM, 0)
        rows, columns = (range(len(own))[n // _PAGE * _PAGE :][:_PAGE] for n in (origin, to))
        if len(own) > _PAGE:
            self._pages(len(own), origin, to)
        self._table(flame, rows, columns, (origin, to))
        form.label(f"{origin}, then {to}", "The factor of the marked cell")
        factor = xaos_factor(own[origin].xaos, to)
        if (moved := form.slider(Real(0, 100), factor)) is not None:
            self._set(flame, origin, to, moved)
        imgui.push_id(f"xaos {origin}")
        declared = Transform.settings()["xaos"]
        form.label(f"row {origin}", declared.help)
        key, width = f"system.transforms.{origin}.xaos", imgui.get_content_region_avail()[0]
        form.field(key, declared.type, own[origin].xaos, width, False)
        imgui.pop_id()
        if any(t.xaos for t in own) and theme.switch("Set all to 1", False, -1):
            self._studio.selection.put(flames.without_xaos(flame))

    def _pages(self, count: int, origin: int, to: int) -> None:
        starts = range(0, count, _PAGE)
        titles = {f"{start} to {min(start + _PAGE, count) - 1}": start for start in starts}
        for title, place in (("rows", origin), ("columns", to)):
            imgui.push_id(title)
            self._studio.form.label(title)
            picked = choose(list(titles)[place // _PAGE], list(titles))
            imgui.pop_id()
            if picked is not None and title == "rows":
                self._lens.chosen = str(titles[str(picked)])
            elif picked is not None:
                self._to = titles[str(picked)]

    def _table(self, flame: Flame, rows: range, columns: range, marked: tuple[int, int]) -> None:
        scale, shapes = self._studio.style.scale, imgui.get_window_draw_list()
        (left, top), margin, height = (
            imgui.get_cursor_screen_pos(),
            _MARGIN * scale,
            _HEIGHT * scale,
        )
        room = imgui.get_content_region_avail()[0] - margin
        width = max(min(room // len(columns), _WIDEST * scale), 3)
        for n, to in enumerate(columns):
            box = (left + margin + n * width, top, left + margin + (n + 1) * width, top + height)
            theme.centered(shapes, str(to), box, theme.packed(hue_of(str(to))))
        for m, origin in enumerate(rows, 1):
            y = top + m * height
            box = (left, y, left + margin, y + height)
            theme.centered(shapes, str(origin), box, theme.packed(hue_of(str(origin))))
            for n, to in enumerate(columns):
                imgui.set_cursor_screen_pos((left + margin + n * width, y))
                imgui.invisible_button(f"xaos {origin} {to}", (width - 2, height - 2))
                self._cell(flame, origin, to, (origin, to) == marked)

    def _cell(self, flame: Flame, origin: int, to: int, is_marked: bool) -> None:
        factor = xaos_factor(settled(flame.transforms)[origin].xaos, to)
        shapes, scale = imgui.get_window_draw_list(), self._studio.style.scale
        corner, far = imgui.get_item_rect_min(), imgui.get_item_rect_max()
        ground = theme.packed("#4b8bbf", 0.9 * factor / (factor + 2))
        shapes.add_rect_filled(corner, far, ground if factor else theme.BLACK, 2 * scale)
        text = _brief(factor, far[0] - corner[0])
        theme.centered(shapes, text, (*corner, *far), theme.TEXT if factor else theme.FAINT)
        if is_marked:
            shapes.add_rect(corner, far, theme.TEXT, 2 * scale)
        if imgui.is_item_activated():
            self._lens.chosen, self._to, self._held, self._dragged = str(origin), to, factor, False
        if imgui.is_item_active() and (pixels := imgui.get_mouse_drag_delta()[0] / scale):
            self._dragged = True
            moved = (self._held or 0.1) * 2 ** min(pixels / _DOUBLING, 20)
            self._set(flame, origin, to, float(f"{moved:.2g}") * (moved >= 0.01))
        elif imgui.is_item_deactivated() and not self._dragged:
            self._set(flame, origin, to, float(not factor))
        self._studio.style.tooltip(f"{origin}, then {to}: {factor:g}\n{_HELP}")

    def _set(self, flame: Flame, origin: int, to: int, factor: float) -> None:
        studio = self._studio
        studio.explorer.history.hold_gesture()
        changes = flames.with_xaos(flame, origin, to, factor)
        studio.selection.put(changes, gesture=("xaos", studio.form.clicks))


def _brief(factor: float, width: float) -> str:
    """Return as many digits as fit."""
    texts = [f"{factor:.{digits}g}" for digits in (3, 2, 1)]
    texts += [texts[-1].removeprefix("0"), f"e{math.log10(factor or 1):.0f}"]
    return next((text for text in texts if imgui.calc_text_size(text)[0] < width), texts[-1])
