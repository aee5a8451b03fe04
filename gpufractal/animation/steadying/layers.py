"""Steady automatic values for a scene with layers: each is steadied as a scene of its own."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from gpufractal.animation.interpolation.poses import Prepare
from gpufractal.animation.interpolation.timeline import Timeline
from gpufractal.animation.steadying.steady import Steady
from gpufractal.errors import InputError
from gpufractal.scene.layers import in_layer, split_key
from gpufractal.scene.scene import Scene, base_of, with_layer_records


class _OneOf(Timeline):
    """The motion of the base alone, or of one layer."""

    def __init__(self, whole: Timeline, index: int | None, at: Callable[[float], Scene]) -> None:
        vars(self).update(vars(whole))
        self._whole, self._index, self._at = whole, index, at

    @property
    def moving_keys(self) -> set[str]:
        keys = [split_key(key) or (self._index, key) for key in self._whole.moving_keys]
        return {key for index, key in keys if index == self._index and "." in key}

    def log_span(self, share: float) -> list[float] | None:
        return self._whole.log_span(share)

    def at(self, share: float) -> Scene:
        return self._at(share)


class LayeredSteady:
    def __init__(
        self,
        timeline: Timeline,
        frames: int,
        doubles: bool,
        prepare: Prepare,
        report: Callable[[float], None],
    ) -> None:
        self._timeline, self._layers = timeline, dict[int, Steady]()
        shown = [
            index
            for index, layer in enumerate(timeline.still.layers)
            if layer.blending.visible or f"layer.{index}.visible" in timeline.moving_keys
        ]

        def steady(index: int | None, at: Callable[[float], Scene], done: int) -> Steady:
            def progress(share: float) -> None:
                report((done + share) / (1 + len(shown)))

            return Steady(_OneOf(timeline, index, at), frames, doubles, prepare, progress)

        self._base = steady(None, self._base_at, 0)
        for done, index in enumerate(shown, 1):
            try:
                self._layers[index] = steady(index, partial(self._layer_at, index), done)
            except InputError as error:
                raise in_layer(index, error) from None

    def at(self, share: float) -> Scene:
        base, framed = self._framed(share)
        scenes = {n: s.steadied(framed.layer_scenes[n], share) for n, s in self._layers.items()}
        layers = list(framed.layers)
        for index, scene in scenes.items():  # each has a precision that suits its own formula
            if scene.engine.precision != base.engine.precision:
                layers[index] = layers[index].with_key("engine.precision", scene.engine.precision)
        return with_layer_records(replace(base, layers=tuple(layers)), scenes, base)

    def _framed(self, share: float) -> tuple[Scene, Scene]:
        """Return the steadied base, and the whole scene with that one's record."""
        scene = self._timeline.at(share)
        base = self._base.steadied(base_of(scene), share)
        return base, replace(scene, record=base.record)

    def _base_at(self, share: float) -> Scene:
        return base_of(self._timeline.at(share))

    def _layer_at(self, index: int, share: float) -> Scene:
        return self._framed(share)[1].layer_scenes[index]
