"""A scene as a function of time."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any, Protocol

import numpy as np

from gpufractal.animation.curves import Timing
from gpufractal.animation.flight import Flight, Stop
from gpufractal.animation.tracks import Track, matrices_of, value_at
from gpufractal.color.shading import palette_of
from gpufractal.errors import InputError
from gpufractal.formula.evaluate import evaluate
from gpufractal.formula.parse import parse
from gpufractal.scene.animation import Animation
from gpufractal.scene.scene import Scene
from gpufractal.schema.constants import Scalar
from gpufractal.schema.section import AUTO, SettingError, settled
from gpufractal.schema.values import Whole

_FLOWN = ("view.center", "view.span")
_PERIODS = {"view.rotation": 360, "view.turn": 360, "view.tilt": 360, "color.light_angle": 360}
_Marks = dict[float, tuple[str, Scene]]  # by time: the ease, and the scene as given then


class Prepare(Protocol):
    def __call__(self, scene: Scene, table: str = "color") -> Scene:
        """Record a scene's automatic values, as far as those of `table`."""


class Timeline:
    """The scene itself is the keyframe at time 0, as far as none says otherwise.

    Each key has its own track, through the keyframes that name it.
    """

    def __init__(self, scene: Scene, prepare: Prepare) -> None:
        self.still = replace(scene, keyframes=(), animation=Animation())
        self.length = scene.keyframes[-1].time if scene.keyframes else 0.0
        self._formulas = {
            key: parse(text, ["t"], "complex") for key, text in scene.animation.formulas.items
        }
        if not self.length and not self._formulas:
            raise InputError(
                "nothing moves: add [[keyframe]] tables with a time above 0, or an option such as "
                "--zoom, --to or --sweep"
            )
        marks, self.still = _marks_by_key(scene, self.still)
        prepared: dict[Scene, Scene] = {}

        def known(pose: Scene, keys: Sequence[str]) -> Scene:
            if not any(value_at(pose, key) == AUTO for key in keys):
                return pose
            if pose not in prepared:
                prepared[pose] = prepare(pose).resolved()
            return prepared[pose]

        flown = {time: mark for key in _FLOWN for time, mark in marks.pop(key, {}).items()}
        poses = {
            key: [known(pose, [key]) for _, (_, pose) in sorted(marked.items())]
            for key, marked in marks.items()
        }
        values = {key: [_needed(pose, key) for pose in poses[key]] for key in marks}
        if "system.maps" in values and "system.probabilities" in values:
            values["system.probabilities"] = _shared_out(values["system.probabilities"])
        stops = [
            _stop(known(pose, [*_FLOWN, "view.fit"])) for _, (_, pose) in sorted(flown.items())
        ]
        self.cyclic = (not stops or stops[0] == stops[-1]) and all(
            _alike(key, ends[0], ends[-1], lambda: known(self.still, ["color.palette"]))
            for key, ends in (
                values | {k: [self._formula(k, t) for t in (0, 1)] for k in self._formulas}
            ).items()
        )
        closed = self.cyclic and scene.animation.loop

        def timing(marked: _Marks) -> Timing:
            times = sorted(marked)
            return Timing(
                np.array(times), [marked[t][0] for t in times], closed and times[-1] == self.length
            )

        self._tracks = {
            key: Track(key, timing(marks[key]), values[key], poses[key][-1]) for key in marks
        }
        self.flight = Flight(timing(flown), stops) if flown else None

    @property
    def moving_keys(self) -> set[str]:
        return {*self._tracks, *self._formulas, *(_FLOWN if self.flight else ())}

    def at(self, share: float) -> Scene:
        """Return the scene when that share of the time has passed."""
        time = share * self.length
        changes = {key: track.at(time) for key, track in self._tracks.items()}
        if self.flight is not None:
            changes["view.center"], changes["view.span"] = self.flight.at(time)
        changes |= {key: self._formula(key, share) for key in self._formulas}
        if (maps := changes.get("system.maps")) and (
            given := value_at(self.still, "system.probabilities")
        ):
            weights = changes.get("system.probabilities", given)
            if weights != AUTO and len(weights) != (count := len(matrices_of(maps))):
                changes["system.probabilities"] = _fitted(weights, count)
        try:
            return self.still.replace(changes)
        except InputError as error:
            raise InputError(f"at {share:.0%} of the animation: {error}") from None

    def _formula(self, key: str, share: float) -> Any:
        value = complex(evaluate(self._formulas[key], {"t": share}, "complex"))
        table, _, name = key.partition(".")
        declared = (
            getattr(self.still, table).settings().get(name) if hasattr(self.still, table) else None
        )
        if declared is not None and isinstance(declared.type, Whole) and math.isfinite(value.real):
            return round(value.real)
        return value if value.imag or key == "view.center" else value.real


def _marks_by_key(scene: Scene, still: Scene) -> tuple[dict[str, _Marks], Scene]:
    """Return the keyframes that name each key, and the scene at time 0."""
    marks: dict[str, _Marks] = {}
    pose = first = still
    for index, keyframe in enumerate(scene.keyframes):
        changes = keyframe.changes.plain()
        try:
            pose = pose.replace(changes)
        except InputError as error:
            raise SettingError(f"keyframe {index}", error) from None
        if keyframe.time == 0:
            first = pose
        for key in changes if keyframe.time else ():
            whole = next((flown for flown in _FLOWN if key.startswith(flown)), key)
            marks.setdefault(whole, {0.0: ("linear", first)})[keyframe.time] = (keyframe.ease, pose)
    return marks, first


def _needed(pose: Scene, key: str) -> Any:
    if (value := value_at(pose, key)) is None:
        raise SettingError(key, "has no value at time 0 to move from; give it one in the scene")
    return value


def _stop(pose: Scene) -> Stop:
    return settled(pose.view.center), pose.view.seen_span(pose.image.size)


def _fitted(weights: Sequence[Any], count: int) -> list[float]:
    """Share weights out among repeated maps, or gather them again."""
    numbers = np.array([float(Scalar().parse(weight)) for weight in weights])
    numbers /= numbers.sum()
    if count < len(numbers):
        return [float(w) for w in np.bincount(np.arange(len(numbers)) % count, numbers)]
    owners = np.arange(count) % len(numbers)
    return [float(w) for w in (numbers / np.bincount(owners))[owners]]


def _shared_out(lists: list[Any]) -> list[Any]:
    count = max(map(len, lists))
    return (
        lists
        if all(len(weights) == count for weights in lists)
        else [_fitted(w, count) for w in lists]
    )


def _alike(key: str, first: Any, last: Any, colored: Callable[[], Scene]) -> bool:
    """Tell whether a key ends as it began, whole turns apart."""
    if first == last:
        return True
    if key in ("system.maps", "system.edges"):
        one, other = (matrices_of(value, 2 * key.endswith("edges")) for value in (first, last))
        return one.shape == other.shape and np.allclose(one, other, atol=1e-9)
    if not all(isinstance(value, int | float | complex) for value in (first, last)):
        return False
    period = 360 if key.endswith(".turn") else _PERIODS.get(key)
    if key == "color.offset":
        period = 1 if palette_of(colored().color).cyclic else 2
    gap = abs(last - first)
    return bool(abs(math.remainder(gap, period) if period else gap) < 1e-9 * max(1, abs(first)))
