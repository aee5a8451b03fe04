"""Key images: one scale's orbits, computed once and colored as several frames would color them."""

from __future__ import annotations

import math
import tempfile
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import product

import numpy as np

from gpufractal.animation.zoom.resampling import KeyImage
from gpufractal.color.blending import blended_tile
from gpufractal.color.shading import Shading, pixel_type
from gpufractal.engines.pixels.antialias import Tiers
from gpufractal.engines.pixels.family import KernelFamily
from gpufractal.engines.pixels.painter import Painter, areas_of, bands_of
from gpufractal.engines.pixels.probe import Probe
from gpufractal.engines.pixels.sharing import Sharing, same_samples
from gpufractal.engines.registry import pixel_family
from gpufractal.engines.task import Array, Task, Work
from gpufractal.gpu.images import DeviceImage
from gpufractal.gpu.tiles import PictureTile
from gpufractal.rendering.layers import plies_of
from gpufractal.scene.scene import Scene
from gpufractal.schema.digits import to_digits
from gpufractal.schema.section import settled

_BAND_PIXELS = 2**20
_MOST_BYTES = 384 * 2**20  # of one key on the device; a larger one lies in a temporary file
_WIDTHS = ("outline_width", "flank_width")  # the uniforms that count pixels
_RATIOS = to_digits(28)
_GENEROSITY = 1.2  # samples in a frame's pixel at the fewest, as a share of an exact frame's
_TIER_SHARES = (0.18, 0.3, 0.56, 1)  # of an exact frame's samples


def shading_for(kind: type[KernelFamily], scene: Scene, probe: Probe) -> Shading:
    """Return how one frame colors the samples that a probe takes on another grid."""
    shading = kind(scene).shading(probe.lanes)
    scale = float(_RATIOS.divide(scene.view.frame(scene.image.size).pixel, probe.frame.pixel))
    changed = {n: shading.uniforms[n] * scale for n in _WIDTHS if n in shading.uniforms}
    if "sun" in shading.uniforms:
        # The light keeps its place on the screen, so it moves round the key as the view turns.
        turn = np.linalg.solve(probe.task.scene.view.orientation(), scene.view.orientation())
        *level, height = shading.uniforms["sun"]
        changed["sun"] = np.append(turn @ level, height)
    return replace(shading, uniforms={**shading.uniforms, **changed})


@dataclass(frozen=True)
class SharedProbe:
    """The kernel of some of a scene's plies: its base and its layers, by their places."""

    probe: Probe
    sharing: Sharing
    members: list[int]

    def shadings(self, plies: Sequence[Scene]) -> list[Shading]:
        sharing, scenes = self.sharing, (plies[member].resolved() for member in self.members)
        shadings = (shading_for(sharing.kind, scene, self.probe) for scene in scenes)
        return [sharing.adapted(index, shading) for index, shading in enumerate(shadings)]


def probes_for(task: Task, plies: Sequence[Scene], survey: bool = False) -> Work[list[SharedProbe]]:
    def sharing_of(members: Sequence[int]) -> Sharing:
        scenes = [plies[member].resolved() for member in members]
        return Sharing(type(pixel_family(scenes[0])), scenes)

    groups: list[list[int]] = []
    for index, ply in enumerate(plies):
        alike = (group for group in groups if same_samples(plies[group[0]], ply))
        if group := next((each for each in alike if sharing_of([*each, index]).fits), None):
            group.append(index)
        else:
            groups.append([index])
    probes = []
    for group in groups:
        own = Task(task.device, plies[group[0]], task.seconds, task.cautions)
        sharing = sharing_of(group)
        limit = settled(sharing.members[0].system.iterations)
        probe = yield from Probe.of(own, sharing.family, sharing.fields, limit, survey)
        probes.append(SharedProbe(probe, sharing, group))
    return probes


def paint_key(
    task: Task, plies: Sequence[Scene], moments: Sequence[Scene], crowding: Array
) -> Work[list[KeyImage]]:
    """Return an image for each moment. `plies` have the key's view and size."""
    device, colored, painters = task.device, [plies_of(moment) for moment in moments], []
    for shared in (yield from probes_for(task, plies)):
        own, count = shared.probe.task, len(shared.members)
        shadings = [shading for each in colored for shading in shared.shadings(each)]
        middle = range(len(moments) // 2 * count, (len(moments) // 2 + 1) * count)
        tiers = _tiers(own.scene.image.samples, crowding)
        painters.append((shared, Painter(own, shared.probe, shadings, tiers, deciding=middle)))
    size, images = task.scene.image.size, _storage(task, moments)
    floats = 4 * len(plies) if len(plies) > 1 else 1  # layers take that much more memory
    for area in areas_of(size[0], bands_of(size, _BAND_PIXELS // floats)):
        tiles: dict[tuple[int, int], PictureTile] = {}
        for shared, painter in painters:
            names = product(range(len(moments)), shared.members)
            tiles.update(zip(names, (yield from painter.paint(area)), strict=True))
        for index, (moment, image) in enumerate(zip(moments, images, strict=True)):
            tile = blended_tile(device, moment, [tiles[index, n] for n in range(len(plies))], area)
            if isinstance(image, DeviceImage):
                device.copy(tile.image, tile.area, image, (tile.left, tile.top))
            else:
                tile.read_into(device, image[tile.top : tile.bottom, tile.left : tile.right])
    return images


def _tiers(samples: int, crowding: Array) -> Tiers:
    """Thin the samples to what the frames that show a pixel need."""
    counts = sorted({2 * round(share * samples / 2) for share in _TIER_SHARES} - {0})
    thresholds = [
        max(2, math.sqrt(low * high)) for low, high in zip([1, *counts], counts, strict=False)
    ]
    weights = (_GENEROSITY / crowding).astype(np.float32)
    return Tiers(samples, tuple(counts), tuple(thresholds), weights)


def _storage(task: Task, moments: Sequence[Scene]) -> list[KeyImage]:
    (width, height), dtype = task.scene.image.size, np.dtype(pixel_type(moments[0]))
    each, count = width * height * 4 * dtype.itemsize, len(moments)
    if count * each <= _MOST_BYTES:
        return [task.device.image((width, height), 4, dtype) for _ in range(count)]
    with tempfile.TemporaryFile() as file:
        # Really written, since a mapped hole on a full disk would kill the process.
        for _ in range(count):
            file.write(bytes(each))
        file.flush()
        return list(np.memmap(file, dtype, "r+", shape=(count, height, width, 4)))
