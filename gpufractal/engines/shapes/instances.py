"""What the device holds of a batch: its blocks, which stay, and a table of where they go.

An instance is one run of a block's items under one map. See `shapes/instances.glsl`.
"""

from __future__ import annotations

from collections import OrderedDict
from collections.abc import Iterator
from typing import Literal, NamedTuple

import numpy as np

from gpufractal.engines.shapes.blocks import GRID, Block, Pack, unrepeated
from gpufractal.engines.shapes.expansion import Batch
from gpufractal.engines.task import Array
from gpufractal.gpu.device import Device
from gpufractal.gpu.images import Image, Size

Kind = Literal["strokes", "triangles"]
ROW = 1024  # texels
GROUP = 64  # invocations
THINNEST = 0.5  # pixels; thinner lines would fall between the samples, so they fade in its place
_LANE_PIXELS = 96  # a larger item is shared among invocations
# The pixels that one invocation visits. llvmpipe wants few invocations, and ends long loops.
_EFFORT = {"strokes": 1024, "triangles": 256}
_EFFORT_ON_HARDWARE = 128
_KEPT_STORES, _KEPT_BYTES = 16, 2**25
_FEW_COPIES = 64  # among which repeats are not looked for
_TINT = 12  # the column


class _Store(NamedTuple):
    image: Image
    firsts: Array  # each block's first run
    lengths: Array  # and how many it has
    runs: Array  # the first item of each, and the columns of `Pack.runs`
    centers: Array
    extents: Array


def _uploaded(device: Device, texels: Array) -> Image:
    texels = texels.reshape(-1, 4)
    rows = np.empty((-(-len(texels) // ROW) * ROW, 4), np.int32)
    rows[: len(texels)], rows[len(texels) :] = texels.view(np.int32), 0
    return device.upload(rows.reshape(-1, ROW, 4), roomy=True)


def _stored(device: Device, blocks: list[Block], kind: Kind) -> _Store | None:
    stores: OrderedDict[tuple[object, ...], _Store] = device.fact("blocks", OrderedDict)
    key = (kind, *(block.identity for block in blocks))
    if key not in stores:
        has = [len(b.geometry.ends if kind == "strokes" else b.geometry.fills) > 0 for b in blocks]
        packs: list[Pack] = [getattr(b, kind) for b, some in zip(blocks, has, strict=True) if some]
        if not packs:
            return None
        lengths, runs = np.zeros(len(blocks), int), np.concatenate([each.runs for each in packs])
        lengths[has] = [len(each.runs) for each in packs]
        # Making room first lets the new store take an old one's texture.
        while len(stores) >= _KEPT_STORES or (
            sum(each.image.form.nbytes for each in stores.values()) > _KEPT_BYTES
        ):
            stores.popitem(last=False)
        stores[key] = _Store(
            _uploaded(device, np.concatenate([each.texels for each in packs])),
            lengths.cumsum() - lengths,
            lengths,
            np.vstack([runs[:, 0].cumsum() - runs[:, 0], runs.T]),
            np.array([block.center for block in blocks]),
            np.array([block.extent for block in blocks]),
        )
    stores.move_to_end(key)
    return stores[key]


class Instances:
    """The work is counted in `groups` of invocations, which all have about as much to do."""

    def __init__(
        self, device: Device, store: _Store, rows: Array, runs: Array, lanes: Array, rounds: Array
    ) -> None:
        self._runs, (self._firsts, self._counts) = runs, store.runs[:2, runs].astype(int)
        self._lanes, self._tasks = lanes, rounds * GROUP
        groups = -(-(self._counts << lanes) // self._tasks)
        self._starts = groups.cumsum() - groups
        self.count, self.groups = len(runs), int(groups.sum())
        numbers = (self._starts, self._firsts, self._counts, lanes, self._tasks)
        rows.view(np.int32)[:, 15:] = np.array(numbers).T
        self.inputs = {"items": store.image, "instances": _uploaded(device, rows)}

    @classmethod
    def of(
        cls, device: Device, batch: Batch, kind: Kind, corner: complex, size: Size, width: float
    ) -> Instances | None:
        """Place a batch in the tile at `corner`, with lines that are `width` pixels wide."""
        if (store := _stored(device, batch.blocks, kind)) is None:
            return None
        copies = batch.copies
        rows, blocks = _placements(batch, store, corner, width), copies.nodes
        scales = copies.stretches * store.extents[blocks]
        lengths = store.lengths[blocks]
        if kind == "strokes" and len(rows) > _FEW_COPIES:
            shown = unrepeated(rows, _TINT)
            rows, blocks, scales, lengths = (a[shown] for a in (rows, blocks, scales, lengths))
        runs = (store.firsts[blocks] + lengths - lengths.cumsum()).repeat(lengths)
        runs += np.arange(len(runs))
        order = runs.argsort(kind="stable")
        runs, which = runs[order], np.arange(len(blocks)).repeat(lengths)[order]
        rows, (longest, largest) = rows[which], store.runs[2:, runs]
        spans = longest * scales[which]
        if kind == "strokes":
            breadths = 1.5 * largest * rows[:, 14] + 3
            spans += breadths
        else:
            a, b, c, d = (rows[:, :4] + rows[:, 4:8]).T
            spans += 2
            breadths = largest * np.abs(a * d - b * c) / spans + 2
        effort = _EFFORT[kind] if device.software else _EFFORT_ON_HARDWARE
        return cls(device, store, rows, runs, *_shares(spans, breadths, max(size), effort))

    def draws(self, first: int, end: int) -> Iterator[tuple[dict[str, int], int]]:
        """For the groups from `first` to `end`, yield each draw call's uniforms and its items."""
        (head, skipped), (tail, reached) = self._item_at(first), self._item_at(end)
        cuts = (head + 1 + np.flatnonzero(np.diff(self._runs[head : tail + 1]))).tolist()
        for start, stop in zip([head, *cuts], [*cuts, tail + 1], strict=True):
            count = int(self._counts[start])
            left_out = skipped * (start == head)
            items = (stop - start) * count - left_out - (count - reached) * (stop > tail)
            if items:
                yield {"first_instance": start, "skipped": left_out, "run_length": count}, items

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


def _placements(batch: Batch, store: _Store, corner: complex, width: float) -> Array:
    """Return the table's rows, with each copy's block in place of what depends on the run."""
    copies = batch.copies
    (_, p, q), extents = copies.maps, store.extents[copies.nodes]
    shifts = (copies.place(store.centers[copies.nodes]) - corner) * GRID
    exact = np.column_stack([(p + q) * extents, (p - q) * extents * 1j, shifts]).view(float)
    whole = np.rint(exact).clip(-(2**30), 2**30)
    rows = np.zeros((len(exact), 20), np.float32)
    rests = (exact - whole + 2**24) - 2**24  # without the noise that keeps repeats apart
    rows[:, :4], rows[:, 4:8], rows[:, 10:12] = whole[:, :4], rests[:, :4], rests[:, 4:]
    # A float holds no more than 24 bits of a shift, so the rest takes what it drops.
    rows[:, 8:10] = whole[:, 4:]
    rows[:, 10:12] += whole[:, 4:] - rows[:, 8:10]
    rows[:, _TINT:15], rows[:, 15] = copies.styles[:3].T * (1, 1, width), copies.nodes
    return rows
