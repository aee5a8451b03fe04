"""A scene that is kept drawn for a browser, by a thread of its own and the window's worker.

The page sends `{"view": name}` with one of these:

    "room": [css_width, pixel_ratio]    a view has appeared, or changed its size
    "gone": true                        it has been removed
    "events": [...], "batch": n         what the hand did, as `steering` lists; answered by "heard"
    "got": n                            the receipt for a packet of the `feed`
"""

from __future__ import annotations

import math
import threading
import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from gpufractal.errors import InputError, collected_warnings
from gpufractal.rendering.results import Picture
from gpufractal.scene.scene import Scene
from gpufractal.schema.section import AUTO
from gpufractal.viewer.controls import NOTCH
from gpufractal.viewer.exploring.explorer import Explorer
from gpufractal.viewer.exploring.navigation import Size, seen_span
from gpufractal.viewer.notebook.feed import Feed, Packet, Snapshot
from gpufractal.viewer.notebook.previews import Collage
from gpufractal.viewer.notebook.steering import Steering
from gpufractal.viewer.notebook.throttle import Throttle

Send = Callable[[Packet, list[bytes]], None]
USUAL_ROOM = (960, 540)  # CSS pixels
MOST_PIXELS, LONGEST_SIDE = 3840 * 2160, 4096
_NAP = 0.25  # seconds between looks, while a picture is under way
_STILL_AFTER, _STILL_BYTES = 1.0, 100_000
# Seconds of rest after which the worker, its memory and its device are given back.
_IDLE_IN_VIEW, _IDLE_UNSEEN = 300.0, 20.0


class LiveScene:
    """Its methods can be called from any thread, and wait for no drawing.

    `changed` is told when the scene changes with no call, as when one cannot be drawn. `rested` is
    given a JPEG when a finished picture has stood for a moment.
    """

    def __init__(
        self,
        scene: Scene,
        width: int | None,
        device: int | None,
        send: Send,
        changed: Callable[[], None],
        rested: Callable[[bytes], None],
    ) -> None:
        self._send, self._changed, self._rested = send, changed, rested
        self._lock, self._woken = threading.Condition(), threading.Event()
        self._given, self._width, self._room = scene, width, (math.inf, 1.0)
        self._explorer = Explorer(self._fitted(scene), None, device, self._woken.set, embedded=True)
        self._steering = Steering(self._explorer)
        self._known = (self._explorer.scene, scene)  # as it is drawn, and as the caller sees it
        self._views: set[str] = set()
        self._after: tuple[str, int] | None = None
        self._throttle = Throttle()
        self._feed = Feed()
        self._picture: Picture | None = None
        self._still_of: Picture | None = None
        self._active_at = time.monotonic()
        self._asleep = self._closed = False
        self._thread: threading.Thread | None = None
        self._stir()

    @property
    def scene(self) -> Scene:
        """The scene with the size and the bits that it was given, not those of the page."""
        with self._lock:
            if (drawn := self._explorer.scene) is not self._known[0]:
                own = self._given.image
                image = replace(drawn.image, size=own.size, bits=own.bits)
                self._known = (drawn, replace(drawn, image=image))
            return self._known[1]

    @property
    def css_size(self) -> Size:
        width, height = self._given.image.size
        share = min(self._wished_width, self._room[0]) / width
        return max(1, round(width * share)), max(1, round(height * share))

    @property
    def _wished_width(self) -> int:
        width, height = self._given.image.size
        return self._width or math.ceil(min(width, USUAL_ROOM[0], USUAL_ROOM[1] * width / height))

    def show(self, scene: Scene) -> None:
        with self._lock:
            explorer, steering, before = self._explorer, self._steering, self.scene
            if self._closed:
                raise InputError("this widget is closed; gf.widget(scene) makes a new one")
            self._given = scene
            self._throttle.expect_silence(time.monotonic())
            fitted = self._fitted(scene)
            if scene.view == before.view and scene.system.kind == before.system.kind:
                steering.home = replace(fitted, view=steering.home.view)
            else:
                steering.home = fitted
            explorer.size = fitted.image.size
            explorer.go_to(fitted, opened=True)
            if not scene.figure.sheet:  # of which one picture is shown
                self._known = (explorer.scene, scene)
            self._stir()

    def take(self, message: object) -> None:
        """Act on a message from the page."""
        with self._lock:
            if self._closed:
                return
            match message:
                case {"got": int(number)}:
                    self._throttle.received(number, time.monotonic())
                    self._woken.set()
                    return
                case {"view": str(view), "gone": True}:
                    self._views.discard(view)
                    if not self._views:
                        self._sleep()
                    return
                case {"view": str(view), "room": [int() | float() as w, int() | float() as r]} if (
                    w >= 1 and 0.1 <= r <= 10
                ):
                    self._views.add(view)
                    self._room, self._feed = (w, r), Feed()
                    self._resize()
                case {"view": str(view), "events": list(events), "batch": int(batch)}:
                    self._send({"heard": [view, batch]}, [])
                    with collected_warnings() as cautions:
                        self._steering.take(events)
                    self._explorer.caution(cautions)
                    self._views.add(view)
                    self._after = (view, batch)
                case _:
                    return
            self._stir()

    def picture(self, seconds: float | None) -> Picture | None:
        """Wait for the finished picture; None if there is none by then, or none will come."""
        with self._lock:
            if self._asleep and not self._explorer.finished and not self._closed:
                self._stir()
            self._lock.wait_for(lambda: self._explorer.finished or self._closed, seconds)
            return self._finished_picture()

    def still(self) -> bytes | None:
        with self._lock:
            collage = Collage.of(self._explorer)
        return None if collage is None else collage.jpeg(_STILL_BYTES)

    @property
    def error(self) -> str:
        return self._explorer.error

    def close(self) -> None:
        with self._lock:
            self._closed, thread = True, self._thread
            self._sleep()
            self._lock.notify_all()
        if thread is not None and thread is not threading.current_thread():
            thread.join()

    def _size(self) -> Size:
        width, height = (side * self._room[1] for side in self.css_size)
        share = min(1, LONGEST_SIDE / max(width, height), math.sqrt(MOST_PIXELS / width / height))
        return max(1, round(width * share)), max(1, round(height * share))

    def _fitted(self, scene: Scene) -> Scene:
        return replace(scene, image=replace(scene.image, size=self._size(), bits=8))

    def _resize(self) -> None:
        explorer = self._explorer
        if (size := self._size()) != explorer.size:
            seen, explorer.size = self.scene, size
            explorer.redraw()
            self._known = (explorer.scene, seen)

    def _stir(self) -> None:
        """Note that there may be something new to show, and see that the thread is there."""
        if self._asleep and self._explorer.worker_pid is None and not self._explorer.finished:
            self._explorer.redraw()
        self._asleep, self._active_at = False, time.monotonic()
        if self._thread is None:
            self._thread = threading.Thread(target=self._run, name="gpufractal widget", daemon=True)
            self._thread.start()
        self._woken.set()

    def _sleep(self) -> None:
        self._asleep = True
        self._explorer.close()
        self._woken.set()

    def _finished_picture(self) -> Picture | None:
        explorer = self._explorer
        recorded = explorer.status.recorded
        pixels = explorer.stacks["main"].whole_picture() if explorer.finished else None
        if recorded is None or pixels is None:
            return None
        if self._picture is None or self._picture.scene is not recorded:
            self._picture = Picture(pixels[..., : 3 + recorded.image.transparent].copy(), recorded)
        return self._picture

    # The thread

    def _run(self) -> None:
        while True:
            self._woken.clear()
            with self._lock:
                if self._asleep:
                    self._thread = None
                    return
            try:
                seconds = self._turn()
            except Exception as error:  # whatever the scene was, the view goes on
                self._explorer.error, seconds = f"showing this scene failed: {error!r}", _NAP
            self._woken.wait(seconds)

    def _turn(self) -> float:
        """Take in what the worker has drawn, and pass it on; return how long to wait."""
        explorer = self._explorer
        with self._lock:
            if self._asleep:
                return 0
            before = explorer.scene
            if explorer.update():
                self._active_at = time.monotonic()
                self._lock.notify_all()
            if time.monotonic() > explorer.notice_until:
                explorer.notice = ""
            collage = Collage.of(explorer)  # also forgets hidden layers, so even if nobody looks
            finished, feed, now = self._finished_picture(), self._feed, None
            wait = self._throttle.opens_at - time.monotonic() if self._views else 0
            if self._views and wait <= 0:
                now = Snapshot(self._panel(), explorer.size, self._after, collage, finished)
            fell_back = explorer.scene is not before
        if fell_back:
            self._changed()
        if wait > 0:
            return min(wait, _NAP)
        # Pictures are encoded without the lock, which the kernel's thread may want.
        if now is not None and (news := feed.next_packet(now, self._throttle.budget)):
            self._post(*news)
            return 0
        rest = time.monotonic() - self._active_at
        if collage and finished and finished is not self._still_of and rest >= _STILL_AFTER:
            self._still_of = finished
            self._rested(collage.jpeg(_STILL_BYTES))
        return self._rest()

    def _post(self, packet: Packet, data: bytes) -> None:
        with self._lock:
            number = self._throttle.sent(len(data), time.monotonic())
            if not self._closed:
                self._send(packet | {"number": number}, [data] if data else [])

    def _rest(self) -> float:
        with self._lock:
            rest = time.monotonic() - self._active_at
            if not self._explorer.finished or self._explorer.notice or rest < 2 * _STILL_AFTER:
                return _NAP
            if (wait := (_IDLE_IN_VIEW if self._views else _IDLE_UNSEEN) - rest) <= 0:
                self._sleep()
            return max(wait, 0)

    def _panel(self) -> dict[str, Any]:
        explorer, view, status = self._explorer, self._explorer.view, self._explorer.status
        return {
            "css_size": self.css_size,
            "wished_width": self._wished_width,
            "notch": NOTCH,
            "orbits": view is not None and view.tilt != AUTO,
            "stage": "" if explorer.finished else status.stage or "drawing",
            "progress": 1 if explorer.finished else round(status.progress, 2),
            "span": "" if view is None else f"{seen_span(view, explorer.size)[0]:.3g}",
            "error": explorer.error,
            "warnings": [*status.cautions, *explorer.notice.splitlines()],
            "sliders": {n: s.described() for n, s in self._steering.sliders.current().items()},
        }
