"""Painting the rows that a store still lacks, here or on workers."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

from gpufractal.engines.task import LONGEST_PIECE, Array
from gpufractal.gpu.session import Session
from gpufractal.rendering.canvas import RowCanvas
from gpufractal.rendering.painting import start_painting
from gpufractal.rendering.posters.store import RowStore
from gpufractal.rendering.posters.strips import Strip, cut, pack
from gpufractal.rendering.run import Progress
from gpufractal.scene.scene import Scene

if TYPE_CHECKING:
    from gpufractal.rendering.cluster import Cluster

# Narrow bands are joined, so that setting up stays a small part of a task.
_TASK_PIXELS, _FEWEST_TASKS = 2**22, 32
_EMPTY = "the picture is empty"


class _Painting:
    """A run that paints only the `wanted` rows."""

    def __init__(self, session: Session, scene: Scene, wanted: range) -> None:
        self._wanted, self._channels = wanted, 3 + scene.image.transparent
        self._finished: list[tuple[int, Array]] = []
        canvas = RowCanvas(session.device, scene.image.size[0], self._take)
        self.run = start_painting(session, scene, canvas)
        self.run.task.rows = wanted

    def _take(self, top: int, rows: Array) -> None:
        self._finished += cut(top, rows, self._wanted, self._channels)

    def advance(self) -> list[tuple[int, Array]]:
        """Work for a moment, and return the rows that this finishes."""
        self.run.advance(LONGEST_PIECE, until=lambda: self._finished)
        finished, self._finished = self._finished, []
        return finished


def paint_here(session: Session, store: RowStore, progress: Progress) -> None:
    first, height = store.done, store.scene.image.size[1]
    painting = _Painting(session, store.scene, range(first, height))
    run = painting.run
    # That the last rows are empty says nothing of the picture.
    run.warn = lambda text: None if first and text.startswith(_EMPTY) else store.caution(text)
    try:
        while not run.done:
            finished = painting.advance()
            store.learn(run.task.recorded)
            for top, rows in finished:
                store.add(top, rows)
            store.secure()
            progress(max(run.progress, first / height))
    finally:
        run.cancel()


class _Part(NamedTuple):
    strips: list[Strip]
    recorded: Scene
    cautions: list[str]
    bands: list[tuple[int, int]]


def _paint_part(session: Session, order: tuple[Scene, range]) -> _Part:
    """Paint a range of rows on a worker. An empty range only works out the scene and its bands."""
    painting, strips, cautions = _Painting(session, *order), list[Strip](), list[str]()
    run = painting.run
    run.warn = cautions.append
    try:
        while not run.done:
            strips += [pack(top, rows) for top, rows in painting.advance()]
    finally:
        run.cancel()
    return _Part(strips, run.task.recorded, cautions, run.task.bands)


def paint_on(workers: Cluster, store: RowStore, progress: Progress) -> None:
    first, size = store.done, store.scene.image.size
    (plan,) = workers.map(_paint_part, [(store.scene, range(0))])
    _take(plan, store)
    orders = [(plan.recorded, rows) for rows in _shares(plan.bands, first, size)]
    verdicts = set()
    for part in workers.map(_paint_part, orders):
        _take(part, store)
        verdicts.add(next((text for text in part.cautions if text.startswith(_EMPTY)), ""))
        progress(store.done / size[1])
    if not first and len(verdicts) == 1 and (verdict := verdicts.pop()):
        store.caution(verdict)


def _take(part: _Part, store: RowStore) -> None:
    store.learn(part.recorded)
    for text in part.cautions:
        if not text.startswith(_EMPTY):
            store.caution(text)
    for strip in part.strips:
        store.add_strip(strip)


def _shares(bands: list[tuple[int, int]], top: int, size: tuple[int, int]) -> Iterator[range]:
    width, height = size
    fewest_rows = max(1, min(_TASK_PIXELS // width, height // _FEWEST_TASKS))
    for _, bottom in bands:
        if bottom - top >= fewest_rows:
            yield range(top, bottom)
            top = bottom
    if top < height:
        yield range(top, height)
