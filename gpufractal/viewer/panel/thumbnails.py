"""Small pictures in the panel. Those in sight are drawn by a process, while the window rests."""

from __future__ import annotations

from collections.abc import Hashable
from dataclasses import dataclass

from slimgui import imgui

from gpufractal.scene.scene import Scene
from gpufractal.viewer.background.messages import Failure, Sketch, Sketched
from gpufractal.viewer.background.processes import Link
from gpufractal.viewer.exploring.explorer import Explorer
from gpufractal.viewer.panel import theme
from gpufractal.viewer.panel.backend import Backend

_MOST_KEPT = 600


@dataclass
class _Slot:
    sketch: Sketch | None = None  # what it shows
    texture: int | None = None
    failure: str = ""


class Thumbnails:
    def __init__(self, explorer: Explorer, backend: Backend) -> None:
        self._explorer, self._backend = explorer, backend
        self._slots: dict[Hashable, _Slot] = {}  # from the one that was seen longest ago
        self._lacking: list[tuple[_Slot, Sketch]] = []  # in the last frame
        self._drawing: tuple[_Slot, Sketch] | None = None
        self._link: Link | None = None

    @property
    def complete(self) -> bool:
        return not (self._lacking or self._drawing)

    def new_frame(self) -> None:
        self._lacking = []
        while len(self._slots) > _MOST_KEPT and self._drawing is None:
            self._backend.forget(self._slots.pop(next(iter(self._slots))).texture)

    def paint(self, name: Hashable, source: Scene | str) -> str:
        """Cover the last item with a picture, and return why there can be none, or nothing.

        Until it is drawn, the earlier picture of that `name` stays.
        """
        if not imgui.is_item_visible():
            return ""
        (left, top), (right, bottom) = imgui.get_item_rect_min(), imgui.get_item_rect_max()
        slot = self._slots[name] = self._slots.pop(name, _Slot())
        sketch = Sketch(source, (max(round(right - left), 8), max(round(bottom - top), 8)))
        if sketch != slot.sketch:
            self._lacking.append((slot, sketch))
        shapes = imgui.get_window_draw_list()
        shapes.add_rect_filled((left, top), (right, bottom), theme.EMPTY)
        if slot.texture is not None:
            shapes.add_image(slot.texture, (left, top), (right, bottom))
        return slot.failure

    def update(self) -> bool:
        """Take in a picture, and ask for the next; return whether there is one to show."""
        arrivals = self._link.arrivals() if self._link else []
        for message in arrivals:
            if isinstance(message, Failure):
                self.close()
                message = Sketched(failure=message.message)
            if isinstance(message, Sketched) and self._drawing is not None:
                self._fill(*self._drawing, message)
        explorer = self._explorer
        if self._lacking and not (self._drawing or arrivals) and explorer.finished:
            self._drawing = self._lacking[0]
            self._link = self._link or Link(
                "background.thumbnailer", explorer.device, explorer.wake
            )
            self._link.post("sketch", self._drawing[1])
        return bool(arrivals)

    def close(self) -> None:
        if self._link is not None:
            self._link.close()
        self._link = None

    def _fill(self, slot: _Slot, sketch: Sketch, result: Sketched) -> None:
        old, pixels = slot.texture, result.pixels
        slot.texture = None if pixels is None else self._backend.picture(pixels)
        slot.sketch, slot.failure, self._drawing = sketch, result.failure, None
        self._backend.forget(old)  # only now, or the new one would pass for it by its number
