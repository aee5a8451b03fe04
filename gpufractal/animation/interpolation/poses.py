"""The scene at each keyframe, and the keyframes through which each key passes."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any, Protocol

import numpy as np

from gpufractal.animation.interpolation.curves import Timing
from gpufractal.animation.interpolation.flames import (
    matched_finals,
    matched_more_finals,
    matched_transforms,
)
from gpufractal.animation.interpolation.tracks import matrices_of, value_at
from gpufractal.color.shading import palette_for
from gpufractal.errors import InputError
from gpufractal.rendering.resolve import with_color_defaults, with_system
from gpufractal.scene.animation import Animation
from gpufractal.scene.layers import split_key
from gpufractal.scene.named_colorings import own_params
from gpufractal.scene.scene import Scene, recording
from gpufractal.schema.section import AUTO, SettingError, settled
from gpufractal.schema.table import Table

FLOWN = ("view.center", "view.span")
FLIGHT = "flight"  # stands for both of those, which move together
_TRANSFORMS, _FINAL, _SYMMETRY = "system.transforms", "system.final", "system.symmetry"
_MORE_FINALS = "system.more_finals"
_UNRECORDED = {"system.fraction": 0.5}  # what "auto" means, where no record says so


class Prepare(Protocol):
    def __call__(self, scene: Scene, table: str = "color") -> Scene:
        """Record a scene's automatic values, as far as those of `table`."""


def opening(scene: Scene) -> Scene:
    """Return the still scene at time 0."""
    return by_time(scene)[0.0]


def by_time(scene: Scene) -> dict[float, Scene]:
    # A saved picture's record would hold in some frames and not in others.
    pose = replace(scene, keyframes=(), animation=Animation(), record=())
    poses = {0.0: pose}
    for keyframe in scene.keyframes:
        try:
            poses[keyframe.time] = pose = pose.replace(keyframe.changes.plain())
        except InputError as error:
            raise SettingError(keyframe.name, error) from None
    return poses


def _of_a_layers_picture(key: str) -> bool:
    """Those move on the layer's own timeline; its opacity and the like do not."""
    return "." in (split_key(key) or (0, ""))[1]


def moving_layers(scene: Scene, still: Scene, prepare: Prepare) -> dict[int, Scene]:
    """Return the layers whose own keys move, each as a scene with those keyframes."""
    later = [keyframe for keyframe in scene.keyframes if keyframe.time]
    keys = {key for keyframe in later for key, _ in keyframe.changes.items}
    moving = {(split_key(key) or (0, ""))[0] for key in keys if _of_a_layers_picture(key)}
    animation, layers = replace(scene.animation, formulas=Table()), {}
    still = prepare(still, "view") if moving else still  # layers start from the base's framing
    for index in sorted(moving):
        if index >= len(still.layers):
            raise SettingError(f"layer.{index}", "is not there at time 0; add it to the scene")
        own = tuple(replace(each, changes=_keys_in(index, each.changes)) for each in later)
        layers[index] = replace(still.layer_scenes[index], animation=animation, keyframes=own)
    return layers


def _keys_in(index: int, changes: Table) -> Table:
    prefix = f"layer.{index}."
    own = (item for item in changes.items if item[0].startswith(prefix))
    return Table(tuple((k.removeprefix(prefix), v) for k, v in own if _of_a_layers_picture(k)))


class Poses:
    """The still scene at each keyframe. Of keyframes with equal times, the later prevail."""

    def __init__(self, scene: Scene, prepare: Prepare) -> None:
        self._prepare, self._poses = prepare, by_time(scene)
        self.opening = self._poses[0.0]
        self._eases: dict[str, dict[float, str]] = {}
        later = [keyframe for keyframe in scene.keyframes if keyframe.time]
        named = {key for keyframe in later for key, _ in keyframe.changes.items}
        for keyframe in later:
            for key, _ in keyframe.changes.items:
                if _of_a_layers_picture(key):
                    continue
                eases = self._eases.setdefault(_track_of(key, named), {0.0: "linear"})
                eases[keyframe.time] = keyframe.ease
        self._add_followers()

    @property
    def keys(self) -> list[str]:
        return list(self._eases)

    def timing(self, key: str, closed: bool) -> Timing:
        times, eases = zip(*self._eases[key].items(), strict=True)
        return Timing(np.array(times), eases, closed and times[-1] == max(self._poses))

    def values(self, key: str) -> list[Any]:
        """Return a key's value at each of its times, worked out if it is automatic."""
        poses = [self._poses[time] for time in self._eases[key]]
        if key == FLIGHT:
            views = [self._known(pose, [*FLOWN, "view.fit"]).view for pose in poses]
            return [(settled(v.center), v.seen_span(self.opening.image.size)) for v in views]
        if key in (_TRANSFORMS, _FINAL, _MORE_FINALS, _SYMMETRY):
            return self._matched(key, poses)
        if key == "color.palette":
            return [palette_for(self._known(pose, [key, "color.by"])) for pose in poses]
        if key.startswith("color.params."):  # it may move from a coloring's default
            poses = [pose.replace({"color.params": own_params(pose.color)}) for pose in poses]
        values = [value_at(self._known(pose, [key]), key) for pose in poses]
        if None in values:
            raise SettingError(key, "has no value at time 0 to move from; give it one in the scene")
        return [_UNRECORDED.get(key, AUTO) if value == AUTO else value for value in values]

    def _matched(self, key: str, poses: Sequence[Scene]) -> list[Any]:
        """Return a flame's key at each pose, spelled so that its transforms match one for one."""
        flames: list[Any] = [with_system(pose).resolved().system for pose in poses]
        if key == _TRANSFORMS:
            return matched_transforms(flames, with_symmetry=_SYMMETRY in self._eases)
        if key == _MORE_FINALS:
            return matched_more_finals(flames)
        return matched_finals(flames) if key == _FINAL else [1] * len(poses)

    def _add_flame_followers(self) -> None:
        """Let a flame's transforms move wherever its symmetry does, or the seed that draws them."""
        leaders = [_SYMMETRY]
        if "image.seed" in self._eases and _TRANSFORMS in self.opening.system.seeded(0):
            leaders.append("image.seed")
            self._eases.setdefault("color.palette", self._eases["image.seed"])
            if "view.span" in self.opening.system.seeded(0):  # it may draw a final transform too
                for key in (_FINAL, FLIGHT):
                    self._eases.setdefault(key, self._eases["image.seed"])
        if led := [self._eases[key] for key in leaders if key in self._eases]:
            led += [self._eases.pop(key) for key in self.keys if key.startswith(_TRANSFORMS)]
            self._eases[_TRANSFORMS] = dict(sorted(item for eases in led for item in eases.items()))

    def _add_followers(self) -> None:
        """Move the automatic keys that would jump as soon as their leader left a keyframe."""
        self._add_flame_followers()
        if "color.palette" in self._eases and self.opening.color.background == AUTO:
            self._eases.setdefault("color.background", self._eases["color.palette"])
        if eases := self._eases.get("system.maps"):
            lists = [value_at(self._poses[time], "system.maps") for time in eases]
            if all(lists) and len({len(matrices_of(maps)) for maps in lists}) > 1:
                self._eases.setdefault("system.probabilities", eases)

    def _known(self, pose: Scene, keys: Sequence[str]) -> Scene:
        """Work out automatic values, the cheapest first, until `keys` have theirs."""
        steps: list[Callable[[Scene], Scene]] = [with_system, with_color_defaults, _with_viewpoint]
        steps += [partial(self._prepare, table="view"), self._prepare]
        for step in steps:
            if all(value_at(pose.resolved(), key) != AUTO for key in keys):
                break
            pose = step(pose)
        return pose.resolved()


def _with_viewpoint(scene: Scene) -> Scene:
    viewpoint = scene.resolved().system.viewpoint()
    return recording(scene, {f"view.{name}": value for name, value in viewpoint.items()})


def _track_of(key: str, named: set[str]) -> str:
    """Return the key on whose track this one moves: a whole value that is named, or itself."""
    if key.startswith(FLOWN):
        return FLIGHT
    if key.startswith((f"{_FINAL}.", f"{_MORE_FINALS}.")):
        return ".".join(key.split(".")[:2])
    parts = key.split(".")
    wholes = (".".join(parts[:count]) for count in range(1, len(parts) + 1))
    return next(whole for whole in wholes if whole in named)
