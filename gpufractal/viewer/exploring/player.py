"""The playhead, which shows moments of the scene's animation without making steps to undo."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from decimal import Decimal

from gpufractal.animation import keying
from gpufractal.animation.film import USUAL_SECONDS, frame_rate
from gpufractal.animation.interpolation.poses import FLOWN, by_time
from gpufractal.animation.interpolation.timeline import Timeline
from gpufractal.errors import InputError
from gpufractal.scene.animation import Animation, Keyframe
from gpufractal.scene.scene import Scene, recording
from gpufractal.scene.view import View
from gpufractal.schema.section import AUTO
from gpufractal.viewer.exploring.explorer import Explorer
from gpufractal.viewer.exploring.navigation import Size, inscribed

_Motion = tuple[tuple[Keyframe, ...], Animation]
_BORROWED = (*FLOWN, "view.fit", "view.pivot", "view.radius", "system.iterations", "image.points")
_MOST_FRAMINGS = 64


class Player:
    def __init__(self, explorer: Explorer) -> None:
        self._explorer = explorer
        self.framed = False  # whether the export's frame is on show
        self.playing = False
        self._time, self._backward, self._laps = 0.0, False, 1
        self._motions: tuple[_Motion, _Motion, list[Keyframe]] | None = None  # as given; as timed
        self._run: tuple[Scene | None, Size, Timeline | None] | None = None  # from `history.aside`
        self._framings: dict[object, View] = {}  # what automatic views came to
        self._waiting = False  # for the worker to frame a keyframe

    @property
    def shape(self) -> Size:
        """The size of the picture whose views the keyframes hold."""
        return self._explorer.exports.size if self.framed else self._explorer.size

    @property
    def time(self) -> float:
        return min(self._time, self.length)

    @time.setter
    def time(self, time: float) -> None:
        self._time = time

    @property
    def stops(self) -> list[Keyframe]:
        return self._timing()[2]

    @property
    def animation(self) -> Animation:
        return self._timing()[1][1]

    @property
    def length(self) -> float:
        """Seconds from the first keyframe to the last."""
        if len(stops := self.stops) > 1:
            return stops[-1].time
        animation = self.animation
        if not animation.formulas.items:
            return 0.0
        return USUAL_SECONDS if animation.duration == AUTO else animation.duration / self._laps

    @property
    def laps(self) -> int:
        self._timing()
        return self._laps

    @property
    def busy(self) -> bool:
        return self.playing or self._waiting

    def timed(self) -> Scene:
        """Return the scene with its keyframes at their true times, which no duration scales."""
        keyframes, animation = self._timing()[1]
        return replace(self._explorer.scene, keyframes=keyframes, animation=animation)

    def timeline(self, scene: Scene) -> Timeline:
        if len(keying.stops_of(scene)) < 2 and not scene.animation.formulas.items:
            raise InputError("an animation needs two keyframes; change the picture, and press K")
        return Timeline(replace(scene, image=replace(scene.image, size=self.shape)), self._guessed)

    def toggle(self) -> None:
        if self.playing:
            self.playing = False
            return
        with self._explorer.guarded():
            self.timeline(self._explorer.scene)
            self._time, self._backward = self.time * (self.time < self.length), False
            self.play()

    def play(self) -> None:
        self.seek(self.time)
        self.playing = not self._explorer.error

    def seek(self, time: float) -> None:
        self.playing, self._explorer.error = False, ""
        self._time = min(max(time, 0.0), self.length)
        self._show()

    def advance(self, seconds: float) -> None:
        """Show the next moment. Any edit stops that, and so does a scene that cannot be drawn."""
        explorer = self._explorer
        if explorer.history.aside is None or explorer.error or not (self.stops or self.length):
            self.playing = self._waiting = False
        if self.playing and not self._waiting:
            length, timeline = self.length, self._run and self._run[2]
            time = self.time + (-seconds if self._backward else seconds)
            if not (self.animation.loop and timeline):
                self._time, self._backward, self.playing = min(time, length), False, time < length
            elif timeline.cyclic:
                self._time, self._backward = time % length, False
            else:
                self._backward ^= not 0 <= time <= length
                self._time = length - abs(length - time % (2 * length))
            self._show()
        elif self._waiting:
            self._show()

    def widened(self, view: View, shape: Size) -> View:
        """Return the window's view whose frame holds what a picture of that shape shows."""
        if view.span == AUTO:
            return view
        shown, size = self._explorer.shown, self._explorer.size
        fit = shown.view.fit if view.fit == AUTO and shown else view.fit
        span = replace(view, fit=fit).seen_span(shape)
        if fit == "stretch":
            left, top = inscribed(shape, size)[0]
            shares = Decimal(1 - 2 * left / size[0]), Decimal(1 - 2 * top / size[1])
            span = span[0] / shares[0], span[1] / shares[1]
        return replace(view, span=span)

    def _show(self) -> None:
        explorer = self._explorer
        self._waiting = False
        with explorer.guarded():
            if not (self.stops or self.length):
                return
            run, aside = self._run, explorer.history.aside
            if run is None or aside is None or run[0] is not aside or run[1] != self.shape:
                if (unframed := self._unframed()) is not None:
                    self._waiting = True
                    if _subject(unframed) != _subject(explorer.scene) or not aside:
                        self._glimpse(unframed)
                    return
                moves = (
                    any(s.changes.items for s in self.stops[1:]) or self.animation.formulas.items
                )
                run = None, self.shape, self.timeline(explorer.scene) if moves else None
            timeline = run[2]
            moment = timeline.at(self.time / self.length) if timeline else None
            index = next((n for n, s in enumerate(self.stops) if s.time == self.time), None)
            if moment is None or (index is not None and not self.playing):
                moment = keying.picture_of(explorer.scene, index or 0, moment)
            elif timeline is not None:  # the worker chooses its own reference orbits
                moment = moment.replace({"engine.reference": timeline.still.engine.reference})
            self._glimpse(replace(moment, view=self.widened(moment.view, self.shape)))
            self._run = explorer.history.aside, self.shape, timeline

    def _glimpse(self, picture: Scene) -> None:
        scene = self._explorer.scene
        self._explorer.glimpse(keying.pinned(scene, replace(picture, animation=scene.animation)))

    def _unframed(self) -> Scene | None:
        """Return a keyframe's picture whose automatic view only the worker can tell."""
        explorer, scene = self._explorer, self._explorer.scene
        if AUTO in (scene.view.center, scene.view.span) and explorer.view is not None:
            if len(self._framings) >= _MOST_FRAMINGS:
                self._framings.clear()
            self._framings[_subject(scene)] = explorer.view
        flown = {k.time for k in scene.keyframes for key, _ in k.changes.items if key in FLOWN}
        poses = by_time(scene) if any(flown) else {}
        unknown = {
            _subject(pose): pose
            for time, pose in poses.items()
            if (time in flown or not time) and AUTO in (pose.view.center, pose.view.span)
        }
        missing = (pose for subject, pose in unknown.items() if subject not in self._framings)
        return next(missing, None) if len(unknown) < _MOST_FRAMINGS // 2 else None

    def _guessed(self, scene: Scene, table: str = "color") -> Scene:
        """The window cannot wait for automatic values, so those on show stand in for them."""
        if (shown := self._explorer.shown) is None:
            raise InputError("there is no picture yet; wait for it")
        sections = vars(shown) | {"view": self._framings.get(_subject(scene), shown.view)}
        values = {k: getattr(sections[k.split(".")[0]], k.split(".")[1], AUTO) for k in _BORROWED}
        return recording(scene, {key: value for key, value in values.items() if value != AUTO})

    def _timing(self) -> tuple[_Motion, _Motion, list[Keyframe]]:
        scene = self._explorer.scene
        given = keyframes, animation = scene.keyframes, scene.animation
        if self._motions is not None and self._motions[0] == given:
            return self._motions
        self._laps, fps = 1, frame_rate(scene)
        seconds = animation.duration if animation.frames == AUTO else animation.frames / fps
        if seconds != AUTO:
            with suppress(InputError):
                self._laps = self.timeline(scene).laps if animation.loop else 1
            if keyframes and (end := keyframes[-1].time):
                factor, seconds = seconds / self._laps / end, AUTO
                keyframes = tuple(replace(k, time=round(k.time * factor, 9)) for k in keyframes)
            animation = animation.changed(
                {"frames": AUTO, "duration": seconds, "fps": fps}, parsed=True
            )
        stops = keying.stops_of(replace(scene, keyframes=keyframes))
        self._motions = given, (keyframes, animation), stops
        return self._motions


def _subject(scene: Scene) -> object:
    return scene.system, scene.view
