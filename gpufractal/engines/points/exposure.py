"""From a band's sums to its tiles, by way of the automatic dot and levels."""

from __future__ import annotations

from collections.abc import Iterator

from gpufractal.engines.points.bands import cut_area
from gpufractal.engines.points.census import LARGE_WIDTH, USUAL_WIDTH, Census, softening_dot
from gpufractal.engines.points.dots import Dotted, dots_of, reach_of
from gpufractal.engines.points.samples import LARGEST_SIDE, merged, sample_of
from gpufractal.engines.points.sums import Sums
from gpufractal.engines.points.tone import density_levels, dot_radius, has_rims, shading_of
from gpufractal.engines.task import Canvas, Task, Work, portion
from gpufractal.gpu.images import Area
from gpufractal.gpu.tiles import PictureTile
from gpufractal.scene.scene import Scene, recording
from gpufractal.schema.section import AUTO, Auto
from gpufractal.systems.points.cloud import PointSystem

_TILE_PIXELS, _STREAMED_PIXELS = 2**23, 2**20
_CORE = 0.5


class Exposure:
    """Tone-maps a band's sums, with each pass made once. A count of 1 is a density of `gain`."""

    def __init__(self, task: Task, sums: Sums, gain: float) -> None:
        self._task, self._sums, self.gain = task, sums, gain
        self._census: Census | None = None
        self._dotted: Dotted | None = None
        self._lit: bool | None = None

    def census(self, blocks: bool = False) -> Census:
        if self._census is None:
            band, system, share = self._sums.band, self._system, 1.0
            if large := band.width > LARGE_WIDTH:  # its many points would find more cells
                usual = band.bins * USUAL_WIDTH**2 // band.width**2
                share = system.default_points(usual) / system.default_points(band.bins)
            self._census = Census.of(self._task.device, self._sums, blocks or large, share)
        return self._census

    def is_lit(self) -> bool:
        return self.census().lit > 0 if self._lit is None else self._lit

    @property
    def _system(self) -> PointSystem:
        system = self._task.scene.system
        assert isinstance(system, PointSystem)
        return system

    def dot(self, least: float = 0) -> dict[str, float]:
        """Return the automatic dot, and its core if it only keeps a large picture's tone."""
        system, width = self._system, self._task.scene.image.size[0]
        strands = bool(system.color_defaults.get("strands"))
        dot = self.census().dot(system.draws_lines)
        grain = self.census().grain_dot(width, strands) if width > LARGE_WIDTH else 0
        if strands and not dot:
            least = max(least, softening_dot(width))
        if not dot and grain > least:
            return {"color.dot": grain, "color.dot_core": _CORE}
        return {"color.dot": max(dot, least)}

    def automatic(self) -> Work[dict[str, object]]:
        """Return the dot and the levels, as far as they are still automatic."""
        task, band, values = self._task, self._sums.band, dict[str, object]()
        scene, dot = task.scene, task.scene.color.dot
        if dot == AUTO:
            values |= (found := self.dot())
            dot = found["color.dot"]
            scene = recording(task.recorded, found).resolved()
        if scene.color.levels == AUTO:
            samples = []
            for area in self._areas(band.top, band.top + band.rows, _TILE_PIXELS):
                dotted = yield from portion(self._dots(dot, area), 0, 0)
                samples.append(sample_of(task.device, dotted, not task.for_gpu, has_rims(scene)))
            self._lit = any(sample.lit for sample in samples)
            values["color.levels"] = density_levels(scene, merged(samples), self.gain)
        return values

    def paint(self, top: int, bottom: int, canvas: Canvas) -> Work[None]:
        scene, width = self._task.scene, self._sums.band.width
        # Rows much fewer than a dot's would spend their time on the margins.
        streamed = max(_STREAMED_PIXELS, 2 * reach_of(dot_radius(scene.color.dot, width)) * width)
        pixels = _TILE_PIXELS if self._task.rows is None else streamed
        for area in self._areas(top, bottom, pixels):
            share = (area[1] - top) / (bottom - top)
            canvas.finish((yield from portion(self._tile(scene, area), share, share)))
            yield share

    def draft(self, top: int, bottom: int) -> Work[PictureTile]:
        """Return as much of these rows as an image holds, and record nothing."""
        scene = recording(self._task.recorded, (yield from self.automatic())).resolved()
        self._task.drafted = scene
        width = self._sums.band.width
        reach = reach_of(dot_radius(scene.color.dot, width))
        side = max(self._task.device.max_side - 2 * reach - 4, 1)
        return (yield from self._tile(scene, (0, top, min(width, side), min(bottom - top, side))))

    def _areas(self, top: int, bottom: int, pixels: int) -> Iterator[Area]:
        width, side = self._sums.band.width, min(LARGEST_SIDE, self._task.device.max_side // 2)
        return cut_area((0, top, width, bottom - top), side, min(max(16, pixels // width), side))

    def _dots(self, dot: float | Auto, area: Area) -> Work[Dotted]:
        if self._dotted is None or self._dotted.area != area:
            self._dotted, radius = None, dot_radius(dot, self._sums.band.width)
            self._dotted = yield from dots_of(self._task, self._sums, area, radius)
        return self._dotted

    def _tile(self, scene: Scene, area: Area) -> Work[PictureTile]:
        dotted, band = (yield from self._dots(scene.color.dot, area)), self._sums.band
        shading = shading_of(scene, dotted, self._sums, self.gain)
        inputs = {**self._sums.inputs, **dotted.inputs}
        return shading.tile(self._task.device, inputs, area, band.width)
