"""A flame's scene as the host sees it, to be judged."""

from __future__ import annotations

import math

import numpy as np

from gpufractal.breeding.heredity import Changes, flame_of
from gpufractal.color.palettes import palette_bytes
from gpufractal.color.shading import palette_of
from gpufractal.scene.scene import Scene
from gpufractal.schema.section import AUTO
from gpufractal.systems.base import Points
from gpufractal.systems.points.flame.interest import Thumbnail
from gpufractal.systems.points.flame.sketch import FlameSketch, sketch_of

_STRAYS, _CROPPED = 0.015, 0.04  # left out on each side by an automatic view, and by a child's
_COLORS = 256
_COLOR_GAIN = 1.6  # a palette's channels vary about this much less than the place along it


class Likeness:
    """A thumbnail in the scene's own view and palette. A flame in space is seen from above."""

    def __init__(self, scene: Scene, sketch: FlameSketch | None = None) -> None:
        self.scene, flame, view = scene, flame_of(scene), scene.view
        self._sketch = sketch = sketch or sketch_of(flame)
        framing = {
            key.removeprefix("view."): value for key, value in self._framing(_STRAYS).items()
        }
        view = view.changed({k: v for k, v in framing.items() if getattr(view, k) == AUTO})
        frame = view.frame(scene.image.size)
        sides = frame.basis * frame.size
        self.center, self._area = complex(*frame.origin), abs(float(np.linalg.det(sides)))
        self.radius = math.sqrt(self._area) / 2
        places = np.linalg.pinv(sides) @ (sketch.places - frame.origin[:, None]) + 0.5
        colors = _colors(scene)[np.rint(sketch.colors * (_COLORS - 1)).astype(int)]
        self.thumbnail = Thumbnail(places, colors.T, sketch.weights)
        self.marks = self.thumbnail.interest().marks()

    def _framing(self, strays: float) -> Changes:
        middle, sides = self._sketch.box(strays)
        return self.scene.view.framing(np.array([middle - sides / 2, middle + sides / 2]))

    @property
    def _light(self) -> float:
        return math.log1p(self.thumbnail.bright_density / max(self._area, 1e-30))

    def framed_like(self, parent: Likeness) -> Likeness:
        """Return it in a view round its points, and about as bright as the parent."""
        given = self.scene.view.given()
        view = {
            k: v for k, v in self._framing(_CROPPED).items() if k.removeprefix("view.") in given
        }
        framed = Likeness(self.scene.replace(view), self._sketch)
        factor = min(max(parent._light / framed._light, 0.02), 50)
        brightness = min(float(f"{flame_of(self.scene).brightness * factor:.3g}"), 1e6)
        framed.scene = framed.scene.replace({"system.brightness": brightness})
        return framed


def _colors(scene: Scene) -> Points:
    color = scene.color
    if color.palette == AUTO:
        color = color.changed({"palette": scene.system.color_defaults["palette"]})
    palette_of(color)  # which names a fault
    places = np.linspace(0, 1, _COLORS) * color.cycles + color.offset
    return palette_bytes(color.palette, places) * (_COLOR_GAIN / 255)
