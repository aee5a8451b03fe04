"""The pixels that belong to a scene's set."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from gpufractal.analysis.basins import ESCAPES, Basins
from gpufractal.analysis.boxes import Mask
from gpufractal.errors import InputError
from gpufractal.rendering.renderer import Renderer
from gpufractal.rendering.results import Fields
from gpufractal.scene.scene import Scene
from gpufractal.schema.section import AUTO
from gpufractal.systems.arithmetic import Arithmetic
from gpufractal.systems.pixels.basin import Basin
from gpufractal.systems.pixels.escape_time import EscapeTime
from gpufractal.systems.pixels.newton import Newton
from gpufractal.systems.points.cloud import PointSystem
from gpufractal.systems.shapes.drawing import Drawn

_PIXELS, _ITERATED_PIXELS, _LONGEST_SIDE = 2_000_000, 600_000, 4096
_FLOW_PIXELS = 120_000  # each takes thousands of steps
_NARROWEST = 1e-300  # below which sizes and distances in the plane are no floats
_POINTS = 6_000_000
Opener = Callable[[], Renderer]  # called only once there is something to draw


@dataclass(frozen=True, eq=False)
class Silhouette:
    mask: Mask
    subject: str
    pixel: float | None = None  # its side in the plane
    grain: float | None = 0.0  # in pixels: the size below which there is no detail, if known
    basins: Basins | None = None


Tracer = Callable[[Any, Scene, Opener], Silhouette]  # given the resolved system


def silhouette_of(scene: Scene, tracer: Tracer, renderer: Opener) -> Silhouette:
    """Compute the scene's view at a size of our own, so that `image.size` gives only its shape."""
    system, scene = scene.resolved().system, scene.replace({"figure": None, "image.reveal": None})
    chosen: Tracer = _drawing if system.is_drawn else tracer
    return chosen(system, scene, renderer)


def _sized(scene: Scene, pixels: int) -> Scene:
    width, height = scene.image.size
    factor = min(math.sqrt(pixels / (width * height)), _LONGEST_SIDE / max(width, height))
    return scene.replace({"image.size": [max(1, round(side * factor)) for side in (width, height)]})


def _pixel(scene: Scene) -> float:
    return float(scene.resolved().view.frame(scene.image.size).pixel)


def _drawing(system: Drawn, scene: Scene, renderer: Opener) -> Silhouette:
    seed = scene.image.seed
    drawing = (
        system.model("plain", seed)
        if system.in_space
        else system.drawing(Arithmetic(), "plain", seed)
    )
    scene = _sized(scene, _PIXELS)
    one_pixel = min(1000 / scene.image.size[0], 50)
    fields = renderer().compute(scene.replace({"color.dot": one_pixel}), ["coverage"])
    pixel = _pixel(fields.scene)
    grain = drawing.step / pixel if pixel else 0.0
    subject = "the drawing" + " as the camera sees it" * system.in_space
    return Silhouette(fields["coverage"] > 0.4, subject, pixel, grain)


def trace_cloud(
    system: PointSystem, scene: Scene, renderer: Opener, subject: str = "the points"
) -> Silhouette:
    changes: dict[str, object] = {}
    if scene.image.points == AUTO and not system.single_orbit:
        changes["image.points"] = _POINTS
    weights = scene.system.given().get("probabilities", AUTO)
    if weights != AUTO and all(map(float, weights)) and not system.cautions():
        changes["system.probabilities"] = None  # uneven ones give the same set, but starve parts
    fields = renderer().compute(_sized(scene, _PIXELS).replace(changes), ["density"])
    subject += " as the camera sees them" * system.in_space
    return Silhouette(fields["density"] > 0, subject, _pixel(fields.scene))


def trace_basins(system: Newton, scene: Scene, renderer: Opener) -> Silhouette:
    fields = renderer().compute(_sized(scene, _ITERATED_PIXELS), ["basin"])
    labels, drawn = fields["basin"], cast(Newton, fields.scene.system)
    basins = None if system.sphere else Basins(labels, "root", drawn.root_values().tolist())
    return Silhouette(_borders(labels), "the basins' boundary", _pixel(fields.scene), basins=basins)


def trace_attractors(system: Basin, scene: Scene, renderer: Opener) -> Silhouette:
    fields = _escape_fields(
        system, scene, renderer, _FLOW_PIXELS if system.flow else _ITERATED_PIXELS
    )
    if "basin" not in fields or system.sphere:
        return _boundary(fields)
    labels = np.where(fields["iterations"] > 0, ESCAPES, fields["basin"])
    # The device may have found other points of the attractors than the host.
    points = cast(Basin, fields.scene.system).attractor_points()
    return replace(_boundary(fields), basins=Basins(labels, "attractor", points))


def trace_escapes(system: EscapeTime, scene: Scene, renderer: Opener) -> Silhouette:
    return _boundary(_escape_fields(system, scene, renderer, _ITERATED_PIXELS))


def _escape_fields(system: EscapeTime, scene: Scene, renderer: Opener, pixels: int) -> Fields:
    if scene.view.span != AUTO and float(min(scene.view.seen_span((1, 1)))) < _NARROWEST:
        raise InputError(f"view.span: boxes are counted down to {_NARROWEST:g}; widen the view")
    analytic = system.orbits()[0].holomorphic and not system.is_mosaic
    names = ["iterations", "distance"] if analytic else ["iterations"]
    if "basin" in system.usual_fields:
        names.append("basin")
    return renderer().compute(_sized(scene, pixels), names)


def _boundary(fields: Fields) -> Silhouette:
    escapes, pixel = fields["iterations"] > 0, _pixel(fields.scene)
    mask = _borders(escapes) | _borders(fields.get("basin", escapes))
    if "distance" in fields:  # dust and filaments pass between the pixels' centers
        mask |= escapes & (fields["distance"] < pixel / 2)
    return Silhouette(mask, "the boundary", pixel)


def _borders(labels: NDArray[Any]) -> Mask:
    mask = np.zeros(labels.shape, bool)
    mask[1:] = labels[1:] != labels[:-1]
    mask[:, 1:] |= labels[:, 1:] != labels[:, :-1]
    return mask
