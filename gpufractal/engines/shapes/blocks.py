"""Flattened nodes, packed once for the shaders and shared by all their copies."""

from __future__ import annotations

from collections import OrderedDict
from functools import cached_property, lru_cache
from threading import Lock
from typing import NamedTuple

import numpy as np

from gpufractal.engines.shapes.geometry import Geometry
from gpufractal.engines.shapes.parts import Flat, Parts
from gpufractal.engines.task import Array
from gpufractal.systems.shapes.drawing import Node

GRID = 1024  # a block's points lie within this of its center; see `shapes/instances.glsl`
_MOST_KEPT = 2**19  # items, for one drawing
_SNAP = np.complex64(1 + 1j)
_CROWDED = 4 * GRID**2  # lines whose squares fill a block so often may well be retraced
_MIXER = np.uint64(0x9E3779B97F4A7C15)
_SIZE_CLASSES = 6


class Pack(NamedTuple):
    """Items in runs of like size, which can be shared out among invocations in one way.

    Sides and areas are in units of the block's extent.
    """

    texels: Array  # items x texels x 4
    runs: Array  # each one's count, its longest side, and its widest line or twice its largest area


class Block:
    def __init__(self, geometry: Geometry) -> None:
        self.geometry, self.identity = geometry, object()  # a key that keeps nothing alive
        groups = [geometry.ends, *(corners for corners, _ in geometry.fills.values())]
        points = np.concatenate([group.ravel("K") for group in groups])
        x, y = points.real, points.imag
        low, high = complex(x.min(), y.min()), complex(x.max(), y.max())
        self.center, self.extent = (low + high) / 2, abs(high - low) / 2
        self.weight = 16 + len(points) // 2

    def _within_grid(self, points: Array) -> Array:
        return np.asarray((points - self.center) * (GRID / max(self.extent, 1e-300)))

    @cached_property
    def strokes(self) -> Pack:
        """For each line: its ends, then its tint, its width, and whether it takes the ink."""
        starts, ends = self._within_grid(self.geometry.ends.T)
        tints, widths = self.geometry.styles
        rows = np.zeros((len(starts), 8), np.float32)
        points, inked = rows.view(np.complex64), np.isnan(tints)
        points[:, 0], points[:, 1] = starts, ends
        rows[:, 4], rows[:, 5], rows[:, 6] = np.where(inked, 0, tints), widths, inked
        lengths = np.abs(points[:, 0] - points[:, 1])
        if np.square(lengths).sum() > _CROWDED:
            points[:, :2] += _SNAP  # rounds away the noise that would keep repeats apart
            points[:, :2] -= _SNAP
            shown = unrepeated(rows, 4)
            rows, lengths = rows[shown], lengths[shown]
        return _packed(rows.reshape(-1, 2, 4), lengths, rows[:, 5])

    @cached_property
    def triangles(self) -> Pack:
        """For each triangle: three corners, each as whole numbers and a rest; then the tint."""
        groups = self.geometry.fills.items()
        corners = self._within_grid(
            np.hstack([rings.T[np.array(form).T].reshape(3, -1) for form, (rings, _) in groups])
        )
        whole = np.rint(corners)
        texels = np.zeros((corners.shape[1], 4, 4), np.float32)
        points = texels.view(np.complex64)
        points[:, :3, 0], points[:, :3, 1] = whole.T, (corners - whole).T
        texels[:, 3, 0] = np.concatenate([np.tile(tints, len(form)) for form, (_, tints) in groups])
        sides = (corners - corners[[1, 2, 0]]).astype(np.complex64)
        areas = np.abs((sides[0] * sides[1].conj()).imag) / GRID**2
        return _packed(texels, np.abs(sides).max(axis=0), areas)


def _packed(texels: Array, sizes: Array, widths: Array) -> Pack:
    longest = float(sizes.max())
    if longest <= 4 * sizes.min():
        return Pack(texels, np.array([[len(sizes), longest / GRID, widths.max()]]))
    classes = np.log2(longest / np.maximum(sizes, longest / 4**_SIZE_CLASSES)).astype(np.uint8) // 2
    order, counts = classes.argsort(kind="stable"), np.bincount(classes)
    counts = counts[counts > 0]
    most = [np.maximum.reduceat(each[order], counts.cumsum() - counts) for each in (sizes, widths)]
    return Pack(texels.take(order, 0), np.column_stack([counts, most[0] / GRID, most[1]]))


def unrepeated(rows: Array, tint: int) -> Array:
    """Of rows that differ only in the column `tint`, choose the highest, which would show."""
    keys = rows + 0  # a copy, with no negative zeros
    keys[:, tint] = 0
    words, hashes = keys.view(np.uint64), np.zeros(len(rows), np.uint64)
    for column in words.T:
        hashes = (hashes ^ column ^ (hashes >> np.uint64(32))) * _MIXER
    order = hashes.argsort()
    words, tints = words.take(order, 0), rows[order, tint]
    new = np.append(True, (words[1:] != words[:-1]).any(axis=1))
    group = new.cumsum() - 1
    highest = np.flatnonzero(tints == np.fmax.reduceat(tints, np.flatnonzero(new))[group])
    return np.sort(order[highest[np.diff(group[highest], prepend=-1) > 0]])


class Stock:
    """One drawing's parts, and the blocks that were made of them lately. Threads may share it."""

    def __init__(self, root: Node) -> None:
        self.parts = Parts(root)
        self._made: OrderedDict[int, list[tuple[Flat, Block]]] = OrderedDict()
        self._weight, self._lock = 0, Lock()

    def block(self, number: int, level: int) -> Block:
        with self._lock:
            made = self._made.setdefault(number, [])
            self._made.move_to_end(number)
            for flat, block in reversed(made):
                if flat.finest <= level <= flat.coarsest:
                    return block
            flat = self.parts.flattened(number, level)
            block = Block(flat.geometry)
            made.append((flat, block))
            self._weight += block.weight
            while self._weight > _MOST_KEPT:
                if oldest := next(iter(self._made.values())):
                    self._weight -= oldest.pop(0)[1].weight
                else:
                    self._made.popitem(last=False)
            return block


@lru_cache(maxsize=4)
def stock_of(root: Node) -> Stock:
    return Stock(root)
