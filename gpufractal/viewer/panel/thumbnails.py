"""Small pictures in the panel. Those in sight are drawn by a process, one at a time."""

from __future__ import annotations

import time
from collections import deque
from collections.abc import Hashable
from dataclasses import dataclass, replace
from typing import Any

from numpy.typing import NDArray
from slimgui import imgui

from gpufractal.scene.scene import Scene
from gpufractal.schema.colors import Stops
from gpufractal.viewer.background.messages import Failure, Sketch, Sketched
from gpufractal.viewer.background.processes import Link
from gpufractal.viewer.background.thumbnail_cache import cache_path, recall
from gpufractal.viewer.exploring.explorer import Explorer
from gpufractal.viewer.exploring.gradient import strip_of
from gpufractal.viewer.exploring.navigation import Place, Size
from gpufractal.viewer.panel import theme
from gpufractal.viewer.panel.backend import Backend

_MOST_KEPT = 600
_PATIENCE = (3.0, 15.0, 60.0)  # seconds for each try, so that the slow ones come last
_RECALLING = 0.012  # seconds of a frame


@dataclass
class _Slot:
    shows: object = None  # a sketch, or a palette
    texture: int | None = None
    failure: str = ""
    sought: Sketch | None = None  # the last that no cache had
    tries: int = 0  # of drawing that one


class Thumbnails:
    def __init__(self, explorer: Explorer, backend: Backend) -> None:
        self._explorer, self._backend = explorer, backend
        self._slots: dict[Hashable, _Slot] = {}  # from the one that was seen longest ago
        self._lacking: list[tuple[_Slot, Sketch]] = []  # in the last frame
        self._drawing: tuple[_Slot, Sketch] | None = None
        self._eager = False
        self._link: Link | None = None
        self._recent: deque[tuple[Sketch, Sketched]] = deque(maxlen=40)  # for undo and reordering
        self._give_up_at = 0.0  # on a drawing that is out of sight

    @property
    def complete(self) -> bool:
        return not (self._lacking or self._drawing)

    def new_frame(self) -> None:
        self._lacking, self._eager = [], False
        while len(self._slots) > _MOST_KEPT and self._drawing is None:
            self._backend.forget(self._slots.pop(next(iter(self._slots))).texture)

    def paint(
        self, name: Hashable, source: Scene | str, size: Size | None = None, eager: bool = False
    ) -> str:
        """Cover the last item with a picture, and return why there can be none, or nothing.

        Until it is drawn, the earlier picture of that `name` stays. One of another `size` is
        stretched. An `eager` one does not wait for the large picture to be finished.
        """
        if not imgui.is_item_visible():
            return ""
        (left, top), (right, bottom) = imgui.get_item_rect_min(), imgui.get_item_rect_max()
        size = size or (max(round(right - left), 8), max(round(bottom - top), 8))
        slot, sketch = self._slot(name), Sketch(source, size, self._explorer.skip_unknown)
        if sketch != slot.shows:
            self._lacking.append((slot, sketch))
            self._eager |= eager
        shapes = imgui.get_window_draw_list()
        shapes.add_rect_filled((left, top), (right, bottom), theme.EMPTY)
        if slot.texture is not None:
            shapes.add_image(slot.texture, (left, top), (right, bottom))
        return slot.failure

    def strip(self, name: Hashable, palette: str | Stops, corner: Place, far: Place) -> None:
        """Fill a rectangle with a palette."""
        if (slot := self._slot(name)).shows != palette:
            self._upload(slot, palette, strip_of(palette))
        if slot.texture is not None:
            imgui.get_window_draw_list().add_image(slot.texture, corner, far)

    def update(self) -> bool:
        """Take in pictures, and ask for the next; return whether there is one to show."""
        arrivals = self._link.arrivals() if self._link else []
        for message in arrivals:
            drawing, self._drawing = self._drawing, None
            if isinstance(message, Failure):
                self.close()
                message = Sketched(failure=message.message)
            if isinstance(message, Sketched) and drawing is not None:
                self._take(*drawing, message)
        if self._recall() or arrivals:
            return True
        if self._drawing is not None and time.monotonic() > self._give_up_at:
            slot, sketch = self._drawing
            if not any(other is slot and wanted == sketch for other, wanted in self._lacking):
                self.close()
        # The browser's sources do not wait for the picture, which it hides.
        is_time = self._eager or self._explorer.finished
        due = [p for p in self._lacking if is_time or isinstance(p[1].source, str)]
        if due and self._drawing is None:
            self._ask(*min(due, key=lambda pair: pair[0].tries))
        return False

    def close(self) -> None:
        if self._link is not None:
            self._link.close()
        self._link = self._drawing = None

    def _slot(self, name: Hashable) -> _Slot:
        slot = self._slots[name] = self._slots.pop(name, _Slot())
        return slot

    def _recall(self) -> bool:
        """Fill what a cache has; return whether that takes another frame."""
        ends, found = time.perf_counter() + _RECALLING, False
        for slot, sketch in self._lacking:
            if sketch in (slot.sought, slot.shows):
                continue
            known = (result.pixels for drawn, result in self._recent if drawn == sketch)
            if (pixels := next(known, None)) is None:
                pixels = recall(cache_path(sketch))
            if pixels is None:
                slot.sought, slot.tries = sketch, 0
            else:
                self._upload(slot, sketch, pixels)
                found = True
            if time.perf_counter() > ends:
                found = True
                break
        if found:
            self._explorer.wake()
        return found

    def _ask(self, slot: _Slot, sketch: Sketch) -> None:
        explorer = self._explorer
        self._drawing, self._give_up_at = (slot, sketch), time.monotonic() + 2 * _PATIENCE[0]
        self._link = self._link or Link("background.thumbnailer", explorer.device, explorer.wake)
        self._link.post("sketch", replace(sketch, patience=_PATIENCE[slot.tries]))

    def _take(self, slot: _Slot, sketch: Sketch, result: Sketched) -> None:
        self._explorer.wake()  # to ask for the next
        if result.late and slot.tries < len(_PATIENCE) - 1:
            slot.tries += 1
            return
        self._upload(slot, sketch, result.pixels)
        slot.failure = result.failure
        if isinstance(sketch.source, Scene):
            self._recent.appendleft((sketch, result))

    def _upload(self, slot: _Slot, shows: object, pixels: NDArray[Any] | None) -> None:
        old = slot.texture
        slot.texture = None if pixels is None else self._backend.picture(pixels)
        slot.shows, slot.failure, slot.sought = shows, "", None
        self._backend.forget(old)  # only now, or the new one would pass for it by its number
