"""Finding the pieces of a self-affine picture that meet the view, at any depth of zoom.

Maps here lead to pixels from the middle of the view. While a piece is far larger than the view,
a float cannot place it, so it is held in as many digits as the zoom needs.
"""

from __future__ import annotations

import math
from contextlib import nullcontext
from dataclasses import replace
from decimal import Decimal
from typing import Any

import numpy as np

from gpufractal.engines.points.pieces import Boxes, Pieces, Splitter
from gpufractal.engines.task import Array, Task, Work
from gpufractal.scene.view import Frame
from gpufractal.systems.arithmetic import PreciseArithmetic
from gpufractal.systems.graph import Graph

DEEPEST = Decimal("1e-1000")
_FLOAT_BITS = 34  # a float64 places a piece of this many bits of pixels well within one
_MOST_EXACT, _MOST_ROUNDED = 2**9, 2**16
_MOST_SPLITS_IN_STAGE = 4000
_TRUSTED_CHANCE = 0.02


def pieces_in_view(task: Task, graph: Graph, boxes: Boxes, frame: Frame) -> Work[Pieces]:
    """Return pieces no larger than the view that hold all that is in it."""
    if frame.pixel * frame.size[0] < DEEPEST:
        raise task.scene.view.fault("span", f"a cloud of points zooms to {DEEPEST:e} at most")
    extent = max(float(np.abs(graph.outline()).max()), float(np.abs(frame.origin).max()), 1e-300)
    stretch = float(np.abs(np.linalg.inv(frame.shape)).sum(axis=1).max())
    top = math.ceil(math.log2(extent * stretch) - (frame.pixel.adjusted()) * math.log2(10))
    bottom = math.floor(math.log2(max(frame.size)))
    descent = _Descent(graph, boxes, np.array(frame.size) / 2, task.scene.image.seed)
    pieces = descent.begin(frame, top)
    for stage in range(top, bottom - 1, -1):
        pieces = descent.shrink(pieces, stage)
        if not len(pieces):
            break
        yield (top - stage) / max(top - bottom, 1)
    if descent.chance > _TRUSTED_CHANCE:
        task.caution(
            "too many pieces overlap at this zoom to follow them all, so the picture is a random "
            "sample of them and its details cannot be trusted; widen view.span"
        )
    return descent.rounded(pieces)


class _Descent:
    def __init__(self, graph: Graph, boxes: Boxes, reach: Array, seed: int) -> None:
        self._graph, self._boxes, self._reach = graph, boxes, reach
        self._random = np.random.default_rng(seed)
        self._split = Splitter(graph, graph.maps)
        self._bits = 0  # of the exact numbers, while there are any
        self.chance = 0.0

    def _precision(self) -> Any:
        if not self._bits:
            return nullcontext()
        import gmpy2

        return gmpy2.context(precision=self._bits)

    def begin(self, frame: Frame, top: int) -> Pieces:
        graph = self._graph
        number: Any = float
        dtype: type = np.float64
        if top > _FLOAT_BITS:
            import gmpy2

            self._bits, number, dtype = top + 64, gmpy2.mpfr, object
        with self._precision():
            linear = (np.linalg.inv(frame.shape) * [[1], [-1]]).astype(dtype)
            linear = linear / number(str(frame.pixel))
            center: Array = np.array([number(str(value)) for value in frame.center], dtype)
            shifts = (graph.shifts.astype(dtype) - center) @ linear.T
            maps = np.concatenate([np.tile(linear, (len(shifts), 1, 1)), shifts[..., None]], axis=2)
            if self._bits:
                self._split = Splitter(graph, graph.build(PreciseArithmetic()))
        return Pieces.whole(maps, graph.masses)

    def rounded(self, pieces: Pieces) -> Pieces:
        if self._bits:
            self._bits, self._split = 0, Splitter(self._graph, self._graph.maps)
        return replace(pieces, maps=pieces.maps.astype(np.float64))

    def shrink(self, pieces: Pieces, stage: int) -> Pieces:
        """Split until no piece in view is over 2^stage pixels from its middle to its edge."""
        pieces = self.rounded(pieces) if stage < _FLOAT_BITS else pieces
        most = _MOST_EXACT if self._bits else _MOST_ROUNDED
        reach, done = np.ldexp(self._reach, -stage), []
        with self._precision():
            for _ in range(_MOST_SPLITS_IN_STAGE):
                meets, sizes = self._boxes.measure(self._scaled(pieces, stage), pieces.nodes, reach)
                done.append(pieces[meets & (sizes <= 1)])
                pieces = pieces[meets & (sizes > 1)]
                # Maps that only turn leave ever lighter pieces that never shrink.
                settled = sum(float(part.weights.sum()) for part in done[-64:])
                if pieces.weights.sum() <= 1e-9 * settled:
                    pieces = pieces[np.zeros(len(pieces), bool)]
                    break
                pieces = self._bounded(
                    pieces, max(16, 4 * most // self._split.most_children), settled
                )
                pieces = self._split(pieces)
                if sum(map(len, done)) > 4 * most:
                    done = [self._bounded(Pieces.joined(done), most)]
        pieces = self._bounded(Pieces.joined([*done, pieces]), most)
        return pieces.renumbered()

    def _scaled(self, pieces: Pieces, stage: int) -> Array:
        if not self._bits:
            return np.ldexp(pieces.maps, -stage)
        import gmpy2

        return np.asarray(pieces.maps * gmpy2.exp2(-stage), np.float64)

    def _bounded(self, pieces: Pieces, most: int, other_weight: float = 0) -> Pieces:
        if len(pieces) <= most:
            return pieces
        weight = float(pieces.weights.sum())
        pieces, chance = pieces.thinned(most, self._random)
        self.chance += chance * weight / (weight + other_weight)
        return pieces
