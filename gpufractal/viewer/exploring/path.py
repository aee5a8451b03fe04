"""Keyframes that the user sets in the window: a path to preview, and to save for `animate`."""

from __future__ import annotations

import math
import pathlib
from dataclasses import replace
from typing import Any

from gpufractal.animation.interpolation.flight import log
from gpufractal.animation.interpolation.timeline import Timeline
from gpufractal.errors import InputError
from gpufractal.formats.atomic import write_new
from gpufractal.scene.animation import dotted
from gpufractal.scene.scene import Scene
from gpufractal.schema.section import AUTO
from gpufractal.viewer.exploring.explorer import Explorer

_FEWEST_SECONDS, _SECONDS_AN_OCTAVE = 2.0, 0.5
_Keys = dict[str, Any]


def _keys(scene: Scene) -> _Keys:
    return dotted({table: getattr(scene, table).to_dict() for table in ("system", "view", "color")})


class Path:
    def __init__(self, explorer: Explorer) -> None:
        self._explorer = explorer
        self._stops: list[tuple[Scene, _Keys]] = []  # each with what its automatic keys came to
        self._playing: tuple[Timeline, float] | None = None
        self._last_shown: Scene | None = None

    @property
    def playing(self) -> bool:
        return self._playing is not None

    def add(self) -> None:
        explorer = self._explorer
        if explorer.view is None or explorer.shown is None:
            return
        scene = replace(explorer.as_seen(), keyframes=(), record=())
        if self._stops and scene.system.kind != self._stops[0][0].system.kind:
            explorer.error = "a path keeps to one kind; Shift+K starts a new one"
            return
        self._stops.append((scene, _keys(explorer.shown)))
        explorer.tell(f"Keyframe {len(self._stops)}: P previews the path, and Ctrl+K saves it")

    def clear(self) -> None:
        self._stops, self._playing = [], None
        self._explorer.tell("Cleared the keyframes")

    def scene(self) -> Scene:
        """Return the first stop, with keyframes for every key in which the stops differ."""
        if not self._stops and self._explorer.scene.keyframes:
            return self._explorer.scene
        given = [_keys(scene) for scene, _ in self._stops]
        moving = {
            k: None for keys in given for k in keys if any(o.get(k) != keys[k] for o in given)
        }
        if not moving:
            raise InputError("a path needs two keyframes that differ; move, and press K again")
        keyframes, time, before = [], 0.0, None
        for keys, (scene, worked_out) in zip(given, self._stops, strict=True):
            width = log(scene.view.seen_span(scene.image.size)[0]) / math.log(2)
            if before is not None:
                time += max(_FEWEST_SECONDS, round(abs(width - before) * _SECONDS_AN_OCTAVE, 1))
            values = {
                k: worked_out.get(k, AUTO) if keys[k] == AUTO else keys[k]
                for k in moving
                if k in keys
            }
            keyframes.append({"time": time, **values})
            before = width
        return self._stops[0][0].replace({"keyframe": keyframes})

    def save(self) -> None:
        explorer = self._explorer
        with explorer.guarded():
            text, name = self.scene().to_toml().encode(), f"{explorer.name}-path.toml"
            path = write_new(pathlib.Path(name), lambda stream: stream.write(text))
            explorer.tell(f"Saved {path}, for `gpufractal animate`")

    def toggle_preview(self) -> None:
        explorer = self._explorer
        if self._playing is not None or explorer.shown is None:
            self._playing = None
            return
        shown = explorer.shown
        with explorer.guarded():
            # The window cannot wait for automatic values, so those on show stand in for them.
            self._playing = Timeline(self.scene(), lambda scene, table="color": shown), 0.0
            self._last_shown = explorer.scene

    def advance(self, seconds: float) -> None:
        """Show the next moment. Any other change of the scene ends the preview."""
        playing, self._playing, explorer = self._playing, None, self._explorer
        if playing is None or explorer.scene is not self._last_shown:
            return
        timeline, share = playing
        with explorer.guarded():
            explorer.go_to(timeline.at(share), "preview")
            self._last_shown = explorer.scene
            if share < 1:
                self._playing = timeline, min(1.0, share + seconds / (timeline.length or 6))
