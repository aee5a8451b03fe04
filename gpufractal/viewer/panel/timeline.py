"""The drawer below the picture, with the keyframes along a ruler."""

from __future__ import annotations

import math
from collections.abc import Callable
from itertools import count

from slimgui import imgui

from gpufractal.animation import keying
from gpufractal.animation.interpolation.poses import by_time
from gpufractal.errors import read_as
from gpufractal.scene.animation import EASES
from gpufractal.scene.scene import Scene
from gpufractal.schema.values import Real
from gpufractal.viewer.panel import theme
from gpufractal.viewer.panel.form import choose
from gpufractal.viewer.panel.layout import Rectangle
from gpufractal.viewer.panel.studio import Studio

DRAWER_HEIGHT = 140
_THUMBNAIL, _RULER = (56, 32), 34
_REACH = 8  # of a keyframe's diamond, for the pointer
_LABEL_GAP = 56
_ROOM_AFTER = 1.12  # the ruler is longer than the animation, whose end can so be dragged out
_MOST_THUMBNAILS = 100
_HINT = "K makes the picture a keyframe. Change anything, press K again, and P plays."


class TimelineDrawer:
    def __init__(self, studio: Studio, show_export: Callable[[], None]) -> None:
        self._studio, self._show_export = studio, show_export
        self._path, self._player = studio.controls.path, studio.controls.path.player
        self._seconds = 1.0  # that the ruler spans; it stays as it is during a drag
        self._grip: float | None = None  # how far from the pointer the dragged keyframe is
        self._pictures: tuple[object, list[tuple[int, Scene]]] = (None, [])  # by their hash
        self._left_out: tuple[Scene | None, list[str]] = (None, [])
        self._typed: dict[str, str] = {}

    def draw(self, area: Rectangle) -> None:
        with theme.pane("timeline", area):
            for part in (self._transport, self._track, self._details):
                with self._studio.guard():
                    part()

    def _transport(self) -> None:
        path, player, style = self._path, self._player, self._studio.style
        if imgui.button("Pause###play" if player.playing else "Play###play", (52 * style.scale, 0)):
            player.toggle()
        style.tooltip("Play or pause (P)")
        imgui.same_line()
        if theme.switch("Loop", player.animation.loop):
            path.set_animation("loop", not player.animation.loop)
        style.tooltip("Closes a path that ends as it began, and plays any other there and back.")
        imgui.same_line()
        if imgui.button("Add keyframe"):
            path.add()
        style.tooltip("K. At the playhead; if a keyframe is there already, after the last.")
        imgui.same_line(0, 14 * style.scale)
        if (
            length := self._number("length", player.length, "Seconds; all times follow.")
        ) is not None:
            path.set_length(length)
        imgui.same_line()
        if (fps := self._number("fps", player.animation.fps, "Frames in a second.")) is not None:
            path.set_animation("fps", fps)
        imgui.same_line()
        width = 70 * style.scale
        imgui.same_line(0, max(imgui.get_content_region_avail()[0] - width, 0) + 6 * style.scale)
        if theme.switch("Export...", False, width):
            self._show_export()

    def _track(self) -> None:
        player, scale = self._player, self._studio.style.scale
        (left, top), room = imgui.get_cursor_screen_pos(), imgui.get_content_region_avail()[0]
        width, height = (side * scale for side in _THUMBNAIL)
        start, pace = left + width / 2, max(room - width, 1) / self._seconds
        places = [start + stop.time * pace for stop in player.stops]
        self._thumbnails(places, top, width, height)
        imgui.set_cursor_screen_pos((left, top))
        imgui.invisible_button("track", (max(room, 1), height + _RULER * scale))
        x, y = imgui.get_mouse_pos()
        reach = width / 2 if y < top + height else _REACH * scale
        near = min(range(len(places)), key=lambda n: abs(places[n] - x), default=None)
        near = near if near is not None and abs(places[near] - x) <= reach else None
        self._follow_pointer((x - start) / pace, near)
        hovered = near if imgui.is_item_hovered() else None

        line, shapes = top + height + 10 * scale, imgui.get_window_draw_list()
        shapes.add_line((start, line), (left + room, line), theme.EMPTY, 3 * scale)
        shapes.add_line((start, line), (start + player.length * pace, line), theme.FAINT, 3 * scale)
        step = ruler_step(_LABEL_GAP * scale / pace)
        for time in (n * step for n in range(int(self._seconds / step) + 1)):
            at, label = start + time * pace, f"{time:g}"
            shapes.add_line((at, line), (at, line + 7 * scale), theme.FAINT)
            corner = at - imgui.calc_text_size(label)[0] / 2, line + 8 * scale
            shapes.add_text(corner, theme.DIM, label)
        if player.length:
            head = start + player.time * pace
            ends = (head, top + height), (head, line + 9 * scale)
            shapes.add_line(*ends, theme.WARNING, 2 * scale)
        lit = {hovered: theme.WHITE, self._path.selected: theme.WARNING}
        for index in {*{round(at): n for n, at in enumerate(places)}.values(), *lit}:
            if index is not None and index < len(places):
                color = lit.get(index, theme.ACCENT)
                shapes.add_ngon_filled((places[index], line), 7 * scale, color, 4)

    def _follow_pointer(self, time: float, near: int | None) -> None:
        """A press on a keyframe goes there, and a drag retimes it. Elsewhere, it scrubs."""
        path, player = self._path, self._player
        if imgui.is_item_activated():
            self._grip = player.stops[near].time - time if near else None
            player.seek(time if near is None else player.stops[near].time)
        elif not imgui.is_item_active():
            self._seconds = (player.length or 4.0) * _ROOM_AFTER
        elif imgui.is_mouse_dragging(imgui.MouseButton.LEFT):
            if self._grip is not None:
                self._studio.explorer.history.hold_gesture()
                gesture = ("retime", self._studio.form.clicks)
                snapped = round(time + self._grip, 1 if self._seconds > 3 else 2)
                path.retime(snapped, imgui.get_io().key_shift, gesture)
            elif min(max(time, 0), player.length) != player.time:
                player.seek(time)

    def _thumbnails(self, places: list[float], top: float, width: float, height: float) -> None:
        scene = self._studio.explorer.scene
        if len(places) > _MOST_THUMBNAILS:
            return
        if self._pictures[0] != (motion := (scene.keyframes, len(scene.layers))):
            self._pictures = motion, [(hash(pose), pose) for pose in by_time(scene).values()]
        free = -math.inf
        for place, (name, picture) in zip(places, self._pictures[1], strict=False):
            if place >= free:
                free = place + width
                imgui.set_cursor_screen_pos((round(place - width / 2), top))
                imgui.dummy((width, height))
                self._studio.thumbnails.paint(("keyframe", name), picture)

    def _details(self) -> None:
        path, player, style = self._path, self._player, self._studio.style
        index = None if player.playing else path.selected
        imgui.align_text_to_frame_padding()
        if index is None:
            theme.write(f"{player.time:.2f} s" if player.length else _HINT, theme.DIM)
        else:
            theme.write(f"Keyframe {index + 1}", theme.WARNING)
            imgui.same_line()
            self._keyframe(index)
        if left_out := self._unkeyed():
            imgui.same_line()
            if imgui.button("Apply to all"):
                path.apply_to_all()
            style.tooltip(f"Changed in the picture, but in no keyframe: {', '.join(left_out)}")

    def _keyframe(self, index: int) -> None:
        path, stop, style = self._path, self._player.stops[index], self._studio.style
        if index:
            help = "Seconds. Or drag the keyframe; with Shift, the later ones follow."
            if (time := self._number("at", stop.time, help)) is not None:
                path.retime(time)
            imgui.same_line()
            imgui.set_next_item_width(78 * style.scale)
            if ease := choose(stop.ease, EASES):
                path.set_ease(str(ease))
            style.tooltip("The ease, which shapes the way to this keyframe.")
            imgui.same_line()
        if theme.switch("Update", False):
            path.update()
        style.tooltip("Put the picture, as it is now, in place of this keyframe.")
        imgui.same_line()
        if theme.switch("Delete##keyframe", False):
            path.delete()

    def _unkeyed(self) -> list[str]:
        explorer = self._studio.explorer
        if explorer.history.aside is not None:
            return []
        if self._left_out[0] is not explorer.scene:
            self._left_out = explorer.scene, keying.left_out(explorer.scene)
        return self._left_out[1]

    def _number(self, name: str, value: float, help: str) -> float | None:
        """Show a field; return what was typed into it, once it is left."""
        style = self._studio.style
        theme.write(name, theme.DIM)
        imgui.same_line()
        imgui.set_next_item_width(50 * style.scale)
        changed, text = imgui.input_text(
            f"##{name}", f"{value:.5g}", imgui.InputTextFlags.AUTO_SELECT_ALL
        )
        if changed:
            self._typed[name] = text
        left = imgui.is_item_deactivated()
        style.tooltip(help)
        if left and (typed := self._typed.pop(name, None)) not in (None, f"{value:.5g}"):
            with self._studio.guard():
                return read_as(name, Real(0).parse, typed)
        return None


def ruler_step(least: float) -> float:
    """Return the first of 1, 2, 5, 10 and so on, in any decade, that is at least so long."""
    steps = (digit * 10.0**n for n in count(math.floor(math.log10(least))) for digit in (1, 2, 5))
    return next(step for step in steps if step >= least)
