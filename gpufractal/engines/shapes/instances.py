"""What the device holds of a batch: its blocks, which stay, and a table of where they go.

An instance is one run of a block's items under one map. See `shapes/instances.glsl`.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np

from gpufractal.engines.caches import DeviceCache
from gpufractal.engines.shapes.blocks import GRID, Block, Pack, unrepeated
from gpufractal.engines.shapes.expansion import Batch
from gpufractal.engines.task import Array
from gpufractal.gpu.device import Device
from gpufractal.gpu.images import DeviceImage

Kind = Literal["strokes", "triangles"]
ROW = 1024  # texels
GROUP = 64  # invocations
THINNEST = 0.5  # pixels; thinner lines would fall between the samples, so they fade in its place
_LANE_PIXELS = 96  # a larger item is shared among invocations
# The pixels that one invocation visits. llvmpipe wants few invocations, and ends long loops.
_EFFORT = {"strokes": 1024, "triangles": 256}
_EFFORT_ON_HARDWARE = 128
_FEW_COPIES = 64  # among which repeats are not looked for
# Columns of the table of instances. The ones before _RESTS tell where lines go.
_WIDTH, _FIRST_ITEM, _TINT, _RESTS, _NUMBERS = 6, 7, 8, 10, 16


class _Store(NamedTuple):
    image: DeviceImage
    runs: Array  # the columns of `Pack.runs` and the first item, x a run's place x the block


_STORES = DeviceCache[tuple[object, ...], _Store](16, 2**25, lambda store: store.image.nbytes)


def _uploaded(device: Device, texels: Array) -> DeviceImage:
    texels = texels.reshape(-1, 4)
    rows = np.empty((-(-len(texels) // ROW) * ROW, 4), np.int32)
    rows[: len(texels)], rows[len(texels) :] = texels.view(np.int32), 0
    return device.upload(rows.reshape(-1, ROW, 4), roomy=True)


def _stored(device: Device, blocks: list[Block], kind: Kind) -> _Store | None:
    stores, key = _STORES.on(device), (kind, *(block.identity for block in blocks))
    if (store := stores.get(key)) is None:
        has = [len(b.geometry.ends if kind == "strokes" else b.geometry.fills) > 0 for b in blocks]
        packs: list[Pack] = [getattr(b, kind) for b, some in zip(blocks, has, strict=True) if some]
        if not packs:
            return None
        runs, first = np.zeros((4, max(len(each.runs) for each in packs), len(blocks))), 0
        for block, (texels, own) in zip(np.flatnonzero(has).tolist(), packs, strict=True):
            runs[:3, : len(own), block] = own.T
            runs[3, : len(own), block] = first + own[:, 0].cumsum() - own[:, 0]
            first += len(texels)
        stores.trim(room=1)
        texels = np.concatenate([each.texels for each in packs])
        stores.put(key, store := _Store(_uploaded(device, texels), runs))
    return store


class Placed(NamedTuple):
    """A batch in a tile. Copies of one block are together, so that one call can draw them."""

    blocks: list[Block]
    rows: Array  # of the table of instances, but for what depends on the run
    which: Array  # block
    scales: Array  # the most pixels that the block's extent comes to

    @classmethod
    def of(cls, batch: Batch, corner: complex, width: float) -> Placed:
        """Lines are `width` pixels wide."""
        blocks, copies = batch
        if len(blocks) > 1:
            copies = copies.taken(copies.nodes.argsort(kind="stable"))
        frames = np.array([(block.center, block.extent) for block in blocks])
        centers, extents = frames.take(copies.nodes, 0).T
        p, q = copies.maps[1:] * extents
        shifts = (copies.place(centers) - corner) * GRID
        exact = np.array([p + q, (p - q) * 1j, shifts]).T.copy().view(float)
        rows = np.zeros((len(exact), 20), np.float32)
        rows[:, :_WIDTH] = (exact + 2**32) - 2**32  # without the noise that keeps repeats apart
        rests = exact - np.rint(rows[:, :_WIDTH])
        rows[:, _RESTS : _RESTS + 2], rows[:, _RESTS + 2 : _NUMBERS] = rests[:, 4:], rests[:, :4]
        rows[:, _WIDTH], rows[:, _FIRST_ITEM] = copies.styles[2] * width, copies.nodes
        rows[:, _TINT:_RESTS] = copies.styles[:2].T
        return cls(blocks, rows, copies.nodes, np.abs(p) + np.abs(q))


class Draw(NamedTuple):
    """Items of consecutive instances of one run."""

    first_instance: int
    run_length: int
    skipped: int
    drawn: int  # items
    span: float  # of the largest, in pixels


class Instances:
    """The work is counted in `groups` of invocations, which all have about as much to do."""

    def __init__(
        self,
        device: Device,
        items: DeviceImage,
        rows: Array,
        runs: Array,
        spans: Array,
        shares: tuple[Array, Array],
    ) -> None:
        self._spans, (lanes, rounds) = spans, shares
        self._counts, self._firsts = runs[::3].astype(int)
        self._lanes, self._tasks = lanes, rounds * GROUP
        groups = -(-(self._counts << lanes) // self._tasks)
        ends = groups.cumsum()
        self._starts, self.count, self.groups = ends - groups, len(rows), int(ends[-1])
        numbers = rows.view(np.int32).T
        numbers[_FIRST_ITEM] = self._firsts
        numbers[_NUMBERS:] = self._starts, self._counts, lanes, self._tasks
        self.inputs = {"items": items, "instances": _uploaded(device, rows)}

    @classmethod
    def of(cls, device: Device, placed: Placed, kind: Kind, side: int) -> Instances | None:
        """No item needs walking for more than the tile's longer `side`."""
        if (store := _stored(device, placed.blocks, kind)) is None:
            return None
        _, rows, blocks, scales = placed
        if kind == "strokes" and len(rows) > _FEW_COPIES:
            shown = unrepeated(rows[:, :_RESTS], _TINT)
            rows, blocks, scales = rows[shown], blocks[shown], scales[shown]
        places, which = store.runs[0].take(blocks, 1).nonzero()
        rows, runs = rows.take(which, 0), store.runs[:, places, blocks[which]]
        spans = runs[1] * scales[which]
        if kind == "strokes":
            breadths = 1.5 * runs[2] * rows[:, _WIDTH] + 3
            spans += breadths
        else:
            a, b, c, d = rows[:, :4].T
            spans += 2
            breadths = runs[2] * np.abs(a * d - b * c) / spans + 2
        effort = _EFFORT[kind] if device.software else _EFFORT_ON_HARDWARE
        return cls(device, store.image, rows, runs, spans, _shares(spans, breadths, side, effort))

    def draws(self, first: int, end: int) -> Iterator[Draw]:
        """For the groups from `first` to `end`, yield what each draw call takes."""
        (head, skipped), (tail, reached) = self._item_at(first), self._item_at(end)
        cuts = (head + 1 + np.flatnonzero(np.diff(self._firsts[head : tail + 1]))).tolist()
        for start, stop in zip([head, *cuts], [*cuts, tail + 1], strict=True):
            count = int(self._counts[start])
            left_out = skipped * (start == head)
            items = (stop - start) * count - left_out - (count - reached) * (stop > tail)
            if items:
                yield Draw(start, count, left_out, items, float(self._spans[start:stop].max()))

    def _item_at(self, group: int) -> tuple[int, int]:
        index = int(self._starts.searchsorted(group, "right")) - 1
        item = (group - self._starts[index]) * self._tasks[index] >> self._lanes[index]
        return index, int(min(item, self._counts[index]))


def _shares(spans: Array, breadths: Array, side: int, effort: int) -> tuple[Array, Array]:
    """Return the logarithm of an item's lanes, and how many lanes an invocation takes in turn.

    An item is walked in slices of about its breadth, which are dealt to its lanes.
    """
    slices, pixels = np.ceil(np.minimum(spans, side)), np.minimum(breadths, side)
    lanes = np.ceil(np.log2(np.maximum(slices * np.minimum(pixels / _LANE_PIXELS, 1), 1)))
    # One row of a level triangle is as long as all of it.
    worst = np.maximum(np.ceil(slices / 2**lanes) * pixels, slices / 2)
    return lanes.astype(int), np.maximum(effort // worst, 1).astype(int)
