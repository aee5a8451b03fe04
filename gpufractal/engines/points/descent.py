"""Finding the pieces of a self-affine picture that meet the view, at any depth of zoom.

Maps here lead to pixels from the middle of the view. While a piece is far larger than the view,
a float cannot place it, so it is held in as many digits as the zoom needs.
"""

from __future__ import annotations

import math
from dataclasses import replace
from decimal import Decimal
from typing import Any

import numpy as np

from gpufractal.engines.points.addresses import splitter_of
from gpufractal.engines.points.pieces import Boxes, Pieces, Splitter
from gpufractal.engines.task import Array, Task, Work
from gpufractal.scene.view import Frame
from gpufractal.systems.arithmetic import in_bits
from gpufractal.systems.points.affine import matrices as affine
from gpufractal.systems.points.affine.graph import Graph
from gpufractal.systems.points.affine.strides import in_strides

DEEPEST = Decimal("1e-1000")
_FLOAT_BITS = 34  # a float64 places a piece of this many bits of pixels well within one
_MOST_EXACT, _MOST_ROUNDED = 2**9, 2**16
_MOST_SPLITS_IN_STAGE = 4000
_PATIENCE = 32
_TRUSTED_CHANCE = 0.02
_ECONOMY = 4  # a picture that is already a random sample is worth fewer pieces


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
        pieces = yield from descent.shrink(pieces, stage, (top - stage) / max(top - bottom, 1))
        if not len(pieces):
            break
    if not descent.trusted:
        task.caution(
            "too many pieces meet this view to follow them all, so the picture is a random "
            "sample of them and its details cannot be trusted; widen view.span"
        )
    return descent.rounded(pieces)


class _Descent:
    def __init__(self, graph: Graph, boxes: Boxes, reach: Array, seed: int) -> None:
        self._graph, self._boxes, self._reach = graph, boxes, reach
        self._random = np.random.default_rng(seed)
        self._shrinking = in_strides(graph)
        self._split = splitter_of(self._shrinking)
        self._bits = 0  # of the exact numbers, while there are any
        self._stalls = bool(affine.stretches(self._shrinking.maps).max() > 1 - 1e-9)
        self._chance = 0.0  # the share of the picture that thinning has left to chance

    @property
    def trusted(self) -> bool:
        return self._chance <= _TRUSTED_CHANCE

    def begin(self, frame: Frame, top: int) -> Pieces:
        graph = self._graph
        number: Any = float
        dtype: type = np.float64
        if top > _FLOAT_BITS:
            import gmpy2

            self._bits, number, dtype = top + 64, gmpy2.mpfr, object
        with in_bits(self._bits) as numbers:
            linear = (np.linalg.inv(frame.shape) * [[1], [-1]]).astype(dtype)
            linear = linear / number(str(frame.pixel))
            center: Array = np.array([number(str(value)) for value in frame.center], dtype)
            shifts = (graph.shifts.astype(dtype) - center) @ linear.T
            maps = np.concatenate([np.tile(linear, (len(shifts), 1, 1)), shifts[..., None]], axis=2)
            pieces = Pieces.whole(maps, graph.masses)
            if self._shrinking is not graph:  # the outermost edge, which tints, is the user's own
                pieces = Splitter(graph, graph.build(numbers) if self._bits else graph.maps)(pieces)
            if self._bits:
                self._split = Splitter(self._shrinking, self._shrinking.build(numbers))
        return pieces

    def rounded(self, pieces: Pieces) -> Pieces:
        if self._bits:
            self._bits, self._split = 0, splitter_of(self._shrinking)
        return replace(pieces, maps=pieces.maps.astype(np.float64))

    def shrink(self, pieces: Pieces, stage: int, progress: float) -> Work[Pieces]:
        """Split until no piece in view is over 2^stage pixels from its middle to its edge."""
        pieces = self.rounded(pieces) if stage + self._boxes.offset_bits < _FLOAT_BITS else pieces
        most = _MOST_EXACT if self._bits else _MOST_ROUNDED
        most //= 1 if self.trusted else _ECONOMY ** (1 + self._stalls)
        reach, done, held, settled = np.ldexp(self._reach, -stage), [], 0, 0.0
        for splits in range(_MOST_SPLITS_IN_STAGE):
            meets, sizes = self._boxes.measure(self._scaled(pieces, stage), pieces.nodes, reach)
            done.append(pieces[meets & (sizes <= 1)])
            pieces = pieces[meets & (sizes > 1)]
            held, settled = held + len(done[-1]), settled + float(done[-1].weights.sum())
            room, waiting = max(16, 4 * most // self._split.most_children), pieces.weights.sum()
            # Maps that only turn leave ever lighter pieces that never shrink. No other piece is
            # dropped for being light, since the heavy ones may yet turn out to miss the view.
            rival = max(settled, 1e-3)  # in a hole, nothing ever settles
            if self._stalls and not self.trusted:
                room = int(most * waiting / (waiting + rival))
            faded = self._stalls and splits > _PATIENCE and waiting <= 1e-9 * rival
            if faded or not room or not len(pieces):
                break
            pieces = self._bounded(pieces, room, settled)
            with in_bits(self._bits):
                pieces = self._split(pieces)
            if held > 4 * most:
                done = [self._bounded(Pieces.joined(done), most)]
                held = len(done[0])
            yield progress
        else:  # what is still too large may lose its place when it is rounded
            done.append(pieces)
            self._chance += float(pieces.weights.sum() / (pieces.weights.sum() + settled))
        return self._bounded(Pieces.joined(done), most).renumbered()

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
        self._chance += chance * weight / (weight + other_weight)
        return pieces
