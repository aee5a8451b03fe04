"""The state of an exploration: its scene, its history, and what the worker has made of it."""

from __future__ import annotations

import re
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path

from gpufractal.animation.keying import carried
from gpufractal.color.files import stops_in_file
from gpufractal.errors import DeviceError, FractalError, InputError, collected_warnings
from gpufractal.formats.atomic import write_new
from gpufractal.formats.palettes.files import PaletteAsSourceError
from gpufractal.formats.paths import with_entry
from gpufractal.formats.presets import preset_files
from gpufractal.formats.sources import load, load_text
from gpufractal.rendering.results import Picture
from gpufractal.scene.coordinates import split_point
from gpufractal.scene.scene import Scene
from gpufractal.scene.view import Frame, View
from gpufractal.schema.section import AUTO
from gpufractal.viewer.background.messages import (
    HELD,
    Channel,
    Failure,
    Heading,
    Offer,
    Rows,
    Status,
    Wanted,
)
from gpufractal.viewer.background.processes import Link
from gpufractal.viewer.drawing.thread import DrawingThread
from gpufractal.viewer.exploring import navigation
from gpufractal.viewer.exploring.fallbacks import Fallbacks
from gpufractal.viewer.exploring.history import History
from gpufractal.viewer.exploring.keeping import Exports, WatchedFile
from gpufractal.viewer.exploring.seeds import written_out
from gpufractal.viewer.exploring.stack import Stack
from gpufractal.viewer.exploring.works import Autosave

NOTICE_SECONDS = 4.0
_READING_SPEED = 12  # characters in a second
_BARE_NUMBERS = re.compile(r"(?=\D*\d)[-+−\d\s.,;()eEij]+")  # meant as a point, if not a valid one
_FRAMING = ("center", "span", "fit", "turn", "tilt", "perspective", "pivot", "radius")


class Explorer:
    """`scene` is what the user asked for. `shown` is the last one drawn, with nothing automatic.

    Methods that take a user's input never raise: they leave the scene alone and set `error`.
    One that is `embedded` in a notebook outlives a first scene that cannot be drawn, leaves
    nothing for `view --resume`, and ends a deep picture on its own reference orbit.
    """

    def __init__(
        self,
        scene: Scene,
        source: str | None = None,
        device: int | None = None,
        wake: Callable[[], None] = lambda: None,
        size: tuple[int, int] | None = None,
        thread: DrawingThread | None = None,
        embedded: bool = False,
    ) -> None:
        self._embedded = embedded
        self.size = size or scene.image.size
        self.scene = self._home = scene
        self.shown: Scene | None = None
        self.status, self.offer = Status(-1), Offer()
        self.error = self.notice = ""
        self.notice_until = 0.0
        self.stacks: dict[Channel, Stack] = {"main": Stack(), "inset": Stack()}
        self.skip_unknown = False  # in the flame files that it opens
        self.device, self.wake = device, wake
        self.heading: Heading | None = None  # during a flight
        self.hand_moves: Callable[[], bool] = lambda: False
        self.exports = Exports(device, wake)
        self._open_process = partial(Link, "drawing.worker", device, wake)
        self._thread = thread
        self._link: Link | DrawingThread | None = None
        self._serial = self._opened_at = 0
        self._fallbacks = Fallbacks()
        self._inset: Scene | None = None
        self._framing: View | None = None
        self.history = History()
        self._follow(source)
        self.autosave = Autosave(scene, self.name, self.exports, idle=embedded)
        self._show(scene)

    # What the user does

    @contextmanager
    def guarded(self) -> Iterator[None]:
        try:
            yield
        except FractalError as error:
            self.error = str(error)

    def edit(self, changes: Mapping[str, object], gesture: object = None) -> bool:
        """Change dotted keys. A run of changes with one `gesture` is one step to undo."""
        with self.guarded():
            self.go_to(self.scene.replace(written_out(self.scene, changes)), gesture)
            return True
        return False

    def go_to(self, scene: Scene, gesture: object = None, opened: bool = False) -> None:
        """Unless it was `opened`, a scene that keeps the keyframes keeps their pictures too."""
        self.error = ""
        scene = scene if opened else self._carried(scene)
        if scene == self.scene and scene.record == self.scene.record:
            return
        self.history.leave(self.scene, gesture)
        self._show(scene)
        self.autosave.note(self.scene, self.name, opened)

    def glimpse(self, scene: Scene) -> None:
        """Show a moment of the animation. One undo leads back, however many were shown."""
        self.history.aside = self.history.aside or self.scene
        self._show(scene)

    def move(self, change: Callable[[View, tuple[int, int]], View], gesture: object = None) -> None:
        """Change the view by a function of `navigation`, once it is known."""
        if (view := self.view) is not None:
            with self.guarded():
                self.go_to(replace(self.scene, view=change(view, self.size)), gesture)

    def open(self, source: str) -> None:
        """Go to a source's scene; or, given a palette file, color the present one with it."""
        with self._loading():
            try:
                self._home = load(source, skip_unknown=self.skip_unknown)
            except PaletteAsSourceError:
                self.go_to(self.scene.replace({"color.palette": stops_in_file(source)}))
            else:
                self._follow(source)
                self.go_to(self._home, opened=True)

    def paste(self, text: str) -> None:
        with self._loading():
            if split_point(text) or _BARE_NUMBERS.fullmatch(text):
                self.go_to(self.scene.replace({"view.center": text}))
                self.tell("Moved to the pasted point")
            else:
                self.go_to(load_text(text), opened=True)
                self.tell("Pasted a scene")

    @contextmanager
    def _loading(self) -> Iterator[None]:
        with self.guarded(), collected_warnings() as cautions:
            yield
            self.caution(cautions)

    def undo(self) -> None:
        self._return_to(self.history.undo(self.scene))

    def redo(self) -> None:
        self._return_to(self.history.redo(self.scene))

    def reset(self) -> None:
        """Go back to the view that was opened; after a change of system, to its whole."""
        same = self.scene.system == self._home.system
        view = self._home.view if same else View(matrix=self._home.view.matrix)
        with self.guarded():
            self.go_to(replace(self.scene, view=view))

    def resize(self, size: tuple[int, int]) -> None:
        if size != self.size and min(size) > 0:
            # A single span is only a width, which a wider window would crop above and below.
            if self.view is not None and not isinstance(self.view.span, tuple):
                with self.guarded():
                    self.scene = self._carried(self.as_seen())
            self.size = size
            self.redraw()

    def as_seen(self) -> Scene:
        """Return the scene with a view that holds all that the window shows, in any shape."""
        if (view := self.view) is None:
            return self.scene
        return replace(self.scene, view=replace(view, span=navigation.seen_span(view, self.size)))

    def save(self) -> None:
        """Write the window's picture into the current folder."""
        with self.guarded():
            name, recorded, image = f"{self.name}.png", self.status.recorded, self.scene.image
            pixels = self.stacks["main"].whole_picture() if self.finished else None
            if recorded and pixels is not None and image.bits == 8:
                data = Picture(pixels[..., : 3 + image.transparent], recorded).encode()
                path = write_new(self.exports.free_path(name), lambda stream: stream.write(data))
                self.tell(f"Saved {path}")
            else:
                self.tell(self.exports.start(self.scene, name))

    def export(self, changes: Mapping[str, object], name: str) -> None:
        """Write a picture in the background, with changes such as `image.size`.

        One of another shape is cut from the middle of what is seen.
        """
        with self.guarded():
            scene = self.scene.replace(changes)
            if (view := self.view) is not None:
                scene = replace(scene, view=navigation.cropped(view, self.size, scene.image.size))
            self.tell(self.exports.start(carried(self.scene, scene), name))

    def show_inset(self, scene: Scene | None) -> None:
        self._inset = scene
        if self._link is not None:
            self._link.post("inset", Wanted("inset", -2, scene))
        if scene is None:
            self.stacks["inset"].layers = []

    def tell(self, notice: str) -> None:
        self.notice, self.notice_until = notice, time.monotonic() + NOTICE_SECONDS

    def caution(self, cautions: Sequence[str]) -> None:
        """Show the warnings of loading, for long enough to read them."""
        if cautions:
            self.tell("\n".join(f"Warning: {caution}" for caution in cautions))
            self.notice_until += len(self.notice) / _READING_SPEED

    # What is known

    @property
    def finished(self) -> bool:
        """Whether the window shows the final picture of `scene`."""
        return self.status.done and self.status.serial == self._serial

    @property
    def view(self) -> View | None:
        """The scene's view with nothing automatic; None until the worker has framed it."""
        given = self.scene.view
        if self._framing is None:
            return None
        unset = {
            key: getattr(self._framing, key) for key in _FRAMING if getattr(given, key) == AUTO
        }
        return replace(given, **unset) if any(value != AUTO for value in unset.values()) else given

    @property
    def frame(self) -> Frame | None:
        return None if (view := self.view) is None else view.frame(self.size)

    @property
    def file(self) -> Path | None:
        """The one that was opened last, unless a preset came after it."""
        return self._watched.path.absolute() if self._watched else None

    @property
    def worker_pid(self) -> int | None:
        """None unless another process draws."""
        return self._link.pid if isinstance(self._link, Link) else None

    # Keeping up

    def update(self) -> bool:
        """Take in what has arrived; return whether there is something new to show."""
        link, exporting = self._link, bool(self.exports.pending)
        arrivals = link.arrivals() if link else []
        for message in arrivals:
            if link is not self._link:
                break
            if isinstance(message, Rows):
                self.stacks[message.channel].add(message)
            elif isinstance(message, Status):
                self._note(message)
            elif isinstance(message, Failure):
                self._recover(message)
        held = self.status.stage == HELD and self.status.serial == self._serial
        if held and not self.hand_moves():
            self.redraw()
        for export in self.exports.news():
            self.error = export.failure
            news = [f"Warning: {c}" for c in export.cautions if c not in self.status.cautions]
            self.tell("" if export.failure else "\n".join([f"Saved {export.written}", *news]))
        reloaded = False
        if self._watched is not None and (reloaded := self._watched.changed()):
            self.open(self.source)
        if self.shown is not None:
            self.autosave.keep(self.scene)
        return bool(arrivals) or exporting or reloaded

    def redraw(self) -> None:
        """Ask for the picture again, at `size`. After `close`, that starts a new worker."""
        self._show(self.scene)

    def close(self) -> None:
        if self.shown is not None:
            self.autosave.keep(self.scene, at_once=True)
        self._drop_link()

    def _follow(self, source: str | None) -> None:
        self.source = source or ""
        path, _ = with_entry(self.source)
        is_file = source not in preset_files() and path.is_file()
        self.name = path.stem or self.scene.system.kind
        self._watched = WatchedFile(path) if is_file else None
        self.exports.suit(self._home)

    def _carried(self, scene: Scene) -> Scene:
        try:
            edited = carried(self.scene, scene)
        except InputError as error:
            raise InputError(
                f"the keyframes cannot follow (Shift+K clears them): {error}"
            ) from None
        if scene.keyframes and not edited.keyframes:
            self.tell("An animation keeps to one kind; Ctrl+Z returns to its keyframes")
        return edited

    def _return_to(self, scene: Scene | None) -> None:
        if scene is not None:
            self.error = ""
            self._show(scene)
            self.autosave.note(self.scene, self.name)

    def _show(self, scene: Scene) -> None:
        if scene.figure.sheet:
            scene = scene.replace({"figure.sheet": None})
            self.tell("The window shows one picture; `render` draws the sheet")
        if scene.image.size != self.size:
            scene = replace(scene, image=replace(scene.image, size=self.size))
        self._serial += 1
        if _needs_framing(self.scene, scene):
            self._framing, self._opened_at = None, self._serial
        self.scene = scene
        self._fallbacks.asked(self._serial, scene)
        wanted = Wanted(
            "main", self._serial, scene, self.hand_moves(), self._embedded, self.heading
        )
        self._link_for(scene).post("main", wanted)

    def _link_for(self, scene: Scene) -> Link | DrawingThread:
        """A lost worker is replaced only here, so one that cannot start is not tried for ever."""
        thread = self._thread if self._thread and self._thread.takes(scene) else None
        if isinstance(self._link, DrawingThread) != (thread is not None):
            self._drop_link()
        if self._link is None:
            if thread is not None:
                thread.arrivals()  # what it drew before it was last dropped
            self._link = thread or self._open_process()
            self.show_inset(self._inset)
        return self._link

    def _drop_link(self) -> None:
        if self._link is not None:
            self._link.close()
        self._link = None
        for stack in self.stacks.values():
            stack.outdate()

    def _note(self, status: Status) -> None:
        self.status = status
        self._fallbacks.note(status)
        shown = None if status.recorded is None else status.recorded.resolved()
        if shown is not None and AUTO not in (shown.view.center, shown.view.span):
            self.shown, self.offer = shown, status.offer
            if status.serial >= self._opened_at:
                self._framing = shown.view

    def _recover(self, failure: Failure) -> None:
        """Say what went wrong, and go back to the last scene that could be drawn."""
        goes_on = self._embedded or (failure.fatal and self._link is self._thread)
        if self.shown is None and not goes_on:
            raise (DeviceError if failure.fatal else InputError)(failure.message)
        if failure.fatal:
            self._drop_link()
        elif failure.serial != self._serial:
            return
        self.error = failure.message
        if (scene := self._fallbacks.after(self.scene, crashed=failure.fatal)) is None:
            self.status = Status(self._serial, done=True)
            return
        self.history.fall_back(self.scene, scene)
        self._show(scene)


def _needs_framing(old: Scene, new: Scene) -> bool:
    """Tell whether the worker must say where the new scene looks before the picture can move."""
    system, view = old.system != new.system, old.view != new.view
    if AUTO in (new.view.center, new.view.span):
        return system or view or old.image.points != new.image.points
    return old.system.kind != new.system.kind or (system and view)
