"""Painting a scene with layers: its engines take turns, and bands are blended as they come."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from gpufractal.color.blending import blended_tile
from gpufractal.engines.framing import settle_view
from gpufractal.engines.registry import engine_for
from gpufractal.engines.task import Canvas, T, Task, Work, portion
from gpufractal.errors import InputError
from gpufractal.gpu.images import Area
from gpufractal.gpu.tiles import PictureTile
from gpufractal.rendering.resolve import with_defaults
from gpufractal.scene.layers import LAYER_PREFIX, in_layer, painted
from gpufractal.scene.scene import Scene, base_of, with_layer_records
from gpufractal.scene.settings import UnroundedImage


def plies_of(scene: Scene) -> list[Scene]:
    """Return the pictures that make up a scene's: the base, and then the painted layers."""
    if not (layers := [scene.layer_scenes[index] for index in painted(scene.layers)]):
        return [base_of(scene)]
    return [_unrounded(each) for each in (base_of(scene), *layers)]


def _unrounded(scene: Scene) -> Scene:
    settings = {name: getattr(scene.image, name) for name in scene.image.settings()}
    return replace(scene, image=UnroundedImage(**settings))


class _Ply:
    """The base or one layer, as its engine's canvas: it holds the tiles that are still needed."""

    def __init__(self, task: Task, index: int | None) -> None:
        self.task, self.index = task, index
        self.tiles: list[PictureTile] = []
        self.drafted: Callable[[], PictureTile] | None = None
        self.bottom = 0  # of the bands that are whole

    def draft(self, tile: Callable[[], PictureTile]) -> None:
        self.drafted = tile

    def finish(self, tile: PictureTile) -> None:
        self.drafted = None
        self.tiles.append(tile)
        if tile.right == self.task.scene.image.size[0]:
            self.bottom = tile.bottom


@dataclass(eq=False)
class _Group:
    """Plies that one engine paints together."""

    plies: list[_Ply]
    work: Work[None] | None = None  # until it is done
    progress: float = 0.0

    @property
    def bottom(self) -> int:
        return min(ply.bottom for ply in self.plies)


class LayerPainter:
    """The task's view must have been worked out. Each ply holds about one band at a time."""

    def __init__(self, task: Task, canvas: Canvas) -> None:
        self._task, self._canvas, scene = task, canvas, task.recorded
        self._recorded = plies_of(scene)
        self._plies = [
            _Ply(Task(task.device, with_defaults(each), rows=task.rows), index)
            for index, each in zip([None, *painted(scene.layers)], self._recorded, strict=True)
        ]
        self._top = 0  # of the rows that are still to be blended

    def paint(self) -> Work[None]:
        groups = yield from portion(self._grouped(), 0, 0)
        try:
            # Only the group that is farthest behind can let more rows be blended.
            while waiting := [group for group in groups if group.work]:
                self._advance(min(waiting, key=lambda group: group.bottom))
                self._gather()
                self._blend_whole_rows()
                if any(not group.work and group.bottom <= self._top for group in groups):
                    self._discard()
                self._offer_draft()
                yield sum(group.progress for group in groups) / len(groups)
        finally:
            for work in (group.work for group in groups if group.work):
                work.close()
        # Each band of a cloud takes all of its points, so work is best shared out by the fewest.
        self._task.bands = min((group.plies[0].task.bands for group in groups), key=len)

    def _grouped(self) -> Work[list[_Group]]:
        groups: list[_Group] = []
        for ply in self._plies:
            engine = engine_for(ply.task.scene.system)
            yield from _naming(ply, settle_view(ply.task, engine))
            for group in groups:
                tasks = [each.task for each in (*group.plies, ply)]
                if (yield from _naming(ply, engine.shares_work(tasks))):
                    group.plies.append(ply)
                    break
            else:
                groups.append(_Group([ply]))
        for number, group in enumerate(groups):
            first, tasks = group.plies[0], [ply.task for ply in group.plies]
            first.task.memory = self._task.memory and self._task.memory.share(number, len(groups))
            work = engine_for(first.task.scene.system).paint_together(tasks, group.plies)
            group.work = _naming(first, work)
        # Clouds come last, since their drafts are worth showing over the others.
        return sorted(groups, key=lambda g: g.plies[0].task.scene.system.refined_by() == "points")

    def _advance(self, group: _Group) -> None:
        assert group.work is not None
        for ply in group.plies:
            ply.task.seconds = self._task.seconds
        if (progress := next(group.work, None)) is None:
            group.work = None
        group.progress = 1.0 if progress is None else max(group.progress, progress)

    def _gather(self) -> None:
        """Pass on what the plies' tasks have found."""
        task, (base, *layers) = self._task, self._plies
        task.arithmetic = base.task.arithmetic
        for caution in base.task.cautions:
            task.caution(caution)
        is_whole = task.rows in (None, range(task.scene.image.size[1]))
        for ply in layers:
            for caution in (each for each in ply.task.cautions if each not in base.task.cautions):
                # That some rows are empty says nothing of a layer.
                if is_whole or not caution.startswith("the picture is empty"):
                    task.caution(f"{LAYER_PREFIX}{ply.index}: {caution}")
        recorded = [ply.task.recorded for ply in self._plies]
        if any(new is not old for new, old in zip(recorded, self._recorded, strict=True)):
            self._recorded = recorded
            scenes = {ply.index: ply.task.recorded for ply in layers if ply.index is not None}
            task.recorded = with_layer_records(task.recorded, scenes, base.task.recorded)
            task.scene = task.recorded.resolved()

    def _blend_whole_rows(self) -> None:
        plies, width = self._plies, self._task.scene.image.size[0]
        while all(ply.tiles and ply.bottom > self._top for ply in plies):
            # Where only some rows are wanted, each ply begins at a band of its own.
            top = max(self._top, *(ply.tiles[0].top for ply in plies))
            bottom = min(ply.tiles[0].bottom for ply in plies)
            bands = [[tile for tile in ply.tiles if tile.top < bottom] for ply in plies]
            lefts = sorted({tile.left for band in bands for tile in band})
            for left, right in pairwise([*lefts, width]) if top < bottom else ():
                tiles = [next(tile for tile in band if tile.right > left) for band in bands]
                self._canvas.finish(self._blended(tiles, (left, top, right - left, bottom - top)))
            self._top = max(top, bottom)
            for ply in plies:
                ply.tiles = [tile for tile in ply.tiles if tile.bottom > self._top]

    def _discard(self) -> None:
        """Drop the rest of a band that reaches beyond the wanted rows."""
        for ply in self._plies:
            ply.tiles, ply.drafted = [], None

    def _offer_draft(self) -> None:
        """A draft needs something of every ply, and that at the start of the next rows."""
        plies = self._plies
        if any(ply.drafted for ply in plies) and all(p.tiles or p.drafted for p in plies):
            self._canvas.draft(self._draft)

    def _draft(self) -> PictureTile:
        tiles = [p.tiles[0] if p.tiles or not p.drafted else p.drafted() for p in self._plies]
        top = max(self._top, *(tile.top for tile in tiles))
        right, bottom = min(tile.right for tile in tiles), min(tile.bottom for tile in tiles)
        return self._blended(tiles, (0, top, right, bottom - top))

    def _blended(self, tiles: Sequence[PictureTile], place: Area) -> PictureTile:
        return blended_tile(self._task.device, self._task.recorded, tiles, place)


def _naming(ply: _Ply, work: Work[T]) -> Work[T]:
    try:
        return (yield from work)
    except InputError as error:
        if ply.index is None:
            raise
        raise in_layer(ply.index, error) from None
