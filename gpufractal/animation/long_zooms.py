"""What a long zoom gets beside its flight: a centered target, flowing colors and a crisp end.

All of it is written into the scene, so a scene that was saved without it keeps its look.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from gpufractal.animation.interpolation.timeline import Timeline, palette_period
from gpufractal.animation.interpolation.tracks import value_at
from gpufractal.color.palettes import palette_table
from gpufractal.color.spaces import linear_to_oklab
from gpufractal.errors import collected_warnings
from gpufractal.rendering.painting import prepared
from gpufractal.rendering.renderer import Renderer, session_of
from gpufractal.rendering.resolve import with_color_defaults, with_system
from gpufractal.scene.scene import Scene
from gpufractal.schema.section import AUTO, settled

# All run from dark to light and back, so their blends keep the contrast. Neighbors share hues.
_TOUR = ("tidewater", "abalone", "verdigris", "orchard", "lacquer", "afterglow")
_CENTERING = 5  # octaves
_OCTAVES_A_PALETTE, _OCTAVES_A_TURN = 8, 32
_LEAST_SECONDS = 2.0  # for a palette, once the tour repeats
_MOMENTS = 1025
_VEILS = ("color.outline_opacity", "color.lighting")
_LOOK_PIXELS = 600
_DENSE = 0.4  # the outline's mean weight, above which it is a veil and no line
_FADE = 3  # octaves


def dressed(scene: Scene, renderer: Renderer, flowing: bool = True) -> Scene:
    """Add those to a zoom. Keys that move already, or that were given, are left alone."""
    timeline = Timeline(scene, partial(prepared, session_of(renderer)))
    if timeline.flight is None or _octaves_above_end(timeline).max() < 2 * _CENTERING:
        return scene
    if "centering" not in scene.animation.given():
        scene = scene.replace({"animation.centering": _CENTERING})
    ends = [_colored(timeline.at(share)) for share in (0, 1)]
    if any(end.system.is_hued or end.color.by != "smooth" for end in ends):
        return scene
    added = _flow(scene, timeline) if flowing else []
    added += _clearing(scene, renderer)
    return replace(scene, keyframes=(*scene.keyframes, *added))  # type: ignore[arg-type]


def _colored(scene: Scene) -> Scene:
    return with_color_defaults(with_system(scene)).resolved()


def _octaves_above_end(timeline: Timeline) -> np.typing.NDArray[np.float64]:
    """Return the span at evenly spaced moments, in doublings from the narrowest."""
    spans = (timeline.log_span(share) for share in np.linspace(0, 1, _MOMENTS).tolist())
    logs = np.array([span[0] for span in spans if span])
    return np.asarray((logs - logs.min()) / math.log(2))


def _moved_at(scene: Scene, key: str) -> set[float]:
    """Return the times at which a key is named; a formula names it throughout."""
    times = {each.time for each in scene.keyframes if key in dict(each.changes.items)}
    return times | ({math.nan} if key in dict(scene.animation.formulas.items) else set())


def _flow(scene: Scene, timeline: Timeline) -> list[Mapping[str, object]]:
    """Lead an automatic palette through our others, or turn a given one. Both ends stay."""
    end, named = timeline.length, _moved_at(scene, "color.palette")
    passed = np.cumsum(np.abs(np.diff(heights := _octaves_above_end(timeline), prepend=heights[0])))
    if passed[-1] < 2 * _OCTAVES_A_PALETTE or named - {end}:
        return []
    first = timeline.still.color.palette
    given = (dict(each.changes.items).get("color.palette") for each in reversed(scene.keyframes))
    last = next(filter(None, given), first)
    usual = _colored(timeline.still.replace({"color.palette": None})).color.palette
    if AUTO not in (first, last):
        if named or _moved_at(scene, "color.offset"):
            return []
        turns = math.ceil(passed[-1] / _OCTAVES_A_TURN) * palette_period(timeline.still)
        return [{"time": end, "color.offset": scene.color.offset + turns}]
    if usual != _TOUR[0]:  # a relief or a mosaic, whose colors mean something
        return []
    animation = scene.animation
    seconds = end if animation.frames == AUTO else animation.frames / animation.fps
    seconds = seconds if animation.duration == AUTO else animation.duration
    legs = int(min(passed[-1] / _OCTAVES_A_PALETTE, max(len(_TOUR), seconds / _LEAST_SECONDS)))
    ends = [timeline.at(share).color.palette for share in (0, 1)]
    if first == AUTO:
        names = _tour(legs, None if last == AUTO else ends[1])
    else:
        names = _tour(legs, ends[0])[::-1]
    places = np.linspace(0, passed[-1], len(names) + 2)[1:-1]
    times = np.interp(places, passed, np.linspace(0, end, _MOMENTS)).round(6).tolist()
    stops: list[Mapping[str, object]] = [
        {"time": time, "color.palette": name} for time, name in zip(times, names, strict=True)
    ]
    if not named:
        stops.append({"time": end, "color.palette": AUTO})
    if _moved_at(scene, "color.cycles") == {end}:  # they suit the given palette, and wait for it
        if first == AUTO:
            stops.append({"time": times[-1], "color.cycles": scene.color.cycles})
        else:
            stops.append({"time": times[0], "color.cycles": timeline.at(1).color.cycles})
    return stops


def _tour(legs: int, goal: Any) -> list[str]:
    """Name the palettes on a way of about so many legs from our first to `goal`, or back to it.

    It goes from neighbor to neighbor, and leaves by the likest, since opposite hues blend to gray.
    """
    count, leaving = len(_TOUR), 0
    if goal is not None:
        *ours, theirs = (linear_to_oklab(palette_table(each).colors) for each in (*_TOUR, goal))
        gaps = np.array(ours)[..., 1:].mean(axis=1) - theirs[:, 1:].mean(axis=0)
        leaving = int(np.linalg.norm(gaps, axis=1).argmin())
    if (onward := legs - (legs - leaving) % count) > 0:
        way = [*range(1, onward + 1)]
    elif leaving:
        way = [*range(-1, leaving - count - 1, -1)]
    else:
        way = [*range(1, legs // 2), *range(legs // 2, -1, -1)]
    return [_TOUR[place % count] for place in (way[:-1] if goal is None else way)]


def _clearing(scene: Scene, renderer: Renderer) -> list[Mapping[str, object]]:
    """Fade the automatic outline and lighting where a zoom ends amid filaments too fine to see.

    Round a deep minibrot those would lie over the whole picture as a gray veil.
    """
    timeline = Timeline(scene, partial(prepared, session_of(renderer)))
    heights, still = _octaves_above_end(timeline), timeline.still
    keys = [k for k in _VEILS if value_at(still, k) == AUTO and not _moved_at(scene, k)]
    usual = _colored(still)
    if heights[-1] or not keys or still.color.outline != AUTO or not usual.color.outline:
        return []

    def share_at(height: float) -> float:
        return float(np.flatnonzero(heights >= height)[-1] / (_MOMENTS - 1))

    dense, height = None, 0
    while height + _FADE < heights[0] / 2:
        if _veil(timeline.at(share_at(height)), settled(usual.color.outline), renderer) < _DENSE:
            break
        dense, height = height, 2 * height or 2
    if dense is None:
        return []
    before, after = (timeline.length * share_at(each) for each in (height + _FADE, dense))
    held = {key: value_at(usual, key) for key in keys}
    return [
        {"time": round(before, 6), **held},
        {"time": round(after, 6), "ease": "in-out", **dict.fromkeys(keys, 0)},
    ]


def _veil(scene: Scene, outline: float, renderer: Renderer) -> float:
    """Return the outline's mean weight over the orbits that end, as `escape.frag` has it."""
    shrink = math.sqrt(_LOOK_PIXELS / math.prod(scene.image.size))
    size = [max(1, round(side * shrink)) for side in scene.image.size]
    with collected_warnings():  # the frames give their own
        fields = renderer.compute(scene.replace({"image.size": size}), ["pixel_distance"])
    widths = fields["pixel_distance"] / (outline * size[0] / 1000)
    widths = np.minimum(widths[np.isfinite(widths)], 1e9)
    return float(np.mean(1 / (1 + widths**2))) if widths.size else 0.0
