"""Which animations are plain zooms, and where these pass from one octave to the next."""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Callable
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from gpufractal.animation.interpolation.flight import Approach, log
from gpufractal.animation.interpolation.timeline import Timeline
from gpufractal.engines.pixels.engine import PixelEngine
from gpufractal.engines.pixels.family import KernelFamily
from gpufractal.engines.registry import engine_for, pixel_family
from gpufractal.rendering.layers import plies_of
from gpufractal.scene.layers import split_key
from gpufractal.scene.scene import Scene

_MAY_MOVE = {
    *("view.center", "view.span", "color.offset", "color.cycles", "color.gamma"),
    *("color.palette", "color.background", "color.outline_opacity", "color.light_angle"),
}
_FEWEST_SAMPLES = 4  # with fewer, a frame is mostly aliasing, which no key image reproduces
_FEWEST_PICTURES = 6  # in an octave; its key costs about as much as three
_FARTHEST_PIVOT = 0.95  # beyond the picture's edge, a key would not lie within the one before
_FIRST_CHECKS = 256
_HALVINGS = 24


@dataclass(frozen=True)
class Octave:
    """A stretch of the path, in shares, whose frames lie between keys `level` and `level + 1`."""

    level: int
    start: float
    end: float
    pictures: float  # that are taken on the way, and can be resampled

    @property
    def pays(self) -> bool:
        return self.pictures >= _FEWEST_PICTURES


@dataclass(frozen=True)
class Octaves:
    """Heights count doublings of the span from the narrowest, which is that of key 0."""

    family: type[KernelFamily]
    narrowest: float  # the logarithm of that span
    stretches: list[Octave]
    approach: Approach

    def index_at(self, share: float) -> int:
        return bisect_right(self.stretches, share, lo=1, key=lambda octave: octave.start) - 1

    def height_of(self, scene: Scene) -> float:
        return (log(scene.view.seen_span(scene.image.size)[0]) - self.narrowest) / math.log(2)


def octaves_of(timeline: Timeline, first: Scene, pictures: float) -> Octaves | None:
    """Divide a zoom, if resampling is right for it. `first` is its first frame, resolved."""
    engine, approach = engine_for(first.system), timeline.approach
    # With an outline, a key has the slopes whatever the lighting is.
    moving = timeline.moving_keys - ({"color.lighting"} if first.color.outline else set())
    moving -= {"view.rotation"} if _turns_rigidly(first) else set()
    if approach is None or not _colors_named_alike(moving) <= _MAY_MOVE:
        return None
    if not isinstance(engine, PixelEngine) or not _only_scales(engine.family(first)):
        return None
    if len(plies := plies_of(first)) > 1 and not all(_scales_with(first, ply) for ply in plies):
        return None
    if max(map(abs, _pivot(approach, first))) > _FARTHEST_PIVOT:
        return None

    def logs_at(share: float) -> list[float]:
        logs = timeline.log_span(share)
        assert logs is not None
        return logs

    shares = np.linspace(0, 1, _FIRST_CHECKS + 1).tolist()
    widths, heights = np.array([logs_at(share) for share in shares]).T
    if np.ptp(widths - heights) > 1e-9:
        return None
    narrowest = float(widths.min())

    def level_of(width: float) -> int:
        return max(0, math.ceil((width - narrowest) / math.log(2) - 1e-9) - 1)

    levels = [level_of(width) for width in widths]
    starts = [(0.0, levels[0])]
    for early, late in pairwise(zip(shares, levels, strict=True)):
        starts += _changes(lambda share: level_of(logs_at(share)[0]), early, late, _HALVINGS)
    highest = (approach.widest - narrowest) / math.log(2)  # above it, no point stands still
    stretches = [
        Octave(level, start, end, (end - start) * pictures if level + 1 <= highest else 0)
        for (start, level), (end, _) in pairwise([*starts, (1.0, 0)])
    ]
    pays = any(octave.pays for octave in stretches)
    return Octaves(engine.family, narrowest, stretches, approach) if pays else None


def _turns_rigidly(scene: Scene) -> bool:
    """Tell whether a turn of the view only turns the picture; it would shear a stretched one."""
    shape = replace(scene.view, reach="edges").frame(scene.image.size).shape
    return bool(np.linalg.cond(shape) < 1.001)


def _pivot(approach: Approach, scene: Scene) -> tuple[float, float]:
    """Return the point that stands still: right of and above the middle, and 1 at an edge."""
    frame = scene.view.frame(scene.image.size)
    width = math.exp(log(scene.view.seen_span(frame.size)[0]) - log(frame.pixel))
    right, up = 2 * width * np.linalg.solve(frame.shape, approach.still_point) / frame.size
    return float(right), float(up)


def _only_scales(family: KernelFamily) -> bool:
    """Tell whether the picture, under any ink, simply grows as the view narrows."""
    scene = family.scene
    return not (
        scene.figure.has_marks or family.follows_picture() or scene.image.samples < _FEWEST_SAMPLES
    )


def _colors_named_alike(keys: set[str]) -> set[str]:
    """Name the layers' keys of [color] as the base's are."""
    inner = {key: (split_key(key) or (0, key))[1] for key in keys}
    return {own if own.startswith("color.") else key for key, own in inner.items()}


def _scales_with(scene: Scene, ply: Scene) -> bool:
    """Tell whether the base or a layer can be blended into the key images, as ink cannot."""
    if ply.system.refined_by() != "samples":
        return False
    family, own = pixel_family(ply), (layer.gives("view") for layer in scene.layers)
    return _only_scales(family) and not family.system.marks() and not any(own)


def _changes(
    level_at: Callable[[float], int], early: tuple[float, int], late: tuple[float, int], depth: int
) -> list[tuple[float, int]]:
    """Return the shares at which new levels begin, by bisection."""
    if early[1] == late[1]:
        return []
    if not depth:
        return [late]
    share = (early[0] + late[0]) / 2
    middle = (share, level_at(share))
    halves = ((early, middle), (middle, late))
    return [change for ends in halves for change in _changes(level_at, *ends, depth - 1)]
