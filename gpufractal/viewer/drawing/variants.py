"""The scenes that are derived from the wanted one, to draw it in passes."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from gpufractal.rendering.resolve import with_system
from gpufractal.scene.layers import painted
from gpufractal.scene.scene import Recorded, Scene
from gpufractal.scene.view import Frame, View
from gpufractal.schema.section import AUTO
from gpufractal.viewer.background.messages import Heading
from gpufractal.viewer.exploring import navigation

_ALIASED, _SPARSE = 1.4, 2.0  # how many times coarser than its pixels a preview looks
_OVERSIZE = 2 ** (1 / 3)  # of a picture that the window will enlarge


def is_cloud(scene: Scene) -> bool:
    return scene.system.refined_by() == "points"


def is_smoothed(scene: Scene) -> bool:
    """Tell whether the finished picture adds samples to those of its pixels' centers."""
    return scene.image.samples > 1 and scene.system.refined_by() == "samples"


def grain_of(scene: Scene) -> float:
    return _SPARSE if is_cloud(scene) else _ALIASED if is_smoothed(scene) else 1.0


def frame_of(resolved: Scene) -> Frame:
    return resolved.view.frame(resolved.image.size)


def subject_of(scene: Scene, resolved: View) -> Scene:
    """Return what must be equal for two pictures to show parts of the same thing.

    The first move writes out the automatic keys of the view, which changes nothing.
    """
    automatic = {k: getattr(resolved, k) for k in View.settings() if getattr(scene.view, k) == AUTO}
    view = replace(replace(scene.view, **automatic), center=AUTO, span=AUTO, rotation=0)
    return replace(scene, view=view, image=replace(scene.image, size=(1, 1)), record=())


def recalling(scene: Scene, entries: Iterable[Recorded]) -> Scene:
    """Add to the record what an earlier picture worked out, as far as it still holds."""
    known = {entry.key for entry in scene.record}
    return replace(scene, record=(*scene.record, *(e for e in entries if e.key not in known)))


def with_levels(scene: Scene, resolved: Scene) -> Scene:
    """Clouds among the layers keep theirs automatic, as their density changes with the view."""

    def levels(found: Scene) -> dict[str, Any]:
        return {key: getattr(found.color, key) for key in ("levels", "inside_levels")}

    layers = list(scene.layers)
    for index in painted(layers):
        own = scene.layer_scenes[index]
        kept = levels(own if is_cloud(own) else resolved.layer_scenes[index])
        layers[index] = layers[index].with_values({f"color.{k}": v for k, v in kept.items()})
    return replace(scene, color=replace(scene.color, **levels(resolved)), layers=tuple(layers))


def coarse(scene: Scene, shrink: float, effort: int = 1) -> Scene:
    """Return a preview: `shrink` times smaller, with `effort` times the least samples or points."""
    width, height = (max(1, round(side / shrink)) for side in scene.image.size)
    scene = replace(scene, image=replace(scene.image, size=(width, height)))
    changes = _quickening(scene, effort)
    for index in painted(scene.layers):
        own = scene.layer_scenes[index]
        # It must not inherit what makes the base quick, which may be of another kind.
        kept = {key: vars(own.image)[key[6:]] for key in changes if key.startswith("image.")}
        changes |= {f"layer.{index}.{k}": v for k, v in (kept | _quickening(own, effort)).items()}
    return scene.replace(changes) if changes else scene


def foreseen(scene: Scene, heading: Heading, seconds: float) -> Scene:
    """Return the picture that serves a flight from so many seconds ahead until twice as many."""
    lead = seconds * (1 if heading.rate < 0 else 2.5)
    size, factor = scene.image.size, math.exp(heading.rate * lead)
    view = navigation.zoomed(scene.view, size, heading.toward, factor)
    width, height = (round(side * _OVERSIZE) for side in size)
    return replace(scene, view=view, image=replace(scene.image, size=(width, height)))


def _quickening(scene: Scene, effort: int) -> dict[str, object]:
    if not is_cloud(scene):
        return {"image.samples": min(effort, scene.image.samples)} if is_smoothed(scene) else {}
    system = with_system(scene).resolved().system
    return system.preview(effort * math.prod(scene.image.size), scene.image.points)


def new_strips(preview: Scene, size: tuple[int, int], sharp: Frame) -> Iterator[Scene]:
    """Yield the parts of the window that a pan has uncovered, each as a scene of its own."""
    view, color = preview.view, preview.color
    place = navigation.placement(sharp, view.frame(size))
    if place is None or not np.allclose(place[:, :2], np.eye(2), atol=1e-6):
        return
    if preview.figure.has_marks or preview.layers or view.tilt != AUTO:
        return
    left, top = np.clip(np.ceil(place[:, 2]), 0, size).astype(int).tolist()
    right, bottom = np.clip(np.floor(place[:, 2] + sharp.size), 0, size).astype(int).tolist()
    width, height = size
    sides = [(0, 0, left, height), (right, 0, width, height)]
    for x0, y0, x1, y1 in [*sides, (left, 0, right, top), (left, bottom, right, height)]:
        if x1 > x0 and y1 > y0:
            # Widths are shares of the picture's, so a narrower picture needs larger ones.
            wider: dict[str, Any] = {
                key: min(value * width / (x1 - x0), most)
                for key, most in (("outline", 100), ("light_reach", 1e6), ("dot", 50))
                if (value := getattr(color, key)) != AUTO
            }
            yield replace(
                preview,
                view=navigation.boxed(view, size, (x0, y0), (x1, y1)),
                color=replace(color, **wider),
                image=replace(preview.image, size=(x1 - x0, y1 - y0)),
            )
