"""The tab that lists the layers, the topmost first, and says how the selected one is blended."""

from __future__ import annotations

from functools import partial

from slimgui import imgui

from gpufractal.scene.layers import BLENDS, LAYER_PREFIX, NO_MASK, masks_among
from gpufractal.schema.values import Real
from gpufractal.viewer.exploring.layering import Layering, own_keys
from gpufractal.viewer.panel import theme
from gpufractal.viewer.panel.browser import Browser
from gpufractal.viewer.panel.form import choose
from gpufractal.viewer.panel.pickers import caption
from gpufractal.viewer.panel.studio import Studio

_THUMBNAIL = (60, 44)
_SELECTED = theme.packed("#2b4963")


class LayersTab:
    def __init__(self, studio: Studio, browser: Browser) -> None:
        self._studio, self._browser = studio, browser
        self._layering = Layering(studio.explorer, studio.selection)

    def draw(self) -> None:
        studio = self._studio
        self._buttons()
        count, top = len(studio.explorer.scene.layers), imgui.get_cursor_screen_pos()[1]
        for index in (*reversed(range(count)), None):
            self._row(index, top)
        if (selected := studio.selection.layer) is not None:
            self._blending(selected)
            self._overrides(selected)
        elif not count:
            hint = "A layer is a further picture, blended over this one. Add one to begin."
            theme.write(hint, theme.DIM, wrap=0)

    def _buttons(self) -> None:
        layering, style, widths = self._layering, self._studio.style, theme.columns(2)
        if imgui.button("Add a coloring", (next(widths), 0)):
            layering.add_coloring()
        style.tooltip("The selected picture once more, colored in another way")
        if imgui.button("Add a fractal", (next(widths), 0)):
            self._browser.ask("Choose the new layer", layering.add_scene)
        style.tooltip("Any preset, file or bookmark")
        index, count = self._studio.selection.layer, len(self._studio.explorer.scene.layers)
        own = index or 0
        actions = (
            ("Up", own < count - 1, partial(layering.move, own, own + 1)),
            ("Down", own > 0, partial(layering.move, own, own - 1)),
            ("Duplicate", True, partial(layering.duplicate, own)),
            ("Delete", True, partial(layering.remove, own)),
        )
        for (title, possible, act), width in zip(actions, theme.columns(4), strict=True):
            imgui.begin_disabled(index is None or not possible)
            clicked = theme.switch(f"{title}##layer", False, width)
            imgui.end_disabled()
            if clicked:
                act()

    def _row(self, index: int | None, list_top: float) -> None:
        studio, scene, shapes = (
            self._studio,
            self._studio.explorer.scene,
            imgui.get_window_draw_list(),
        )
        if index is not None and index >= len(scene.layers):
            return
        pad, name = 3 * studio.style.scale, "Base" if index is None else f"Layer {index}"
        small = [round(side * studio.style.scale) for side in _THUMBNAIL]
        (left, top), width = imgui.get_cursor_screen_pos(), imgui.get_content_region_avail()[0]
        height, box = small[1] + 2 * pad, imgui.get_frame_height()
        imgui.set_next_item_allow_overlap()
        imgui.invisible_button(name, (max(width, 1), height))
        if imgui.is_item_activated():
            studio.selection.select(index)
        if index is not None:
            self._drag(index, list_top, height + imgui.get_style().item_spacing[1])
        ground = _SELECTED if index == studio.selection.layer else theme.EMPTY
        shapes.add_rect_filled((left, top), (left + width, top + height), ground, pad)
        imgui.set_cursor_screen_pos((left + pad, top + pad))
        imgui.dummy((small[0], small[1]))
        place, pictures = 0 if index is None else index + 1, self._layering.pictures
        if place < len(pictures):
            studio.thumbnails.paint(("layer", place), pictures[place])
        ply = scene if index is None else scene.layer_scenes[index]
        visible = index is None or scene.layers[index].blending.visible
        title = f"{name}: {ply.system.kind}" + f", {ply.color.by}" * (ply.color.by != "auto")
        x, room = left + small[0] + 4 * pad, width - small[0] - box - 8 * pad
        caption(title, (x, top + 2 * pad), room, theme.TEXT if visible else theme.DIM)
        caption(self._summary(index), (x, top + height / 2 + pad / 2), room, theme.DIM)
        if index is not None:
            imgui.set_cursor_screen_pos((left + width - box - 2 * pad, top + (height - box) / 2))
            imgui.push_style_color(imgui.Col.FRAME_BG, theme.GROUND)
            imgui.push_style_color(imgui.Col.CHECKBOX_SELECTED_BG, theme.GROUND)
            toggled = imgui.checkbox(f"##visible {index}", visible)[0]
            imgui.pop_style_color(2)
            studio.style.tooltip("Visible")
            if toggled:
                studio.explorer.edit({f"{LAYER_PREFIX}{index}.visible": not visible})
        imgui.set_cursor_screen_pos((left, top))
        imgui.dummy((1, height))

    def _drag(self, index: int, list_top: float, pitch: float) -> None:
        """Mark where the last item would land, and put it there when it is let go."""
        if not (imgui.is_item_active() or imgui.is_item_deactivated()):
            return
        last = len(self._studio.explorer.scene.layers) - 1
        row = min(max(int((imgui.get_mouse_pos()[1] - list_top) // pitch), 0), last)
        if imgui.is_item_deactivated() and imgui.is_mouse_pos_valid():
            self._layering.move(index, last - row)
        elif last - row != index:
            y = (
                list_top
                + (row + (last - row < index)) * pitch
                - imgui.get_style().item_spacing[1] / 2
            )
            ends = (imgui.get_item_rect_min()[0], y), (imgui.get_item_rect_max()[0], y)
            imgui.get_window_draw_list().add_line(*ends, theme.ACCENT, 3)

    def _summary(self, index: int | None) -> str:
        layers = self._studio.explorer.scene.layers
        if index is None:
            return "below all layers"
        if masked := [str(n) for n, layer in enumerate(layers) if layer.blending.mask == index]:
            return f"the mask of layer {', '.join(masked)}"
        blending = layers[index].blending
        mask = f", masked by {blending.mask}" * (blending.mask != NO_MASK)
        return f"{blending.blend}, {blending.opacity:.0%}{mask}"

    def _blending(self, index: int) -> None:
        form, explorer = self._studio.form, self._studio.explorer
        blending, prefix = explorer.scene.layers[index].blending, f"{LAYER_PREFIX}{index}."
        masks = {NO_MASK: None} | {f"layer {n}": n for n in self._layering.masks_for(index)}
        rows = {
            "blend": index not in masks_among(explorer.scene.layers),
            "opacity": True,
            "mask": len(masks) > 1,
            **dict.fromkeys(("mask_by", "mask_inverted"), blending.mask != NO_MASK),
        }
        imgui.separator()
        for name in filter(rows.get, rows):
            value = getattr(blending, name)
            new: object = None
            imgui.push_id(name)
            form.label(name.replace("_", " "), blending.settings()[name].help)
            if name == "opacity":
                new = form.slider(Real(0, 1), value)
            elif name == "mask":
                if chosen := choose(value if value == NO_MASK else f"layer {value}", list(masks)):
                    self._layering.set_mask(index, masks[str(chosen)])
            elif name == "mask_inverted":
                new = not value if imgui.checkbox("##inverted", value)[0] else None
            else:
                new = choose(value, BLENDS if name == "blend" else ("luminance", "alpha"))
            imgui.pop_id()
            if new is not None:
                form.slide(prefix + name, new)

    def _overrides(self, index: int) -> None:
        keys = own_keys(self._studio.explorer.scene.layers[index])
        imgui.separator_text("Differs from the base in" if keys else "The same as the base")
        for key, value in keys.items():
            (left, top), width = imgui.get_cursor_screen_pos(), imgui.get_content_region_avail()[0]
            caption(key, (left, top), 0.48 * width, theme.WARNING)
            many = isinstance(value, list) and len(value) > 2
            shown = f"{len(value)} values" if isinstance(value, list) and many else str(value)
            caption(shown.replace("'", ""), (left + width / 2, top), 0.3 * width, theme.DIM)
            imgui.set_cursor_screen_pos((left + 0.83 * width, top))
            imgui.push_style_color(imgui.Col.BUTTON, theme.EMPTY)
            clicked = imgui.small_button(f"inherit##{theme.legible(key)}")
            imgui.pop_style_color()
            if clicked:
                self._layering.inherit(index, key)
