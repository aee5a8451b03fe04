"""Drawing one layer, and telling the window of it."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Generator
from dataclasses import dataclass
from functools import cached_property
from itertools import count

from gpufractal.engines.registry import engine_for
from gpufractal.engines.task import Task, colorings_for
from gpufractal.gpu.tiles import PictureTile
from gpufractal.rendering.figures.axes import paint_picture
from gpufractal.scene.scene import Scene
from gpufractal.viewer.background.messages import HELD, Offer, Rows, Status, Wanted
from gpufractal.viewer.drawing.governor import Pace
from gpufractal.viewer.drawing.outlets import Outlet
from gpufractal.viewer.drawing.variants import frame_of
from gpufractal.viewer.exploring import navigation

_REPORT_EVERY = 0.1
_HOLD = 1.0  # seconds in which new colors wait for their whole picture, so that no seam shows
_layers = count()


@dataclass(frozen=True)
class Route:
    """The way to the window."""

    post: Callable[[object], None]
    outlet: type[Outlet]
    pace: Pace


@dataclass(frozen=True)
class Drafts:
    """Which unfinished pictures of a cloud are worth showing, and among which layers."""

    epoch: int
    least_density: float  # points for each pixel; with fewer, the preview looks better


@dataclass(eq=False)
class Pass:
    """The drawing of one layer. It serves as its task's canvas."""

    route: Route
    wanted: Wanted
    task: Task
    stage: str
    epoch: int
    grain: float = 1.0
    new_colors: bool = False
    holds_colors: bool = False  # whether its levels are those of an earlier view
    drafts: Drafts | None = None

    def __post_init__(self) -> None:
        self.progress = 0.0
        self.seconds = 0.0  # without the other channel's turns, and without pieces that compiled
        self.compiled = False
        self._size = self.task.scene.image.size
        self._outlet = self.route.outlet(self.task.device, self._size)
        self._layer, self._draft_layer = next(_layers), next(_layers)
        self._rows = self._posted = 0
        self._rows_due = math.inf
        self._draft: Callable[[], PictureTile] | None = None
        self._draft_due = time.perf_counter() + self.route.pace.draft

    @property
    def whole(self) -> bool:
        return self._posted == self._size[1]

    def draft(self, tile: Callable[[], PictureTile]) -> None:
        self._draft = tile

    def finish(self, tile: PictureTile) -> None:
        self._draft = None
        self._outlet.finish(tile)
        if tile.right == self._size[0]:
            if not self._rows:
                self._rows_due = time.perf_counter() + _HOLD * self.new_colors
            self._rows = tile.bottom

    def run(self, patience: float = 0, limit: float = math.inf) -> Generator[bool, None, None]:
        """Yield whether the layer is worth finishing even if it is stale, as it is for `patience`
        seconds. Give up after `limit` seconds.
        """
        task, device, pace = self.task, self.task.device, self.route.pace
        # A flight's picture lasts many frames, and those need their turns on the device.
        task.seconds = pace.first_piece if patience and not self.wanted.heading else pace.piece
        task.rows = range(self._size[1]) if self._outlet.wants_bands else None
        work = paint_picture(task, self)
        reported = began = time.perf_counter()
        while self.whole or self.seconds < limit:
            resumed, compilations = time.perf_counter(), device.compilations
            if (progress := next(work, None)) is not None:
                self.progress = progress
            self._show_news()
            now = time.perf_counter()
            if device.compilations == compilations:
                self.seconds += now - resumed
            else:
                self.compiled = True
            if progress is None:
                self.progress = 1.0
                return
            if now > reported + _REPORT_EVERY:
                self.report()
                reported = now
            yield now < began + patience or (self.whole and patience > 0)
        work.close()

    def report(self, done: bool = False) -> None:
        if self.stage and self.wanted.channel == "main":
            task, stage = self.task, self.stage
            if done:
                stage, done = HELD * self.holds_colors, not self.holds_colors
            # A preview's warnings may be about its own small size.
            cautions = () if stage == "preview" else tuple(task.cautions)
            facts = task.recorded, task.arithmetic, cautions, done, self._offer
            self.route.post(Status(self.wanted.serial, stage, float(self.progress), *facts))

    @cached_property
    def _offer(self) -> Offer:
        return _offer_for(self.task.scene)

    def _show_news(self) -> None:
        now, pace = time.perf_counter(), self.route.pace
        if self._rows > self._posted and (self._rows == self._size[1] or now >= self._rows_due):
            if not self._posted:
                self.report()  # rows are placed by the view that this tells
            self._post(self._outlet, self.epoch, self._layer, self.grain)
            self._posted, self._rows_due = self._rows, now + min(pace.draft, _REPORT_EVERY)
        elif self._draft and self.drafts and now >= self._draft_due and self._dense(self.drafts):
            self.task.device.wait()  # so that only the draft is timed
            began, tile = time.perf_counter(), self._draft()
            if tile.size == self._size:
                outlet = self.route.outlet(self.task.device, self._size)
                outlet.finish(tile)
                self._post(outlet, self.drafts.epoch, self._draft_layer, 2 - self.progress)
            now = time.perf_counter()
            self._draft_due = now + max(pace.draft, 4 * (now - began))
        self._draft = None

    def _dense(self, drafts: Drafts) -> bool:
        """Progress tells the share of the points only if there is one band."""
        enough = self.progress * density_of(self.task) >= drafts.least_density
        return enough and len(self.task.bands) <= 1 and not self._rows

    def _post(self, outlet: Outlet, epoch: int, layer: int, grain: float) -> None:
        scene, channel = self.task.scene, self.wanted.channel
        frame, pivot = frame_of(scene), navigation.pivot_point(scene.view)
        for rows, pixels in outlet.take():
            self.route.post(Rows(channel, epoch, layer, frame, rows, pixels, pivot, grain))


def density_of(task: Task) -> float:
    """Return a cloud's points for each pixel."""
    image = task.scene.image
    return image.points / math.prod(image.size) if isinstance(image.points, int) else 0.0


def _offer_for(scene: Scene) -> Offer:
    keys = frozenset(engine_for(scene.system).settings_used(scene))
    return Offer(keys, colorings_for(scene), tuple(map(_offer_for, scene.layer_scenes)))
