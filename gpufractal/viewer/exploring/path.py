"""The path through the scene's keyframes, as the user edits it. Times are seconds of the video."""

from __future__ import annotations

import math
from dataclasses import replace
from itertools import pairwise

from gpufractal.animation import keying
from gpufractal.animation.interpolation.flight import log
from gpufractal.animation.interpolation.poses import by_time
from gpufractal.animation.interpolation.timeline import Timeline
from gpufractal.errors import InputError, read_as
from gpufractal.scene.animation import Keyframe
from gpufractal.scene.scene import Scene
from gpufractal.schema.section import AUTO
from gpufractal.schema.values import Real
from gpufractal.viewer.exploring import navigation
from gpufractal.viewer.exploring.explorer import Explorer
from gpufractal.viewer.exploring.player import Player

_FEWEST_SECONDS, _SECONDS_AN_OCTAVE = 2.0, 0.5
_LEAST_GAP = 0.01  # seconds between keyframes
_LENGTHS = Real(0.1, 1e5)
_TRIED = (0.01, 0.25, 0.5, 0.75, 1.0)  # shares of the way from one keyframe to the next


class Path:
    """Like the explorer's, its commands never raise. The keyframe at the playhead is selected."""

    def __init__(self, explorer: Explorer) -> None:
        self._explorer = explorer
        self.player = Player(explorer)
        self.drawer: bool | None = None  # whether the timeline is open; None if there is none
        self._moved = False  # whether the scene had a motion, when last looked at
        self._name = explorer.name

    def toggle_drawer(self) -> None:
        self.drawer = not self.drawer

    def advance(self, seconds: float) -> None:
        """Play on, and open the timeline for an animation that has just come."""
        scene, before = self._explorer.scene, self._moved
        self._moved = bool(scene.keyframes or scene.animation.formulas.items)
        if self._moved and not before and self.drawer is not None:
            self.drawer = True
        if self._name != self._explorer.name:  # another file was opened
            self._name, self.player.time = self._explorer.name, 0.0
        self.player.advance(seconds)

    @property
    def selected(self) -> int | None:
        time = self.player.time
        return next((n for n, s in enumerate(self.player.stops) if abs(s.time - time) < 1e-9), None)

    def add(self) -> None:
        """Key the picture at the playhead; if a keyframe is there already, after the last."""
        explorer, player = self._explorer, self.player
        if (view := explorer.view) is None:
            explorer.tell("No keyframe yet: wait for the picture")
            return
        time = round(player.time, 3) if player.stops else 0.0
        if any(abs(stop.time - time) < _LEAST_GAP / 2 for stop in player.stops):
            last = view
            with explorer.guarded():
                last = by_time(explorer.scene).popitem()[1].view
            widths = [v.seen_span(player.shape)[0] for v in (view, last) if v.span != AUTO]
            octaves = abs(log(widths[0]) - log(widths[-1])) / math.log(2)
            seconds = max(_FEWEST_SECONDS, round(octaves * _SECONDS_AN_OCTAVE, 1))
            time = max(round(player.stops[-1].time + seconds, 9), player.length)
        if self._key(time):
            first = len(player.stops) == 1
            hint = "change the picture, and press K again" if first else "P plays"
            explorer.tell(f"Keyframe {(self.selected or 0) + 1}: {hint}")

    def update(self) -> None:
        """Put the picture in place of the selected keyframe."""
        if (index := self.selected) is not None and self._key(self.player.stops[index].time):
            self._explorer.tell(f"Updated keyframe {index + 1}")

    def apply_to_all(self) -> None:
        """Give all keyframes the picture's value of each key that does not move."""
        self._change(keying.throughout(self._explorer.scene), tried=True)

    def delete(self) -> None:
        if (index := self.selected) is not None:
            self._change(keying.without(self.player.timed(), index), tried=True)

    def clear(self) -> None:
        if self._explorer.scene.keyframes and self._explorer.edit({"keyframe": None}):
            self._explorer.tell("Cleared the keyframes; Ctrl+Z brings them back")

    def retime(self, time: float, with_later: bool = False, gesture: object = None) -> None:
        """Move the selected keyframe, as far as its neighbors allow. The first stays at 0."""
        index, stops = self.selected, self.player.stops
        if not index or not math.isfinite(time):
            return
        free = with_later or index == len(stops) - 1
        least = stops[index - 1].time + _LEAST_GAP
        most = _LENGTHS.high if free else stops[index + 1].time - _LEAST_GAP
        if least <= most:
            by = min(max(time, least), most) - stops[index].time
            moved = range(index, len(stops) if with_later else index + 1)
            stops = [_at(stop, stop.time + by * (n in moved)) for n, stop in enumerate(stops)]
            if self._change(replace(self.player.timed(), keyframes=tuple(stops)), gesture):
                self.player.time = stops[index].time

    def set_ease(self, ease: str) -> None:
        if index := self.selected:
            stops = list(self.player.stops)
            stops[index] = replace(stops[index], ease=ease)
            self._change(replace(self.player.timed(), keyframes=tuple(stops)), tried=True)

    def set_length(self, seconds: float) -> None:
        """Stretch all times alike."""
        player = self.player
        with self._explorer.guarded():
            seconds = read_as("length", _LENGTHS.parse, seconds)
            if not player.length:
                raise InputError("there is no length to set yet; add two keyframes with K")
            factor, time, scene = seconds / player.length, player.time, player.timed()
            if len(player.stops) > 1:
                stops = tuple(_at(stop, stop.time * factor) for stop in player.stops)
                scene = replace(scene, keyframes=stops)
            else:
                scene = scene.replace({"animation.duration": seconds * player.laps})
            self._change(scene)
            player.time = round(time * factor, 9)

    def set_animation(self, key: str, value: object) -> None:
        """Change the rate or the loop, which leaves the keyframes' times as they are shown."""
        with self._explorer.guarded():
            self._change(self.player.timed().replace({f"animation.{key}": value}))

    def step(self, by: int) -> None:
        """Go to the next keyframe, or with -1 to the one before."""
        now, stops = self.player.time, self.player.stops[::by]
        if stop := next((s for s in stops if (s.time - now) * by > 1e-9), None):
            self.player.seek(stop.time)

    def save(self) -> None:
        """Write the scene for `animate`, with the first keyframe as its picture."""
        self._export(f"{self._explorer.name}-path.toml", self.player.shape)

    def export(self, name: str) -> None:
        """Write the video in the background."""
        self._export(name, self._explorer.exports.size)

    def _export(self, name: str, size: navigation.Size) -> None:
        explorer, scene = self._explorer, self._explorer.scene
        with explorer.guarded():
            self.player.timeline(scene)
            whole = replace(
                by_time(scene)[0.0], keyframes=scene.keyframes, animation=scene.animation
            )
            notice = explorer.exports.start(whole.replace({"image.size": size}), name, moving=True)
            missing = ", ".join(keying.left_out(scene))
            explorer.tell(
                notice + f"\nNot in any keyframe, and so left out: {missing}" * bool(missing)
            )

    def _key(self, time: float) -> bool:
        explorer, player = self._explorer, self.player
        if explorer.view is None:
            return False
        player.playing = False
        seen = explorer.as_seen().view
        framed = navigation.cropped(seen, explorer.size, player.shape)
        if self.drawer is False and not (player.stops or player.framed):
            # The timeline opens, and the frame that comes with it must hold all that was seen.
            seen = player.widened(framed, explorer.exports.size)
        try:
            timed = player.timed()
            scene = keying.keyed(keying.carried(timed, replace(timed, view=framed)), time)
            self._try(scene, time)
        except InputError as error:
            explorer.error = f"this picture cannot be a keyframe here: {error}"
            return False
        if done := self._change(keying.pinned(scene, replace(scene, view=seen))):
            player.time = time
        return done

    def _try(self, scene: Scene, near: float) -> None:
        """Refuse keyframes that would not play. A spline feels a change two keyframes away."""
        times = [stop.time for stop in keying.stops_of(scene)]
        if not any(keyframe.time and keyframe.changes.items for keyframe in scene.keyframes):
            return
        timeline: Timeline = self.player.timeline(scene)
        index = min(range(len(times)), key=lambda n: abs(times[n] - near))
        for start, end in pairwise(times[max(index - 2, 0) : index + 3]):
            for share in _TRIED:
                timeline.at((start + share * (end - start)) / timeline.length)

    def _change(self, scene: Scene, gesture: object = None, tried: bool = False) -> bool:
        """Playing goes on."""
        explorer, player = self._explorer, self.player
        with explorer.guarded():
            if tried:
                self._try(scene, player.time)
            playing = player.playing
            explorer.go_to(scene, gesture)
            if playing:
                player.play()
            return True
        return False


def _at(keyframe: Keyframe, time: float) -> Keyframe:
    return replace(keyframe, time=round(time, 9))
