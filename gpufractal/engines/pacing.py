"""Cutting work into pieces by the time that earlier pieces took."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Hashable, Mapping, Sequence
from types import MappingProxyType
from typing import Any

from gpufractal.engines.caches import DeviceCache
from gpufractal.engines.task import Task, Work
from gpufractal.gpu.device import Inputs
from gpufractal.gpu.images import Area, DeviceImage
from gpufractal.gpu.programs import Shader
from gpufractal.gpu.speed import additions_per_second

_RATES = DeviceCache[Hashable, float](256)  # units a second, of each kind of work
_CELL = (128, 4)  # the fewest texels in a piece; software renderers shade blocks of 4 x 4
_GROWTH = 8  # of a rate from one piece to the next, at most: a short piece tells little


def paced(
    task: Task,
    kind: Hashable,
    total: int,
    do: Callable[[int, int], None],
    slow_rate: float,
    *,
    stride: int = 0,
    top_rate: float = math.inf,
) -> Work[None]:
    """Call `do(first, end)` over the units from 0 to `total`, about `task.seconds` at a time.

    Work of one `kind` is thought to go at `slow_rate` units a second until it has been timed, and
    never above `top_rate`. Pieces that are long enough end at multiples of `stride`. The device is
    waited for only when it has a piece's worth of work before it, so a quick frame never stalls.
    """
    device, rates, done = task.device, _RATES.on(task.device), 0
    while done < total:
        rate = min(rates.get(kind) or slow_rate, top_rate)
        count = max(1, int(min(rate * task.seconds, total - done)))
        if 0 < 2 * stride <= count < total - done:
            count -= (done + count) % stride
        timed = done + count < total or device.queued + count / rate > task.seconds
        if timed and device.queued:
            device.wait()
        began = time.perf_counter()
        do(done, done + count)
        device.queued += count / rate
        if timed:
            device.wait()
            measured = count / max(time.perf_counter() - began, 1e-6)
            # A small piece's time is mostly the call's, so it can only show that a rate is too low.
            if measured > rate or count >= rate * task.seconds / 2:
                rates.put(kind, min(max(measured, rate / _GROWTH), rate * _GROWTH))
        done += count
        yield done / total


def shade_paced(
    task: Task,
    shader: Shader,
    uniforms: Mapping[str, Any],
    inputs: Inputs,
    targets: Sequence[DeviceImage],
    additions: float,
    area: Area | None = None,
    double: bool = False,
) -> Work[None]:
    """Run a costly fragment shader from the top down. A texel takes so many `additions` at worst.

    The next texels may be the worst however quick the last were. So a GPU, which has a watchdog,
    gets no more than it could do at its measured speed if they were.
    """
    (x, y, width, height), uniforms = area or targets[0].area, MappingProxyType(uniforms)
    across, down = -(-width // _CELL[0]), -(-height // _CELL[1])

    def shade(first: int, end: int) -> None:
        while first < end:
            row, column = divmod(first, across)
            rows = (end - first) // across if column == 0 else 0
            columns = across if rows else min(across - column, end - first)
            left, top, rows = column * _CELL[0], row * _CELL[1], max(rows, 1)
            size = min(columns * _CELL[0], width - left), min(rows * _CELL[1], height - top)
            task.device.shade(shader, uniforms, inputs, targets, (x + left, y + top, *size))
            first += rows * columns

    cells, tuning = across * down, task.tuning
    each = additions * min(width, _CELL[0]) * _CELL[1]
    rate = tuning.additions_per_second / (each * (tuning.double_cost if double else 1))
    top_rate = rate * tuning.trust
    if not task.device.software:
        enough = rate * task.seconds >= cells
        rate = top_rate = rate if enough else additions_per_second(task.device, double) / each
    return paced(task, (shader, additions), cells, shade, rate, stride=across, top_rate=top_rate)
