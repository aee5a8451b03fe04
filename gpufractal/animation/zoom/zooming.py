"""Fast zooms: each scale is computed once, as a key image, and frames are resampled from those."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cache
from itertools import pairwise

import numpy as np

from gpufractal.animation.interpolation.tracks import value_at
from gpufractal.animation.zoom.key_images import paint_key, probes_for
from gpufractal.animation.zoom.layout import KeyLayout
from gpufractal.animation.zoom.octaves import Octaves
from gpufractal.animation.zoom.resampling import ColoredKeyImage, KeyImage, composed
from gpufractal.color.blending import blended_tile
from gpufractal.color.shading import top_level
from gpufractal.engines.pixels.overlay import overlay_for
from gpufractal.engines.pixels.painter import color
from gpufractal.engines.pixels.sampler import finish_orbits
from gpufractal.engines.pixels.samples import Samples, read_field
from gpufractal.engines.task import Array, Canvas, Task, Work
from gpufractal.gpu.session import Session
from gpufractal.gpu.tiles import PictureTile
from gpufractal.rendering.canvas import WholeCanvas
from gpufractal.rendering.layers import plies_of
from gpufractal.rendering.resolve import picture_task
from gpufractal.rendering.results import Picture
from gpufractal.rendering.run import Run
from gpufractal.scene.scene import Scene

_FADES = (1, 2, 3, 4, 6, 8)  # the numbers of cross-fades in an octave that are tried
_FADE_ERROR = 0.005  # root mean square over RGBA, as a share of white
_QUIET_ERROR = 0.0016  # the same in a picture with no noise to hide it, but that of rounding
_NOISE_SHARE = 0.1  # of the variance that sampling leaves, which a fade may add to that
_LAST_ERROR = 0.02  # for the shortest fades, which only smooth over the levels' own jitter
_STRAY = 0.05  # a larger gap counts as this: a few samples vanish as the limit passes them
_TRIAL = 0.382  # where a fade is checked: no simple fraction, which a cycling palette could match
_MOST_OCTAVES_A_KEY = 3  # where a zoom turns back
_LOOKS = 16  # steps in an octave at which the frames are looked at, to fit a key to them
_TURN_A_LOOK = 10  # degrees; a faster turn gets more of them, up to a limit
_MOST_LOOKS = 128

_KeyName = tuple[int, range]  # its level, and the octaves that use it
_Key = dict[float, KeyImage]  # its image for each moment


@dataclass
class Zoom:
    """Holds the two keys in use. What a key shows follows from the film, not from the requests."""

    session: Session
    octaves: Octaves
    scene_at: Callable[[float], Scene]  # by share of the path
    _moments: dict[int, list[float]] = field(default_factory=dict)
    _layouts: dict[_KeyName, KeyLayout] = field(default_factory=dict)
    _keys: dict[_KeyName, _Key] = field(default_factory=dict)

    def picture(self, share: float, scene: Scene) -> Picture | None:
        """Resample the frame `scene` at this share of the path; None if it must be rendered."""
        index, session = self.octaves.index_at(share), self.session
        level, resolved = self.octaves.stretches[index].level, scene.resolved()
        height = self.octaves.height_of(resolved) - level
        # A brief swing of the view can slip between the places where the path was looked at.
        if not (-1e-5 < height < 1 + 1e-5 and (moments := self._moments_of(index))):
            return None
        names = [(each, self._users(each, index)) for each in (level + 1, level)]
        self._layouts = {name: self._layouts.get(name) or self._laid_out(*name) for name in names}
        fits = all(max(k.frame.size) <= session.device.max_side for k in self._layouts.values())
        if not (fits and self._layouts[names[0]].contains(resolved.view.frame(scene.image.size))):
            return None
        self._keys = {name: key for name, key in self._keys.items() if name in names}
        self._keys = {name: self._keys.get(name) or self._painted(name) for name in names}
        fade = min(int(np.searchsorted(moments, share, "right")), len(moments) - 1)
        early, late = moments[fade - 1 : fade + 1]
        outer, inner = (
            ColoredKeyImage(self._layouts[name].frame, key[early], key[late])
            for name, key in self._keys.items()
        )
        height, lateness = min(max(height, 0), 1), (share - early) / (late - early)
        task, canvas = Task(session.device, scene), WholeCanvas(session.device, scene)
        tiles = composed(session.device, resolved, outer, inner, height, lateness)
        Run(session, task, self._marked(task, tiles, canvas)).outcome()
        return Picture(canvas.pixels(), scene)

    def _marked(self, task: Task, tiles: Iterable[PictureTile], canvas: Canvas) -> Work[None]:
        frame = task.scene.view.frame(task.scene.image.size)
        overlay = yield from overlay_for(task, self.octaves.family(task.scene).system, frame)
        for tile in tiles:
            canvas.finish(overlay.over(tile))

    def _users(self, level: int, index: int) -> range:
        """Return the run of octaves, round this one, that share a key."""
        stretches, first, last = self.octaves.stretches, index, index + 1
        while first and level - stretches[first - 1].level in (0, 1):
            first -= 1
        while last < len(stretches) and level - stretches[last].level in (0, 1):
            last += 1
        first = index - (index - first) % _MOST_OCTAVES_A_KEY
        return range(first, min(last, first + _MOST_OCTAVES_A_KEY))

    def _laid_out(self, level: int, users: range) -> KeyLayout:
        scenes = []
        for first, *_, last in filter(None, map(self._moments_of, users)):
            turn = abs(self.scene_at(last).view.rotation - self.scene_at(first).view.rotation)
            looks = min(_LOOKS + int(turn / _TURN_A_LOOK), _MOST_LOOKS)
            shares = np.linspace(first, last, looks + 1).tolist()
            scenes += [self.scene_at(share).resolved() for share in shares]
        frames = [(self.octaves.height_of(scene) - level, scene) for scene in scenes]
        return KeyLayout.of(frames, self.octaves.approach)

    def _painted(self, name: _KeyName) -> _Key:
        shares = sorted({share for index in name[1] for share in self._moments_of(index)})
        moments, layout = [self.scene_at(share).resolved() for share in shares], self._layouts[name]
        deepest = min(moments, key=self.octaves.height_of)
        plies, through_time = [], zip(*map(plies_of, moments), strict=True)
        for ply, scenes in zip(plies_of(deepest), through_time, strict=True):
            limit = max(value_at(scene, "system.iterations") for scene in scenes)
            plies.append(ply.replace({**layout.changes, "system.iterations": limit}))
        task = Task(self.session.device, plies[0])
        # A key is finer than its frames, so its cautions need not hold for them.
        work = paint_key(task, plies, moments, layout.crowding)
        images = Run(self.session, task, work, warn=lambda _: None).outcome()
        return dict(zip(shares, images, strict=True))

    def _moments_of(self, index: int) -> list[float]:
        """Return the shares for which an octave is colored; none if it is not to be resampled."""
        if index not in self._moments:
            octave, moments = self.octaves.stretches[index], []
            if octave.pays:
                ends = (self.scene_at(share) for share in (octave.start, octave.end))
                deepest = min(ends, key=lambda scene: self.octaves.height_of(scene.resolved()))
                task = picture_task(self.session.device, deepest)
                moments = Run(self.session, task, self._fewest_moments(task, index)).outcome()
            self._moments[index] = moments
        return self._moments[index]

    def _fewest_moments(self, task: Task, index: int) -> Work[list[float]]:
        """Try ever shorter cross-fades on a coarse survey, until they match the true colors."""
        octave, device, plies = self.octaves.stretches[index], task.device, plies_of(task.scene)
        yield from probes_for(task, plies)  # which raises the cautions about precision
        surveys = []
        for shared in (yield from probes_for(task, plies, survey=True)):
            grid = Samples.grid(frame := shared.probe.frame)
            half = frame.size[0] / task.scene.image.size[0] / 2  # of a frame's pixel
            samplings = [shared.probe.sampling(each) for each in (grid, grid.shifted(half))]
            for sampling in samplings:
                yield from sampling.begin()
                yield from finish_orbits(task, sampling.orbits)
            surveys.append((shared, fields := [sampling.fields() for sampling in samplings]))
            if read_field(device, "iterations", fields[0]["iterations"], grid).max() < 0:
                task.caution(f"the picture is empty: {shared.probe.family.why_empty()}")

        @cache
        def tones_at(share: float, shifted: bool = False) -> Array:
            moment, tiles = self.scene_at(share).resolved(), dict[int, PictureTile]()
            for shared, fields in surveys:
                shadings = shared.shadings(plies_of(moment))
                for member, shading in zip(shared.members, shadings, strict=True):
                    pixels = device.image(shared.probe.frame.size, 4, shading.dtype)
                    color(device, shading, fields[shifted], [pixels])
                    tiles[member] = PictureTile.of(pixels, 0, 0)
            ordered = [tiles[member] for member in sorted(tiles)]
            image = blended_tile(device, moment, ordered, ordered[0].area).image
            return np.asarray(device.read(image) / np.float32(top_level(image.dtype)))

        def error(early: float, late: float) -> float:
            faded = (1 - _TRIAL) * tones_at(early) + _TRIAL * tones_at(late)
            gaps = faded - tones_at(early + _TRIAL * (late - early))
            return math.sqrt(np.mean(np.minimum(gaps**2, _STRAY**2)))

        within = np.mean((tones_at(octave.start) - tones_at(octave.start, shifted=True)) ** 2)
        noise = float(within) / task.scene.image.samples
        usual = min(_FADE_ERROR, math.sqrt(_QUIET_ERROR**2 + _NOISE_SHARE * noise))
        *fewer, most = (fades for fades in _FADES if fades < octave.pictures)
        for fades, allowed in [*((fades, usual) for fades in fewer), (most, _LAST_ERROR)]:
            moments: list[float] = np.linspace(octave.start, octave.end, fades + 1).tolist()
            if all(error(*ends) <= allowed for ends in pairwise(moments)):
                return moments
        return []
